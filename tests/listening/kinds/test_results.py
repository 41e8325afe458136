import re
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from listening.models import Answer, Item, Kind, Purpose
from listening.results.methods import paragraph
from listening.results.report import Report
from listening.taking.simulation import simulate_ratings
from tests.cast import api_as, signed_in
from tests.listening import stored
from tests.listening.results.study import answer, empty_test, exported, make_study, results, rows


@pytest.fixture
def study(project):
    return make_study(project)


def details(user, test, **query):
    return signed_in(user).get(reverse("listening:tone-errors", args=[test.pk, 3]), query)


def test_the_summary_joins_rmse_mos_and_tone_errors(study, viewer):
    study.stimuli.filter(system="tn").update(rmse_st=2, hears_first_f0=True)
    study.stimuli.filter(system="tn", utterance="s0").update(rmse_st=4)
    table = exported(viewer, study, "summary", level=90)
    figures = {n: (r["RMSE (st)"], r["MOS"], r["Tone error (%)"]) for n, r in table.items()}
    assert figures == {"natural": (None, 5, None), "tn": (2.25, 3.5, 0), "wh": (None, 1.5, 37.5)}
    # Listeners lie 0.5 either side: V = 0.25/7, and t(7) = 1.8946.
    assert table["tn"]["±90%"] == pytest.approx(1.8946 * (0.25 / 7) ** 0.5, abs=1e-4)
    assert table["tn"]["90% high"] == pytest.approx(100 * 1.6449**2 / (256 + 1.6449**2), abs=1e-3)
    latex = results(viewer, study, export="summary.tex").content.decode()
    assert "true F0: tn" in latex
    assert "All ratings of natural are the same" in latex
    shares = exported(viewer, study, "mos-shares")["tn"]
    assert (shares["Good (%)"], shares["Fair (%)"], shares["Bad (%)"]) == (50, 50, 0)


def test_cmos_corrects_the_sign_and_shows_the_position_bias(project, viewer):
    test = empty_test(project)
    stored.cmos_task(test, [("tn", "wh")], 8)
    for _ in range(8):
        stored.listener(test, lambda trial: {"score": 2 if trial.swapped else -1})
    second = Answer.objects.filter(trial__swapped=True).count()
    assert exported(viewer, test, "cmos")["tn vs wh"]["CMOS"] == 1 + second / 64
    assert exported(viewer, test, "cmos-order")["tn vs wh"]["Bias"] == 0.5
    shares = exported(viewer, test, "cmos-shares")["tn vs wh"]
    assert (shares["Much better (%)"], shares["Slightly worse (%)"]) == (100 * second / 64, 0)
    ranks = exported(viewer, test, "cmos-wilcoxon")["tn vs wh"]
    assert (ranks["p"], ranks["r"]) == pytest.approx((2 / 2**8, ranks["Z"] / 8**0.5))
    assert b"Listeners prefer tn to wh" in results(viewer, test).content
    raw = rows(results(viewer, test, export="answers.csv"))
    assert {(r["played_first"], r["score_as_given"], r["score"]) for r in raw} == {
        ("reference", "2", "2"),
        ("system", "-1", "1"),
    }


def test_tone_errors_by_tone_neighbour_and_what_was_heard(study, viewer):
    def grid(key, **query):
        return [list(row.values())[1:] for row in exported(viewer, study, key, **query).values()]

    by_tone = rows(results(viewer, study, export="by-tone.csv"))
    assert [r["Tone error (%)"] for r in by_tone if r["System"] == "wh"] == [
        *("0.0", "0.0", "100.0", "50.0")
    ]
    _ = None
    assert grid("by-previous-tone", system="wh") == [
        *([_, _, _, _, 0], [0, _, _, _, _], [_, 100, _, _, _], [_, _, 50, _, _])
    ]
    assert grid("by-next-tone")[2:] == [[_, _, _, 50, _], [_, _, _, _, 25]]
    assert grid("confusion")[2:] == [[0, 64, 0, 0, 0, 64], [0, 0, 0, 0, 32, 96]]
    # Of 256 judgements 96 are marks; eight syllables split 4 to 4.
    alpha = 1 - 255 * (8 * 32 / 7) / (2 * 96 * 160)
    table = exported(viewer, study, "tone-errors")
    assert (table["wh"]["Agreement α"], table["tn"]["Agreement α"]) == (pytest.approx(alpha), None)
    assert b"fewer tones as wrong in tn than in wh, by 37.5" in results(viewer, study).content
    marks = rows(results(viewer, study, export="marks.csv"))
    assert (len(marks), sum(int(row["marked"]) for row in marks)) == (512, 96)
    assert {(r["text"], r["heard"]) for r in marks if r["marked"] == "1"} == {
        ("马", "2"),
        ("骂", ""),
    }
    raw = rows(results(viewer, study, export="answers.csv"))
    given = {(r["marked"], r["heard"]) for r in raw if r["kind"] == "tone-error"}
    assert given == {("none", ""), ("2", "2"), ("2 3", "2 ?")}


def test_long_sentences_weigh_more(project, viewer):
    test = empty_test(project)
    stored.tone_error_task(test, ["wh"], 2)
    test.stimuli.filter(utterance="s1").update(syllables=stored.syllables("1234" * 4, rmse=3))
    stored.listener(test, answer)
    assert exported(viewer, test, "tone-errors")["wh"]["Tone error (%)"] == 10
    points = rows(results(viewer, test, export="against-rmse.csv"))
    wrong = [r for r in points if r["series"] == "wh" and r["Tone error (%)"] == "100.0"]
    assert [(r["Syllable's RMSE (st)"], r["labels"]) for r in wrong] == [
        *(("1.0", "马, s0"), ("3.0", "马, s1"))
    ]


def test_the_heat_map_leads_to_the_syllable(study, viewer):
    page = details(viewer, study).content.decode()
    link = unescape(re.search(r'class="heat-3" href="([^"]+)" title="Marked by 4 of 8', page)[1])
    close_up = signed_in(viewer).get(link)
    assert (close_up.context["text"], close_up.context["item"].system) == ("骂", "wh")
    assert close_up.content.count(b'data-start="0.300000" data-end="0.400000"') == 3
    assert signed_in(viewer).get(link.replace("syllable=3", "syllable=4")).status_code == 404
    assert signed_in(viewer).get(link.replace("tasks/3", "tasks/1")).status_code == 404


def test_a_continuum_has_its_boundary_and_slope(study, viewer):
    curve = api_as(viewer).get(f"/api/listening-tests/{study.pk}/results/").json()["tasks"][3]
    (curve,) = curve["continua"]
    assert (curve["choice"], curve["shape"], curve["listeners"]) == ("mǎ", "fitted", 8)
    assert curve["boundary_low"] < curve["boundary"] == pytest.approx(3)
    assert curve["slope_low"] > 0
    drawn = rows(results(viewer, study, export="curve1.csv"))
    assert [float(r["Answers (%)"]) for r in drawn if r["series"] == "mǎ"] == [0, 25, 50, 75, 100]
    each = rows(results(viewer, study, export="listener-boundaries.csv"))
    assert [float(row["Boundary (step)"]) for row in each] == [2.5, 3.5, 4.5, 1.5] * 2


def test_words_have_an_accuracy_and_a_confusion_matrix(project, viewer):
    test = empty_test(project)
    stored.identification_task(test, steps=4)
    test.stimuli.update(step=None)
    Item.objects.update(expected={"choice": "má"})
    for given in ("má", "má", "má", "mǎ"):
        stored.listener(test, lambda _, given=given: {"response": {"choice": given}})
    assert exported(viewer, test, "identification")["ma"]["Correct (%)"] == 75
    confusion = exported(viewer, test, "identification-confusion")["ma"]
    assert (confusion["Intended"], confusion["má"], confusion["mǎ"]) == ("má", 12, 4)


def test_practice_and_attention_answers_change_nothing(project):
    def tables(test):
        return [each.to_json() for each in Report(test).exports() if hasattr(each, "rows")]

    plain, padded = make_study(project, 2), make_study(project, 0)
    for task in padded.tasks.all():
        task.items.create(
            position=900, purpose=Purpose.PRACTICE, stimulus=task.items.first().stimulus
        )
        stored.attention_item(task, {"scores": [1]})
    for _ in range(2):
        stored.listener(padded, answer)
    # The CMOS order is drawn as trials are made, so extra trials would shift it.
    Answer.objects.filter(trial__item__task__kind=Kind.CMOS, trial__item__purpose="scored").delete()
    assert tables(padded) == tables(plain)


@pytest.mark.parametrize(("listeners", "answered"), [(1, 0), (1, 1000), (7, 1), (7, 9), (7, 13)])
def test_thin_data_gives_words_and_never_nan(project, viewer, listeners, answered):
    test = make_study(project, listeners, sentences=2)
    Answer.objects.filter(trial__position__gte=answered).delete()
    api = api_as(viewer).get(f"/api/listening-tests/{test.pk}/results/")
    for response in (results(viewer, test), details(viewer, test), api):
        assert response.status_code == 200
        assert not re.search(rb"\b(nan|NaN|inf|None(?! of))\b", response.content)
    assert all(each.to_csv() for each in Report(test).exports())
    if listeners == 1 and answered:
        assert "too few" in api.json()["tasks"][0]["conclusions"][0]


def test_two_tasks_of_one_kind_are_kept_apart(project, viewer):
    test = empty_test(project)
    for _ in range(2):
        stored.mos_task(test)
    stored.listener(test, lambda trial: {"score": 2 + trial.item.task.position})
    row = exported(viewer, test, "summary")["penta"]
    assert (row["MOS"], row["MOS, task 2"]) == (2, 3)
    assert exported(viewer, test, "mos-2")["penta"]["MOS"] == 3


def test_every_export_link_works_and_is_marked_as_simulated(project, viewer):
    test = make_study(project, 3, sentences=2, simulated=True)
    pages = results(viewer, test).content + details(viewer, test).content
    names = {name.decode() for name in re.findall(rb"export=([\w.-]+)", pages)}
    assert {"mos-shares-chart.pdf", "against-rmse.svg", "confusion.tex", "methods.txt"} <= names
    for name in names:
        if name.endswith(".csv") or name.startswith(("curve1.", "summary.", "methods.")):
            response = api_as(viewer).get(f"/api/listening-tests/{test.pk}/exports/{name}")
            assert b"simulated" in response.content.lower() or response.content[:4] == b"%PDF"
    assert results(viewer, test, export="nothing.csv").status_code == 404


def test_the_methods_paragraph(study, viewer):
    study.sessions.filter(number=1).update(excluded=True, exclusion_reason="Failed attention")
    study.sessions.filter(number=2).update(finished=None)
    study.tasks.filter(kind=Kind.MOS).update(question="How natural?")
    text = results(viewer, study, export="methods.txt").content.decode()
    for words in (
        "answers of 7 listeners",
        "1 did not finish",
        "excluded 1 more (Failed attention: 1)",
        "8 sentences and 3 systems (natural, tn and wh)",
        "“How natural?”",
        "1 (Bad), 2 (Poor), 3 (Fair), 4 (Good) and 5 (Excellent)",
        "The scale was −2 (",
        "“má” and “mǎ”",
    ):
        assert words in text


def test_the_query_count_is_constant(project, viewer):
    client, counts = signed_in(viewer), []
    for size in (2, 6):
        test = make_study(project, size, size)
        with CaptureQueriesContext(connection) as queries:
            for name, extra in (("results", []), ("tone-errors", [3]), ("listeners", [])):
                client.get(reverse(f"listening:{name}", args=[test.pk, *extra]))
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_simulated_listeners_answer_every_kind_of_task(project):
    found = []
    for _ in range(2):
        test = make_study(project, 0, simulated=True)
        stored.attention_item(test.tasks.get(kind=Kind.TONE_ERROR), {"position": 1})
        simulate_ratings(test, {"natural": 4.6, "tn": 3.8, "wh": 2.2}, listeners=8, seed=3)
        found.append([part.section.conclusions for part in Report(test).parts])
    assert found[0] == found[1]
    mos, cmos, tones, curve = (" ".join(each) for each in found[0])
    assert "rate tn above wh" in mos
    assert "prefer tn to wh" in cmos
    assert "fewer tones as wrong in tn" in tones
    assert "boundary lies at step" in curve
    assert Answer.objects.count() == 8 * Item.objects.count()


def test_raw_answers_give_the_right_choice_that_was_scored(project, viewer):
    test = empty_test(project)
    stored.identification_task(test, steps=2)
    # As when it comes from a file's name.
    test.stimuli.update(intended="", step=None)
    stored.listener(test, lambda trial: {"response": {"choice": "má"}})
    found = rows(results(viewer, test, export="answers.csv"))
    assert [row["intended"] for row in found] == ["má", "mǎ"]


def test_the_methods_mention_a_natural_recording_only_where_there_was_one(project):
    test = empty_test(project)
    items = stored.tone_error_task(test).items
    assert "could hear the natural recording;" in paragraph(Report(test))
    items.filter(position=0).update(reference=None)
    assert "natural recording of some sentences" in paragraph(Report(test))
    items.update(reference=None)
    assert "natural recording" not in paragraph(Report(test))

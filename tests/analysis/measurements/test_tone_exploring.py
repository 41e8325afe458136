import csv
import io

import numpy as np
import pytest
from django.urls import reverse

from analysis.corpora.models import Corpus
from analysis.corpora.revisions import save_annotation, save_pitch, stored_syllables
from analysis.measurements.models import ToneChart
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour
from analysis.prosody.pitch.analysis import PitchAnalysis
from tests.analysis.measurements.test_tone_chart import contours, page, say
from tests.cast import api_as, signed_in
from toneweb.jobs import steps as jobs
from toneweb.jobs.models import Job

RISE, FALL = np.linspace(0, 6, 40), np.linspace(6, 0, 40)


def speak(corpus, name, speaker, syllables, **tiers):
    """A syllable every 0.3 s, from its label and up to 40 frames in semitones; NaN is unvoiced."""
    recording = say(corpus, name, speaker, [0, 0], (0.1, 0.5, "a"))
    spans = [(0.3 * n, 0.3 * n + 0.2) for n in range(len(syllables))]
    levels = np.concatenate([own for _, own in syllables])
    times = np.concatenate(
        [0.3 * n + 0.0025 + 0.005 * np.arange(len(own)) for n, (_, own) in enumerate(syllables)]
    )
    contour = Contour.from_semitones(times[~np.isnan(levels)], levels[~np.isnan(levels)])
    save_pitch(recording, PitchAnalysis(contour, recording.pitch.marks, ()), {})
    columns = {"syllable": [label for label, _ in syllables], **tiers}
    made = (
        Tier(tier, tuple(Interval(*span, label) for span, label in zip(spans, own, strict=True)))
        for tier, own in columns.items()
    )
    save_annotation(recording, Annotation(tuple(made), 0, spans[-1][1]))
    return recording


def rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


@pytest.fixture
def corpus(project):
    """A man and a woman an octave apart. Focus raises a syllable by 1 st."""
    corpus = Corpus.objects.create(project=project, name="Words", language="cmn")
    for speaker, base in (("man", 0), ("woman", 12)):
        said = [("ma2", RISE), ("ma4", FALL), ("ma2", RISE + 1), ("ma4", FALL + 1)] * 4
        said = [(label, own + base) for label, own in said]
        speak(corpus, speaker, speaker, said, Focus=["", "", "<b>", "<b>"] * 4)
        corpus.speakers.filter(name=speaker).update(attributes={"sex": speaker[0]})
    return corpus


def test_colour_split_and_filter_by_tiers_and_attributes(corpus, viewer):
    corpus.recordings.filter(name="man").update(attributes={"a=b": "slow"})
    found = contours(viewer, corpus, colour="tier:Focus", split="speaker:sex", where="tone=2")
    assert set(found) == {(focus, sex) for focus in ("", "<b>") for sex in "mw"}
    assert np.subtract(found["<b>", "w"]["mean"], found["", "w"]["mean"]) == pytest.approx(1)
    slow = contours(viewer, corpus, where=["recording:a=b=slow", "tone=2", "tone=4"])
    assert slow["4", None]["mean"][-1] == pytest.approx(100 * 2 ** (0.5 / 12))
    assert [each["interval_over"] for each in slow.values()] == ["syllable"] * 2
    both = contours(viewer, corpus)
    assert [(e["chao"], e["interval_over"]) for e in both.values()] == [
        ("15", "speaker"),
        ("51", "speaker"),
    ]
    shown = page(viewer, corpus, colour="tier:Focus", filter="tier:Focus", show="contours").text
    assert "&lt;b&gt;" in shown
    assert "<b>" not in shown


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"colour": "tier:focsu"}, "no 'tier:focsu'"),
        ({"split": "cluster"}, "no 'cluster'"),
        ({"where": "tone=9"}, "No measured syllable has 'tone=9'"),
        ({"where": "tier:Focus"}, "KEY=LABEL"),
        ({"clusters": 9}, "too alike"),
    ],
)
def test_a_choice_that_fits_nothing_is_refused(corpus, viewer, query, said):
    refusal = api_as(viewer).get(f"/api/corpora/{corpus.pk}/tone-chart/", query)
    assert (refusal.status_code, said in refusal.json()["detail"]) == (400, True)


def test_filters_that_leave_nothing_say_so(corpus, viewer):
    query = {"where": ["tone=2", "syllable=ma4"], "split": "speaker"}
    assert "No syllable is left" in page(viewer, corpus, **query).text
    assert contours(viewer, corpus, **query) == {}


def test_the_download_follows_the_choices(corpus, viewer):
    query = {"export": "syllables.csv", "scale": "z-score"}
    scores = rows(page(viewer, corpus, **query))
    values = [float(row[f"f0_{n}"]) for row in scores for n in range(0, 101, 10)]
    assert (np.mean(values), np.std(values)) == pytest.approx((0, 1), abs=1e-3)
    route = f"/api/corpora/{corpus.pk}/tone-chart/"
    assert rows(api_as(viewer).get(route, query)) == scores
    assert rows(api_as(viewer).get(route, {"export": "syllables.csv"}))[0]["f0_0"] == "100.0"
    some = rows(page(viewer, corpus, where="tier:Focus=<b>", **query))
    assert [row["tier:Focus"] for row in some] == ["<b>"] * 16
    for wanted in ("tones.svg", "panel-2.pdf", "tone-means.tex"):
        query = {"export": wanted, "split": "tone", "show": "contours"}
        assert page(viewer, corpus, **query).status_code == 200


def test_flagged_syllables_are_shown_counted_and_left_out(corpus, viewer, editor):
    broken = np.where((np.arange(40) > 14) & (np.arange(40) < 25), np.nan, RISE)
    odd = speak(corpus, "odd", "man", [("ma2", RISE + 12), ("ma2", RISE[:8]), ("ma2", broken)])
    corpus.recordings.filter(name="woman").update(warnings=["It is noisy."])
    route = f"/api/corpora/{corpus.pk}/tone-chart/"
    flagged = api_as(viewer).get(route).json()["flagged"]
    assert flagged == {"outliers": 1, "sparse": 1, "doubtful": 1}
    choices = ([], ["outliers"], ["outliers", "doubtful"])
    assert [contours(viewer, corpus, leave_out=n)["2", None]["n"] for n in choices] == [18, 17, 9]
    shown = page(editor, corpus, where="recording=odd", show="contours", leave_out="doubtful")
    far, sparse, bridged, _ = shown.context["chart"].series
    assert (far.dashed, sparse.dashed, bridged.dashed) == (True, True, False)
    assert np.isfinite(sparse.y).tolist() == [True] * 3 + [False] * 8
    assert np.flatnonzero(bridged.rings).tolist() == [4, 5, 6]
    assert far.single["url"] == f"/recordings/{odd.pk}/edit/#start=0.0&end=0.2"
    assert "Included: 1 outlier. In no mean: 1 sparse syllable." in shown.text
    by_flag = page(viewer, corpus, show="contours", colour="flag")
    assert "It is noisy." in by_flag.text
    names = {each.name for each in by_flag.context["chart"].series}
    assert names == {"(none)", "doubtful", "outlier", "sparse"}


def test_a_chart_that_was_stored_by_the_earlier_method_is_measured_again(corpus, viewer):
    before = contours(viewer, corpus)
    ToneChart.objects.update(measured="a" * 64, data=b"not to be read")
    assert contours(viewer, corpus) == before


def tones(recording):
    recording.refresh_from_db()
    return [each.tone for each in stored_syllables(recording.annotation, recording.corpus.language)]


def test_clusters_become_the_tones_of_a_corpus_that_had_none(project, editor):
    corpus = Corpus.objects.create(project=project, name="Field", language="other")
    recording = speak(corpus, "a", "A", [("ka", RISE), ("ki", FALL), ("ku", RISE + 0.5)])
    assert "no tones yet" in page(editor, corpus).text
    heard = page(editor, corpus, clusters=2).context["groups"]
    assert [sorted(token.text for token in each[-1]) for each in heard] == [["ka", "ku"], ["ki"]]
    url = reverse("experiments:save-clusters", args=[corpus.pk]) + "?clusters=2"
    preview = signed_in(editor).get(url)
    assert "No label is replaced" in preview.text
    confirmed = {"confirm": preview.context["plan"].confirm}
    assert signed_in(editor).post(url, confirmed | {"tier": "b"}).url.endswith("&tier=b")
    assert not Job.objects.exists()
    signed_in(editor).post(url, confirmed)
    jobs.run_here(Job.objects.latest("pk"))
    assert tones(recording) == ["cluster 1", "cluster 2", "cluster 1"]
    assert set(contours(editor, corpus)) == {("cluster 1", None), ("cluster 2", None)}


def test_saving_says_what_it_replaces_and_keeps_the_rest(project, editor):
    corpus = Corpus.objects.create(project=project, name="Field", language="other")
    said = [("ka", RISE), ("ki", FALL), ("ku", RISE[:8])]
    first, second = (speak(corpus, name, "A", said, Tone=["H", "L", "M"]) for name in "ab")
    client, url = api_as(editor), f"/api/corpora/{corpus.pk}/tone-clusters/?clusters=2"
    plan = client.get(url).json()
    assert (plan["replaced"], plan["untouched"]) == ({"H": 2, "L": 2}, 2)
    assert client.get(url + "&tier=groups").json()["replaced"] == {}
    assert client.get(url + "&tier=Syllable").status_code == 400
    assert client.post(url + "&tier=groups", {"confirm": plan["confirm"]}).status_code == 400
    assert client.post(url, {"confirm": plan["confirm"]}).status_code == 202
    save_annotation(second, second.annotation.annotation)
    with pytest.raises(ValueError, match="1 recording edited meanwhile: b"):
        jobs.run_here(Job.objects.latest("pk"))
    assert (tones(first), tones(second)) == (["cluster 1", "cluster 2", "M"], ["H", "L", "M"])
    assert first.annotation.author == editor
    assert first.annotation_revisions.count() == 3


def test_speakers_whose_mean_is_biased_are_named(corpus, viewer):
    speak(corpus, "rare", "man", [("ma5", RISE)] * 2)
    assert "biased" not in page(viewer, corpus).text
    speak(corpus, "rises", "riser", [("ma2", RISE)] * 9)
    speak(corpus, "few", "shy", [("ma", RISE)] * 2)
    speak(corpus, "many", "talker", [("ma", RISE), ("ma", FALL)] * 4)
    assert "said too little: riser, shy." in page(viewer, corpus, colour="speaker").text
    assert "biased" not in page(viewer, corpus, speaker="riser", scale="hertz").text
    listed = rows(page(viewer, corpus, colour="speaker", export="syllables.csv"))
    assert {row["speaker"] for row in listed if row["biased_mean"] == "1"} == {"riser", "shy"}


def test_a_chart_counts_the_syllables_that_it_lacks(corpus, viewer):
    speak(corpus, "odd", "man", [("ma", RISE)] * 2)
    speak(corpus, "short", "man", [("ma2", RISE), ("ma3", RISE[:2])])
    said = "2 with no tone, and 1 with fewer than 5 voiced frames"
    assert said in page(viewer, corpus).context["chart"].note
    assert said in api_as(viewer).get(f"/api/corpora/{corpus.pk}/tone-chart/").json()["note"]


def test_a_rare_tones_interval_does_not_flatten_the_chart(corpus, viewer):
    assert "runs off" not in page(viewer, corpus).text
    speak(corpus, "high", "man", [("ma5", RISE)])
    speak(corpus, "low", "woman", [("ma5", FALL + 12)])
    shown = page(viewer, corpus, split="tone").context
    for chart in (shown["chart"], shown["panels"][-1]):
        assert max(chart.series[-1].high) > 30
        assert chart.y_range == pytest.approx((-3.7, 3.7), abs=0.1)
        assert "runs off the chart" in chart.note


def test_the_download_has_the_clusters_whatever_the_colour(corpus, viewer):
    listed = rows(page(viewer, corpus, clusters=2, colour="tone", export="syllables.csv"))
    pairs = {(row["tone"], row["cluster"]) for row in listed}
    assert pairs == {("2", "cluster 1"), ("4", "cluster 2")}

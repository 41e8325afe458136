import csv
import io
import zipfile
from collections import defaultdict

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from scipy import stats

from analysis.corpora.revisions import save_annotation, save_pitch
from analysis.experiments.dashboards import learned
from analysis.experiments.models import Rendition, TrainedModel
from analysis.experiments.running import snapshot
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.pitch.analysis import PitchAnalysis
from analysis.prosody.predictors.base import Node, Tree
from analysis.prosody.scoring import syllable_scores
from tests.analysis.corpora.factories import make_corpus
from tests.analysis.experiments.factories import make_experiment
from tests.cast import api_as, signed_in
from toneweb import storage
from toneweb.reports.exports import items_in
from toneweb.reports.tables import Table


def exported(client, url, key, **query):
    content = client.get(url, {"export": f"{key}.csv", **query}).content
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def tab(experiment, name):
    return reverse(f"experiments:{name}", args=[experiment.pk])


@pytest.fixture
def experiment(project):
    corpus = make_corpus(project, 8, speakers={"A": 200, "B": 120})
    return make_experiment(project, corpus=corpus, audio=False)


@pytest.mark.parametrize("measure", ["rmse_st", "rmse_hz"])
def test_the_ranking_and_its_tests_agree_with_scipy(experiment, viewer, measure):
    client, url = signed_in(viewer), experiment.get_absolute_url()
    best, second = (
        list(system.renditions.order_by("item__name").values_list(measure, flat=True))
        for system in experiment.systems.order_by("rmse_st")
    )
    (row,) = exported(client, url, "t-tests", measure=measure)
    expected = stats.ttest_rel(best, second)
    assert (row["A"], row["B"], row["df"]) == ("penta", "tone-mean", "7")
    assert float(row["t"]) == pytest.approx(expected.statistic)
    assert float(row["p (Holm)"]) == pytest.approx(expected.pvalue)
    unit = {"rmse_st": "st", "rmse_hz": "Hz"}[measure]
    top = exported(client, url, "rmse")[0]
    high = stats.ttest_1samp(best, 0).confidence_interval().high
    assert float(top[f"RMSE ({unit})"]) + float(top[f"± {unit}"]) == pytest.approx(high)


def test_errors_by_group_are_those_of_the_syllables_in_it(experiment, viewer):
    client, url = signed_in(viewer), tab(experiment, "errors")
    expected = defaultdict(list)
    for rendition in Rendition.objects.filter(system__name="tone-mean"):
        example = snapshot.example(rendition.item, "cmn")
        errors = [each.rmse_st for each in syllable_scores(rendition.contour, example)]
        said = example.utterance.syllables
        expected["speaker", rendition.item.speaker].append(rendition.rmse_st)
        expected["position-in-utterance", "final"].append(errors[-1])
        for before, syllable, error in zip([None, *said], said, errors, strict=False):
            joined = before and syllable.start - before.end < 0.05
            expected["tone", syllable.tone].append(error)
            expected["tone-pair", before.tone if joined else "(pause)", syllable.tone].append(error)
    groups = api_as(viewer).get(f"/api/experiments/{experiment.pk}/results/").json()["groups"]
    found = {(g["by"], *g["labels"]): g for g in groups if g["model"] == "tone-mean"}
    for key, errors in expected.items():
        assert (found[key]["n"], found[key]["mean"]) == pytest.approx(
            (len(errors), np.mean(errors))
        )
    row = exported(client, url, "by-tone")[0]
    assert row["Tone"] == "1 high"
    assert float(row["tone-mean"]) == pytest.approx(np.mean(expected["tone", "1"]))
    matrix = exported(client, url, "tone-pair-matrix", model="tone-mean")
    _, before, tone = next(key for key in expected if key[0] == "tone-pair" and key[1] == "1")
    line = next(line for line in matrix if line["Previous tone"][0] == before)
    cell = next(value for name, value in line.items() if name[0] == tone)
    assert float(cell) == pytest.approx(np.mean(expected["tone-pair", before, tone]))
    bins = exported(client, url, "histogram-tone-mean")
    middles = [float(each["Utterance RMSE (st)"]) for each in bins]
    errors = expected["speaker", "A"] + expected["speaker", "B"]
    counts, _ = np.histogram(errors, len(bins), (0, middles[-1] + middles[0]))
    assert [int(each["Utterances"]) for each in bins] == counts.tolist()


def test_later_edits_change_no_table_or_chart(experiment, viewer):
    client = signed_in(viewer)
    urls = [tab(experiment, name) for name in ("detail", "errors", "learned")]
    urls.append(experiment.items.first().get_absolute_url())

    def shown():
        contexts = (client.get(url).context[0].flatten() for url in urls)
        return [item.to_json() for each in contexts for item in items_in(each)]

    before = shown()
    recording = experiment.corpus.recordings.first()
    one = (Interval(0.1, 0.4, "ma1"),)
    save_annotation(recording, Annotation((Tier("syllable", one),), 0, recording.duration))
    save_pitch(recording, PitchAnalysis(recording.pitch.contour.between(0, 0.3), [], ()), {})
    experiment.corpus.speakers.filter(name="A").update(name="Renamed")
    assert len(before) > 15
    assert shown() == before
    assert "Out of date" in client.get(urls[1]).text


def test_one_test_utterance_with_a_silent_syllable(project, viewer):
    corpus = make_corpus(project, 3)
    recording = corpus.recordings.get(name="u000")
    last = recording.annotation.annotation.tier("syllable").intervals[-1]
    contour = recording.pitch.contour.between(0, last.start)
    save_pitch(recording, PitchAnalysis(contour, recording.pitch.marks, ()), {})
    experiment = make_experiment(project, corpus=corpus, test=["u000"], audio=False)
    client = signed_in(viewer)
    urls = [tab(experiment, "detail"), tab(experiment, "errors")]
    ranking, errors, utterance = map(
        client.get, [*urls, experiment.items.first().get_absolute_url()]
    )
    assert "A pair has no test" in ranking.text
    assert "No part-of-speech tier:</strong> part of speech" in ranking.text
    assert f"{last.label} at {last.start:.2f} s in u000" in errors.text
    assert "No frame is voiced" in utterance.text
    assert not any(
        "NaN" in page.text or ">nan" in page.text for page in (ranking, errors, utterance)
    )
    assert client.get(urls[1], {"export": "by-tone-chart.pdf"}).content[:4] == b"%PDF"


def test_a_tree_keeps_its_branches_and_its_text():
    inner = Node("Is it long?", 5, Node("high", 2), Node("low", 3))
    tree = Tree("t", "T", Node("Is the tone <i>?", 9, inner, Node("mid", 4)))
    shown = learned.tree(learned._tree_json(tree))
    assert shown.table.rows == [list(row) for row in tree.table().rows]
    assert "&lt;i&gt;" in shown.html
    assert shown.html.index("<b>Yes:</b> high") < shown.html.index("<b>No:</b> mid")


def test_what_was_learned_names_the_tones_in_their_order():
    def plot(tone):
        curves = [{"label": tone, "tone": tone, "x": [0, 1], "y": [0, 1]}]
        axes = {"x_title": "x", "y_title": "y", "note": "", "group": "Templates"}
        return {"name": tone, "title": f"Tone {tone}", "curves": curves, **axes}

    def table(name, columns, rows):
        return {"name": name, "title": "", "note": "", "columns": columns, "rows": rows}

    tree = Tree("t", "Tone huyen: height", Node("low", 3), group="Tone huyen")
    errors = [["F0", tone] for tone in ("huyen", "ngang", "all")]
    stored = {
        "notes": [],
        "plots": [plot("huyen"), plot("ngang")],
        "trees": [learned._tree_json(tree)],
        "tables": [
            table("e", ["parameter", "tone"], errors),
            table("targets", ["tone"], [["sac"]]),
        ],
    }
    shown = learned.shown(stored, "vie", {})
    assert [chart.title for chart in shown["group_charts"]] == ["Tone ngang", "Tone huyền"]
    assert shown["group_charts"][1].series[0].name == "huyền"
    assert shown["tree_table"].title == "Tone huyền: height"
    tones = [[each.columns[-1].text(row[-1]) for row in each.rows] for each in shown["tables"]]
    assert tones == [["ngang", "huyền", "all"], ["sac"]]


def test_the_zip_has_every_rendition_and_names_what_it_lacks(project, viewer):
    experiment = make_experiment(project, 2)
    lost, kept = Rendition.objects.filter(system__name="penta").order_by("item__name")
    Rendition.objects.filter(pk=lost.pk).update(audio="")

    def archive(**query):
        response = signed_in(viewer).get(tab(experiment, "archive"), query)
        assert response.streaming
        return zipfile.ZipFile(io.BytesIO(response.getvalue()))

    whole = archive()
    assert whole.testzip() is None
    assert sum(name.endswith(".PitchTier") for name in whole.namelist()) == 6
    assert whole.read("penta/u001.wav") == storage.read(kept.audio)
    assert whole.read("missing.txt").decode().splitlines()[1:] == ["penta/u000.wav"]
    assert {name.split("/")[0] for name in archive(system="natural").namelist()} == {
        *("natural", "summary.csv", "utterances.csv", "comparisons.csv")
    }


def test_no_pages_queries_grow_with_recordings_or_models(project, owner):
    client, counts = signed_in(owner), []
    for size, models in ((2, ["tone-mean"]), (7, ["penta", "tone-mean"])):
        experiment = make_experiment(project, size, models, audio=False)
        with CaptureQueriesContext(connection) as queries:
            for name in ("detail", "errors", "learned", "design"):
                assert client.get(tab(experiment, name)).status_code == 200
            client.get(experiment.items.first().get_absolute_url())
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_split_recording_gives_way_to_its_parts(project, viewer):
    corpus = make_corpus(project, 4)
    whole = corpus.recordings.get(name="u000")
    corpus.recordings.filter(pk=whole.pk).update(was_split=True)
    corpus.recordings.filter(name="u001").update(part_of=whole)
    experiment = make_experiment(project, models=["tone-mean"], corpus=corpus, audio=False)
    assert [item.name for item in experiment.items.all()] == ["u001", "u002", "u003"]
    assert snapshot.changed(experiment) == []
    chart = api_as(viewer).get(f"/api/corpora/{corpus.pk}/tone-chart/").json()
    assert sum(each["n"] for each in chart["contours"]) == 12


def test_the_natural_sound_outlives_the_corpuss_playable_copy(project, viewer):
    experiment = make_experiment(project, 2, ["tone-mean"], audio=False)
    experiment.items.update(wav="replaced.wav")
    item = experiment.items.first()
    heard = signed_in(viewer).get(reverse("experiments:natural-audio", args=[item.pk])).getvalue()
    assert len(heard) == len(storage.read(item.audio))


def test_what_the_papers_models_learned(project, viewer):
    corpus = make_corpus(project, 10, syllables=10)
    experiment = make_experiment(
        project, models=["penta", "penta-cart", "tn", "mtn"], corpus=corpus, audio=False
    )
    client, url = signed_in(viewer), tab(experiment, "learned")
    tables = client.get(url).context["diagnostics"]
    labels = {column.label for table in tables for column in table.columns}
    assert {"tn RMSE", "mtn RMSE", "penta-cart r"} <= labels
    assert isinstance(tables[0], Table)
    penta = client.get(url, {"model": "penta", "fold": 2}).context
    assert penta["trained"].fold == 2
    curves, learning = penta["charts"]
    assert client.get(curves.series[0].audio).getvalue()[:4] == b"RIFF"
    assert not learning.sounds
    item = experiment.items.filter(fold=2).last()
    page = client.get(url, {"model": "tn", "fold": 2, "recording": item.name})
    assert page.context["item"] == item
    assert all(chart.sounds for chart in page.context["group_charts"])
    made = item.renditions.get(system__name="tn")
    nuclei, _ = api_as(viewer).get(f"/api/renditions/{made.pk}/overlays/").json()
    assert page.context["marked"][0].series[1].x[0] == pytest.approx(
        nuclei["pieces"][0]["times"][0], abs=1e-3
    )
    trained = TrainedModel.objects.get(system__name="tn", fold=2)
    name = trained.learned["trees"][-1]["name"]
    leaves = exported(client, url, f"tree-{name}", model="tn", fold=2, tree=name)
    assert (
        sum(int(leaf["n"]) for leaf in leaves) == trained.learned["trees"][-1]["nodes"][0]["count"]
    )
    assert ">Nuclei<" in client.get(item.get_absolute_url()).text

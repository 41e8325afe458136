"""A foreign word on its way through an experiment, the studio and a listening test."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from analysis.corpora.revisions import save_annotation
from analysis.experiments.dashboards import reports
from analysis.experiments.models import Rendition
from analysis.experiments.running import snapshot
from analysis.measurements import tone_cache
from analysis.measurements.tone_reports import ToneReport
from analysis.prosody.annotation import Interval, Tier
from analysis.studio import edits, workbench
from listening import syllables
from listening.making.sources import description
from tests.analysis.corpora.factories import make_corpus
from tests.analysis.experiments.factories import make_experiment
from tests.cast import api_as, signed_in

SAID = "The labels hold 1 guessed reading. 1 foreign word was left out."


@pytest.fixture
def recording(project):
    """Its second syllable is the foreign word MP3, and its third was guessed."""
    row = make_corpus(project).recordings.first()
    annotation = row.annotation.annotation
    second, third = annotation.tier("syllable").intervals[1:3]
    for name, label in (("syllable", "MP3"), ("tone", "")):
        entries = list(annotation.tier(name).intervals)
        entries[1] = Interval(second.start, second.end, label)
        annotation = annotation.with_tier(Tier(name, tuple(entries)))
    doubted = (
        Interval(second.start, second.end, "foreign"),
        Interval(third.start, third.end, "guessed"),
    )
    save_annotation(row, annotation.with_tier(Tier("reading", doubted)))
    return row


def test_it_keeps_its_f0_is_not_scored_and_is_counted(owner, project, recording):
    saved = recording.annotation
    assert (saved.syllables, saved.foreign, sum(saved.tones.values())) == (3, 1, 3)
    experiment = make_experiment(project, corpus=recording.corpus)
    item = experiment.items.get(recording=recording)
    example = snapshot.example(item, "cmn")
    own = example.contour.within(example.utterance.foreign_spans)
    assert len(own) > 10
    for made in Rendition.objects.filter(item=item):
        assert np.array_equal(made.contour.within(example.utterance.foreign_spans).hertz, own.hertz)
        assert made.frames == len(example.contour.within(example.utterance.spans))
        assert made.frames <= len(example.contour) - len(own)
    assert SAID in signed_in(owner).get(experiment.get_absolute_url()).text
    results = api_as(owner).get(f"/api/experiments/{experiment.pk}/results/").json()
    assert results["readings"] == {"guessed": 1, "uncertain": 0, "foreign": 1}
    assert all(group["labels"][-1] for group in results["groups"])
    summary, scores = (
        list(csv.DictReader(io.StringIO(write(experiment).decode("utf-8-sig"))))
        for write in (reports.summary_csv, reports.scores_csv)
    )
    assert [row["foreign"] for row in summary] == ["1", "1"]
    assert {row["utterance"] for row in scores if row["guessed"] == "1"} == {recording.name}


def test_the_columns_are_the_same_without_any(project):
    experiment = make_experiment(project)
    for write in (reports.summary_csv, reports.scores_csv):
        header, row, *_ = write(experiment).decode("utf-8-sig").splitlines()
        assert header.endswith(",given_first_f0,guessed,uncertain,foreign")
        assert row.endswith(",0,0,0")


def test_the_tone_chart_says_what_it_rests_on(recording):
    shapes = tone_cache.state(recording.corpus).shapes
    assert len(shapes) == 23
    assert ToneReport(recording.corpus, shapes).note.endswith(SAID)


def test_listeners_see_it_and_cannot_mark_it(recording):
    stored = description(edits.opened(recording).heard_utterance())["syllables"]
    assert len(stored) == 3
    assert syllables.foreign_words(stored) == [{"before": 1, "text": "MP3"}]
    last = syllables.with_foreign([("ma1", {"text": "ma1"}), ("OK", None)])
    assert syllables.foreign_words(last) == [{"before": 1, "text": "OK"}]


def test_a_fit_in_the_studio_leaves_it_as_it_was_said(recording):
    edit = edits.opened(recording)
    (word,) = edit.foreign()
    fitted = workbench.fit_model(edit, "qta")
    assert len(fitted.rows) == 3
    heard = replace(edit, contour=fitted.contour).heard_contour()
    own, kept = (each.between(word.start, word.end) for each in (edit.measured, heard))
    assert np.array_equal(own.hertz, kept.hertz)

from dataclasses import replace

import numpy as np
import pytest
from django.core.files.storage import default_storage

from analysis.corpora.revisions import save_annotation, save_pitch
from analysis.corpora.sounds import store_audio
from analysis.experiments import steps
from analysis.experiments.dashboards import reports
from analysis.experiments.models import Experiment, Rendition, TrainedModel
from analysis.experiments.outputs import stimuli
from analysis.experiments.running import lifecycle, snapshot
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import exact_wav_bytes, wav_bytes
from analysis.prosody.pitch.analysis import PitchAnalysis, analyse
from analysis.prosody.pitch.range import PitchRange
from analysis.prosody.predictors import PREDICTORS, load_model
from tests import utterances
from tests.analysis.corpora.factories import add_recording, make_corpus, spoken
from tests.analysis.experiments.factories import make_experiment
from toneweb.jobs import queue
from toneweb.jobs import steps as jobs
from toneweb.projects.lifecycle import delete_project

BOTH = ["penta", "tone-mean"]


def contours(experiment):
    rows = Rendition.objects.filter(system__experiment=experiment)
    return {(each.system.name, each.item.name): each.contour.to_bytes() for each in rows}


def shift(recording, semitones):
    old = recording.pitch
    moved = Contour.from_semitones(old.contour.times, old.contour.semitones + semitones)
    save_pitch(recording, PitchAnalysis(moved, old.marks, ()), {})


def run_until(experiment, condition):
    while not condition():
        assert jobs.execute(queue.claim(experiment.job_id, "worker")) is None
    experiment.refresh_from_db()


def test_the_headline_is_the_mean_of_each_held_out_utterances_rmse(project, monkeypatch):
    monkeypatch.setattr(snapshot, "CHUNK", 3)
    experiment = make_experiment(project, 7, folds=3, audio=False)
    assert sorted(item.fold for item in experiment.items.all()) == [1, 1, 1, 2, 2, 3, 3]
    for system in experiment.systems.all():
        errors = []
        for rendition in system.renditions.all():
            example = snapshot.example(rendition.item, "cmn")
            truth = example.contour.within(example.utterance.spans)
            errors.append(_rmse(rendition.contour, truth))
            model = load_model(system.trained.get(fold=rendition.item.fold).data)
            assert model.predict(example.utterance).contour.hertz == pytest.approx(
                rendition.contour.hertz
            )
        assert (system.utterances, system.rmse_st) == (7, pytest.approx(np.mean(errors)))
    # The corpus was made with qTA targets.
    assert [system.name for system in reports.ranked(experiment)] == BOTH


def _rmse(predicted, truth):
    ours = np.interp(truth.times, predicted.times, np.log2(predicted.hertz))
    return 12 * np.sqrt(np.mean((ours - np.log2(truth.hertz)) ** 2))


def test_a_recordings_own_f0_does_not_reach_its_prediction(project):
    corpus = make_corpus(project)
    before = contours(make_experiment(project, corpus=corpus, audio=False))
    shift(corpus.recordings.get(name="u002"), 4)
    experiment = make_experiment(project, corpus=corpus, audio=False)
    after = contours(experiment)
    folds = dict(experiment.items.values_list("name", "fold"))
    unmoved = {key for key in before if before[key] == after[key]}
    assert unmoved == {key for key in before if folds[key[1]] == folds["u002"]}


def test_numbers_follow_the_seed_and_not_row_ids_or_the_order_of_steps(project):
    first = make_experiment(project, audio=False)
    other = project.corpora.create(name="Reversed", language="cmn")
    for example in reversed(utterances.make_corpus(6, syllables=4)):
        add_recording(other, example.utterance.name, *spoken(example))
    second = lifecycle.start_experiment(other, BOTH[::-1], folds=2, audio=False)
    second.job = jobs.start(project, "Backwards", steps.plan(second, audio=False)[::-1])
    jobs.run_here(second.job)
    second.refresh_from_db()
    assert contours(second) == contours(first)
    assert reports.summary_csv(second) == reports.summary_csv(first)
    assert contours(make_experiment(project, corpus=other, seed=1, audio=False)) != contours(first)


def test_every_step_may_run_twice(project):
    experiment = make_experiment(project, 4)
    before = contours(experiment), reports.summary_csv(experiment)
    for step in experiment.job.steps.order_by("pk"):
        again = jobs.Planned(step.name, step.arguments)
        jobs.run_here(jobs.start(project, "Again", [again]))
    assert (contours(experiment), reports.summary_csv(experiment)) == before
    assert len(default_storage.listdir(experiment.folder)[1]) == 8


def test_edits_after_the_start_change_nothing_but_are_reported(project):
    corpus = make_corpus(project)
    undisturbed = make_experiment(project, corpus=corpus, audio=False)
    experiment = lifecycle.start_experiment(corpus, BOTH, folds=2, audio=False)
    assert snapshot.changed(experiment) == []
    shift(corpus.recordings.get(name="u001"), 3)
    save_annotation(corpus.recordings.get(name="u004"), utterances.make_annotation("ma1 ma1"))
    jobs.run_here(experiment.job)
    assert contours(experiment) == contours(undisturbed)
    assert snapshot.changed(experiment) == ["u001", "u004"]


def test_each_stimulus_sounds_like_its_own_contour(project):
    corpus = make_corpus(project)
    experiment = make_experiment(project, corpus=corpus)
    assert stimuli.system_names(experiment) == ["natural", *BOTH]
    chosen = [item.recording_id for item in stimuli.playable(experiment)[:2]]
    found = list(stimuli.stimuli(experiment, ["natural", "tone-mean"], chosen))
    assert [(each.name, each.system) for each in found] == [
        (name, system) for name in ("u000", "u001") for system in ("natural", "tone-mean")
    ]
    for each in found:
        heard = analyse(each.sound, PitchRange(70, 450)).contour.within(each.utterance.spans)
        assert np.median(abs(heard.semitones - each.contour.semitones_at(heard.times))) < 0.2
        assert each.rmse_st is None if each.system == "natural" else each.rmse_st > 0.8


def test_scores_come_before_audio_and_a_cancelled_run_resumes(project):
    experiment = lifecycle.start_experiment(make_corpus(project), BOTH, folds=2)
    run_until(experiment, TrainedModel.objects.exists)
    with pytest.raises(InputError, match="nothing to resume"):
        lifecycle.resume(experiment)
    jobs.cancel(experiment.job)
    lifecycle.resume(experiment)
    assert experiment.job.steps.filter(name="experiments.train").count() == 3
    run_until(experiment, Experiment.objects.filter(scored=True).exists)
    assert len(reports.ranked(experiment)) == 2
    assert not stimuli.playable(experiment).exists()
    jobs.run_here(experiment.job)
    assert stimuli.playable(experiment).count() == 6
    assert contours(experiment) == contours(make_experiment(project, audio=False))


def test_unusable_recordings_are_left_out_by_name(project):
    corpus = make_corpus(project, 3)
    voice, annotation = spoken(utterances.make_corpus(1, syllables=4)[0])
    early = Annotation((Tier("syllable", (Interval(0, 0.02, "ma1"),)),), 0, 1)
    add_recording(corpus, "bare", voice)
    add_recording(corpus, "early", voice, early)
    add_recording(corpus, "toneless", voice, utterances.make_annotation("ma ma"))
    nothing = PitchAnalysis(Contour(np.empty(0), np.empty(0)), np.empty(0), ())
    save_pitch(add_recording(corpus, "whisper", voice, annotation), nothing, {})
    experiment = make_experiment(project, corpus=corpus)
    reasons = dict(experiment.items.filter(fold=None).values_list("name", "left_out"))
    assert {name: reason.split(";")[0] for name, reason in reasons.items()} == {
        "bare": "It has no syllable labels",
        "early": "No voiced frame lies inside a syllable",
        "toneless": "No syllable has a tone",
        "whisper": "It has no voiced frame",
    }
    assert experiment.systems.first().utterances == stimuli.playable(experiment).count() == 3
    with pytest.raises(InputError, match=r"cannot fill 4 folds.*4 of 7, such as bare"):
        make_experiment(project, corpus=corpus, folds=4)


@pytest.mark.parametrize(("split", "tested"), [({"share": 0.34}, 2), ({"test": ["u003"]}, 1)])
def test_a_single_split_tests_only_its_share(project, split, tested):
    experiment = make_experiment(project, **split)
    assert stimuli.playable(experiment).count() == tested
    assert [(s.utterances, s.trained.count()) for s in experiment.systems.all()] == [
        (tested, 1)
    ] * 2


def test_a_model_that_fails_in_one_fold_gets_no_score_and_stops_no_other(project, monkeypatch):
    real = PREDICTORS["penta"]

    def choosy(examples, settings, *, seed, progress):
        if examples[0].utterance.name != "u000":
            raise InputError("It needs more.")
        return real.train(examples, settings, seed=seed)

    monkeypatch.setitem(PREDICTORS, "penta", replace(real, train=choosy))
    experiment = make_experiment(project)
    failed = experiment.systems.get(name="penta")
    assert (failed.error, failed.rmse_st, failed.renditions.count()) == ("It needs more.", None, 0)
    assert stimuli.system_names(experiment) == ["natural", "tone-mean"]
    with pytest.raises(InputError, match="penta: It needs more"):
        make_experiment(project, models=["penta"])


def test_a_lost_audio_file_stops_no_other(project):
    corpus = make_corpus(project, 4)
    default_storage.delete(corpus.recordings.get(name="u001").audio)
    experiment = make_experiment(project, corpus=corpus)
    assert [item.name for item in stimuli.playable(experiment)] == ["u000", "u002", "u003"]
    assert "u001 is missing" in Rendition.objects.filter(audio="").first().audio_error


def test_deleting_removes_its_own_files_only(project):
    doomed = make_experiment(project, 4)
    kept = make_experiment(project, corpus=doomed.corpus)
    lifecycle.delete_experiment(doomed)
    assert not default_storage.exists(doomed.folder)
    assert len(list(stimuli.stimuli(kept, stimuli.system_names(kept)))) == 12
    delete_project(project)
    assert not Rendition.objects.exists()


@pytest.mark.parametrize("encode", [wav_bytes, exact_wav_bytes], ids=["same file", "resaved"])
def test_a_copy_of_a_recording_neither_trains_nor_counts_twice(project, encode):
    corpus = make_corpus(project, 4)
    voice, labels = spoken(utterances.make_corpus(4, syllables=4)[2])
    copy = add_recording(corpus, "copy", voice, labels)
    if encode is wav_bytes:
        shift(copy, 0.01)
    else:
        corpus.recordings.filter(pk=copy.pk).update(**store_audio(corpus, encode(voice.sound)))
    for design, kept, left in (({}, "copy", "u002"), ({"test": ["u002"]}, "u002", "copy")):
        experiment = make_experiment(
            project, corpus=corpus, models=["tone-mean"], audio=False, **design
        )
        reasons = dict(experiment.items.exclude(left_out="").values_list("name", "left_out"))
        assert reasons == {left: f"It is the same speech as {kept}, which is used in its place."}

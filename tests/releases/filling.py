"""A little of everything that toneweb stores, from eSpeak's speech and simulated listeners."""

import tempfile
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import soxr
from django.apps import apps
from django.contrib.auth.models import User
from django.core.files.base import ContentFile

from analysis.corpora import catalogue, uploading
from analysis.corpora.revisions import save_annotation
from analysis.demo import mandarin
from analysis.editor import prompts
from analysis.experiments.running.lifecycle import run_experiment
from analysis.experiments.saved_models import applying, storing
from analysis.prosody.contours.methods import METHODS
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from analysis.prosody.predictors import PREDICTORS
from analysis.prosody.sound import Sound
from analysis.studio import edits, fits, marks, renditions
from listening.making import building, drafts, uploads
from listening.making.presets import create_study
from listening.models import Kind
from listening.taking.simulation import simulate_ratings
from toneweb import storage
from toneweb.jobs import queue, steps
from toneweb.jobs.models import Job
from toneweb.projects.lifecycle import create_project

RATE = 8000
SENTENCES = (
    *("ma1 lai2 mai3 mi4", "ni2 lao3 na4 mao1", "mai4 mi1 ma3 lan2"),
    *("li3 mo4 nan2 la1", "mao1 mai3 lu4 lin2", "lan2 ma1 mei4 nai3"),
)
# These hold only what passes: live workers and counts of attempts.
MAY_BE_EMPTY = {"jobs.Worker", "projects.Tally"}


def work():
    steps.drain(lambda: queue.claim_next("release"))
    assert not (left := [*Job.objects.exclude(state="done").values_list("title", "error")]), left


def fill():
    owner = User.objects.create_superuser("owner")
    project = create_project("Release", owner)
    project.memberships.create(user=User.objects.create_user("viewer"), role="viewer")
    project.invitations.create(role="viewer", expires=datetime(2999, 1, 1, tzinfo=UTC))
    corpus = _corpus(project, owner)
    first = corpus.recordings.first()
    experiment = run_experiment(corpus, PREDICTORS, test=["sentence-01", "sentence-02"])
    applying.apply(storing.copy(experiment.systems.get(name="penta").trained.get()), first)
    for method in METHODS:
        fits.start_fit(corpus, method, recordings=[first.pk])
    marks.start_marking(first)
    marks.start_comparison(corpus, *list(marks.METHODS)[:2])
    renditions.save_rendition(edit := edits.opened(first), "As it was")
    syllable = edit.syllables()[0]
    continuum = renditions.build_continuum(
        edit, at=syllable.end - 0.05, first="1", last="2", steps=3, source="preset", alone=True
    )
    work()
    _listening(experiment, continuum)


def _corpus(project, owner):
    corpus = catalogue.create_corpus(project, "Mandarin by eSpeak", "cmn", synthetic=True)
    with tempfile.TemporaryDirectory() as scratch:
        for stem, sound, annotation in replace(mandarin.VOICE, sentences=SENTENCES).recordings():
            audio = wav_bytes(Sound(soxr.resample(sound.samples, sound.rate, RATE), RATE))
            if stem != "sentence-06":
                Path(scratch, f"{stem}.wav").write_bytes(audio)
                Path(scratch, f"{stem}.TextGrid").write_text(textgrid_text(annotation), "utf-8")
        uploading.import_path(corpus, scratch, author=owner)
    first = corpus.recordings.first()
    save_annotation(first, first.annotation.annotation, author=owner, note="Saved again")
    listed = prompts.create_prompt_list(corpus, first.speaker.name, [SENTENCES[-1], "你好"])
    prompts.add_take(listed.prompts.first(), ContentFile(audio))
    work()
    return corpus


def _listening(experiment, continuum):
    study = create_study(experiment, "Study", systems=["natural", "tn", "mtn"], simulated=True)
    tones = building.create_test(experiment.project, "Tones", simulated=True, synthetic=True)
    upload = uploads.begin(tones, "cmn", "steps")
    uploads.receive(
        upload,
        [
            (f"ma-{each.step}.wav", ContentFile(storage.read(each.audio)))
            for each in continuum.steps.all()
        ],
    )
    uploads.start(upload, here=True)
    tones.refresh_from_db()
    drafts.add_task(tones, Kind.IDENTIFICATION, options={"choices": ["1", "2"]})
    for test in (study, tones):
        simulate_ratings(building.publish(test, here=True), {"natural": 4.2}, listeners=4)
    uploads.begin(building.create_test(experiment.project, "Draft", simulated=True))


def check_full():
    ours = [m for m in apps.get_models() if not m.__module__.startswith(("django", "rest_"))]
    empty = {model._meta.label for model in ours if not model._base_manager.exists()}
    assert empty <= MAY_BE_EMPTY, f"Give these tables a row: {empty - MAY_BE_EMPTY}"

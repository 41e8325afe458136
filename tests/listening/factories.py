"""Published tests of short noises, made without an experiment."""

from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from analysis.prosody.formats.audio import wav_bytes
from listening.making import building
from listening.models import Kind, ListeningTest, Session, Status, Stimulus
from listening.taking import sessions
from tests.listening.stored import syllables
from tests.signals import noise
from toneweb import storage


def make_test(project, systems=("natural", "penta"), sentences=2, per_listener=None, **fields):
    test = building.create_test(project, "Ratings", **fields)
    add_task(test, systems, [f"s{number}" for number in range(sentences)], per_listener)
    return test


def add_task(test, systems, utterances, per_listener=None, kind=Kind.MOS, said=(), **settings):
    """Append a task as if the test had been published with it."""
    row = ListeningTest.objects.filter(pk=test.pk)
    row.update(published=None)
    audio = storage.write(f"{test.folder}/noise.wav", wav_bytes(noise(0.4)))
    sound = {"audio": audio, "duration": 0.4, "language": "cmn", "syllables": said or syllables()}
    stimuli = [
        Stimulus(system=system, utterance=utterance, **sound)
        for system in systems
        for utterance in utterances
    ]
    task = building.add_task(test, kind, stimuli, trials_per_listener=per_listener, **settings)
    row.update(status=Status.OPEN, published=timezone.now(), frozen=True)
    test.refresh_from_db()
    return task


def wait(seconds=10):
    """Let time pass for every listener."""
    Session.objects.update(advanced=F("advanced") - timedelta(seconds=seconds))


def rate(session, score):
    """Answer all that is left, with `score(stimulus)`."""
    for trial in sessions.trials(session)[session.answered :]:
        session.advanced -= timedelta(minutes=1)
        sessions.answer(
            session, trial.position, {"score": score(trial.item.stimulus), "plays": [1]}
        )
    return session

"""Published tests of short noises, made without an experiment."""

from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from analysis.prosody.formats.audio import wav_bytes
from listening import building, sessions
from listening.models import Kind, Session, Status, Stimulus
from tests.signals import noise
from toneweb import storage


def make_test(project, systems=("natural", "penta"), sentences=2, per_listener=None, **fields):
    test = building.create_test(
        project, "Ratings", status=Status.OPEN, published=timezone.now(), **fields
    )
    add_task(test, systems, [f"s{number}" for number in range(sentences)], per_listener)
    return test


def add_task(test, systems, utterances, per_listener=None):
    audio = storage.write(f"{test.folder}/noise.wav", wav_bytes(noise(0.4)))
    stimuli = [
        Stimulus(system=system, utterance=utterance, audio=audio, duration=0.4)
        for system in systems
        for utterance in utterances
    ]
    return building.add_task(test, Kind.MOS, stimuli, trials_per_listener=per_listener)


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

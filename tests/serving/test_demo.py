import numpy as np
import parselmouth
import pytest
from django.core.management import call_command

from analysis.demo import mandarin
from toneweb.jobs import steps
from toneweb.jobs.models import Job


def test_the_demos_labels_match_its_speech():
    """Praat hears each tone's shape inside the intervals that carry its label."""
    heights, slopes = {}, {}
    for _, sound, annotation in mandarin.recordings():
        assert 0.2 < np.abs(sound.samples).max() < 0.99
        pitch = parselmouth.Sound(sound.samples, sound.rate).to_pitch(0.005, 60, 300)
        times, hertz = pitch.xs(), pitch.selected_array["frequency"]
        voiced = hertz > 0
        labelled = np.zeros(len(times), bool)
        for tone in annotation.tier("tone").intervals:
            inside = (times >= tone.start) & (times < tone.end)
            assert not (labelled & inside).any()
            labelled |= inside
            semitones = 12 * np.log2(hertz[inside & voiced] / 100)
            assert len(semitones) >= 8
            _, middle, late = map(np.median, np.array_split(semitones, 3))
            heights.setdefault(tone.label, []).append(late)
            slopes.setdefault(tone.label, []).append(late - middle)
        assert labelled[voiced].mean() > 0.98
    assert sorted(heights) == ["1", "2", "3", "4", "5"]
    assert np.median(heights["1"]) > np.median(heights["3"]) + 3
    assert np.median(slopes["2"]) > 0.5
    assert np.median(slopes["4"]) < -0.5


def test_the_demo_survives_an_interruption_and_is_made_once(owner, monkeypatch):
    def interrupt(step, *args):
        if step.name.startswith(app):
            raise KeyboardInterrupt
        return execute(step, *args)

    execute = steps.execute
    for app in ("corpora", "experiments", "listening"):  # noqa: B007
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(steps, "execute", interrupt)
            call_command("demo")
    call_command("demo")
    jobs = Job.objects.count()
    call_command("demo")
    assert Job.objects.count() == jobs
    assert not Job.objects.filter(finished=None).exists()

    project = owner.memberships.get(role="owner", project__name="Demo").project
    corpus = project.corpora.get()
    assert corpus.synthetic
    assert corpus.recordings.usable().count() == len(mandarin.SENTENCES)
    assert project.experiments.get().scored
    real, simulated = project.listening_tests.order_by("simulated")
    assert (real.status, real.synthetic, real.simulated) == ("open", True, False)
    assert not real.sessions.exists()
    assert simulated.simulated
    assert {session.origin for session in simulated.sessions.all()} == {"simulated"}

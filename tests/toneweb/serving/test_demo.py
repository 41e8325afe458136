import numpy as np
import parselmouth
import pytest
from django.core.management import call_command

from analysis.demo import mandarin, thai, vietnamese
from analysis.prosody.languages import profile
from listening.models import Kind
from toneweb.jobs import steps
from toneweb.jobs.models import Job


@pytest.mark.parametrize(
    ("voice", "high", "low", "rising", "falling"),
    [
        (mandarin.VOICE, "1", "3", "2", "4"),
        (thai.VOICE, "high", "low", "rising", "falling"),
        (vietnamese.VOICE, "ngang", "huyen", "sac", "nang"),
    ],
)
def test_the_demos_labels_match_its_speech(voice, high, low, rising, falling):
    """Praat hears each tone's shape inside the intervals that carry its label."""
    heights, slopes = {}, {}
    for _, sound, annotation in voice.recordings():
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
        assert labelled[voiced].mean() > 0.97
    assert set(heights) == {tone.label for tone in profile(voice.language).tones}
    assert np.median(heights[high]) > np.median(heights[low]) + 2.5
    assert np.median(slopes[rising]) > 0.5
    assert np.median(slopes[falling]) < -0.5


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
    queued = Job.objects.filter(finished=None)
    assert [job.here for job in queued] == [False, False]

    project = owner.memberships.get(role="owner", project__name="Demo").project
    steps.run_here(project.corpora.get(language="vie").jobs.get())
    for module in (thai, mandarin, vietnamese):
        corpus = project.corpora.get(language=module.VOICE.language, synthetic=True)
        assert corpus.recordings.usable().count() == len(module.VOICE.sentences)
        assert corpus.recordings.to_review().exists() == (module is vietnamese)
    assert [each.scored for each in project.experiments.order_by("pk")] == [True, True, False]
    simulated, study, naturalness = project.listening_tests.order_by("pk")
    for real in (study, naturalness):
        assert (real.status, real.synthetic, real.simulated) == ("open", True, False)
        assert not real.sessions.exists()
    assert [task.kind for task in study.tasks.all()] == [Kind.TONE_ERROR, Kind.MOS, Kind.CMOS]
    assert simulated.simulated
    assert {session.origin for session in simulated.sessions.all()} == {"simulated"}

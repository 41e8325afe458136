import io
import zipfile

import numpy as np
import pytest
from django.core.files.storage import default_storage

from analysis.corpora.models import Corpus
from analysis.corpora.recordings import delete_recording
from analysis.corpora.revisions import save_pitch, syllables_of
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour
from analysis.prosody.formats.audio import read_audio
from analysis.prosody.formats.pitch_files import read_pitch_tier
from analysis.prosody.pitch.analysis import PitchAnalysis, analyse
from analysis.prosody.pitch.range import PitchRange, find_range
from analysis.studio.models import Continuum, Rendition
from tests import signals
from tests.analysis.corpora.factories import add_recording
from tests.analysis.studio.sounds import BAD_VOICES, NO_VOICE
from tests.cast import api_as, signed_in


def post(user, recording, route, **body):
    return api_as(user).post(f"/api/recordings/{recording.pk}/studio/{route}", body, format="json")


def heard(response):
    sound = read_audio(response.getvalue())
    return sound, analyse(sound, PitchRange(60, 500)).contour


def second_syllable(recording):
    syllable = syllables_of(recording.annotation.annotation, "cmn")[1]
    return syllable, (syllable.start + syllable.end) / 2


def test_an_empty_edit_gives_back_the_recording(viewer, recording):
    sound = read_audio(post(viewer, recording, "audio.wav").content)
    assert sound.samples == pytest.approx(recording.sound().samples, abs=0.01)


@pytest.mark.parametrize(("tone", "direction"), [("2", 1), ("4", -1)])
@pytest.mark.parametrize("source", ["preset", "learned"])
def test_a_syllable_is_heard_in_the_tone_asked_for(viewer, recording, tone, direction, source):
    syllable, at = second_syllable(recording)
    contour = post(viewer, recording, "tone/", at=at, tone=tone, source=source).json()
    _, found = heard(post(viewer, recording, "audio.wav", contour=contour))
    own = found.between(at - 0.02, syllable.end - 0.02)
    wanted = Contour(np.array(contour["times"]), np.array(contour["hertz"]))
    assert direction * (own.semitones[-1] - own.semitones[0]) > 0.5
    assert own.semitones == pytest.approx(wanted.semitones_at(own.times), abs=0.5)
    before = recording.pitch.contour.between(0, syllable.start)
    assert wanted.hertz[: len(before)] == pytest.approx(before.hertz, abs=0.001)


def test_a_stretch_lengthens_the_sound_and_its_pitch_tier_alike(viewer, recording):
    syllable, _ = second_syllable(recording)
    stretches = [{"start": syllable.start, "end": syllable.end, "factor": 2}]
    sound, found = heard(post(viewer, recording, "audio.wav", stretches=stretches))
    assert sound.duration == pytest.approx(recording.duration + syllable.duration, abs=0.001)
    tier = read_pitch_tier(
        post(viewer, recording, "contour.PitchTier", stretches=stretches).content
    )
    assert tier.times[-1] == pytest.approx(recording.pitch.contour.times[-1] + syllable.duration)
    assert np.median(np.abs(found.semitones - tier.semitones_at(found.times))) < 0.1


@pytest.mark.parametrize(
    ("route", "body", "words"),
    [
        ("audio.wav", {"contour": {"times": [0.2, 0.1], "hertz": [99, 99]}}, "increasing times"),
        ("audio.wav", {"contour": {"times": [0.2], "hertz": [0]}}, "between 20 and 2000"),
        ("audio.wav", {"contour": {"times": ["a"], "hertz": [None]}}, "numbers"),
        ("audio.wav", {"start": "nan"}, "valid number"),
        ("audio.wav", {"start": 0.5, "end": 0.2}, "start before the end"),
        ("audio.wav", {"pitch_revision": 9}, "no pitch revision 9"),
        ("audio.wav", {"stretches": [{"start": 0.1, "end": 0.2, "factor": 9}]}, "0.25 to 4"),
        ("audio.wav", {"stretches": [{"start": 0.1, "end": 0.3, "factor": 2}] * 2}, "overlap"),
        ("tone/", {"at": 99, "tone": "1"}, "no syllable at 99 s"),
        ("tone/", {"at": 0.3, "tone": "9", "source": "preset"}, "choose from 1, 2"),
        ("model/", {"method": "qta", "contour": {"times": [], "hertz": []}}, "too little voice"),
        ("continua/", {"at": 0.3, "first": "1", "last": "1"}, "two that differ"),
        ("continua/", {"at": 0.3, "first": "1", "last": "2", "steps": 99}, "21"),
        ("renditions/", {"name": " "}, "blank"),
    ],
)
def test_a_bad_edit_is_refused_with_its_cause(editor, recording, route, body, words):
    response = post(editor, recording, route, **body)
    assert response.status_code == 400
    assert words in response.content.decode()
    assert not Rendition.objects.exists()


def test_a_rendition_keeps_its_sound_and_goes_with_its_recording(
    editor, recording, django_capture_on_commit_callbacks
):
    edit = {"contour": {"times": [0.3], "hertz": [222]}}
    saved = post(editor, recording, "renditions/", name="<i>flat</i>", **edit).json()
    expected = post(editor, recording, "audio.wav", **edit).content
    save_pitch(recording, PitchAnalysis(recording.pitch.contour, np.empty(0), ()), {})
    api, url = api_as(editor), f"/api/studio-renditions/{saved['id']}/"
    assert api.get(f"{url}audio.wav").getvalue() == expected
    assert post(editor, recording, "audio.wav", **api.get(url).json()["edit"]).content == expected
    assert read_pitch_tier(api.get(f"{url}contour.PitchTier").content).hertz.tolist() == [222]
    for page in (
        f"/corpora/{recording.corpus_id}/studio/",
        f"/recordings/{recording.pk}/studio/?rendition={saved['id']}",
    ):
        assert "&lt;i&gt;flat" in signed_in(editor).get(page).text
    file = Rendition.objects.get().audio
    with django_capture_on_commit_callbacks(execute=True):
        delete_recording(recording)
    assert not default_storage.exists(file)


@pytest.mark.parametrize("alone", [False, True])
def test_a_continuum_has_equal_steps_between_its_two_tones(editor, recording, alone):
    syllable, at = second_syllable(recording)
    asked = {"at": at, "source": "preset"}
    built = post(editor, recording, "continua/", first="2", last="4", steps=5, alone=alone, **asked)
    steps = list(Continuum.objects.get().steps.all())
    levels = np.array([step.contour.semitones for step in steps])
    assert np.diff(levels, 2, axis=0) == pytest.approx(0, abs=1e-9)
    for step, tone in ((steps[0], "2"), (steps[-1], "4")):
        end = post(editor, recording, "tone/", tone=tone, **asked).json()
        late = step.contour.between(syllable.start + 0.065 * alone, syllable.end)
        assert late.hertz == pytest.approx(np.interp(late.times, *end.values()), abs=0.001)
    page = built.json()["page"]
    assert signed_in(editor).get(page).text.count("Play step") == 5
    archive = zipfile.ZipFile(io.BytesIO(signed_in(editor).get(f"{page}steps.zip").content))
    sounds = [read_audio(archive.read(name)) for name in archive.namelist() if ".wav" in name]
    length = syllable.duration if alone else recording.duration
    assert [each.duration for each in sounds] == pytest.approx([length] * 5, abs=0.151)
    assert api_as(editor).delete(f"/api/studio-renditions/{steps[0].pk}/").status_code == 400


def test_a_long_recording_opens_a_window_that_cuts_no_syllable(viewer, corpus):
    spans = [(at + 0.7, at + 1.3) for at in range(29)]
    voice = signals.voice([120, 240], 30, spans=spans, rate=8000)
    labels = Annotation((Tier("syllable", tuple(Interval(*s, "ma1") for s in spans)),), 0, 30)
    long = add_recording(corpus, "long", voice, labels)
    bench = api_as(viewer).get(f"/api/recordings/{long.pk}/studio/?start=12").json()
    assert [bench["edit"][key] for key in ("start", "end")] == pytest.approx([11.7, 22.3])
    assert len(bench["syllables"]) == 11
    sound = read_audio(post(viewer, long, "audio.wav", **bench["edit"]).content)
    expected = voice.sound.part(11.7, 22.3).samples
    assert sound.samples[80:-80] == pytest.approx(expected[80:-80], abs=0.02)
    assert "Later" in signed_in(viewer).get(f"/recordings/{long.pk}/studio/?start=nan").text


def analysed_recording(project, sound):
    corpus = Corpus.objects.create(project=project, name="Bad", language="tha")
    found = analyse(sound, find_range([sound]))
    row = add_recording(corpus, "bad", signals.Voice(sound, found.contour, found.marks))
    save_pitch(row, found, {})
    return row


@pytest.mark.parametrize("case", NO_VOICE)
def test_a_sound_without_voice_gets_a_plain_message(project, owner, case):
    sound, words = NO_VOICE[case]
    row = analysed_recording(project, sound)
    assert words in signed_in(owner).get(f"/recordings/{row.pk}/studio/").text
    assert words in post(owner, row, "audio.wav").json()["detail"]
    fit = api_as(owner).post(f"/api/corpora/{row.corpus_id}/fits/", {"method": "fujisaki"})
    assert "No F0 has been found" in fit.json()["detail"]


@pytest.mark.parametrize("case", BAD_VOICES)
def test_an_unlabelled_voice_in_a_bad_state_takes_a_tone_and_a_model(project, owner, case):
    sound, hertz = BAD_VOICES[case]
    row = analysed_recording(project, sound)
    contour = post(owner, row, "tone/", at=0.3, tone="rising", source="preset").json()
    result = read_audio(post(owner, row, "audio.wav", contour=contour).content)
    found = analyse(result, PitchRange(0.7 * hertz, 1.6 * hertz)).contour.between(0.15, 0.55)
    assert len(found) > 70
    assert found.hertz == pytest.approx(np.interp(found.times, *contour.values()), rel=0.03)
    assert post(owner, row, "model/", method="qta").json()["fit_rmse_st"] < 0.5

import io

import numpy as np
import pytest
import soundfile
from django.urls import reverse

from analysis.corpora.models import Corpus
from analysis.corpora.revisions import save_annotation
from analysis.measurements import contour_audio, tone_cache
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour
from tests import signals
from tests.analysis.corpora.factories import add_recording, make_corpus
from tests.cast import api_as, signed_in
from toneweb.jobs import steps as jobs
from toneweb.jobs.models import Job


def labels(*syllables):
    return Annotation((Tier("syllable", tuple(Interval(*each) for each in syllables)),), 0, 0.6)


def say(corpus, name, speaker, levels, *syllables):
    """One glide between two levels in semitones, voiced from 0.1 to 0.5 s."""
    contour = Contour.from_semitones(np.linspace(0.1, 0.5, 81), np.linspace(*levels, 81))
    voice = signals.voice(contour, 0.6, spans=[(0.1, 0.5)])
    return add_recording(corpus, name, voice, labels(*syllables), speaker=speaker)


def page(user, corpus, **query):
    return signed_in(user).get(reverse("experiments:tone-chart", args=[corpus.pk]), query)


def contours(user, corpus, **query):
    found = api_as(user).get(f"/api/corpora/{corpus.pk}/tone-chart/", query).json()["contours"]
    return {(each["tone"], each["group"]): each for each in found}


@pytest.fixture
def isolated(project):
    """Two speakers an octave apart, one with twice the other's range."""
    corpus = Corpus.objects.create(project=project, name="Syllables", language="cmn")
    for speaker, middle, half in (("man", 0, 2), ("woman", 12, 4)):
        say(corpus, f"{speaker}2", speaker, [middle - half, middle + half], (0.02, 0.58, "ma2"))
        say(corpus, f"{speaker}4", speaker, [middle + half, middle - half], (0.02, 0.58, "ma4"))
    return corpus


def test_speakers_are_normalised_before_they_are_pooled(isolated, viewer):
    rising = contours(viewer, isolated)["2", None]
    assert rising["mean"] == pytest.approx(np.linspace(-3, 3, 11), abs=0.15)
    assert rising["high"][-1] - rising["mean"][-1] == pytest.approx(2**0.5, abs=0.05)
    scaled = contours(viewer, isolated, scale="z-score")["2", None]
    assert scaled["high"] == pytest.approx(scaled["low"], abs=0.02)
    woman = contours(viewer, isolated, speaker="woman")["4", None]
    assert (woman["mean"][5], woman["low"]) == (pytest.approx(200, abs=1), [])
    assert contours(viewer, isolated, by="speaker")["4", "man"]["mean"][0] == pytest.approx(
        2, abs=0.1
    )
    route = f"/api/corpora/{isolated.pk}/tone-chart/"
    assert api_as(viewer).get(route, {"scale": "hertz"}).status_code == 400


def test_the_page_of_isolated_syllables(isolated, viewer):
    assert not page(viewer, isolated).context["panels"]
    shown = page(viewer, isolated, split="speaker")
    assert [panel.title for panel in shown.context["panels"]] == ["man", "woman"]
    *_, audio = shown.context["report"].examples()[0]
    sound, rate = soundfile.read(io.BytesIO(signed_in(viewer).get(audio).getvalue()))
    assert len(sound) / rate == pytest.approx(0.56, abs=0.01)
    assert page(viewer, isolated, export="tones.svg")["Content-Type"] == "image/svg+xml"
    lines = page(viewer, isolated, export="syllables.csv", speaker="man").text.splitlines()
    assert [line.split(",")[:3] for line in lines[1:]] == [
        ["man2", "man", "2"],
        ["man4", "man", "4"],
    ]


def test_neighbours_and_edits(project, viewer):
    corpus = Corpus.objects.create(project=project, name="Words", language="cmn")
    assert "No syllable here" in page(viewer, corpus).text
    recording = say(
        corpus, "a", "A", [0, 4], (0.1, 0.3, "ma1"), (0.3, 0.5, "ma3"), (0.52, 0.6, "a5")
    )
    assert set(contours(viewer, corpus, by="previous")) == {("1", "(pause)"), ("3", "1")}
    assert set(contours(viewer, corpus, by="next")) == {("1", "3"), ("3", "5")}
    assert "1 with fewer than 5 voiced frames" in page(viewer, corpus).text
    save_annotation(recording, labels((0.1, 0.5, "ma2")))
    assert set(contours(viewer, corpus)) == {("2", None)}


def test_a_large_corpus_is_measured_once_by_a_job(project, editor, monkeypatch):
    monkeypatch.setattr(tone_cache, "AT_ONCE_SYLLABLES", 5)
    corpus = make_corpus(project, 2)
    assert "Measuring the tones" in page(editor, corpus).text
    jobs.cancel(Job.objects.get())
    assert "Measure again" in page(editor, corpus).text
    signed_in(editor).post(reverse("experiments:tone-chart", args=[corpus.pk]))
    jobs.run_here(Job.objects.latest("pk"))
    assert sum(each["n"] for each in contours(editor, corpus).values()) == 8
    assert Job.objects.count() == 2
    corpus.speakers.update(name="Renamed")
    assert "from before the corpus" in page(editor, corpus).text
    for wanted in ("syllables.csv", "tone-means.csv", "tones.svg"):
        assert page(editor, corpus, export=wanted).status_code == 302


def test_a_hum_has_the_pitch_of_its_contour(viewer):
    client = signed_in(viewer)
    sound, rate = soundfile.read(io.BytesIO(client.get(contour_audio.address([12, 12])).getvalue()))
    assert np.abs(np.fft.rfft(sound, rate)).argmax() == 200
    for bad in ("", "nan", "5", "high", "100 " * 51):
        assert client.get(reverse("experiments:hum"), {"hertz": bad}).status_code == 400

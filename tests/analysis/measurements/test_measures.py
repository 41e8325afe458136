import csv
import io

import numpy as np
import pytest
import soundfile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.urls import reverse

from analysis.corpora.attributes import set_attributes
from analysis.corpora.models import Corpus
from analysis.corpora.revisions import save_annotation, save_pitch
from analysis.corpora.sounds import store_audio, store_laryngograph
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.contour import Contour
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.pitch.analysis import PitchAnalysis
from analysis.prosody.sound import Sound
from tests import signals
from tests.analysis.corpora.factories import add_recording
from tests.analysis.prosody.measures.test_voice import contact
from tests.cast import api_as, signed_in
from toneweb import storage
from toneweb.jobs import steps as jobs
from toneweb.jobs.models import ACTIVE, Job


def labels(first="ma2", **more):
    tiers = {"syllable": [(0.05, 0.5, first), (0.5, 0.95, "ma4")], "word": [(0.05, 0.95, "=mama")]}
    made = (Tier(name, tuple(Interval(*e) for e in own)) for name, own in (tiers | more).items())
    return Annotation(tuple(made), 0, 1)


def say(corpus, name, speaker, levels, annotation):
    times = np.linspace(0.1, 0.9, 161)
    contour = Contour.from_semitones(times, np.interp(times, [0.1, 0.5, 0.9], levels))
    return add_recording(corpus, name, signals.voice(contour), annotation, speaker=speaker)


@pytest.fixture
def corpus(project):
    """Two speakers an octave apart, one with twice the other's range."""
    corpus = Corpus.objects.create(project=project, name="Pairs", language="cmn")
    say(corpus, "a", "man", [-2, 2, -2], labels(Focus=[(0.05, 0.5, "on")]))
    say(corpus, "b", "woman", [8, 16, 8], labels(focus=[(0.5, 0.95, "post")]))
    return corpus


def parsed(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


@pytest.fixture
def measure(tmp_path):
    def run(*flags):
        call_command("measure", "Pairs", "--out", tmp_path / "out", *flags)
        return [parsed((tmp_path / f"out/{n}.csv").read_bytes()) for n in ("syllables", "contours")]

    return run


def test_a_row_names_and_places_its_syllable(corpus, measure):
    set_attributes(corpus.recordings.get(name="a"), [("style", "read"), ("age", "old tape")])
    set_attributes(corpus.speakers.get(name="man"), [("Age", "40"), ("tone", "soft")])
    rows, _ = measure()
    expected = {
        **{"recording": "a", "speaker": "man", "index": "1", "syllable": "ma2", "tone": "2"},
        **{"previous_tone": "(pause)", "next_tone": "4", "word": "'=mama", "word_length": "2"},
        **{"style": "read", "recording_age": "old tape", "speaker_Age": "40"},
        **{"speaker_tone": "soft", "start": "0.05", "end": "0.5", "open_quotient": ""},
    }
    assert {name: rows[0][name] for name in expected} == expected
    assert [row["Focus"] for row in rows] == ["on", "", "", "post"]
    assert [row["position_in_word"] for row in rows] == ["1", "2", "1", "2"]
    assert [float(row["final_velocity"]) for row in rows] == pytest.approx(
        [10, -10, 20, -20], abs=0.3
    )


def test_contours_on_every_scale_agree_with_the_tone_chart(corpus, measure, viewer):
    _, points = measure()
    man, woman = ([p for p in points if p["speaker"] == name] for name in ("man", "woman"))
    z = np.array([[float(p["f0_z"]) for p in own] for own in (man, woman)])
    assert (z.mean(), z.std()) == pytest.approx((0, 1), abs=0.001)
    assert z[0] == pytest.approx(z[1], abs=0.05)
    assert float(woman[0]["f0_st_speaker"]) == pytest.approx(-4, abs=0.1)
    for scale, column in (("hertz", "f0_hz"), ("z-score", "f0_z")):
        query = {"speaker": "man", "scale": scale}
        chart = api_as(viewer).get(f"/api/corpora/{corpus.pk}/tone-chart/", query).json()
        own = [float(p[column]) for p in man if p["tone"] == "2"]
        assert own == pytest.approx(chart["contours"][0]["mean"], abs=0.01)


def test_contours_over_syllables_and_tiers(corpus, measure):
    _, points = measure("--over", "syllable", "--points", "4", "--speaker", "man")
    assert [float(p["time"]) for p in points[:4]] == [0.05, 0.2, 0.35, 0.5]
    assert (len(points), points[0]["f0_hz"]) == (8, "")
    assert "unvoiced" in points[0]["flags"]
    _, points = measure("--over", "FOCUS", "--points", "1")
    assert [(p["index"], p["label"], p["share"]) for p in points] == [
        ("1", "on", "0.5"),
        ("2", "post", "0.5"),
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--over", "fcus"), "choose from tone-bearing, syllable, word, Focus"),
        (("--points", "0"), "at least 1"),
        (("--speaker", "child"), "no speaker 'child'"),
    ],
)
def test_a_wrong_choice_is_refused_and_writes_nothing(corpus, measure, tmp_path, flags, message):
    with pytest.raises(CommandError, match=message):
        measure(*flags)
    assert not (tmp_path / "out").exists()


def test_results_follow_corrections(corpus, measure):
    measure()
    first, second = corpus.recordings.all()
    save_annotation(first, labels("ma3"))
    level = Contour(second.pitch.contour.times, np.full(second.pitch.frames, 200.0))
    save_pitch(second, PitchAnalysis(level, second.pitch.marks, ()), {}, corrected=True)
    set_attributes(second, [("style", "sung")])
    corpus.speakers.filter(name="woman").update(name="singer")
    rows, points = measure()
    assert rows[0]["tone"] == "3"
    assert [rows[2][name] for name in ("speaker", "style", "mean_f0_hz")] == [
        "singer",
        "sung",
        "200.0",
    ]
    assert (rows[2]["mean_f0_z"], points[-1]["f0_z"]) == ("", "")
    assert "no_z_score" in rows[2]["flags"]


def test_missing_audio_is_flagged_until_it_is_back(corpus, measure):
    name = corpus.recordings.get(name="a").audio
    data = storage.read(name)
    default_storage.delete(name)
    row = measure()[0][0]
    assert (row["intensity_db"], row["hnr_db"], "no_audio" in row["flags"]) == ("", "", True)
    storage.write(name, data)
    assert float(measure()[0][0]["hnr_db"]) > 10


@pytest.mark.parametrize("where", ["file", "channel"])
def test_the_open_quotient_from_a_file_or_a_channel(project, measure, where):
    corpus = Corpus.objects.create(project=project, name="Pairs", language="cmn")
    voice, signal = signals.voice(120), (0.5 * contact(120, 0.4, 16_000)).astype(np.float32)
    add_recording(corpus, "a", voice, labels())
    alone = measure()[0][0]
    if where == "file":
        stored = store_laryngograph(corpus, wav_bytes(Sound(signal, 16_000)))
        corpus.recordings.update(laryngograph=stored)
    else:
        both = io.BytesIO()
        soundfile.write(both, np.c_[signal, voice.sound.samples], 16_000, format="WAV")
        corpus.recordings.update(**store_audio(corpus, both.getvalue(), channel=1))
        Corpus.objects.update(pitch_settings={"laryngograph": 1})
    row = measure()[0][0]
    assert float(row["open_quotient"]) == pytest.approx(0.4, abs=0.01)
    assert float(row["intensity_db"]) == pytest.approx(float(alone["intensity_db"]), abs=0.02)


def finish():
    jobs.run_here(Job.objects.get(state__in=ACTIVE))


def test_the_page_waits_for_a_job_and_downloads_what_is_chosen(corpus, editor, measure):
    client, url = signed_in(editor), reverse("experiments:measures", args=[corpus.pk])
    assert "Measuring the syllables" in client.get(url).text
    jobs.cancel(Job.objects.get())
    assert "Measure again" in client.get(url).text
    client.post(url)
    finish()
    shown = client.get(url).context
    assert [row[1] for row in shown["means"].rows] == [2, 2]
    assert len(shown["syllables"].rows) == 4
    chosen = {"speaker": "woman", "over": "word", "points": "7"}
    files = [client.get(url, chosen | {"export": f"{n}.csv"}) for n in ("syllables", "contours")]
    expected = measure(*(f"--{name}={value}" for name, value in chosen.items()))
    assert [parsed(each.getvalue()) for each in files] == expected
    assert len(expected[1]) == 7
    save_annotation(corpus.recordings.first(), labels("ma1"))
    assert "download again" in client.get(url, {"export": "syllables.csv"}, follow=True).text
    assert Job.objects.get(state__in=ACTIVE).steps.get().arguments["ids"] == [
        corpus.recordings.first().pk
    ]


def test_rest_gives_the_rows_and_the_files_once_they_are_current(corpus, viewer):
    client, route = api_as(viewer), f"/api/corpora/{corpus.pk}/measures/"
    waiting = client.get(route).json()
    assert (waiting["current"], waiting["waiting"], waiting["results"]) == (False, 2, [])
    assert client.get(f"{route}syllables.csv").status_code == 400
    finish()
    found = client.get(route, {"page": 2, "page_size": 3}).json()
    (row,) = found["results"]
    assert (found["count"], row["recording"], row["index"]) == (4, "b", 2)
    assert (row["word"], row["open_quotient"]) == ("=mama", None)
    assert len(parsed(client.get(f"{route}contours.csv", {"points": 5}).getvalue())) == 20
    for query in ({"over": "rhyme"}, {"points": 5000}, {"point": 5}):
        assert client.get(f"{route}contours.csv", query).status_code == 400


def test_a_corpus_without_syllables_says_what_to_do(project, viewer, measure):
    corpus = Corpus.objects.create(project=project, name="Pairs", language="cmn")
    add_recording(corpus, "a", signals.voice())
    url = reverse("experiments:measures", args=[corpus.pk])
    assert "No recording here has syllables" in signed_in(viewer).get(url).text
    with pytest.raises(CommandError, match="no labelled syllable"):
        measure()


def test_a_speaker_who_lacks_a_tone_is_flagged(corpus, measure):
    say(corpus, "c", "child", [20, 24, 20], labels("ma4"))
    for table in measure():
        assert {row["speaker"] for row in table if "biased_mean" in row["flags"]} == {"child"}
    assert all("biased_mean" in row["flags"] for row in measure("--speaker", "child")[0])
    assert not any("biased_mean" in row["flags"] for row in measure("--speaker", "man")[0])


def test_phrases_that_are_guessed_from_pauses_are_counted(corpus, measure, viewer, capsys):
    say(corpus, "c", "man", [0, 2, 0], labels(**{"break": [(0.05, 0.5, "2")]}))
    measure()
    said = "inferred from pauses in recordings without tier break (2)."
    assert said in capsys.readouterr().out
    assert said in api_as(viewer).get(f"/api/corpora/{corpus.pk}/measures/").json()["inferred"]
    assert said in signed_in(viewer).get(reverse("experiments:measures", args=[corpus.pk])).text

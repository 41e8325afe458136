"""eSpeak reports when each syllable starts, so its speech has known boundaries."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
import soxr
from django.core.management import CommandError, call_command

from analysis.demo import espeak, mandarin
from analysis.prosody.alignment import aligner
from analysis.prosody.alignment.aligner import Aligner, align, train
from analysis.prosody.alignment.frames import frames_of
from analysis.prosody.alignment.states import STAND_INS, chain_of
from analysis.prosody.alignment.tiers import annotation_of
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import read_textgrid
from analysis.prosody.languages.transcripts import Spelled, read_transcript
from analysis.prosody.sound import Sound


@pytest.fixture(scope="module")
def spoken():
    transcripts = [read_transcript(text, "cmn") for text in mandarin.VOICE.sentences]
    texts = (" ".join(each.text for each in transcript.syllables) for transcript in transcripts)
    speeches = [espeak.speak(text, "cmn-latn-pinyin") for text in texts]
    return [(s.sound, t, np.array(s.spans)) for s, t in zip(speeches, transcripts, strict=True)]


@pytest.fixture(scope="module")
def trained(spoken):
    return train(each[:2] for each in spoken)


def times(annotation):
    return np.array([(each.start, each.end) for each in annotation.tier("syllable").intervals])


def within(seconds, results, truths):
    found = np.concatenate([times(each.annotation) for each in results])
    return np.mean(np.abs(found - np.concatenate(truths)) <= seconds)


def test_a_corpus_is_aligned_and_a_bad_recording_does_not_stop_it(spoken):
    sound, transcript, _ = spoken[0]
    silent = Sound(np.zeros(16000, np.float32), 16000)
    pairs = [(silent, transcript), (sound.part(0.3, 0.45), transcript), *(s[:2] for s in spoken)]
    reports = []
    quiet, short, *results = align(iter(pairs), lambda *report: reports.append(report))
    assert "silent" in str(quiet)
    assert "6 syllables do not fit" in str(short)
    assert within(0.02, results, [each[2] for each in spoken]) > 0.9
    assert all(each.certainty > 0.5 and not each.note for each in results)
    tiers = results[0].annotation.tiers
    assert [tier.name for tier in tiers] == ["syllable", "tone", "word", "break", "script"]
    assert all(tier.automatic for tier in tiers)
    assert [each.label for each in tiers[2].intervals] == ["今天", "的", "雨", "真", "大"]
    assert reports[-1][0] == reports[-1][1]


def test_one_recording_is_aligned_and_called_rough(spoken):
    results = [align([each[:2]])[0] for each in spoken[:6]]
    assert within(0.05, results, [each[2] for each in spoken[:6]]) > 0.9
    assert all("rough" in each.note for each in results)


def test_an_isolated_syllable_in_noise():
    speech = espeak.speak("san1", "cmn-latn-pinyin", speed=90)
    samples = np.pad(speech.sound.samples, speech.sound.rate)
    samples += np.random.default_rng(0).normal(0, 0.001, len(samples)).astype(np.float32)
    (result,) = align([(Sound(samples, speech.sound.rate), read_transcript("三", "cmn"))])
    assert times(result.annotation) - 1 == pytest.approx(np.array(speech.spans), abs=0.05)


def test_a_long_recording_with_a_long_silence(spoken):
    rate, parts, truths, at = spoken[0][0].rate, [], [], 0.0
    for number, (sound, _, spans) in enumerate(spoken * 2):
        parts.append(np.pad(sound.samples, (0, 60 * rate * (number == 5))))
        truths.append(spans + at)
        at += len(parts[-1]) / rate
    text = " ".join(each.text for _, transcript, _ in spoken * 2 for each in transcript.syllables)
    (result,) = align([(Sound(np.concatenate(parts), rate), read_transcript(text, "cmn"))])
    assert within(0.03, [result], truths) > 0.9
    breaks = [each.label for each in result.annotation.tier("break").intervals]
    assert breaks[:7] == ["1", "1", "1", "1", "1", "3", "1"]


def test_a_wrong_transcript_is_doubted(spoken, trained):
    for (sound, *_), (_, transcript, _) in zip(spoken[:8], spoken[8:], strict=False):
        result = trained.align(sound, transcript)
        assert result.certainty < 0.5
        assert "check that it is what was said" in result.note


def test_an_aligner_survives_json(spoken, trained):
    stored = json.loads(json.dumps(trained.to_json(), allow_nan=False))
    again, first = (each.align(*spoken[3][:2]) for each in (Aligner.from_json(stored), trained))
    assert again.annotation == first.annotation
    with pytest.raises(InputError, match="Another version"):
        Aligner.from_json({**stored, "format": 0})


def test_training_draws_no_more_than_it_needs(spoken, monkeypatch):
    monkeypatch.setattr(aligner, "TRAINING_SECONDS", 3)
    pairs = (each[:2] for each in spoken)
    train(pairs)
    assert len(list(pairs)) == len(spoken) - 2


def test_a_pause_raises_a_break_unless_it_is_a_closure_or_breaks_are_marked():
    transcript = read_transcript("ba bắc ba", "vie")
    spans = [(0, 0.2), (0.3, 0.5), (0.6, 0.8)]
    for marked, levels in ((False, "214"), (True, "114")):
        tier = annotation_of(replace(transcript, marked=marked), spans, 1).tier("break")
        assert "".join(each.label for each in tier.intervals) == levels


def test_the_command_aligns_what_it_can_and_names_the_rest(spoken, tmp_path):
    for number, (sound, *_) in enumerate(spoken[:5]):
        (tmp_path / f"{number}.wav").write_bytes(wav_bytes(sound))
    for number, encoding in enumerate(("utf-8-sig", "utf-16", "gb18030")):
        (tmp_path / f"{number}.TXT").write_text(
            f"{number}\t{mandarin.VOICE.sentences[number]}", encoding
        )
    (tmp_path / "3.txt").write_text("弟弟有Lego", "utf-8")
    (tmp_path / "notes.txt").write_text("about the corpus")
    out, said = tmp_path / "out", io.StringIO()
    with pytest.raises(CommandError, match="4: It has no transcript"):
        call_command("align", tmp_path, language="cmn", out=out, stdout=said, stderr=said)
    for message in (
        "3: Tier reading marks 1 foreign word.",
        "notes.txt has no recording",
        "The aligner had under 15 s",
    ):
        assert message in said.getvalue()
    for number in range(3):
        grid = read_textgrid((out / f"{number}.TextGrid").read_bytes())
        found = [(each.start, each.end) for each in grid.tier("syllable").labelled]
        assert np.mean(np.abs(found - spoken[number][2]) <= 0.05) > 0.8
        tones = [each.label for each in grid.tier("tone").labelled]
        assert tones == [each.tone for each in spoken[number][1].syllables]


def test_the_command_says_how_it_read_thai_digits(spoken, tmp_path):
    (tmp_path / "a.wav").write_bytes(wav_bytes(spoken[0][0]))
    (tmp_path / "a.txt").write_text("maa1 khaaw3")
    said = io.StringIO()
    call_command("align", tmp_path, language="tha", out=tmp_path / "out", stdout=said)
    assert "were read as 1 = low, 3 = high" in said.getvalue()


def with_foreign_word(transcript, text, first, count):
    syllables = list(transcript.syllables)
    syllables[first : first + count] = [Spelled(text, text, "", "", "", "", 0, 1, "foreign")]
    return replace(transcript, syllables=[replace(s, word=0) for s in syllables], words=("all",))


@pytest.mark.parametrize(("text", "count"), [("Marx", 3), ("OK", 2), ("iPhone", 1)])
def test_a_foreign_word_takes_as_long_as_it_was_said(spoken, trained, text, count):
    results, truths = [], []
    for sound, transcript, spans in spoken[:12]:
        results.append(trained.align(sound, with_foreign_word(transcript, text, 1, count)))
        truths.append([spans[0], (spans[1, 0], spans[count, 1]), *spans[count + 1 :]])
    assert within(0.05, results, truths) > 0.85
    # A word far longer than its spelling may be speech that the transcript lacks.
    assert sum(each.certainty < 0.5 for each in results) <= (4 if count > 2 else 0)
    (stretch,) = results[0].annotation.tier("reading").intervals
    assert stretch == replace(results[0].annotation.tiers[0].intervals[1], label="foreign")


def test_a_telephones_band_is_told_at_any_rate(spoken):
    sound = spoken[0][0]
    narrow = soxr.resample(sound.samples, sound.rate, 8000)
    again = soxr.resample(narrow, 8000, 44100)
    sounds = (sound, Sound(narrow, 8000), Sound(again, 44100))
    assert [frames_of(each).narrow for each in sounds] == [False, True, True]


def test_thai_states_follow_vowel_length_final_stops_and_the_band():
    def manners(text, **band):
        return [each.manner for each in chain_of(read_transcript(text, "tha"), **band).states[1:-1]]

    assert manners("sàk") == ["hiss", "hiss", "vowel", "vowel", "stop"]
    assert manners("sàak", narrow=True) == ["muffled"] * 2 + ["vowel"] * 3 + ["stop"]


def test_an_aligner_stored_without_the_newer_manners_still_aligns(spoken, trained):
    data = trained.to_json()
    data["rows"] = {key: row for key, row in data["rows"].items() if key not in STAND_INS}
    sound, transcript, spans = spoken[0]
    narrow = Sound(soxr.resample(sound.samples, sound.rate, 8000), 8000)
    result = Aligner.from_json(data).align(narrow, with_foreign_word(transcript, "OK", 1, 1))
    assert within(0.05, [result], [spans]) > 0.7

"""Tone labels that are kept or renamed at import."""

import pytest

from analysis.corpora import catalogue, exporting, recordings
from analysis.corpora.importing.tone_labels import parse_map
from analysis.corpora.models import Recording
from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile
from tests.analysis.corpora.files import grid, imported, staged, wav
from tests.cast import signed_in
from toneweb.jobs.steps import run_here


def tones(corpus):
    return {
        each.name: [entry.label for entry in each.annotation.annotation.tier("tone").labelled]
        for each in corpus.recordings.all()
    }


@pytest.mark.parametrize(
    ("language", "text", "meanings"),
    [
        ("cmn", "5=keep, T0=Keep, 7=keep, 1=1", {"5": "5*", "0": "0*", "7": "7", "1": "1"}),
        ("cmn", "5=entering; 6=neutral", {"5": "entering", "6": "5"}),
        ("yue", "7=keep, 8=8", {"7": "7*", "8": "3"}),
        ("vie", "D1=keep, 1=sắc", {"D1": "D1*", "1": "sac"}),
        ("other", "a=keep, b=c", {"a": "a", "b": "c"}),
    ],
)
def test_meanings(language, text, meanings):
    assert parse_map(text, profile(language)) == meanings


def test_a_slip_makes_no_new_tone():
    with pytest.raises(InputError, match=r"write neutral, or nuetral\*"):
        parse_map("5=nuetral", profile("cmn"))
    with pytest.raises(InputError, match="cannot name a tone"):
        parse_map("5=sp", profile("cmn"))


def test_a_kept_digit_is_never_the_languages_tone(project, editor):
    corpus = catalogue.create_corpus(project, "Dialect", "cmn")
    files = {"a.wav": wav(), "a.TextGrid": grid("ma5 ni4"), "b.wav": wav(190), "b.txt": b"ma5 ni1"}
    upload, client = staged(corpus, files | {"ma5.wav": wav(180)}), signed_in(editor)
    choices = {"tone:5": "keep", "own:5": "", "tone:4": "", "own:4": "departing"}
    assert "the corpus&#x27;s own 5*" in client.get(f"/uploads/{upload.pk}/preview/", choices).text
    client.post(f"/uploads/{upload.pk}/start/", choices)
    run_here(corpus.jobs.get())
    imported(corpus, {"c.wav": wav(170), "c.TextGrid": grid("ma2 ma5")})
    corpus.refresh_from_db()
    run_here(recordings.set_transcript(corpus.recordings.get(name="b"), "ma1 ni5"))
    expected = {"a": ["5*", "departing"], "b": ["1", "5*"], "c": ["2", "5*"], "ma5": ["5*"]}
    assert tones(corpus) == expected
    assert "neutral" not in client.get(corpus.get_absolute_url()).text
    copy = catalogue.create_corpus(project, "Copy", "cmn")
    imported(copy, dict(exporting.exported_files(corpus, exporting.recording_ids(corpus))))
    assert tones(copy) == expected


def test_vietnamese_digits_in_a_transcript_add_no_syllables(project):
    corpus = catalogue.create_corpus(project, "Numbered", "vie")
    imported(corpus, {"a.wav": wav(), "a.txt": b"ma1 ba2"}, tone_labels="1=ngang, 2=huyen")
    assert tones(corpus) == {"a": ["ngang", "huyen"]}


def test_saving_a_text_again_changes_no_tone(project):
    corpus = catalogue.create_corpus(project, "Both", "cmn")
    imported(corpus, {"a.wav": wav(), "a.txt": b"ma5 ba0"}, tone_labels="0=neutral, 5=keep")
    row = Recording.objects.get()
    run_here(recordings.set_transcript(row, row.transcript))
    assert tones(corpus) == {"a": ["5*", "5"]}

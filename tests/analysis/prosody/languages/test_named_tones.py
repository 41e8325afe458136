"""A transcript can give a syllable a tone that the language's profile lacks."""

import pytest

from analysis.prosody.languages import profile
from analysis.prosody.languages.transcripts import read_transcript


@pytest.mark.parametrize(
    ("language", "text", "tones"),
    [
        ("cmn", "ma_{5*} ni3hao_{7}, ma5", ["5*", "3", "7", "5"]),
        ("cmn", "ni_{3*} hao3", ["3*", "3"]),
        ("cmn", "妈妈\nma1 ma_{5*}", ["1", "5*"]),
        ("tha", "maa_{high level} maa_low", ["high level", "low"]),
        ("vie", "ma_{sac} ba_{7} bà", ["sac", "7", "huyen"]),
        ("yue", "sik_{9*} faan6", ["9*", "6"]),
    ],
)
def test_a_tone_in_braces_is_taken_as_it_stands(language, text, tones):
    said = read_transcript(text, language).syllables
    assert [each.tone for each in said] == tones
    assert [profile(language).split_tone(each.text)[1] for each in said] == tones
    assert all(each.vowel and not each.doubt for each in said)

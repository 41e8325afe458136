import re
from importlib.resources import files

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.languages import profile

LETTERS = "一不儿个得地了着看点长行为子下咪只系喇々⼈𠮷"


@pytest.mark.parametrize(("name", "language"), [("mandarin", "cmn"), ("cantonese", "yue")])
def test_every_rule_gives_syllables_of_its_language(name, language):
    text = files("analysis.prosody.languages.chinese").joinpath(f"{name}_rules.txt")
    readings = re.findall(r"^[^#\sA-Z]+ (\S+)", text.read_text("utf-8"), re.MULTILINE)
    labels = {label for each in readings for label in each.split("/")} - {"r5"}
    spoken = profile(language)
    assert len(labels) > 50
    for label in labels:
        assert spoken.tone(spoken.split_tone(label)[1]) and spoken.split(label).vowel, label


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.sampled_from(["cmn", "yue"]),
    st.text(LETTERS, min_size=1, max_size=6),
    st.text(LETTERS + " #1，？a", max_size=6),
    st.text(LETTERS + " #1，？a", max_size=6),
)
def test_a_run_keeps_its_characters_whatever_is_around_it(language, run, before, after):
    words = profile(language).script.words([before, run, after], 1)
    assert all(words)
    assert "".join(said.script for word in words for said in word) == run

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.errors import InputError
from analysis.prosody.formats.transcripts import clean_transcript, read_transcript_table

seeded = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def read(text, names=("a", "b")):
    notes = []
    rows = read_transcript_table(
        text, known=lambda cell: cell.removesuffix(".wav") in names, report=notes.append
    )
    return {row.name.removesuffix(".wav"): row.text for row in rows}, notes


@pytest.mark.parametrize(
    "text",
    [
        "a\tmột, hai\nb\tba bốn",
        "a.wav|một, hai\n\nb.wav|ba bốn\n",
        "a một, hai\nb ba bốn",
        "My corpus\na\tmột, hai\nb\tba bốn",
        "a,một, hai\nb,ba bốn",
        'a,"một, hai"\nb,ba bốn',
        "một, hai\ta\nba bốn\tb",
        "Corpus;\nText;File Name\nmột, hai;a.wav\n;\nba bốn;b.wav",
        "id,path,sentence\n1,a.wav,một, hai\n2,b.wav,ba bốn",
        '( a "một, hai" )\n( b "ba bốn" )',
        "a\tS1\tmột, hai\nb\tS1\tba bốn",
        "a\tmo\u0323\u0302t,  hai\t\nb\tba bốn\t\nb\tba bốn\t",
    ],
)
def test_every_spelling_gives_the_same_rows(text):
    assert read(text)[0] == {"a": "một, hai", "b": "ba bốn"}


@pytest.mark.parametrize(
    "text",
    [
        "a\t你好#4。\n\tni2 hao3\nb\t门儿#4。\n\tmenr2\n",
        "a 你好#4。\n    ni2 hao3\nb 门儿#4。\n    menr2\n",
        "a\t你好#4。\nni2 hao3\nb\t门儿#4。\nmenr2\n",
        "a,你好#4。\n,ni2 hao3\nb,门儿#4。\n,menr2\n",
        "file,pinyin,text\na,ni2 hao3,你好#4。\nb,menr2,门儿#4。",
        '"a"\t"你好#4。"\n""\t"ni2 hao3"\n"b"\t"门儿#4。"\n""\t"menr2"',
        "a|你好#4。|ni2 hao3\nb|门儿#4。|menr2",
    ],
)
def test_a_reading_becomes_the_second_line(text):
    assert read(text) == ({"a": "你好#4。\nni2 hao3", "b": "门儿#4。\nmenr2"}, [])


def test_guesses_are_reported_and_a_stray_quote_swallows_nothing():
    assert "column 3 of 3" in read("a\tS1\tmột hai\nb\tS1\tba bốn")[1][0]
    assert read('a\t"một\nb\tba"')[0] == {"a": '"một', "b": 'ba"'}
    with pytest.raises(InputError, match="Line 2 has more cells"):
        read("text,file\nmột, hai,a\nba,b")
    assert clean_transcript("A.wav\t你好\n\n\tni2  hao3 ", "a") == "你好\nni2 hao3"


TEXTS = st.text('ม้妈áb,;" #1', min_size=1).map(lambda text: " ".join(f"é{text}".split()))


@seeded
@given(st.lists(TEXTS, min_size=1, max_size=5), st.sampled_from(",;\t|"), st.booleans())
def test_any_table_is_read_as_written(texts, separator, header):
    rows = {f"u{number}": text for number, text in enumerate(texts)}
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, lineterminator="\n")
    writer.writerows([("file", "text")][: int(header)] + list(rows.items()))
    assert read(file.getvalue(), rows)[0] == rows


@settings(seeded, max_examples=400)
@given(st.lists(st.sampled_from([*'\t\n ,;|"()ab妈', "ma1", "file", "text"]), max_size=20))
def test_any_text_is_read_or_refused(pieces):
    text = "".join(pieces)
    try:
        rows, _ = read(text)
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert set("".join(rows.values())) <= set(text) | set(" \n")


def test_speakers_are_not_taken_for_what_was_said():
    with pytest.raises(InputError, match="files and speakers only"):
        read_transcript_table("file,speaker\n001,A\n002,B\n")

import random

import parselmouth
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import decode
from analysis.prosody.formats.textgrid import read_textgrid, textgrid_text

GRID = Annotation(
    (
        Tier("syllable", (Interval(0.1, 0.3, "ม้า"), Interval(0.3, 0.55, 'say "妈"\n[2] ! 𠮷'))),
        Tier("syllable", (Interval(0.2, 0.2, "12"),), "point"),
        Tier("", (Interval(0.0, 1.0, "é"),)),
    ),
    0.0,
    1.0,
)


def content(annotation):
    return [(tier.name, tier.kind, tier.labelled) for tier in annotation.tiers]


def short(*entries, count=None):
    rows = "\n".join(f'{start}\n{end}\n"{label}"' for start, end, label in entries)
    head = 'File type = "ooTextFile"\nObject class = "TextGrid"\n0\n1\n<exists>\n1\n"IntervalTier"'
    return f'{head}\n"syllable"\n0\n1\n{count or len(entries)}\n{rows}\n'


@pytest.mark.parametrize("form", ["text", "short text", "chronological text", "binary"])
def test_reads_every_form_in_which_praat_saves_our_file(form, tmp_path):
    ours, theirs = tmp_path / "ours.TextGrid", tmp_path / "theirs.TextGrid"
    ours.write_bytes(textgrid_text(GRID).encode())
    parselmouth.praat.call(parselmouth.read(str(ours)), f"Save as {form} file", str(theirs))
    assert content(read_textgrid(theirs.read_bytes())) == content(GRID)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_unicode_with_windows_line_ends(encoding):
    data = textgrid_text(GRID).replace("\n", "\r\n").encode(encoding)
    assert content(read_textgrid(data)) == content(GRID)


@pytest.mark.parametrize(
    ("text", "language", "page"),
    [
        ("ม้าวิ่ง", "tha", "tis-620"),
        ("我们说汉语", "cmn", "gb18030"),
        ("我們說漢語", "cmn", "big5"),
        ("我们说汉语", "yue", "gb18030"),
        ("đá", "vie", "cp1258"),
    ],
)
def test_a_code_page_is_read_and_reported(text, language, page):
    notes = []
    assert decode(text.encode(page), language=language, report=notes.append) == text
    assert len(notes) == 1


def test_repairs_are_reported_unless_they_only_undo_rounding():
    notes = []
    rounded = short(("-0", "0,3001", "a"), (0.3, 1, "b"))
    assert read_textgrid(rounded.encode(), report=notes.append).tiers[0].intervals == (
        Interval(0, 0.3, "a"),
        Interval(0.3, 1, "b"),
    )
    assert not notes
    rough = short((0, 0.5, "a"), (0.3, 0.8, "b"), (0.8, 0.8, "c"), count=2)
    assert len(read_textgrid(rough.encode(), report=notes.append).tiers[0].intervals) == 2
    assert [("declares" in n, "overlap" in n, "no length" in n).index(True) for n in notes] == [
        0,
        1,
        2,
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("ma1 ni3", "not a TextGrid"),
        ('File type = "ooTextFile"\nObject class = "PitchTier"\n0\n1\n0', "holds a PitchTier"),
        (short((0, 0.5, "a"), count=2), "cut short"),
        (short((0, "1e999", "a")), "damaged"),
        (short((0, 1, "a"), (0.2, 0.4, "b")), "lie on each other"),
    ],
)
def test_bad_files_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_textgrid(text.encode())


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\0\r")), max_size=5))
def test_any_labels_survive_writing_and_reading(labels):
    entries = tuple(Interval(n / 7, (n + 1) / 7, label) for n, label in enumerate(labels))
    grid = Annotation((Tier("".join(labels), entries),), 0.0, 1.0)
    assert content(read_textgrid(textgrid_text(grid).encode())) == content(grid)


def test_a_damaged_file_is_refused_or_gives_ordered_tiers():
    chance, whole, refused = random.Random(0), textgrid_text(GRID).encode(), 0
    for _ in range(500):
        at = chance.randrange(len(whole))
        data = whole[:at] + bytes(chance.choices(b'"0-9.e![\n\xff', k=2)) + whole[at + 3 :]
        try:
            tiers = read_textgrid(data).tiers
        except InputError:
            refused += 1
            continue
        for tier in tiers:
            times = [time for entry in tier.intervals for time in (entry.start, entry.end)]
            assert times == sorted(times)
    assert 0 < refused < 500

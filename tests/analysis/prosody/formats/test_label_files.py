import csv
import io
from itertools import accumulate, pairwise

import parselmouth
import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st
from pympi.Elan import Eaf

from analysis.prosody.errors import InputError
from analysis.prosody.formats.labels import has_times, read_labels
from analysis.prosody.formats.pitch_files import read_pitch_tier
from analysis.prosody.formats.textgrid import textgrid_text

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)
TWO = [(0.1, 0.35, "ma1"), (0.35, 0.6, "ni3")]
LABELS = st.text('abม้妈á1,;"| ', min_size=1, max_size=6).map(str.strip).filter(bool)


def read(text, **how):
    notes = []
    data = text.encode() if isinstance(text, str) else text
    found = read_labels(data, report=notes.append, **how)
    tiers = {
        tier.name: [(round(e.start, 7), round(e.end, 7), e.label) for e in tier.labelled]
        for tier in found.tiers
    }
    return tiers, notes


@pytest.mark.parametrize(
    "text",
    [
        "0.1\t0.35\tma1\n0.35\t0.6\tni3\n",
        "0,1\t0,35\tma1\r\n\r\n0,35\t0,6\tni3",
        "0.1 0.35 ma1\n0.35   0.6 ni3",
        "0,1 0,35 ma1\n0,35 0,6 ni3",
        "0.1,0.35,ma1\n0.35,0.6,ni3",
        " 1000000  3500000 ma1\n 3500000  6000000 ni3",
        "1000000 3500000 ma1 -812.5\n3500000 6000000 ni3 -90.1",
        "separator ;\nnfields 1\n#\n0.1 125\n0.35 125 ma1\n0.6 125 ni3",
        "Label,End,Start\nma1,0.35,0.1\nni3,0.6,0.35",
        "sep=;\nMy labels;;\nstart;end;label;\n0,1;0,35;ma1;\n;;;\n0,35;0,6;ni3;",
        "start (ms),duration (ms),text\n100,250,ma1\n350,250,ni3",
        "onset_s,offset_s,label\n00:00:00.100,00:00:00.350,ma1\n0:00.35,0:00.6,ni3",
        "tmin\ttier\ttext\ttmax\n0.1\tsyl\tma1\t0.35\n0.35\tsyl\tni3\t0.6",
        "start end label\n0.1 0.35 ma1\n0.35 0.6 ni3",
        "0.1\t0.3504\tma1\n0.35\t0.6\tni3\n",
    ],
)
def test_every_spelling_gives_the_same_labels(text):
    assert list(read(text)[0].values()) == [TWO]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.1\t0.35\tma1\n0.35\tO.6\tni3\n0.6\t0.7\ta", "Line 2"),
        ("O.1\t0.35\tma1\n0.35\t0.6\tni3\n0.6\t0.7\ta", "Line 1"),
        ("0.35\t0.1\tma1", "ends before"),
        ("100 350 ma1\n350 600 ni3", "milliseconds or samples"),
        ("start,end,label\n0.1,0.3,a,b", "more cells"),
        ("file,start,end,label\na,0.1,0.3,x\nb,0.1,0.3,y", "several recordings"),
        ("ma1 ni3", "no labels with times"),
        ("", "empty"),
        ("0\t1\tmột hai bốn\n1\t2\tmá là".encode() + b"\xe9", "Line 2 has a byte"),
        ("0\t1\ta\n" * 101, "lie on each other"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><ANNOTATION_DOCUMENT/>', "DOCTYPE"),
        ("<ANNOTATION_DOCUMENT><TIER", "cut short"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_transcripts_are_not_taken_for_labels():
    for text in ("0001\t12\tmột hai", "000001\t你好#4。\n\tni2 hao3", "file,text\na,b", "ma1"):
        assert not has_times(text.encode())


def test_audacity_overlaps_points_and_frequencies():
    tiers, notes = read("0\t2\ta\n\\\t300.0\t900.0\n1\t3\tb\n2\t4\tc\n1.5\t1.5\tp\n")
    assert list(tiers.values()) == [[(0, 2, "a"), (2, 4, "c")], [(1, 3, "b")], [(1.5, 1.5, "p")]]
    assert "frequency" in notes[0]
    assert "1 went on further tiers" in notes[1]


def test_hts_states_become_phones_and_hvite_words_a_tier():
    contexts = [f"x^x-{phone}+y=z@1_2/B:1|a;2[{n}]" for phone in "maa" for n in (2, 3)]
    lines = (f"{n * 500000} {(n + 1) * 500000} {each}" for n, each in enumerate(contexts))
    tiers, _ = read("\n".join(lines))
    assert tiers["phone"] == [(0, 0.1, "m"), (0.1, 0.2, "a"), (0.2, 0.3, "a")]
    assert [label for *_, label in tiers["context"]] == contexts
    tiers, _ = read("0 1000000 m -5.0 MA\n1000000 2000000 a -4.1\n2000000 3000000 sp -1.0")
    assert tiers["word"] == [(0, 0.2, "MA")]


def test_a_column_for_each_tier_in_a_code_page():
    tiers, notes = read("start,end,syllable,tone\n0.1,0.3,ม้า,high".encode("cp874"), language="tha")
    assert tiers == {"syllable": [(0.1, 0.3, "ม้า")], "tone": [(0.1, 0.3, "high")]}
    assert len(notes) == 1
    assert "TIS-620" in notes[0]


def elan(folder, rows):
    document = Eaf()
    for start, end, label in rows:
        document.add_annotation("default", start, end, label)
    document.to_file(str(folder / "a.eaf"))
    return (folder / "a.eaf").read_bytes()


def test_elan_parts_share_their_parent(tmp_path):
    def tier(name, kind, *rows):
        notes = (
            f'<ANNOTATION><{kind} ANNOTATION_ID="{label}" {links}><ANNOTATION_VALUE>{label}'
            f"</ANNOTATION_VALUE></{kind}></ANNOTATION>"
            for label, links in rows
        )
        return f'<TIER TIER_ID="{name}" PARENT_REF="default">{"".join(notes)}</TIER>'

    text = elan(tmp_path, [(1000, 2000, "all")]).decode()
    parent, first, last = (
        text.split(f'{name}="')[1].split('"')[0]
        for name in ("ANNOTATION_ID", "TIME_SLOT_REF1", "TIME_SLOT_REF2")
    )
    symbolic = tier(
        "symbolic",
        "REF_ANNOTATION",
        ("y", f'ANNOTATION_REF="{parent}" PREVIOUS_ANNOTATION="x"'),
        ("x", f'ANNOTATION_REF="{parent}"'),
        ("lost", 'ANNOTATION_REF="nothing"'),
    )
    timed = tier(
        "timed",
        "ALIGNABLE_ANNOTATION",
        ("p", f'TIME_SLOT_REF1="{first}" TIME_SLOT_REF2="open"'),
        ("q", f'TIME_SLOT_REF1="open" TIME_SLOT_REF2="{last}"'),
    )
    tiers, notes = read(text.replace("<TIER ", f"{symbolic}{timed}<TIER ", 1))
    assert tiers == {
        "symbolic": [(1, 1.5, "x"), (1.5, 2, "y")],
        "timed": [(1, 1.5, "p"), (1.5, 2, "q")],
        "default": [(1, 2, "all")],
    }
    assert "1 labels without a time" in notes[0]


ROWS = st.lists(st.tuples(st.integers(10, 900), LABELS), min_size=1, max_size=6).map(
    lambda rows: [
        (*span, label)
        for span, (_, label) in zip(
            pairwise(accumulate((ms for ms, _ in rows), initial=0)), rows, strict=True
        )
    ]
)


def in_seconds(rows):
    return [(start / 1000, end / 1000, label) for start, end, label in rows]


@seeded
@given(ROWS, st.sampled_from(",;\t"), st.booleans(), st.sampled_from(["utf-8-sig", "utf-16"]))
def test_any_table_is_read_as_written(rows, separator, header, encoding):
    file = io.StringIO()
    table = [("start", "end", "label")][: int(header)] + in_seconds(rows)
    csv.writer(file, delimiter=separator).writerows(table)
    assert read(file.getvalue().encode(encoding))[0] == {"label": in_seconds(rows)}


@seeded
@given(ROWS)
def test_any_elan_file_is_read_as_written(tmp_path_factory, rows):
    assert read(elan(tmp_path_factory.mktemp("elan"), rows))[0] == {"default": in_seconds(rows)}


@seeded
@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 9)), min_size=1, max_size=12))
def test_overlapping_labels_are_all_kept_and_never_overlap(spans):
    rows = [(start / 4, (start + length) / 4, f"x{n}") for n, (start, length) in enumerate(spans)]
    tiers, _ = read("\n".join("\t".join(map(str, row)) for row in rows))
    assert sorted(row for tier in tiers.values() for row in tier) == sorted(rows)
    assert all(a[1] <= b[0] and a[0] < b[0] for t in tiers.values() for a, b in pairwise(t))


PIECES = [*'\t\n ,;"#\\', "0", "1.5", "2500000", "1e999", "start", "end", "tier", "a-b+c", "[3]"]


@settings(seeded, max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_is_read_or_refused(text):
    try:
        found = read_labels(text.encode())
    except InputError as error:
        assert str(error).endswith(".")
    else:
        again = read_labels(textgrid_text(found).encode())
        assert [tier.labelled for tier in again.tiers] == [tier.labelled for tier in found.tiers]


@pytest.mark.parametrize(
    "first", ["O.1 200", "0.1x 200", "x 200", "NaN 210.5", "0..1 2OO", "#N/A 200"]
)
def test_a_bad_first_row_of_a_pitch_table_is_no_title(first):
    with pytest.raises(InputError, match=r"Line 1|damaged"):
        read_pitch_tier(f"{first}\n0.2 210\n".encode())


def test_the_command_converts_what_it_can(tmp_path):
    (tmp_path / "a.lab").write_text("0 2000000 m\n2000000 4000000 a1\n")
    (tmp_path / "b.txt").write_text("no times here")
    with pytest.raises(CommandError, match="b: It has no labels with times"):
        call_command("convert_labels", tmp_path, out=tmp_path / "out")
    grid = parselmouth.read(str(tmp_path / "out" / "a.TextGrid"))
    assert parselmouth.praat.call(grid, "Get label of interval", 1, 2) == "a1"
    assert parselmouth.praat.call(grid, "Get end time") == 0.4

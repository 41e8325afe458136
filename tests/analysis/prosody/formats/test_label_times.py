"""What label files hold besides labels in seconds: other units, origins, remarks, trigraphs."""

import io

import pytest
from django.core.management import CommandError, call_command
from parselmouth.praat import call

from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.labels import read_labels
from analysis.prosody.formats.medium import Medium
from analysis.prosody.formats.textgrid import textgrid_text
from analysis.prosody.formats.trigraphs import CHARACTERS, drawn
from tests import signals, utterances
from tests.analysis.prosody.formats.test_label_files import TWO, read

AUDIO = Medium("a.wav", lambda: (96_000, 0.7))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("9600 33600 ma1\n33600 57600 ni3", "samples at 96000 Hz"),
        ("start,end,label\n9600,33600,ma1\n33600,57600,ni3", "samples at 96000 Hz"),
        ("start_sample,end_sample,label\n9600,33600,ma1\n33600,57600,ni3", "samples at 96000 Hz"),
        ("100 350 ma1\n350 600 ni3", "milliseconds"),
        ("start (ms),end,label\n100,350,ma1\n350,600,ni3", ""),
        ("start,duration (ms),label\n0.1,250,ma1\n0.35,250,ni3", ""),
        ("1000000 3500000 ma1\n3500000 6000000 ni3", ""),
        ("Speaker 1 female\n0.1 0.35 ma1\n0.35 0.6 ni3", "Line 1 (“Speaker 1 female”)"),
        ("Take 2\nby Lan\n0.1\t0.35\tma1\n0.35\t0.6\tni3\n2 labels", "Line 1"),
        ("0.1,0.35,ma1\n0.35,0.6,ni3\nTotal,0.5,", "Line 3 (“Total 0.5”)"),
        ("label,start,end\nma1,0.1,0.35\nni3,0.35,0.6\nMean,0.225,0.475", "Line 4"),
        ("label,start,end\nma1,0.1,0.35\nni3,0.35,0.6\nTotal,,0.5", "Line 4"),
        ("label,start,end\nma1,0.1,0.35\nni3,0.35,0.6\nTotal,0.45,0.95", "Line 4"),
        ("From start to end\nstart end label\n0.1 0.35 ma1\n0.35 0.6 ni3", "Line 1"),
        ("1000000 3500000 ma1\n3500000 6000000 ni3\n.", "Line 3"),
    ],
)
def test_units_and_remarks_give_the_same_labels_and_a_note(text, note):
    tiers, notes = read(text, medium=AUDIO)
    assert list(tiers.values()) == [TWO]
    assert note in notes[0] if note else not notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9600 33600 ma1\n33600 57600 ni3", "milliseconds or samples"),
        ("start (samples),end (samples),label\n1,99,ma1", "sampling rate is unknown"),
        ("start (frames),end (frames),label\n1,99,ma1", "frames of an unknown length"),
        ("#DIV/0!\t0.35\tma1\n0.35\t0.6\tni3", "Line 1"),
        ("about 0.1\t0.35\tma1\n0.35\t0.6\tni3", "Line 1"),
        ("label,start,end\nma1,unknown,0.35\nni3,0.35,0.6", "Line 2"),
        ("0.1 0.35 ma1\n0.35 0.6 ni3\n0.6 ma3", "Line 3"),
        ("label,start,end\nma1,0.1,0.35\nsum1,0.35,", "Line 3"),
        ("0.1 0.35 ma1\n0.35 0.6 ni3\nSecond take\n0.1 0.3 ma1", "start again after line 3"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_column_of_onsets_is_a_tier_and_no_time():
    tiers, _ = read("syllable,onset,start,end\nma1,m,0.1,0.35\nni3,n,0.35,0.6")
    assert tiers == {"syllable": TWO, "onset": [(0.1, 0.35, "m"), (0.35, 0.6, "n")]}


def elan(**origins):
    media = "".join(
        f'<MEDIA_DESCRIPTOR MEDIA_URL="file:///C:/my%20data/{name.replace("_", ".")}" '
        f'MIME_TYPE="unknown" TIME_ORIGIN="{origin}"/>'
        for name, origin in origins.items()
    )
    return (
        f"<ANNOTATION_DOCUMENT><HEADER>{media}</HEADER><TIME_ORDER>"
        '<TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="0"/><TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="90"/>'
        '</TIME_ORDER><TIER TIER_ID="s"><ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="1" '
        'TIME_SLOT_REF1="a" TIME_SLOT_REF2="b"><ANNOTATION_VALUE>ma</ANNOTATION_VALUE>'
        "</ALIGNABLE_ANNOTATION></ANNOTATION></TIER></ANNOTATION_DOCUMENT>"
    )


@pytest.mark.parametrize(
    ("origins", "name", "start"),
    [
        ({"x_flac": 2000}, "", 2),
        ({"x_mp4": 2000}, "y", 2),
        ({"x_mp4": 2000, "x_mp3": 500}, "x", 0.5),
        ({"x_mp4": 2000, "x_wav": 500}, "x.mp4", 2),
        ({"left_wav": 2000, "right_wav": 500}, "Right.flac", 0.5),
    ],
)
def test_elans_origin_is_that_of_the_recording(origins, name, start):
    assert read(elan(**origins), medium=Medium(name))[0]["s"][0][0] == start


def test_elans_media_that_cannot_be_told_apart_are_refused():
    with pytest.raises(InputError, match="start at different times"):
        read(elan(left_wav=2000, right_wav=0), medium=Medium("other.wav"))


def test_the_backslash_sequences_are_praats():
    letters = [chr(code) for code in range(33, 127) if chr(code) != "\\"]
    keys = [first + second for first in letters for second in letters]
    grid = call("Create TextGrid", 0, 1, "a", "")
    call(grid, "Set interval text", 1, 1, " ".join(f"\\{key}" for key in keys))
    call(grid, "Convert to Unicode")
    theirs = call(grid, "Get label of interval", 1, 1).split(" ")
    assert [CHARACTERS.get(key, f"\\{key}") for key in keys] == theirs
    assert drawn(r"r\ h\ek") == r"r\ h\ek"


def test_backslash_sequences_are_read_in_grids_and_tables():
    labels = r"s\ef\^^\ef n\a'am"
    grid = textgrid_text(utterances.make_annotation(labels))
    for text in grid, "0.1 0.2 {}\n0.2 0.3 {}".format(*labels.split()):
        tiers, notes = read(text)
        assert [label for *_, label in next(iter(tiers.values()))] == ["sɛ̂ɛ", "náam"]
        assert "backslash" in notes[0]


def test_the_command_takes_the_rate_from_the_audio_or_a_flag(tmp_path):
    (labels := tmp_path / "a.lab").write_text("1600 5600 ma1\n5600 9600 ni3\n")

    def last_end(**flags):
        call_command("convert_labels", labels, out=tmp_path / "out", stdout=io.StringIO(), **flags)
        return read_labels(tmp_path / "out/a.TextGrid").tiers[0].labelled[-1].end

    with pytest.raises(CommandError, match="milliseconds or samples"):
        last_end()
    assert last_end(rate=8000) == 1.2
    (tmp_path / "a.wav").write_bytes(wav_bytes(signals.noise(0.7)))
    assert last_end() == 0.6


def test_fit_reports_repairs_and_lost_audio(tmp_path):
    grid = textgrid_text(utterances.make_annotation("ma1 ni3"))
    (tmp_path / "a.TextGrid").write_text(
        grid.replace("intervals: size = ", "intervals: size = 0 ! ", 1)
    )
    (tmp_path / "a.wav").write_bytes(wav_bytes(signals.voice(200, 1.0).sound)[:-8000])
    out, errors = io.StringIO(), io.StringIO()
    call_command("fit", "xu", tmp_path, out=tmp_path / "out", stdout=out, stderr=errors)
    assert "a: Tier “syllable” declares" in out.getvalue()
    assert "a: It is damaged or cut short: 0.75 of its 1.00 s" in errors.getvalue()

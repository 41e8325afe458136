import numpy as np
import parselmouth
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parselmouth.praat import call

from analysis.prosody.contour import Contour
from analysis.prosody.errors import InputError
from analysis.prosody.formats.medium import Medium
from analysis.prosody.formats.pitch_files import (
    pitch_tier_text,
    point_process_text,
    read_pitch_tier,
    read_point_process,
)

CONTOUR = Contour(np.array([1e-5, 0.25, 0.5]), np.array([100.5, 120.25, 90.0]))
TEXT = pitch_tier_text(CONTOUR, 1)
FORMS = ["text file", "short text file", "binary file"]


def resaved(text, form, folder):
    (folder / "ours").write_text(text)
    call(parselmouth.read(str(folder / "ours")), f"Save as {form}", str(folder / "praat"))
    return (folder / "praat").read_bytes()


def assert_is_the_contour(data):
    contour = read_pitch_tier(data)
    assert contour.times == pytest.approx(CONTOUR.times)
    assert contour.hertz == pytest.approx(CONTOUR.hertz)


@pytest.mark.parametrize(
    "form", [*FORMS, "PitchTier spreadsheet file", "headerless spreadsheet file"]
)
def test_a_pitch_tier_survives_praat_in_every_form(form, tmp_path):
    assert_is_the_contour(resaved(TEXT, form, tmp_path))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("times", [[], [0.1, 0.11, 0.5]])
def test_a_point_process_survives_praat_in_every_form(times, form, tmp_path):
    data = resaved(point_process_text(np.array(times), 1), form, tmp_path)
    assert read_point_process(data).tolist() == times


def test_an_empty_pitch_tier_survives_praat(tmp_path):
    text = pitch_tier_text(CONTOUR.between(2, 3), 1)
    assert len(read_pitch_tier(resaved(text, "text file", tmp_path))) == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    assert_is_the_contour(TEXT.replace("\n", newline).encode(encoding))


@pytest.mark.parametrize(
    "text",
    [
        "time,f0\n0.00001,100.5\n0.25,120.25\n0.3,\n0.5,90\n",
        "Speaker 1\nZeit;F0\n\n0,00001;100,5\n0,25;120,25\n0,5;90\n;\n",
        '"0.00001","100.5"\n"0.25","120.25"\n"0.5","90"',
        "0.5 90\n0.4 0\n0.3 --undefined--\n0.25 120.25\n1e-5 100.5",
        "F0,time\n100.5,0.00001\n120.25,0.25\n90,0.5",
        "time (ms),f0\n0.01,100.5\n250,120.25\n500,90",
        "Take 1\nTime [msec]\tF0 [kHz]\n0,01\t0,1005\n250\t0,12025\n400\t\n500\t0,09",
        "# time_ms f0_hz\n0.01 100.5\n250 120.25\n500 90",
        "t (ms) pitch (Hz)\n0.01 100.5\n250 120.25\n500 90",
        "file,dB,time,f0,voiced\na,70,1e-5,100.5,1\na,,0.25,120.25,1\na,9,0.3,300,0\na,8,0.5,90,1",
        "time\tdB\tf0\n1e-5\t\t100.5\n0.25\t70\t120.25\n0.3\t60\t\n0.5\t71\t90",
        "time;F0 (st re 100 Hz)\n1e-5;0,086346\n0,25;3,192443\n0,5;-1,824037",
        "1e-5 1 100.5\n0.25 1 120.25\n0.3 0 0\n0.5 1 90",
    ],
)
def test_tables_as_people_save_them(text):
    assert_is_the_contour(text.encode())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not a PitchTier"),
        ("some notes", "not a PitchTier"),
        (TEXT[:-25], "cut short"),
        (TEXT.replace("120.25", "1e999"), "damaged"),
        ("ooBinaryFile\tPitchTier", "cut short"),
        (point_process_text(np.empty(0), 1), "holds a PointProcess"),
        ("0.1 100\n0.2 high", "Line 2"),
        ("time,f0\nn/a,100\n0.2,110", "Line 2"),
        ("time,f0 (st)\n0.1,12", "not in hertz"),
        ("time\tlog F0\n0.1\t5.3", "not in hertz"),
        ("time,f0 raw,f0 smooth\n0.1,100,101", "keep one"),
        ("0.1 100 70\n0.2 110 72", "which holds F0 is not clear"),
        ("0,200\n100,205\n200,210", "milliseconds or samples"),
        ("sample,f0\n1600,200", "sampling rate is unknown"),
        ("0.1 2\n0.2 -3", "not semitones"),
    ],
)
def test_bad_files_are_explained(text, words):
    with pytest.raises(InputError, match=words):
        read_pitch_tier(text.encode())


def test_samples_and_unused_columns_are_told_of():
    notes, medium = [], Medium("a", lambda: (8000, 1.0))
    table = b"time (samples),frequency,confidence\n2000,120,0.9\n4000,90,0.8"
    contour = read_pitch_tier(table, report=notes.append, medium=medium)
    assert (list(contour.times), list(contour.hertz)) == ([0.25, 0.5], [120, 90])
    assert "samples at 8000 Hz" in notes[0]
    assert "“confidence” left unused" in notes[1]
    assert list(read_point_process(b"time (ms)\n250\n500")) == [0.25, 0.5]


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.dictionaries(st.floats(0, 3600), st.floats(20, 2000), min_size=1, max_size=8))
def test_any_points_are_read_as_written(points):
    times, hertz = np.array(sorted(points.items())).T
    table = "\n".join(f"{time!r}\t{value!r}" for time, value in points.items())
    for text in (pitch_tier_text(Contour(times, hertz), 3600), table):
        found = read_pitch_tier(text.encode())
        assert (list(found.times), list(found.hertz)) == (list(times), list(hertz))
    assert list(read_point_process(point_process_text(times, 3600).encode())) == list(times)

import csv
import io
import json

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.prosody.errors import InputError
from listening.stats.reading import read_ratings

HEADER = "listener,system,utterance,score\n"
CLEAN = f"{HEADER}a,ไทย,x,4.5\nb,ไทย,x,3\n"


def rows(data, kind="mos", **options):
    found = read_ratings(data if isinstance(data, bytes) else data.encode(), kind, **options)
    r = found.ratings
    return [
        (found.listeners[who], str(r.conditions[system]), found.utterances[what], score)
        for who, system, what, score in zip(
            r.listener, r.condition, r.utterance, r.score, strict=True
        )
    ]


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("4.5", '"4,5"'),
        CLEAN.replace(",", " "),
        f"Ratings by listener system utterance and score,,,\n\n{CLEAN},,,\n",
        f"sep=,\n{CLEAN}{HEADER}",
        'Notes,Rating (1-5), Sentence ,MODEL,Rater ID\n"two\nlines",4.5,x,ไทย, a\n,3,x,ไทย ,b\n',
        f"{CLEAN}c,ไทย,x,NA\nd,ไทย,x\n",
    ],
)
def test_files_as_people_save_them(data):
    assert rows(data) == [("a", "ไทย", "x", 4.5), ("b", "ไทย", "x", 3)]


def test_a_code_page_is_that_of_the_language():
    assert rows(CLEAN.encode("cp874"), language="tha") == rows(CLEAN)


def test_signs_and_references():
    text = "listener;system;reference;utterance;CMOS\na;'=new;old;x;−1,5\na;new;old;x;+2\n"
    assert rows(text, "cmos") == [("a", "=new vs old", "x", -1.5), ("a", "new vs old", "x", 2)]


def test_what_is_left_out_or_doubtful_is_said():
    text = f"{HEADER.strip()},excluded\na,s,x,1,WAHR\nb,s,x,,\nc,s,x,2,no\nc,s,x,3,\nc,S,x,3,\n"
    assert read_ratings(text.encode(), "mos").notes == [
        "Left out 1 row of excluded listeners.",
        "Left out 1 row with no score.",
        "Kept 1 rating of a stimulus its listener had rated.",
        "“S” and “s” differ only in letter case, and were kept apart.",
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "No column is named listener or"),
        ("listener,system,score\na,s,3", "No column is named utterance;"),
        (f"{HEADER.strip()},Score\na,s,x,1,2", "Two columns"),
        (HEADER, "no MOS ratings"),
        (f"{HEADER}a,s,x,4,5", "Line 2 has more cells"),
        (f"title\n{HEADER}\na,s,x,good", "Line 4 has “good”"),
        (f"{HEADER}a,s,x,inf", "give a number"),
        (f"{HEADER}a,s,x,0", "MOS runs from 1 to 5"),
        (f"{HEADER},s,x,3", "Line 2 has no listener"),
        (f'{HEADER}a,"s,x,3\nb,s,x,3\nc,s",x,3', "Line 2 opens a quotation mark"),
        (f"{HEADER.strip()},excluded\na,s,x,1,maybe", "true or false"),
        (b"PK\x03\x04\x00", "save the sheet as CSV"),
    ],
)
def test_bad_files_name_their_fault(data, message):
    with pytest.raises(InputError, match=message):
        rows(data)


def test_the_command(tmp_path, capsys):
    path = tmp_path / "ratings.csv"
    lines = [f"{who},s,{n},{low + n}" for who, low in (("a", 1), ("b", 3)) for n in range(3)]
    path.write_text(HEADER + "\n".join([*lines, "a,t,0,5"]))
    call_command("analyse_ratings", path, "--kind", "mos", "--json")
    found = json.loads(capsys.readouterr().out)
    lone, rated = found["systems"]
    assert (rated["n"], rated["mean"], lone["half_width"]) == (6, 3, None)
    assert rated["half_width"] == pytest.approx(12.7062, abs=1e-4)
    assert (found["pairs"][0]["difference"], found["pairs"][0]["p"]) == (2, None)
    call_command("analyse_ratings", path, "--kind", "MOS", "--level", "90")
    text = capsys.readouterr().out
    assert "6.31" in text
    assert "too few to conclude" in text
    with pytest.raises(CommandError, match="No such file"):
        call_command("analyse_ratings", tmp_path / "missing.csv", "--kind", "mos")


def test_simulated_listeners_stay_marked_without_their_column():
    assert read_ratings(f"{HEADER}simulated-001,a,x,4\n".encode(), "mos").simulated
    assert not read_ratings(CLEAN.encode(), "mos").simulated


NAMES = st.text('abé ไท,;"', min_size=1, max_size=6).map(lambda text: " ".join(f"x{text}".split()))


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.tuples(NAMES, NAMES, NAMES, st.integers(-3, 3)), min_size=1, max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_table_is_read_as_written(written, separator, encoding):
    file = io.StringIO()
    csv.writer(file, delimiter=separator).writerows([HEADER.strip().split(","), *written])
    assert rows(file.getvalue().encode(encoding), "cmos") == written


def test_scores_of_any_other_kind_of_task_are_not_read_as_mos():
    rows = ["listener,system,utterance,score,task,kind,purpose,simulated"]
    rows += ["L1,a,s1,4,1,mos,scored,false", "L1,a,s1,2,2,similarity,scored,false"]
    found = read_ratings("\n".join(rows).encode(), "mos")
    assert found.ratings.score.tolist() == [4]
    assert found.notes == ["Left out 1 row of other tasks."]

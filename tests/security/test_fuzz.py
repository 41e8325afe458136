"""Mutated files give a result or an InputError, soon. FUZZ_ROUNDS and FUZZ_SEED search further."""

import io
import json
import os
import random
import re
import signal
import traceback
import zipfile
from functools import cache, partial

import numpy as np
import pytest

from analysis.experiments.dashboards.learned import describe
from analysis.prosody.errors import InputError
from analysis.prosody.formats import archives, audio, pitch_files
from analysis.prosody.formats.labels import read_labels
from analysis.prosody.formats.text import decode
from analysis.prosody.formats.textgrid import textgrid_text
from analysis.prosody.formats.transcripts import (
    Context,
    clean_transcript,
    read_tables,
    read_transcript_table,
)
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.predictors import PREDICTORS, load_model, save_model
from analysis.prosody.predictors.penta.table import with_target_csv
from listening.stats.reading import read_ratings
from tests.signals import noise
from tests.utterances import make_annotation, make_corpus
from tests.workbooks import workbook
from toneweb.reports.tables import csv_bytes

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 60))
SEED = os.environ.get("FUZZ_SEED", "0")
# CPU seconds on one small input. A reader that takes linear time needs a hundredth of it.
HANG = int(os.environ.get("FUZZ_HANG", 20))
CORPUS = make_corpus(4, syllables=4)
PIECES = [
    *(each.encode() for each in "\0\n\r\t ,;\"'#<>&[](){}=:|/\\-+.0e²٣ǎ่妈\u202e\ufeff\u2028"),
    *(b"nan", b"inf", b"-1", b"1e308", b"1e999", b"1e-320", b"9" * 20, b"9" * 5000, b""),
    *(b"\xff", b"\xed\xa0\x80", b"&#0;", b"\\ud800"),
]
VALUES = [None, True, "", "x", "\0", -1, 0, 1, 0.5, 1e-320, 1e9, 1e308, 10**400, np.nan, [], {}]

ELAN = """<?xml version="1.0" encoding="UTF-8"?><ANNOTATION_DOCUMENT>
<HEADER TIME_UNITS="milliseconds"/><TIME_ORDER><TIME_SLOT TIME_SLOT_ID="t1" TIME_VALUE="100"/>
<TIME_SLOT TIME_SLOT_ID="t2" TIME_VALUE="350"/></TIME_ORDER><TIER TIER_ID="syllable"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a1" TIME_SLOT_REF1="t1" TIME_SLOT_REF2="t2">
<ANNOTATION_VALUE>ma</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="tone" PARENT_REF="syllable"><ANNOTATION>
<REF_ANNOTATION ANNOTATION_ID="a2" ANNOTATION_REF="a1"><ANNOTATION_VALUE>1</ANNOTATION_VALUE>
</REF_ANNOTATION></ANNOTATION></TIER></ANNOTATION_DOCUMENT>"""
RATINGS = "listener,system,reference,utterance,score,task,excluded\n" + "".join(
    f"L{n % 3},s{n % 2},natural,u{n // 2},{n % 2 + 1},1,no\n" for n in range(6)
)


@cache
def trained(name):
    settings = {"ensemble": {"trees": 10}, "penta": {}, "tone-mean": {}}.get(name, {"leaf_size": 2})
    return PREDICTORS[name].train(CORPUS, PREDICTORS[name].settings(**settings), seed=0)


def storable(value):
    assert "\\u0000" not in json.dumps(value, allow_nan=False).replace("\\\\", "")
    json.dumps(value, ensure_ascii=False).encode()


def labels(data):
    storable(read_labels(data).to_json())


def table(data):
    storable([[each.name, each.text] for each in read_transcript_table(decode(data))])


def tables(data):
    for found in read_tables(data, Context("cmn", {"a", "b"}.__contains__)):
        storable([[each.name, each.text, each.attributes] for each in found.entries])


def transcript(language, data):
    found = read_transcript(clean_transcript(data.decode(errors="ignore")), language)
    storable([[each.text, each.script, each.tone] for each in found.syllables])


def ratings(kind, data):
    found = read_ratings(data, kind)
    storable([found.listeners, found.utterances])


def predicts(model):
    assert np.isfinite(model.predict(CORPUS[0].utterance).contour.semitones).all()
    json.dumps(describe(model), allow_nan=False)


def targets(data):
    predicts(with_target_csv(trained("penta"), data, language="cmn"))


def target_table():
    found = trained("penta").target_table()
    return csv_bytes(found.columns, found.rows)


def pitch_tier(data):
    assert np.isfinite(pitch_files.read_pitch_tier(data).semitones).all()


def marks(data):
    assert np.isfinite(pitch_files.read_point_process(data)).all()


def sound(data):
    assert np.isfinite(audio.read_audio(data).samples).all()


def unzip(data):
    for entry in archives.entries(io.BytesIO(data)):
        assert ".." not in entry.path.split("/") and len(entry.read()) <= entry.size


def zipped():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo("ก/a.txt"), "ni3 hao3" * 9, zipfile.ZIP_DEFLATED)
    return file.getvalue()


READERS = {
    "textgrid": (labels, textgrid_text(make_annotation("ni3 hao3"))),
    "elan": (labels, ELAN),
    "audacity": (labels, "0.1\t0.35\tma1\n0.35\t0.6\tni3\n"),
    "hts": (labels, "0 3500000 x^sil-m+a=n@1_2/A:1\n3500000 6000000 sil^m-a+n=i@2_1/A:1\n"),
    "esps": (labels, "separator ;\nnfields 1\n#\n0.1 125\n0.35 125 ma1\n0.6 125 ni3"),
    "times": (labels, "sep=;\nstart;duration (ms);label\n0:00.1;250;ma1\n0:00.35;250;ni3"),
    "transcripts": (table, 'file,text,speaker\na.wav,"ni3 hao3",A\nb.wav,ma1,B\n'),
    "numbered": (table, "000001\t你好#1吗#4。\n\tni3 hao3 ma5\n000002\t好#4\n\thao3\n"),
    "columns": (tables, "# By Li\nfile;word;tone;sex\na;ma;1;f\nb;你 ni3;3;m\n"),
    "json": (tables, '{"audio": {"path": "a"}, "text": "妈", "n": [1.5]}\n{"text": "ma1"}'),
    "workbook": (tables, partial(workbook, {"S": [["file", "text"], ["a", 1]]}, merged="A1:A2")),
    "festival": (table, '( a01 "ni3 hao3" )\n( a02 "ma1" )\n'),
    "hanzi": (partial(transcript, "cmn"), "你好#1，我有一个花儿。"),
    "pinyin": (partial(transcript, "cmn"), "Nǐhǎo, xi'an lv4 huar1."),
    "thai": (partial(transcript, "tha"), "สวัสดีครับ มาก ๆ สิบบาท"),
    "vietnamese": (partial(transcript, "vie"), "Xin chào, tôi có hai quyển sách."),
    "cantonese": (partial(transcript, "yue"), "你好 nei5 hou2"),
    "other": (partial(transcript, "other"), "ba1 ba2, ba3"),
    "mos": (partial(ratings, "mos"), RATINGS.replace("natural", "")),
    "cmos": (partial(ratings, "cmos"), RATINGS),
    "targets": (targets, target_table),
    "pitch-tier": (
        pitch_tier,
        pitch_files.pitch_tier_text(CORPUS[0].contour.within([(0, 0.2)]), 1),
    ),
    "marks": (marks, pitch_files.point_process_text(np.array([0.1, 0.2]), 1)),
    "wav": (sound, audio.wav_bytes(noise(0.01))),
    "zip": (unzip, zipped),
}


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start, end = rng.choice([m.span() for m in re.finditer(rb"[\d.]+|[A-Za-z]+|\W|$", data)])
        other = rng.randrange(len(data) + 1)
        piece = rng.choice([rng.choice(PIECES), rng.choice(PIECES), data[other : other + 6]])
        if rng.random() < 0.03:
            # A long run shows time that is not linear.
            unit = piece[:6] or b"a"
            return data[:start] + unit * (40_000 // len(unit)) + data[start:]
        end = rng.choice([start, end, end, start + len(piece), other])
        data = data[:start] + piece + data[end:]
    return data


def faults(read, inputs):
    """Each distinct failure, with an input that causes it."""

    def hung(*_):
        raise KeyboardInterrupt("hung")

    found, before = {}, signal.signal(signal.SIGVTALRM, hung)
    for given in inputs:
        signal.setitimer(signal.ITIMER_VIRTUAL, HANG)
        try:
            read(given)
        except InputError:
            pass
        except (Exception, KeyboardInterrupt) as error:
            if isinstance(error, KeyboardInterrupt) and not error.args:
                raise
            frames = traceback.extract_tb(error.__traceback__)
            ours = [f for f in frames if "/lib/" not in f.filename and f.name != "hung"][-1]
            found.setdefault(f"{ours.filename}:{ours.lineno}", f"{error!r:.100} on {given!r:.300}")
            if isinstance(error, KeyboardInterrupt):
                break
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, before)
    return "\n".join(f"{place}: {fault}" for place, fault in found.items())


pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="Needs a CPU timer")


@pytest.mark.parametrize("name", READERS)
def test_a_mutated_file(name):
    read, clean = READERS[name]
    clean = clean() if callable(clean) else clean
    clean = clean.encode() if isinstance(clean, str) else clean
    read(clean)
    rng = random.Random(f"{SEED}{name}")
    found = faults(read, (mutated(clean, rng) for _ in range(ROUNDS)))
    assert not found, found


def changed(text, rng):
    """A model with one or two values replaced, dropped, repeated or moved, and what was done."""
    data, done = json.loads(text), []
    for _ in range(rng.choice([1, 2])):
        node, path = data["model"], []
        while node:
            path.append(
                key := rng.choice(list(node if isinstance(node, dict) else range(len(node))))
            )
            if isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85:
                node = node[key]
                continue
            how = rng.choice(["replace", "replace", "drop", "move"])
            if how == "replace":
                how = node[key] = json.loads(json.dumps(rng.choice(VALUES)))
            elif how == "drop":
                del node[key]
            elif isinstance(node, dict):
                node[rng.choice(["", "x", "*", "9"])] = node.pop(key)
            else:
                node.insert(0, node[key])
            done.append((path, how))
            break
    return done, data


@pytest.mark.parametrize("name", PREDICTORS)
def test_a_mutated_model(name):
    text, rng = json.dumps(save_model(name, trained(name))), random.Random(f"{SEED}{name}")
    predicts(load_model(json.loads(text)))
    found = faults(
        lambda pair: predicts(load_model(pair[1])), (changed(text, rng) for _ in range(ROUNDS))
    )
    assert not found, found


def test_a_title_that_ends_in_thousands_of_digits():
    assert len(pitch_files.read_pitch_tier(b"Take " + b"9" * 5000 + b"\n0.1 200\n0.11 210\n"))

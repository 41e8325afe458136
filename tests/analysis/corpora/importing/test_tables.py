"""Tables of recordings and speakers, and corpora laid out as their publishers do."""

import json

import numpy as np
import pytest

from analysis.corpora import accounting, catalogue, exporting, uploading
from analysis.corpora.importing import speaker_codes
from analysis.corpora.importing.script import over, spoken_entries
from analysis.corpora.revisions import save_annotation
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.pitch_files import point_process_text
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.sound import Sound
from tests import signals
from tests.analysis.corpora.files import grid, imported, staged, wav, zipped
from tests.cast import signed_in
from tests.workbooks import workbook
from toneweb.jobs.steps import run_here


@pytest.fixture(autouse=True)
def without_aligning(monkeypatch):
    monkeypatch.setattr("analysis.corpora.processing.aligning.waiting_by_voice", lambda corpus: {})


@pytest.fixture
def corpus(project):
    return catalogue.create_corpus(project, "Tables", "cmn")


def audio(*paths):
    return {path: wav(150.0 + 10 * n) for n, path in enumerate(paths)}


def encoded(files):
    return {path: data.encode() if isinstance(data, str) else data for path, data in files.items()}


def upload(corpus, files, **settings):
    return imported(corpus, encoded(files), **settings)


def state(corpus):
    """Each recording's speaker and the tones of its transcript."""

    def tones(text):
        said = read_transcript(text, corpus.language).syllables if text else ()
        return " ".join(each.tone for each in said)

    return {r.name: (r.speaker.name, tones(r.transcript)) for r in corpus.recordings.in_use()}


def attributes(rows):
    return {each.name: each.attributes for each in rows.all()}


WORDS = [
    ["file", "speaker", "word", "tone", "gloss", "sex"],
    ["a.wav", "Li Na", "ma", 1, "mother", "f"],
    ["b.wav", "Wu", "ma", 3, "horse", "m"],
]
OBJECTS = [dict(zip(WORDS[0], row, strict=True)) for row in WORDS[1:]]


def separated(separator):
    return "\n".join(separator.join(map(str, row)) for row in WORDS)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("list.csv", separated(",")),
        ("list.csv", f"Field notes;;\n;;\n{separated(';')}".encode("utf-16")),
        ("list", separated("\t")),
        ("list.dat", f"# {separated('|')}"),
        ("list.xlsx", workbook({"Notes": [["By Li"]], "Words": [["Words"], [], *WORDS]})),
        ("list", workbook({"Words": WORDS})),
        ("list.jsonl", "\n".join(map(json.dumps, OBJECTS))),
        ("list.txt", "```json\n// By Li\n" + "\n".join(map(json.dumps, OBJECTS)) + "\n```"),
        ("list.json", json.dumps({"version": 1, "data": OBJECTS}, indent=1)),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_a_word_list_in_any_form(corpus, name, data):
    report = upload(corpus, audio("a.wav", "b.wav") | {name: data})
    assert report[name].outcome == "imported"
    assert state(corpus) == {"a": ("Li Na", "1"), "b": ("Wu", "3")}
    assert attributes(corpus.recordings) == {"a": {"gloss": "mother"}, "b": {"gloss": "horse"}}
    assert attributes(corpus.speakers) == {"Li Na": {"sex": "f"}, "Wu": {"sex": "m"}}


@pytest.mark.parametrize(
    ("language", "cells", "tones"),
    [
        ("tha", "naa,falling", "falling"),
        ("tha", "nâa,H", "high"),
        ("tha", "นา,4", "rising"),
        ("tha", "maa naa,mid-low", "mid low"),
        ("cmn", "你好,3 3", "3 3"),
        ("cmn", "mǎ,T2", "2"),
        ("cmn", "bu,4", "4"),
        ("cmn", "ni hao,2 3", "2 3"),
        ("yue", "si,6", "6"),
        ("vie", "ma,sắc", "sac"),
        ("vie", "tiền,ngang", "ngang"),
        ("vie", "xin chao cac ban,ngang huyen sac nang", "ngang huyen sac nang"),
        ("vie", "toi an com trong sang nay," + "ngang " * 6, " ".join(["ngang"] * 6)),
        ("cmn", "ma,3.0", "3"),
        ("cmn", "ma,３", "3"),
        ("cmn", "马,NA", "3"),
        ("other", "ba,HL", "HL"),
    ],
)
def test_a_column_of_tones_counts_over_the_spelling(project, language, cells, tones):
    corpus = catalogue.create_corpus(project, "Words", language)
    upload(corpus, audio("a.wav") | {"t.csv": f"file,word,tone\na,{cells}"})
    assert state(corpus)["a"][1] == tones


def test_tones_without_a_text_go_on_labels_or_on_one_syllable(corpus):
    table = "file,tone\na,2\nb,4 1\nc,1 2"
    files = audio("a.wav", "b.wav", "c.wav") | {"b.TextGrid": grid("ma ni"), "t.csv": table}
    assert "c got no tones" in upload(corpus, files)["t.csv"].message
    found = {r.name: r.annotation and r.annotation.tones for r in corpus.recordings.all()}
    assert found == {"a": {"2": 1}, "b": {"4": 1, "1": 1}, "c": None}


def test_a_table_of_tones_settles_doubtful_readings(corpus):
    upload(corpus, audio("b.wav") | {"b.TextGrid": grid("ma ni")})
    row = corpus.recordings.get()
    labels = row.annotation.annotation
    doubted = over(spoken_entries(labels.tier("syllable")), "reading", ["guessed", "uncertain"])
    save_annotation(row, labels.with_tier(doubted))
    assert corpus.recordings.get().annotation.uncertain == 1
    upload(corpus, {"t.csv": "file,tone\nb,4 1"})
    saved = corpus.recordings.get().annotation
    assert (saved.tones, saved.guessed, saved.uncertain) == ({"4": 1, "1": 1}, 0, 0)


def test_every_row_and_column_that_is_left_has_its_reason(corpus):
    table = "file,word,tone,spare,note\na,ma,1,,x\nb,ma,1 2,,y\nz,ma,3,,\n,ma,4,,"
    report = upload(corpus, audio("a.wav", "b.wav") | {"t.csv": table}, columns="note=unused")
    for words in (
        "1 of its 4 rows",
        "Line 3, b: Its text has 1 syllables",
        "line 4 “z”",
        "Line 5: not used, since no recording",
    ):
        assert words in report["t.csv"].message
    unused = accounting.upload_account(corpus.uploads.get()).columns
    assert [(each.column, each.message) for each in unused] == [
        ("spare", "It is empty."),
        ("note", "You left it out."),
    ]


def test_one_list_of_prompts_serves_every_speaker(corpus):
    files = audio("audio/1.wav", "A/1.wav", "B/1.wav") | {"labels/1.TextGrid": grid()}
    files = encoded(files | {"prompts.tsv": "1\t妈你", "B.tsv": "1\t骂"})
    refused = uploading.preview_upload(staged(corpus, files), {"shared_rows": "refuse"})
    assert "Line 1 fits" in refused.problems[0].message
    assert "count for all" in imported(corpus, files)["prompts.tsv"].message
    assert state(corpus) == {"1": ("Speaker 1", "1 3"), "A_1": ("A", "1 3"), "B_1": ("B", "4")}
    assert corpus.recordings.exclude(annotation=None).get().name == "1"


def test_two_lists_that_could_each_be_anyone_s_are_refused(corpus):
    report = upload(corpus, audio("A/1.wav", "B/1.wav") | {"x.tsv": "1\t妈", "y.tsv": "1\t骂"})
    assert (report["x.tsv"].outcome, state(corpus)["A_1"]) == ("failed", ("A", ""))


def test_a_second_table_replaces_a_transcript_only_if_asked(corpus, editor):
    upload(corpus, audio("a.wav", "b.wav") | {"t.tsv": "a\t妈\nb\t马"})
    upload(corpus, {"who.csv": "file,speaker,sex,town\na,Lan,f,北京\nb,lan ,f,北京"})
    assert state(corpus) == {"a": ("Lan", "1"), "b": ("Lan", "3")}
    second = {"new.tsv": "a\t骂\nb\t马".encode()}
    kept = uploading.preview_upload(waiting := staged(corpus, second))
    assert (kept.differing, kept.replaces) == (1, [])
    asked = signed_in(editor).get(f"/api/uploads/{waiting.pk}/preview/?transcripts=replace").json()
    assert asked["replaces"][0].startswith("The transcripts of 1 recording.")
    assert "earlier text or tones were kept" in imported(corpus, second)["new.tsv"].message
    assert state(corpus)["a"] == ("Lan", "1")
    imported(corpus, second, transcripts="replace")
    assert state(corpus)["a"] == ("Lan", "4")
    assert corpus.recordings.get(name="a").earlier_transcripts.get().text == "妈"


def test_the_preview_says_what_files_will_replace(corpus):
    upload(corpus, audio("a.wav", "b.wav") | {"a.txt": "妈", "b.TextGrid": grid()})
    files = {"a.txt": "马", "b.TextGrid": grid("ma2 ni3"), "s.csv": "file,speaker\na,Wu"}
    replaces = uploading.preview_upload(staged(corpus, encoded(files))).replaces
    assert [each.split()[1] for each in replaces] == ["transcripts", "speakers", "labels"]


def test_a_column_is_changed_on_the_page(corpus, editor):
    table = "clip,said,heard\nr1,妈妈骂马,妈\nr2,你好吗,马"
    waiting = staged(corpus, encoded(audio("r1.wav", "r2.wav") | {"in/t.csv": table}))
    roles = [column.role for column in uploading.preview_upload(waiting).tables[0].columns]
    assert roles == ["file", "text", "attribute"]
    client = signed_in(editor)
    assert 'name="column:in/t.csv:3"' in client.get(f"/uploads/{waiting.pk}/preview/").text
    client.post(
        f"/uploads/{waiting.pk}/start/", {"column:in/t.csv:3": "text", "column:in/t.csv:2": ""}
    )
    waiting.refresh_from_db()
    run_here(waiting.job)
    assert corpus.recordings.values_list("transcript", "attributes")[0] == (
        "妈",
        {"said": "妈妈骂马"},
    )
    with pytest.raises(InputError, match="gives no column a role"):
        staged(corpus, {}, columns="said=words")
    assert "no effect" in uploading.preview_upload(staged(corpus, {}, columns="x=text")).notes[0]


def test_attributes_survive_an_export(corpus, project):
    upload(corpus, audio("a.wav", "b.wav") | {"list.csv": separated(",")})
    copy = catalogue.create_corpus(project, "Copy", "cmn")
    imported(copy, dict(exporting.exported_files(corpus, exporting.recording_ids(corpus))))
    assert attributes(copy.recordings) == attributes(corpus.recordings) != {"a": {}, "b": {}}
    assert attributes(copy.speakers) == attributes(corpus.speakers)


def test_other_files_change_neither_tone_digits_nor_what_names_say(project):
    corpus = catalogue.create_corpus(project, "Thai", "tha")
    files = {"who.csv": "speaker,sex\nF5,f", "maa1_F5.f0": "120\n121", "maa2_F5.json": '{"n": 1}'}
    upload(corpus, audio("maa1_F5.wav", "maa2_F5.wav") | files)
    assert [r.annotation.tones for r in corpus.recordings.all()] == [{"low": 1}, {"falling": 1}]


def test_a_table_of_speakers_waits_for_them(corpus):
    upload(corpus, {"people.csv": "speaker,age\nLAN,25\nWu,31"})
    upload(corpus, audio("Lan/25.wav", "lan /2.wav", "Wu/3.wav"))
    assert attributes(corpus.speakers) == {"Lan": {"age": "25"}, "Wu": {"age": "31"}}


def test_kaldi_with_segments_and_commands(corpus, tmp_path):
    voices = [signals.voice(hertz, 0.6).sound for hertz in (120, 220)]
    long = wav_bytes(Sound(np.concatenate([each.samples for each in voices]), voices[0].rate))
    data = {
        "wav.scp": f"r1 sox /x/talk.wav -t wav - |\nr2 touch {tmp_path}/ran |\n"
        "r3 sox b.wav - speed 0.9 |",
        "segments": "u1 r1 0.0 0.6\nu2 r1 0.6 -1\nu3 r1 5 6",
        "text": "u1 妈, 马\nu2 骂\nu3 妈",
        "utt2spk": "u1 A\nu2 B\nu3 B",
        "spk2utt": "A u1\nB u2 u3",
        "spk2gender": "A m\nB f",
        "utt2dur": "u1 0.6",
    }
    report = upload(corpus, {"talk.wav": long} | {f"data/{name}": data[name] for name in data})
    assert state(corpus) == {"u1": ("A", "1 3"), "u2": ("B", "4")}
    assert attributes(corpus.speakers) == {"A": {"gender": "m"}, "B": {"gender": "f"}}
    medians = [np.median(each.pitch.contour.hertz) for each in corpus.recordings.in_use()]
    assert medians == pytest.approx([120, 220], rel=0.02)
    assert "Line 3 makes its audio by a command" in report["data/wav.scp"].message
    assert "u3: It passes the end of talk" in report["data/segments"].message
    assert report["data/utt2dur"].outcome == "skipped"
    assert not (tmp_path / "ran").exists()


def test_kaldi_ids_need_not_be_the_names_of_files(corpus):
    data = {"wav.scp": "x1 /d/A/1.wav\nx2 /d/B/1.wav", "text": "x1 妈\nx2 马"}
    upload(corpus, data)
    upload(corpus, audio("A/1.wav", "B/1.wav"))
    assert state(corpus) == {"A_1": ("A", "1"), "B_1": ("B", "3")}


@pytest.mark.parametrize("prosody", [False, True])
def test_aishell3(corpus, prosody):
    files = audio("wav/SSB00010001.wav", "wav/SSB00020001.wav") | {
        "content.txt": "SSB00010001.wav\t你 ni2 好 hao3\nSSB00020001.wav\t花儿 huar1 开 kai1",
        "spk-info.txt": "# voice-file name; age group; gender\n# A: young\n\nSSB0001\tA\tmale\n",
    }
    if prosody:
        files["label.txt"] = "# Labels\n\nSSB00010001|ni2 % hao3 $|你%好$"
    upload(corpus, files)
    assert state(corpus) == {"SSB00010001": ("SSB0001", "2 3"), "SSB00020001": ("SSB0002", "1 1")}
    assert corpus.speakers.first().attributes == {"age group": "A", "gender": "male"}
    assert ("你#1好#4" in corpus.recordings.first().transcript) == prosody


def test_thchs30_and_its_pointers(corpus):
    files = {"data/A2_0.wav": wav(), "data/A2_0.wav.trn": "你好 啊\nni2 hao3 a5\nn i2 h ao3 aa a5"}
    files |= {"train/A2_0.wav": wav(), "train/A2_0.wav.trn": "../data/A2_0.wav.trn\n"}
    report = upload(corpus, files)
    assert state(corpus) == {"A2_0": ("Speaker 1", "2 3 5")}
    assert report["train/A2_0.wav"].message == "It is a copy of data/A2_0.wav."
    assert "only points at data/A2_0.wav.trn" in report["train/A2_0.wav.trn"].message


def test_tsync2(project):
    corpus = catalogue.create_corpus(project, "Thai", "tha")
    text = "เรือ|อาหาร|\nเรือ|อาหาร\nr-vva-z^-0|*z-aa-z^-0|h-aa-n^-4|*\n"
    upload(corpus, audio("wav/n_1.wav") | {"wrd_ph/n_1.txt": text})
    assert state(corpus)["n_1"][1] == "mid mid rising"
    said = read_transcript(corpus.recordings.get().transcript, "tha")
    assert (said.words, said.syllables[0].break_after) == (("เรือ", "อาหาร"), 1)


@pytest.mark.parametrize(
    ("table", "speakers"),
    [
        ("a|2个|两个\nb|马|马", ["Speaker 1"] * 2),
        ("wavs/a.wav|7|两个\nwavs/b.wav|12|马", ["7", "12"]),
        ("/x/a.wav|anna|ZH|两个\n/x/b.wav|bob|ZH|马", ["anna", "bob"]),
    ],
)
def test_lists_for_synthesisers(corpus, table, speakers):
    upload(corpus, audio("a.wav", "b.wav") | {"train.list": table})
    found = corpus.recordings.values_list("transcript", "speaker__name")
    assert list(found) == list(zip(["两个", "马"], speakers, strict=True))


def test_common_voice_leaves_its_invalidated_clips_out(corpus):
    header = "client_id\tpath\tsentence\tup_votes\tgender\n"
    tables = {"validated.tsv": "c1\ta.mp3\t妈\t2\tmale", "invalidated.tsv": "c2\tb.mp3\t马\t0\t"}
    tables["train.tsv"] = tables["validated.tsv"]
    files = audio("clips/a.wav", "clips/b.wav") | {n: header + tables[n] for n in tables}
    packed = {"cv.zip": zipped(files)}
    assert uploading.preview_upload(staged(corpus, packed)).speakers == {"c1": 1}
    report = imported(corpus, packed)
    assert state(corpus) == {"a": ("c1", "1")}
    assert "rejected this clip" in report["cv.zip/clips/b.wav"].message
    assert {report[f"cv.zip/{name}"].outcome for name in tables} == {"imported"}


def test_unknown_suffixes_are_told_by_content_and_strangers_stay_out(corpus):
    files = audio("a.wav", "b.wav", "c.wav") | {"a.said": "你好", "b": grid()}
    files["b.marks"] = point_process_text(np.array([0.2, 0.21]), 0.6)
    strangers = {
        "c.f0": "0\n120.5\n121",
        "c.pm": "0.1 0.2\n0.2 0.3",
        "c.srt": "1\n00:00:01,000 --> 00:00:02,000\n你好",
        "c.bin": bytes(range(256)),
        "config.json": '{"rate": 16000}',
        "run.sh": "c.wav ma1",
    }
    report = upload(corpus, files | strangers | {"sums.md5": f"{'d41d8cd9' * 4}  c.wav"})
    assert {name: report[name].outcome for name in strangers} == dict.fromkeys(strangers, "skipped")
    a, b, c = corpus.recordings.all()
    assert (a.transcript, b.annotation.syllables, len(b.pitch.marks)) == ("你好", 2, 2)
    assert (c.transcript, c.annotation) == ("", None)


@pytest.mark.parametrize(
    ("stems", "speakers"),
    [
        ("ma1_FV1_MP3 ma1_MV2_MP3", "FV1 MV2"),
        ("F1_s01 F1_s02 M1_s01 M1_s02", "F1 F1 M1 M1"),
        ("A11_0 A11_1 B2_0 B2_1", "A11 A11 B2 B2"),
        ("p225_001 p225_002 p226_001", "p225 p225 p226"),
        ("maa_high_spk1 naa_spk2", "spk1 spk2"),
        ("lan_ma1 lan_ma2 wu_ma1 wu_ma2", "lan lan wu wu"),
        ("BAC009S0002W0122 BAC009S0002W0123 BAC009S0003W0121", "S0002 S0002 S0003"),
        ("2_Creak_M11_AUD Pulsed_F13_AUD M1_Frame_AUD", "M11 F13 M1"),
        ("Creak_M11 F13_Pulsed Frame_AUD", ""),
        ("ma_T1 ma_T2 ba_T1 ba_T2", ""),
        ("maa_high maa_low naa_high naa_low", ""),
        ("fast_ma1 slow_ma1 fast_ma2 slow_ma2", ""),
        ("MA1_01 MA1_02 MA2_01 MA2_02", ""),
        ("story_01 story_02 list_01 list_02", ""),
        (" ".join(f"s{n}_{take}" for n in range(20) for take in (1, 2)), ""),
    ],
)
def test_speakers_in_names(stems, speakers):
    number = speaker_codes.plain_part(stems.split())
    assert " ".join(speaker_codes.part(stem, number) for stem in stems.split()).strip() == speakers


def test_speakers_in_names_are_shown_and_can_be_changed(corpus):
    waiting = staged(corpus, audio("x_ma1_F1.wav", "y_ma2_f1.wav", "y_ma1_M1.wav"))
    for part, speakers in {"auto": "F1 M1", "1": "x y", "none": "Speaker 1"}.items():
        assert (
            " ".join(uploading.preview_upload(waiting, {"speaker_part": part}).speakers) == speakers
        )


def texts(corpus):
    return {each.name: each.transcript for each in corpus.recordings.in_use()}


@pytest.mark.parametrize(
    "table",
    [
        ",Nr,Satz\n0,1,你好\n1,2,再见\n2,3,谢谢",
        ",Nr,speaker,text\n0,1,Li,你好\n1,2,Li,再见",
        "id,speaker,text\n1,7,你好\n2,7,再见",
        "1,1,你好\n2,1,再见\n3,1,谢谢",
        "file,text\n1.0,你好\n2.0,再见",
        "order,token,text\n2,001,你好\n1,002,再见",
        "file,word,onset,duration\n1,你好,n,0.6\n2,再见,z,0.6",
    ],
)
def test_numbers_in_a_table_are_names_and_not_times(corpus, table):
    upload(corpus, audio("001.wav", "002.wav") | {"t.csv": table})
    assert texts(corpus) == {"001": "你好", "002": "再见"}


def test_two_columns_that_could_each_name_the_recordings_are_not_guessed(corpus):
    book = workbook({"S": [["order", "token", "text"], [1, 2, "你好"], [2, 1, "再见"]]})
    report = upload(corpus, audio("001.wav", "002.wav") | {"t.xlsx": book})
    assert "“order” and “token” could each name the recordings" in report["t.xlsx"].message
    upload(corpus, {"t.xlsx": book}, columns="token=file")
    assert texts(corpus) == {"001": "再见", "002": "你好"}


def test_speakers_may_be_numbered_as_recordings_are(corpus):
    upload(corpus, audio("1/2.wav", "2/1.wav") | {"s.csv": "id,sex\n1,f\n2,m"})
    assert attributes(corpus.speakers) == {"1": {"sex": "f"}, "2": {"sex": "m"}}


def test_a_sheet_for_each_speaker(corpus):
    book = workbook({"Li": [["file", "text"], [1, "你"]], "Wu": [["file", "text"], [1, "好"]]})
    upload(corpus, audio("Li/1.wav", "Wu/1.wav") | {"t.xlsx": book})
    assert texts(corpus) == {"Li_1": "你", "Wu_1": "好"}


def test_a_row_of_another_speaker_waits_for_its_own_audio(corpus):
    table = "file,text\nLi/1.wav,你\nWu/1.wav,好\nWu/2.wav,再\nLi/2.wav,见"
    upload(corpus, audio("Li/1.wav") | {"t.csv": table})
    assert texts(corpus) == {"1": "你"}
    upload(corpus, {"Wu/1.wav": wav(170.0)})
    assert texts(corpus) == {"1": "你", "Wu_1": "好"}
    upload(corpus, {"Li/3.wav": wav(180.0), "u.csv": "file,text\nWu/3.wav,早"})
    assert texts(corpus)["3"] == ""


def test_rows_without_a_speaker_are_told_of(corpus):
    report = upload(corpus, audio("a.wav", "b.wav") | {"t.csv": "speaker,file\nLi,a\n,b"})
    assert "name no speaker, such as line 3" in report["t.csv"].message


def test_tones_beside_a_text_reach_timed_syllables_if_asked(corpus):
    table = {"t.csv": "file,word,tone\na,ma ni,2 2"}
    upload(corpus, audio("a.wav") | {"a.TextGrid": grid("ma1 ni3")})
    assert "earlier text or tones were kept" in upload(corpus, table)["t.csv"].message
    assert corpus.recordings.get().annotation.tones == {"1": 1, "3": 1}
    assert "replace other tones" in upload(corpus, table, transcripts="replace")["t.csv"].message
    assert corpus.recordings.get().annotation.tones == {"2": 2}


def test_kaldi_folders_may_number_alike_and_changed_times_are_told(corpus):
    files = {"a/segments": "u1 r1 0 0.3", "a/text": "u1 你"}
    files |= {"b/segments": "u1 r2 0 0.5", "b/text": "u1 好"}
    upload(corpus, audio("r1.wav", "r2.wav") | files)
    assert texts(corpus) == {"u1": "你", "r2_u1": "好"}
    assert upload(corpus, {"segments": "u1 r1 0 0.3"})["segments"].outcome == "imported"
    assert "at other times" in upload(corpus, {"segments": "u1 r1 0.3 0.6"})["segments"].message

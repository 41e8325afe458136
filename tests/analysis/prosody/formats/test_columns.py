"""Columns by their header and content, and the forms that tables come in."""

import pytest

from analysis.prosody.errors import InputError
from analysis.prosody.formats.transcripts import Context, read_tables
from analysis.prosody.formats.workbooks import read_workbook
from tests.workbooks import workbook


def read(language, text):
    def known(cell):
        return cell.removesuffix(".wav") in ("c1", "c2", "1", "2")

    return read_tables(text.encode(), Context(language, known, {"Lan", "Minh"}.__contains__))[0]


@pytest.mark.parametrize(
    ("language", "text", "roles"),
    [
        ("vie", "c1,Lan,f,nam\nc2,Minh,m,bac", "file speaker speaker-attribute attribute"),
        ("vie", "file,who,quê\nc1,Hoa,Hà Nội\nc2,Tuấn,Huế", "file attribute attribute"),
        ("vie", "Datei;Satz\nc1.wav;xin chào bạn\nc2.wav;tôi đi học", "file text"),
        ("vie", "id,file,text\n1,c1,xin chào\n2,c2,tôi đi", "attribute file text"),
        ("vie", "file,text,vi\nc1,hello my friend,xin chào bạn", "file attribute text"),
        ("vie", "c1,Lan,xin chào\nc2,Minh,tôi đi, bạn ở", "file speaker text"),
        ("vie", "c1\t3.25\txin chào\nc2\t2.5\ttôi đi", "file attribute text"),
        ("vie", "name,sex\nLan,f\nMinh,m", "speaker speaker-attribute"),
        ("tha", "c1,naa,mid,field\nc2,naa,falling,", "file text tone attribute"),
        ("tha", "c1,naa,0\nc2,naa,2", "file text tone"),
        ("tha", "file,word,trial\nc1,naa,1\nc2,naa,2", "file text attribute"),
        ("tha", "file,word,tone,sentence\nc1,นา,mid,พูดว่านา", "file attribute attribute text"),
        ("cmn", "tone,syllable,file\n2,ma,1\n1,ba,2", "tone text file"),
        ("cmn", "file,text,tone\nc1,你好,angry\nc2,再见,happy", "file text attribute"),
        ("cmn", "c1,张三,男\nc2,李四,女", "file attribute attribute"),
        ("cmn", "c1,你好,朋友\nc2,再见,", "file text"),
        ("cmn", "file speaker sex\nc1 A f\nc2 B m", "file speaker speaker-attribute"),
        ("cmn", '{"key": "u1", "wav": "c1.wav", "txt": "你好"}', "attribute file text"),
        ("yue", "c1\tnei5hou2\nc2\tzoi3gin3", "file text"),
        ("yue", "c1\t你好\tnei5 hou2\nc2\t再見\tzoi3 gin3", "file text reading"),
        ("cmn", "c1\tma1\tman he can\nc2\tma3\tshe ran long", "file text attribute"),
        ("cmn", "Ton;Wort;Sprecher;Datei\n1;ma;anna;c1\n3;ma;bo;c2", "tone text speaker file"),
        ("yue", "编号,普通话释义,粤语\nc1,没有什么问题,冇問題", "file attribute text"),
        ("cmn", ",file,text\n1,later,你好\n2,too,再见", "attribute file text"),
        ("other", "file,definition,x\nc1,a kind of tree,bá", "file attribute text"),
        ("other", "file,speaker,town\nc1,A,Paris\nc2,A,Lyon", "file speaker attribute"),
    ],
)
def test_roles(language, text, roles):
    assert " ".join(column.role for column in read(language, text).columns) == roles


def test_a_bad_line_of_json_is_named():
    with pytest.raises(InputError, match="Line 2 is not one JSON object"):
        read("cmn", '{"file": "c1", "text": "妈"}\n{"file": "c2", "text"')


def test_a_workbook_gives_its_cells_as_they_are_shown():
    rows = [["speaker", "tone", "seconds"], ["A", 1, 0.1], [], ["", 2.0, 3]]
    (sheet,) = read_workbook(workbook({"Empty": [], "Words": rows}, merged=""))
    assert [(row.line, row.cells) for row in sheet.rows[1:]] == [
        (2, ["A", "1", "0.1"]),
        (4, ["", "2", "3"]),
    ]
    (sheet,) = read_workbook(workbook({"Words": [["A", 1], ["", 2]]}, merged="A1:A2"))
    assert [row.cells[0] for row in sheet.rows] == ["A", "A"]


def test_a_damaged_or_vast_workbook_is_refused():
    with pytest.raises(InputError, match="stray cells"):
        read_workbook(workbook({"Words": [["a"]]}, stray="ZZ100000"))
    with pytest.raises(InputError, match="damaged"):
        read_workbook(workbook({"Words": [["a"]]})[:300])

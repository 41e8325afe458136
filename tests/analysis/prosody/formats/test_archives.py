import io
import unicodedata
import zipfile

import pytest

from analysis.prosody.errors import InputError
from analysis.prosody.formats import archives
from tests.analysis.corpora.files import zipped


def listed(data, **options):
    return {each.path: each.read() for each in archives.entries(io.BytesIO(data), **options)}


def test_clutter_is_left_out_and_backslashes_part_folders():
    files = {"A/": b"", "A\\a.wav": b"1", "__MACOSX/A/._a.wav": b"", "A/.DS_Store": b""}
    assert listed(zipped(files)) == {"A/a.wav": b"1"}


@pytest.mark.parametrize(
    ("name", "language", "raw"),
    [
        ("ม้า", "tha", "ม้า".encode("cp874")),
        ("妈妈", "cmn", "妈妈".encode("gbk")),
        ("má", "vie", unicodedata.normalize("NFD", "má").encode()),
    ],
)
def test_names_in_an_undeclared_encoding(name, language, raw):
    stand_in = b"Q" * len(raw) + b".wav"
    data = zipped({stand_in.decode(): b"1"}).replace(stand_in, raw + b".wav")
    assert listed(data, language=language) == {f"{name}.wav": b"1"}


@pytest.mark.parametrize("path", ["../a.wav", "/a.wav", "C:\\a.wav", "A\\..\\..\\a.wav"])
def test_a_path_that_leaves_the_archive_is_refused(path):
    with pytest.raises(InputError, match="leads out"):
        listed(zipped({path: b"1"}))


def test_limits(monkeypatch):
    data = zipped({"a.wav": bytes(10**6), "b.wav": b""}, zipfile.ZIP_DEFLATED)
    assert len(listed(data)) == 2
    monkeypatch.setattr(archives, "SMALL", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        listed(data)
    monkeypatch.setattr(archives, "MAX_ENTRIES", 1)
    with pytest.raises(InputError, match="more than 1 files"):
        listed(data)


def test_damage():
    data = zipped({"a.wav": b"sound"})
    with pytest.raises(InputError, match="damaged inside"):
        listed(data.replace(b"sound", b"noise"))
    with pytest.raises(InputError, match="not a zip"):
        listed(data[:40])

import pytest

from toneweb.responses import audio_response, download


@pytest.mark.parametrize(
    ("header", "status", "body", "span"),
    [
        ("", 200, b"0123456789", None),
        ("bytes=2-4", 206, b"234", "bytes 2-4/10"),
        ("bytes=7-", 206, b"789", "bytes 7-9/10"),
        ("bytes=-2", 206, b"89", "bytes 8-9/10"),
        ("bytes=8-99", 206, b"89", "bytes 8-9/10"),
        ("bytes=10-", 416, b"", "bytes */10"),
        ("bytes=5-2", 200, b"0123456789", None),
        ("lines=1-2", 200, b"0123456789", None),
    ],
)
def test_ranges(rf, header, status, body, span):
    response = audio_response(rf.get("/", headers={"Range": header}), b"0123456789")
    assert (response.status_code, response.getvalue()) == (status, body)
    assert response.get("Content-Range") == span


def test_a_download_name_stays_one_name():
    response = download(b"", '../a"\r\nb.csv', "text/csv")
    assert response["Content-Disposition"] == 'attachment; filename="_a___b.csv"'

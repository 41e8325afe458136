"""Audio and downloads over HTTP."""

import io
import re
from collections.abc import Iterator
from typing import IO

from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header

_RANGE = re.compile(r"bytes=([0-9]{0,18})-([0-9]{0,18})")
_CHUNK = 1 << 18
# A direction override could make a name seem to have another suffix.
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f\x7f-\x9f/\\:*?"<>|\u202a-\u202e\u2066-\u2069]')
# File systems take 255, and callers add a suffix.
_NAME_BYTES = 220


def audio_response(
    request: HttpRequest, source: str | bytes, content_type: str = "audio/wav"
) -> HttpResponseBase:
    """A stored file, by name, or bytes. Browsers can seek only where Range is answered."""
    file: IO[bytes] = (
        io.BytesIO(source) if isinstance(source, bytes) else default_storage.open(source)
    )
    size = file.seek(0, io.SEEK_END)
    wanted = _wanted(request.headers.get("Range", ""), size)
    start, stop = wanted or (0, size)
    if wanted and start >= stop:
        file.close()
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{size}"})
    response = StreamingHttpResponse(
        _chunks(file, start, stop), content_type=content_type, status=206 if wanted else 200
    )
    response["Accept-Ranges"] = "bytes"
    response["Content-Length"] = stop - start
    response["Cache-Control"] = "private, no-cache"
    if wanted:
        response["Content-Range"] = f"bytes {start}-{stop - 1}/{size}"
    return response


def _wanted(header: str, size: int) -> tuple[int, int] | None:
    """The half-open byte range asked for; None where the header is to be ignored."""
    match = _RANGE.fullmatch(header.strip())
    if not match or not any(match.groups()):
        return None
    first, last = match.groups()
    if not first:
        return max(0, size - int(last)), size
    if last and int(last) < int(first):
        return None
    return int(first), min(size, int(last) + 1) if last else size


def _chunks(file: IO[bytes], start: int, stop: int) -> Iterator[bytes]:
    with file:
        file.seek(start)
        for position in range(start, stop, _CHUNK):
            yield file.read(min(_CHUNK, stop - position))


def file_name(text: str) -> str:
    """Users' text as one path component that every operating system takes."""
    name = _NOT_IN_NAMES.sub("_", text).strip(" .") or "_"
    if len(data := name.encode()) > _NAME_BYTES:
        # From the middle, since the end has the suffix or the number that tells files apart.
        name = (data[: _NAME_BYTES - 41] + b"~" + data[-40:]).decode(errors="ignore")
    return name


def download(content: bytes | str, name: str, content_type: str) -> HttpResponse:
    disposition = content_disposition_header(True, file_name(name))
    return HttpResponse(
        content, content_type=content_type, headers={"Content-Disposition": disposition}
    )

"""Files to upload, and a way to import them."""

import io
import zipfile
from functools import cache, partial

from analysis.corpora import uploading
from analysis.corpora.importing import staging
from analysis.prosody.formats.archives import HEAD
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from tests import signals, utterances
from toneweb.jobs.steps import run_here


@cache
def wav(hertz=200.0):
    """0.6 s, voiced where `grid` puts two syllables."""
    return wav_bytes(signals.voice(hertz, 0.6).sound)


def grid(labels="ma1 ni3"):
    return textgrid_text(utterances.make_annotation(labels)).encode()


def zipped(files, compression=zipfile.ZIP_STORED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", compression) as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    return packed.getvalue()


def staged(corpus, files, **settings):
    upload = uploading.begin_upload(corpus, settings=settings)
    given = [
        staging.Incoming(path, len(data), partial(io.BytesIO, data), partial(bytes, data[:HEAD]))
        for path, data in files.items()
    ]
    staging.stage(upload, given)
    return upload


def imported(corpus, files, **settings):
    """Each file's line of the report, by its path."""
    upload = staged(corpus, files, **settings)
    run_here(uploading.start_import(upload, here=True))
    return {file.path: file for file in upload.files.all()}

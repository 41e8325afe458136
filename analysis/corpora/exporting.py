"""A corpus as files that Praat opens, and that import again without loss."""

import io
import json
import time
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import soundfile
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from analysis.corpora.importing import layout, manifest
from analysis.corpora.importing.staging import MANIFEST_NAME
from analysis.corpora.models import Corpus, Recording
from analysis.corpora.revisions import syllables_of
from analysis.corpora.sounds import laryngograph_bytes
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.audio import exact_wav_bytes, read_audio
from analysis.prosody.formats.creak_files import CREAK_SUFFIX, creak_text
from analysis.prosody.formats.pitch_files import pitch_tier_text, point_process_text
from analysis.prosody.formats.textgrid import textgrid_text
from toneweb import __version__, storage
from toneweb.responses import file_name

# Praat reads these as we do. It starts an MP3 at another sample, which would shift the labels.
_PRAAT_OPENS = {
    "WAV": (".wav", {"PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT"}),
    "WAVEX": (".wav", {"PCM_16", "PCM_24", "PCM_32", "FLOAT"}),
    "FLAC": (".flac", {"PCM_16", "PCM_24"}),
    "AIFF": (".aiff", {"PCM_16", "PCM_24"}),
}


def recording_ids(corpus: Corpus) -> list[int]:
    if not (ids := list(corpus.recordings.values_list("pk", flat=True))):
        raise InputError(f"{corpus.name} has no recordings to export; add some first.")
    return ids


def exported_files(corpus: Corpus, ids: Iterable[int]) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, a recording at a time, and last the manifest."""
    rows = corpus.recordings.select_related("speaker", "annotation", "pitch", "part_of")
    entries = []
    stems: set[str] = set()
    for pk in ids:
        if not (recording := rows.filter(pk=pk).first()):
            continue
        stem = file_name(recording.name.encode()[:200].decode(errors="ignore"))
        files, entry = _recording(recording, stem := layout.claim(stem, stems))
        if recording.laryngograph:
            suffix, data = _signal(recording)
            entry["laryngograph"] = layout.claim(f"{stem}_EGG", stems) + suffix
            files.append((entry["laryngograph"], data))
        entries.append(entry | {"files": {name: manifest.digest(data) for name, data in files}})
        yield from files
    described = {
        "format": manifest.FORMAT,
        "toneweb": __version__,
        "name": corpus.name,
        "language": corpus.language,
        "synthetic": corpus.synthetic,
        "pitch_settings": corpus.pitch_settings,
        "tone_labels": corpus.tone_labels,
        "word_list": corpus.word_list,
        "speakers": list(corpus.speakers.values("name", "attributes", *manifest.RANGE_FIELDS)),
        "recordings": entries,
    }
    yield MANIFEST_NAME, json.dumps(described, ensure_ascii=False, indent=1).encode()


def _recording(recording: Recording, stem: str) -> tuple[list[tuple[str, bytes]], dict[str, Any]]:
    suffix, audio, channel = _audio(recording)
    texts = {".txt": f"{recording.transcript}\n"} if recording.transcript else {}
    entry: dict[str, Any] = {
        "name": recording.name,
        "speaker": recording.speaker.name,
        "attributes": recording.attributes,
        "sha256": recording.sha256,
        "channel": channel,
        "was_split": recording.was_split,
        "part_of": recording.part_of.name if recording.part_of else None,
        "labels": None,
        "pitch": None,
    }
    if labels := recording.annotation:
        annotation = _with_tones(labels.annotation, recording.corpus)
        texts[".TextGrid"] = textgrid_text(annotation)
        entry["labels"] = {
            "automatic": [n for n, tier in enumerate(annotation.tiers, 1) if tier.automatic],
            "certainty": labels.certainty,
            "aligned": labels.aligned,
            "note": recording.alignment_note,
        }
    if pitch := recording.pitch:
        texts[".PitchTier"] = pitch_tier_text(pitch.contour, recording.duration)
        texts[".PointProcess"] = point_process_text(pitch.marks, recording.duration)
        if creak := pitch.creaky_stretches:
            texts[CREAK_SUFFIX] = creak_text(creak, recording.duration)
        entry["pitch"] = {
            name: getattr(pitch, name) for name in ("corrected", "method", "warnings")
        } | {"free_of_creak": creak == ()}
    files = [(stem + own, text.encode()) for own, text in texts.items()]
    return [(stem + suffix, audio), *files], entry


def _audio(recording: Recording) -> tuple[str, bytes, int | None]:
    """The upload itself if Praat opens it, and otherwise its samples. Then its channel."""
    try:
        data = storage.read(recording.audio)
    except FileNotFoundError:
        raise InputError(
            f"The audio of {recording.name} is missing; upload it again, or delete the recording."
        ) from None
    if suffix := _praat_suffix(data):
        return suffix, data, recording.channel
    return ".wav", exact_wav_bytes(recording.sound()), None


def _signal(recording: Recording) -> tuple[str, bytes]:
    data = laryngograph_bytes(recording)
    suffix = _praat_suffix(data)
    return (suffix, data) if suffix else (".wav", exact_wav_bytes(read_audio(data)))


def _praat_suffix(data: bytes) -> str:
    """Empty for a file that Praat does not read as we do."""
    try:
        info = soundfile.info(io.BytesIO(data))
    except soundfile.SoundFileError:
        return ""
    suffix, subtypes = _PRAAT_OPENS.get(info.format, ("", set()))
    return suffix if info.subtype in subtypes and 0 < info.frames < 2**62 else ""


def _with_tones(annotation: Annotation, corpus: Corpus) -> Annotation:
    """With a tier `tone` in the language's own labels, however an editor left it."""
    if tier := annotation.tier("tone"):
        spoken = corpus.profile
        own = (replace(each, label=spoken.normalise_tone(each.label)) for each in tier.intervals)
        return annotation.with_tier(replace(tier, intervals=tuple(own)))
    if not (said := syllables_of(annotation, corpus.language)):
        return annotation
    return annotation.with_tier(Tier("tone", tuple(Interval(s.start, s.end, s.tone) for s in said)))


class _Pipe(io.RawIOBase):
    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def write(self, data: Any) -> int:
        self.parts.append(bytes(data))
        return len(data)

    def drain(self) -> bytes:
        parts, self.parts = self.parts, []
        return b"".join(parts)


def zipped(files: Iterable[tuple[str, bytes]]) -> Iterator[bytes]:
    """A zip in pieces, so that a download starts at once and holds one file in memory."""
    pipe = _Pipe()
    now = time.localtime()[:6]
    with zipfile.ZipFile(pipe, "w") as archive:
        for name, data in files:
            entry = zipfile.ZipInfo(name, now)
            entry.external_attr = 0o644 << 16
            # Audio barely shrinks. Level 0 still marks its end, which streaming readers need.
            level = int(not name.endswith((".wav", ".flac", ".aiff")))
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED, level)
            yield pipe.drain()
    yield pipe.drain()


def zip_response(files: Iterable[tuple[str, bytes]], stem: str) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, f"{file_name(stem)}.zip")
    return StreamingHttpResponse(
        zipped(files), content_type="application/zip", headers={"Content-Disposition": disposition}
    )

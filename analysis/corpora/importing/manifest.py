"""The file that an export adds for what Praat's formats cannot hold, such as speakers."""

import hashlib
import json
from pathlib import PurePosixPath
from typing import Any

from rest_framework import serializers

from analysis.corpora.catalogue import find_speaker
from analysis.corpora.importing import staging, tone_labels
from analysis.corpora.models import Corpus, Upload, UploadFile
from analysis.prosody import options
from analysis.prosody.errors import InputError
from analysis.prosody.formats.inputs import stem_key
from analysis.prosody.formats.text import decode
from analysis.prosody.languages.word_list import checked_entry
from analysis.prosody.pitch.analysis import PitchSettings
from analysis.prosody.pitch.range import PitchRange
from toneweb import storage

FORMAT = 1
RANGE_FIELDS = ("found_floor", "found_ceiling", "floor", "ceiling")


class _Speaker(serializers.Serializer):
    name = serializers.CharField(max_length=255)
    attributes = serializers.DictField(child=serializers.CharField(allow_blank=True), default=dict)
    found_floor = serializers.FloatField(allow_null=True)
    found_ceiling = serializers.FloatField(allow_null=True)
    floor = serializers.FloatField(allow_null=True)
    ceiling = serializers.FloatField(allow_null=True)


class _Labels(serializers.Serializer):
    automatic = serializers.ListField(child=serializers.IntegerField())
    certainty = serializers.FloatField(allow_null=True, min_value=0, max_value=1)
    aligned = serializers.BooleanField()
    note = serializers.CharField(allow_blank=True)


class _Pitch(serializers.Serializer):
    corrected = serializers.BooleanField()
    method = serializers.DictField()
    warnings = serializers.ListField(child=serializers.CharField())
    free_of_creak = serializers.BooleanField(default=False)


class _Recording(serializers.Serializer):
    name = serializers.CharField(max_length=255)
    attributes = serializers.DictField(child=serializers.CharField(allow_blank=True), default=dict)
    speaker = serializers.CharField(max_length=255)
    sha256 = serializers.CharField()
    channel = serializers.IntegerField(allow_null=True, min_value=0, max_value=63)
    laryngograph = serializers.CharField(allow_null=True, required=False)
    was_split = serializers.BooleanField()
    part_of = serializers.CharField(allow_null=True)
    files = serializers.DictField(child=serializers.CharField())
    labels = _Labels(allow_null=True)
    pitch = _Pitch(allow_null=True)


class _Manifest(serializers.Serializer):
    format = serializers.IntegerField()
    language = serializers.CharField()
    synthetic = serializers.BooleanField()
    pitch_settings = serializers.DictField()
    tone_labels = serializers.CharField(allow_blank=True)
    word_list = serializers.DictField(child=serializers.CharField(), default=dict)
    speakers = _Speaker(many=True)
    recordings = _Recording(many=True)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def unchanged(file: UploadFile, data: bytes) -> bool:
    """True for a file that is as it was exported. Only then does the manifest describe it."""
    return bool(file.stated) and file.stated["digest"] == digest(data)


def import_manifest(upload: Upload, file: UploadFile) -> None:
    """Restore the corpus's settings and speakers, and tell each file what is stated of it."""
    corpus, read = upload.corpus, _read(storage.read(file.stored))
    if read["language"] != corpus.language:
        raise InputError(
            f"It is of a corpus in “{read['language'][:10]}”, so its speakers and settings were "
            "not used; import it into a corpus of that language."
        )
    _restore(corpus, read, speakers=not upload.settings.speaker)
    folder = PurePosixPath(file.path).parent
    stated = {}
    for each in read["recordings"]:
        for name, own in each.pop("files").items():
            stated[stem_key(str(folder / name))] = each | {"digest": own}
    rows = [row for row in upload.files.all() if stem_key(row.path) in stated]
    for row in rows:
        row.stated = stated[stem_key(row.path)]
    UploadFile.objects.bulk_update(rows, ["stated"], batch_size=100)
    missing = len(stated.keys() - {stem_key(row.path) for row in rows})
    note = f"{missing:,} of the files that it lists were not uploaded with it." if missing else ""
    staging.settle(file, staging.Outcome.IMPORTED, note)


def link_parts(upload: Upload) -> None:
    """Tie the exported parts of a split recording to it again."""
    wholes = upload.corpus.recordings.filter(was_split=True)
    if ids := dict(wholes.values_list("name", "pk")):
        files = upload.files.filter(kind=staging.AUDIO, outcome=staging.Outcome.IMPORTED)
        for pk, stated in list(files.values_list("recording", "stated")):
            if whole := ids.get(stated.get("part_of")):
                upload.corpus.recordings.filter(pk=pk).update(part_of=whole)


def _read(data: bytes) -> dict[str, Any]:
    def refuse(constant: str) -> None:
        raise ValueError(constant)

    try:
        given = json.loads(decode(data), parse_constant=refuse)
    except (ValueError, RecursionError):
        given = None
    if (
        isinstance(given, dict)
        and isinstance(given.get("format"), int)
        and given["format"] > FORMAT
    ):
        raise InputError("It was written by a later toneweb; upgrade this one.")
    shape = _Manifest(data=given)
    if not shape.is_valid():
        raise InputError("It is damaged, so speakers and settings were not restored; export again.")
    return shape.validated_data


def _restore(corpus: Corpus, read: dict[str, Any], *, speakers: bool) -> None:
    options.parse(PitchSettings, read["pitch_settings"])
    tone_labels.parse_map(read["tone_labels"], corpus.profile)
    for each in read["speakers"]:
        PitchRange(each["found_floor"] or 60, each["found_ceiling"] or 600)
        PitchRange(
            each["floor"] or each["found_floor"] or 60,
            each["ceiling"] or each["found_ceiling"] or 600,
        )
    listed = dict(checked_entry(w, said, corpus.language) for w, said in read["word_list"].items())
    corpus.synthetic |= read["synthetic"]
    if not corpus.recordings.exists():
        corpus.pitch_settings, corpus.tone_labels = read["pitch_settings"], read["tone_labels"]
        corpus.word_list = listed | corpus.word_list
    corpus.save(update_fields=["synthetic", "pitch_settings", "tone_labels", "word_list"])
    # Looked up first: the file's own speakers stay apart, however alike their names are.
    known = {each["name"]: find_speaker(corpus, each["name"]) for each in read["speakers"]}
    for each in read["speakers"] if speakers else ():
        ranges = {name: each[name] for name in RANGE_FIELDS}
        name = str(known[each["name"]] or each["name"])
        speaker = corpus.speakers.get_or_create(name=name, defaults=ranges)[0]
        speaker.attributes = each["attributes"] | speaker.attributes
        speaker.save(update_fields=["attributes"])

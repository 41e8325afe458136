"""Find the recording of each staged file, whichever upload brought that."""

from collections import defaultdict

from analysis.corpora.importing import layout
from analysis.corpora.importing.audio import known_recordings
from analysis.corpora.importing.staging import (
    AUDIO,
    LABELS,
    TRANSCRIPT,
    Outcome,
    settle,
    told_by_content,
)
from analysis.corpora.models import Recording, Upload, UploadFile

WAITING = "No audio of this name and folder is here yet; upload it to pair them."
# What a recording has once a file of each kind has reached it.
_HAS: dict[str, dict[str, object]] = {
    LABELS: {"annotation__aligned": False},
    TRANSCRIPT: {"transcript__gt": ""},
}


def pair(upload: Upload, kind: str) -> dict[str, list[int]]:
    """The files of a kind for each recording, by its name. The others wait for their audio."""
    files = UploadFile.objects.filter(upload__corpus=upload.corpus_id)
    audio_paths = files.filter(kind=AUDIO).values_list("path", flat=True)
    known = known_recordings(upload.corpus, _HAS.get(kind, {"pitch__corrected": True}))
    pairing = layout.Pairing(known, audio_paths)
    fresh = files.filter(upload=upload, outcome=Outcome.STAGED)
    found = defaultdict(list)
    with_audio = upload.files.filter(kind=AUDIO).exists()
    waiting = []
    for file in (fresh | files.filter(outcome=Outcome.WAITING)).filter(kind=kind):
        fitting = pairing.candidates(file.path)
        if file.outcome == Outcome.WAITING:
            # An old file must not replace what came after it.
            if with_audio and len(fitting) == 1 and not fitting[0].annotated:
                found[fitting[0].name].append(file.pk)
        elif len(fitting) == 1:
            found[fitting[0].name].append(file.pk)
        elif fitting:
            options = " or ".join(each.name for each in fitting[:2])
            settle(file, Outcome.FAILED, f"It fits several recordings; name it {options}.")
        else:
            waiting.append(file)
    for file in waiting:
        file.outcome, file.message = Outcome.WAITING, WAITING
    UploadFile.objects.bulk_update(waiting, ["outcome", "message"], batch_size=200)
    return found


def merit(recording: Recording, file: UploadFile) -> tuple[bool, int, int]:
    near = layout.closeness(file.path, recording.source, recording.speaker.name)
    return not told_by_content(file.path), near, file.upload_id

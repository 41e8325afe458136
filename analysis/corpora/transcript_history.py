"""Change a recording's transcript, and keep the one that it had."""

from typing import Any

from django.db import transaction

from analysis.corpora.models import Recording
from analysis.prosody.errors import InputError


@transaction.atomic
def change_transcript(
    recording: Recording, text: str, *, to_align: bool, author: Any = None, note: str = ""
) -> bool:
    """The one way to change a transcript. True if it replaced another, which is then kept.

    `note` says what replaces it, such as a file's path.
    """
    row = Recording.objects.filter(pk=recording.pk)
    # Read again under the lock, since `recording` may be older than another's change.
    stored = row.select_for_update().values_list("transcript", flat=True).first()
    if stored is None:
        raise InputError(f"{recording.name} was deleted; upload it again.")
    if replaced := stored not in ("", text):
        recording.earlier_transcripts.create(text=stored, author=author, note=note)
    row.update(transcript=text, to_align=to_align)
    recording.transcript, recording.to_align = text, to_align
    return replaced

"""Add, transcribe, align, split and delete recordings."""

from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Q

from analysis.corpora import jobs
from analysis.corpora.catalogue import checked_name, speaker_named, unless_used
from analysis.corpora.importing import tone_labels
from analysis.corpora.importing.tiers import named
from analysis.corpora.importing.transcripts import check_transcript
from analysis.corpora.models import Corpus, EarlierTranscript, Recording, Speaker
from analysis.corpora.processing.splitting import PAUSE
from analysis.corpora.sounds import release_audio, release_laryngograph, store_audio
from analysis.corpora.transcript_history import change_transcript
from analysis.prosody.errors import InputError
from analysis.prosody.formats.transcripts import clean_transcript
from analysis.prosody.languages.transcripts import read_transcript
from toneweb.jobs import steps
from toneweb.jobs.models import Job
from toneweb.responses import file_name


def _readable(corpus: Corpus, transcript: str) -> str:
    meanings = tone_labels.parse_map(corpus.tone_labels, corpus.profile)
    # A digit that stands for another digit would change again each time the text is saved.
    named_tones = {digit: tone for digit, tone in meanings.items() if not tone.isdigit()}
    named_tones |= tone_labels.own_meanings(meanings, corpus.profile)
    text = tone_labels.respelled(clean_transcript(transcript), named_tones, corpus.profile)
    check_transcript(text)
    read_transcript(text, corpus.language, words=corpus.word_list)
    return text


def add_recording(
    corpus: Corpus,
    audio: bytes,
    *,
    name: str,
    speaker: str,
    transcript: str = "",
    replace: bool = False,
    here: bool = False,
) -> tuple[Recording, Job]:
    """Store one recording now, and queue its analysis and alignment. `replace` is a retake."""
    name, speaker = checked_name(name, "recording"), checked_name(speaker, "speaker")
    text = _readable(corpus, transcript) if transcript.strip() else ""
    fields = store_audio(corpus, audio)
    old = corpus.recordings.filter(name=name).first() if replace else None
    try:
        with unless_used(name):
            if old:  # it gives up its name now, and goes once its transcripts are handed on
                Recording.objects.filter(pk=old.pk).update(name="")
            voice = speaker_named(corpus, speaker)
            recording = corpus.recordings.create(
                name=name,
                speaker=voice,
                source=f"{file_name(name)}.wav",
                transcript=text,
                to_align=bool(text),
                attributes=old.attributes if old else {},
                **fields,
            )
            if old:
                change_transcript(old, text, to_align=False, note="A retake")
                old.earlier_transcripts.update(recording=recording)
                Recording.objects.filter(pk=old.pk).delete()
                Speaker.objects.filter(pk=old.speaker_id, recordings=None).delete()
            ranged = {"corpus": corpus.pk, "speaker": voice.name, "again": True}
            planned = [steps.Planned("corpora.range", ranged), jobs.alignment(corpus)]
            job = jobs.start(corpus, f"Analysis of {name}"[:100], planned, here)
    except (InputError, IntegrityError) as error:
        release_audio(corpus, fields["audio"], fields["wav"])
        if isinstance(error, InputError):
            raise
        raise InputError(f"The corpus has a recording named {name}; choose another name.") from None
    if old:
        release_audio(corpus, old.audio, old.wav)
        release_laryngograph(corpus, old.laryngograph)
    if here:
        steps.run_here(job)
        recording.refresh_from_db()
    return recording, job


def set_transcript(recording: Recording, text: str, *, author: Any = None) -> Job:
    """Store what is said and align it. A new revision replaces the syllables, whoever made them."""
    _require_whole(recording)
    text = _readable(recording.corpus, text)
    with transaction.atomic():
        change_transcript(recording, text, to_align=True, author=author, note="A typed text")
        return jobs.start(recording.corpus, "Alignment", [jobs.alignment(recording.corpus)])


@transaction.atomic
def restore_transcript(recording: Recording, earlier: int, *, author: Any = None) -> Job:
    """Bring back an earlier transcript, by its id. Labels that a person made or changed stay."""
    _require_whole(recording)
    try:
        text = recording.earlier_transcripts.get(pk=earlier).text
    except EarlierTranscript.DoesNotExist:
        raise InputError(f"{recording.name} has no such earlier transcript.") from None
    current = recording.annotation
    free = not (current and current.syllables and not current.aligned)
    change_transcript(recording, text, to_align=free, author=author, note="A restored text")
    return jobs.start(recording.corpus, "Alignment", [jobs.alignment(recording.corpus)])


def _require_whole(recording: Recording) -> None:
    if recording.was_split:
        raise InputError(f"{recording.name} was split; give each of its parts a transcript.")


@transaction.atomic
def align_corpus(corpus: Corpus) -> Job:
    """Train anew and align every transcript, except where a person made or changed the labels."""
    free = Q(annotation=None) | Q(annotation__syllables=0) | Q(annotation__aligned=True)
    rows = corpus.recordings.in_use().exclude(transcript="").filter(free | Q(to_align=True))
    if not rows.update(to_align=True):
        raise InputError("No transcript is left to align; upload some, or change one first.")
    corpus.aligners.update(seconds=0)
    return jobs.start(corpus, "Alignment", [jobs.alignment(corpus)])


def alignment_notes(corpus: Corpus) -> dict[str, list[str]]:
    """The names of the recordings that were aligned roughly or not at all, by the reason."""
    names: dict[str, list[str]] = {}
    noted = corpus.recordings.in_use().exclude(alignment_note="")
    for name, note in noted.values_list("name", "alignment_note"):
        names.setdefault(note, []).append(name)
    return names


def split_recording(recording: Recording, *, tier: str = "", pause: float = PAUSE) -> Job:
    """Queue its splitting by a tier's labelled intervals, or else at pauses of `pause` seconds."""
    if recording.was_split:
        raise InputError(f"{recording.name} is already split; delete its parts to start again.")
    if not 0.05 <= pause <= 10:
        raise InputError("Give a pause from 0.05 to 10 seconds.")
    if tier:
        if recording.annotation is None:
            raise InputError(f"{recording.name} has no tiers; split it at pauses.")
        named(recording.annotation.annotation, tier)
    jobs.require_idle(recording.corpus)
    arguments = {"recording": recording.pk, "tier": tier, "pause": pause}
    planned = [steps.Planned("corpora.split", arguments)]
    return jobs.start(recording.corpus, f"Splitting {recording.name}"[:100], planned)


def delete_recording(recording: Recording) -> None:
    with unless_used(recording.name):
        recording.parts.update(part_of=recording.part_of_id)
        recording.delete()
        Recording.objects.filter(pk=recording.part_of_id or 0, parts=None).update(was_split=False)
        Speaker.objects.filter(pk=recording.speaker_id, recordings=None).delete()
    release_audio(recording.corpus, recording.audio, recording.wav)
    release_laryngograph(recording.corpus, recording.laryngograph)

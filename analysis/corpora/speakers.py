"""Rename and merge speakers, and change how their pitch is analysed."""

from collections.abc import Iterable
from dataclasses import asdict

from django.db import IntegrityError, transaction

from analysis.corpora import jobs
from analysis.corpora.catalogue import checked_name, find_speaker, unless_used
from analysis.corpora.models import Corpus, Speaker
from analysis.prosody.errors import InputError
from analysis.prosody.pitch.analysis import PitchSettings
from analysis.prosody.pitch.range import PitchRange
from toneweb.jobs import steps
from toneweb.jobs.models import Job


def reanalyse(corpus: Corpus, speakers: Iterable[Speaker] | None = None) -> Job:
    """Queue the analysis of the recordings whose range or settings have changed."""
    planned = [
        steps.Planned("corpora.range", {"corpus": corpus.pk, "speaker": speaker.name})
        for speaker in (corpus.speakers.all() if speakers is None else speakers)
    ]
    return jobs.start(corpus, "Pitch analysis", planned)


def set_pitch_range(speaker: Speaker, floor: float | None, ceiling: float | None) -> Job:
    """Override the range that was found, or with None return to it, and analyse again."""
    # With one end left open, the other is checked against the one found.
    PitchRange(
        (speaker.found_floor or 60) if floor is None else floor,
        (speaker.found_ceiling or 600) if ceiling is None else ceiling,
    )
    speaker.floor, speaker.ceiling = floor, ceiling
    with transaction.atomic():
        speaker.save(update_fields=["floor", "ceiling"])
        return reanalyse(speaker.corpus, [speaker])


@transaction.atomic
def set_pitch_settings(corpus: Corpus, settings: PitchSettings) -> Job:
    corpus.pitch_settings = asdict(settings)
    corpus.save(update_fields=["pitch_settings"])
    return reanalyse(corpus)


def rename_speaker(speaker: Speaker, name: str) -> None:
    """Experiments keep the name that they were run with."""
    name = checked_name(name, "speaker")
    other = find_speaker(speaker.corpus, name)
    clash = f"There is a speaker named {other or name}; merge the two instead."
    if other and other.pk != speaker.pk:
        raise InputError(clash)
    try:
        with transaction.atomic():
            jobs.require_idle(speaker.corpus)
            Speaker.objects.filter(pk=speaker.pk).update(name=name)
    except IntegrityError:
        raise InputError(clash) from None
    speaker.name = name


@transaction.atomic
def merge_speakers(speaker: Speaker, into: Speaker) -> Job:
    """Give a speaker's recordings to another, whose range is then found again."""
    corpus = speaker.corpus
    if into.pk == speaker.pk or into.corpus_id != corpus.pk:
        raise InputError("Choose another speaker of the same corpus to merge into.")
    jobs.require_idle(corpus)
    speaker.recordings.update(speaker=into)
    into.attributes = speaker.attributes | into.attributes
    into.save(update_fields=["attributes"])
    corpus.aligners.filter(voice=speaker.pk).delete()
    with unless_used(speaker.name):
        speaker.delete()
    ranged = {"corpus": corpus.pk, "speaker": into.name, "again": True}
    return jobs.start(
        corpus, "Pitch analysis", [steps.Planned("corpora.range", ranged), jobs.alignment(corpus)]
    )

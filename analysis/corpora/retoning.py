"""Rename a corpus's tone labels, or give recordings one tone. Each change is a new revision."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone

from analysis.corpora import catalogue, jobs
from analysis.corpora.importing import isolated, labels, tone_labels
from analysis.corpora.importing.tone_labels import ToneMap
from analysis.corpora.models import Corpus, Recording
from analysis.corpora.revisions import save_annotation, syllables_of
from analysis.corpora.transcript_history import change_transcript
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.languages.transcripts import read_transcript
from toneweb.jobs import steps
from toneweb.jobs.models import Job, Step

RENAME_STEP = "corpora.rename-tones"


def checked_renames(corpus: Corpus, wishes: Mapping[str, str]) -> dict[str, str]:
    """The stored labels that change, from what each is to be: a tone, `keep` or a new name."""
    spoken, present = corpus.profile, [tone for tone in catalogue.tone_counts(corpus) if tone]
    renames = {}
    for written, wish in wishes.items():
        label = written if written in present else spoken.normalise_tone(written)
        if label not in present:
            offer = f"choose from {', '.join(present[:20])}" if present else "add labels first"
            raise InputError(f"No syllable has the tone “{written[:40]}”; {offer}.")
        keep = wish.strip().casefold() == tone_labels.KEEP
        new = tone_labels.kept(label, spoken) if keep else tone_labels.checked_label(wish, spoken)
        if new != label:
            renames[label] = new
    if not renames:
        raise InputError("No label would change; choose another tone or name for one.")
    return renames


class Effect(NamedTuple):
    old: str
    new: str
    syllables: int
    # Another label has or gets the same name.
    merges: bool


def effects(renames: ToneMap, counts: Mapping[str, int]) -> list[Effect]:
    """What each renaming does to a corpus that has these counts of tones."""
    results = [renames.get(tone, tone) for tone in counts]
    return [Effect(old, new, counts[old], results.count(new) > 1) for old, new in renames.items()]


def unfinished_renaming(corpus: Corpus) -> dict[str, Any] | None:
    """The arguments of the last renaming, if it was cancelled or failed part of the way."""
    own = Step.objects.filter(job__in=corpus.jobs.all(), name=RENAME_STEP)
    last = own.select_related("job").order_by("pk").last()
    stopped = last and last.job.state in (Job.State.CANCELLED, Job.State.FAILED)
    return last.arguments if last and stopped else None


@transaction.atomic
def rename_tones(corpus: Corpus, wishes: Mapping[str, str], *, author: Any = None) -> Job:
    """Queue the renaming. Asking again for one that was not finished takes up the rest."""
    jobs.require_idle(corpus)
    arguments = unfinished_renaming(corpus)
    if arguments is None or arguments["renames"] != dict(wishes):
        renames = checked_renames(corpus, wishes)
        arguments = {"corpus": corpus.pk, "renames": renames, "since": timezone.now().isoformat()}
        _remember(corpus, renames)
    planned = [steps.Planned(RENAME_STEP, arguments | {"author": author and author.pk})]
    return jobs.start(corpus, "Renaming tones", planned)


def _remember(corpus: Corpus, renames: ToneMap) -> None:
    """So that later uploads and typed texts are read as the stored labels now are."""
    spoken = corpus.profile
    earlier = tone_labels.parse_map(corpus.tone_labels, spoken)
    meanings = {written: renames.get(meant, meant) for written, meant in earlier.items()}
    for label, new in renames.items():
        # Between two of the language's tones it was a correction, and says nothing of later files.
        lasting = not (spoken.tone(label) and spoken.tone(new))
        if lasting and label not in earlier and not label.endswith(tone_labels.OWN):
            meanings[label] = new
    plain = {key: tone for key, tone in meanings.items() if not set(",;=") & set(key + tone)}
    corpus.tone_labels = tone_labels.map_text(plain)
    corpus.save(update_fields=["tone_labels"])


def rename_in(recording: Recording, renames: ToneMap, since: str, author: Any = None) -> None:
    """Rename once: a swap that was made after `since` must not be made again."""
    note, corpus = f"Tones renamed: {tone_labels.map_text(renames)}", recording.corpus
    if (
        recording.annotation_revisions.filter(note=note, created__gte=since).exists()
        or recording.earlier_transcripts.filter(note=note, replaced__gte=since).exists()
    ):
        return
    meanings = tone_labels.parse_map(corpus.tone_labels, corpus.profile)
    text = tone_labels.with_tones_renamed(recording.transcript, renames, meanings, corpus.profile)
    current, waits, new, aligned = recording.annotation, recording.to_align, None, False
    if current and renames.keys() & current.tones.keys():
        new = _retoned(current.annotation, corpus, lambda tone: renames.get(tone, tone))
        # Script would be read with the dictionary's tones again, undoing this.
        aligned = current.aligned and (not text or _gives_tones(text, new, corpus))
    with transaction.atomic():
        if current and new:
            save_annotation(
                recording, new, author=author, note=note, base=current.number, aligned=aligned
            )
        if text != recording.transcript or waits:
            change_transcript(recording, text, to_align=waits, author=author, note=note)


def _gives_tones(text: str, annotation: Annotation, corpus: Corpus) -> bool:
    with suppress(InputError):
        said = read_transcript(text, corpus.language, words=corpus.word_list).syllables
        read = [each.tone for each in said if each.tone]
        return read == [each.tone for each in syllables_of(annotation, corpus.language)]
    return False


def give_tone(recording: Recording, tone: str, author: Any = None) -> None:
    """To every syllable. A short recording without any is taken to be one syllable."""
    current, corpus = recording.annotation, recording.corpus
    certainty = None
    if current and current.syllables:
        if current.tones.keys() == {tone}:
            return
        new = _retoned(current.annotation, corpus, lambda old: tone, automatic=False)
    else:
        named = isolated.Named(isolated.UNNAMED, tone)
        try:
            found, certainty = isolated.isolated_annotation(
                recording.sound(), named, corpus.profile, {}
            )
        except InputError:
            note = f"It is silent, so it has no syllable to take the tone {tone}."
            Recording.objects.filter(pk=recording.pk).update(alignment_note=note)
            return
        new = current.annotation if current else found
        new = new.with_tier(found.tiers[0]).with_tier(found.tiers[1])
    base, note = current.number if current else 0, f"Given the tone {tone}"
    with transaction.atomic():
        save_annotation(recording, new, author=author, note=note, base=base, certainty=certainty)
        if certainty is not None:
            doubt = labels.NOT_ALONE if certainty < labels.ALONE else ""
            Recording.objects.filter(pk=recording.pk).update(alignment_note=doubt)


def _retoned(
    annotation: Annotation, corpus: Corpus, new: Callable[[str], str], automatic: bool = True
) -> Annotation:
    old = annotation.tier("tone")
    said = syllables_of(annotation, corpus.language)
    tones = tuple(Interval(each.start, each.end, new(each.tone)) for each in said)
    return annotation.with_tier(
        Tier("tone", tones, automatic=automatic and bool(old and old.automatic))
    )

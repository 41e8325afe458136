"""Change a corpus's word list, and say first which recordings that will change."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Q

from analysis.corpora import jobs
from analysis.corpora.models import AnnotationRevision, Corpus
from analysis.corpora.revisions import CHUNK, said_in
from analysis.prosody.errors import InputError
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.languages.word_list import checked_entry, may_affect
from toneweb.jobs.models import Job

MAX_WORDS = 2000
# Reading more characters twice would keep the page waiting; the rest are taken to change.
COMPARED_CHARACTERS = 20_000

# Labels that nobody made, changed or confirmed, or that are to be replaced anyway.
_FREE = Q(annotation=None) | Q(annotation__aligned=True) | Q(to_align=True)
_FREE |= Q(annotation__syllables=0, annotation__foreign=0)


@dataclass
class Change:
    word: str
    # Empty for a word that is removed, and for one that is new.
    reading: str
    earlier: str
    # By id, the names of the recordings that are read otherwise: those with the aligner's labels,
    # and those whose labels a person made, changed or confirmed.
    automatic: dict[int, str] = field(default_factory=dict)
    corrected: dict[int, str] = field(default_factory=dict)
    # False if some are counted that only may be read otherwise.
    exact: bool = True

    def applied_to(self, words: Mapping[str, str]) -> dict[str, str]:
        return {w: reading for w, reading in {**words, self.word: self.reading}.items() if reading}

    @property
    def sentence(self) -> str:
        said = f"{self._counted(self.automatic)} will be aligned again."
        if self.earlier and self.reading not in ("", self.earlier):
            said = f"This replaces the listed reading {self.earlier}. {said}"
        if self.corrected:
            names = ", ".join(list(self.corrected.values())[:5]) + ", …" * (len(self.corrected) > 5)
            said += (
                f" {self._counted(self.corrected)} with labels that a person made or confirmed "
                f"will stay unchanged unless you ask: {names}."
            )
        return said

    def _counted(self, names: Mapping[int, str]) -> str:
        most = "" if self.exact or not names else "Up to "
        return f"{most}{len(names):,} recording{'s' * (len(names) != 1)}"


def setting(corpus: Corpus, word: str, reading: str) -> Change:
    """What adding a word, or changing its reading, would do."""
    word, reading = checked_entry(word, reading, corpus.language)
    if word not in corpus.word_list and len(corpus.word_list) >= MAX_WORDS:
        raise InputError(f"A word list holds at most {MAX_WORDS:,} words; remove some first.")
    return _with_recordings(corpus, Change(word, reading, corpus.word_list.get(word, "")))


def removing(corpus: Corpus, word: str) -> Change:
    if word not in corpus.word_list:
        raise InputError(f"“{word[:100]}” is not in the word list; give a word as it is listed.")
    return _with_recordings(corpus, Change(word, "", corpus.word_list[word]))


def _with_recordings(corpus: Corpus, change: Change) -> Change:
    rows = corpus.recordings.in_use().exclude(transcript="")
    free = set(rows.filter(_FREE).values_list("pk", flat=True))
    words, compared = change.applied_to(corpus.word_list), 0
    for pk, name, text, labels in rows.values_list("pk", "name", "transcript", "annotation"):
        if not may_affect(change.word, text, corpus.language):
            continue
        if (compared := compared + len(text)) > COMPARED_CHARACTERS:
            change.exact = False
        else:
            new = _read(text, corpus.language, words)
            if new == _read(text, corpus.language, corpus.word_list):
                continue
            if pk not in free and [each[:2] for each in new] == _labelled(labels, corpus.language):
                continue
        (change.automatic if pk in free else change.corrected)[pk] = name
    return change


def _read(text: str, language: str, words: Mapping[str, str]) -> list[tuple[str, ...]]:
    try:
        said = read_transcript(text, language, words=words).syllables
    except InputError:
        return []
    return [(each.text, each.tone, each.doubt) for each in said]


def _labelled(revision: int, language: str) -> list[tuple[str, ...]]:
    said = said_in(AnnotationRevision.objects.get(pk=revision).annotation, language)
    return [(each.text, each.tone) for each in said.spoken]


@transaction.atomic
def apply(corpus: Corpus, change: Change, *, replace_corrected: bool = False) -> Job | None:
    """Store the change, and queue the alignment of the recordings that it reaches, if any."""
    stored = Corpus.objects.select_for_update(no_key=True).get(pk=corpus.pk)
    corpus.word_list = change.applied_to(stored.word_list)
    corpus.save(update_fields=["word_list"])
    ids, queued = [*change.automatic, *(change.corrected if replace_corrected else ())], 0
    # Checked again, since someone may have saved a correction meanwhile.
    rows = corpus.recordings.all() if replace_corrected else corpus.recordings.filter(_FREE)
    for first in range(0, len(ids), CHUNK):
        queued += rows.filter(pk__in=ids[first : first + CHUNK]).update(to_align=True)
    return jobs.start(corpus, "Alignment", [jobs.alignment(corpus)]) if queued else None

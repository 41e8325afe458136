"""Create, find, count, rename and delete corpora."""

import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import IntegrityError, transaction
from django.db.models import Count, ProtectedError, Q, QuerySet, RestrictedError, Sum

from analysis.corpora.importing import layout
from analysis.corpora.models import Corpus, Speaker
from analysis.prosody.errors import InputError
from analysis.prosody.languages import profile
from toneweb import storage
from toneweb.projects.lifecycle import COMMAND_LINE_PROJECT
from toneweb.projects.models import Project


def create_corpus(project: Project, name: str, language: str, *, synthetic: bool = False) -> Corpus:
    profile(language)
    corpus = Corpus(project=project, language=language, synthetic=synthetic)
    rename_corpus(corpus, name)
    return corpus


def rename_corpus(corpus: Corpus, name: str) -> None:
    name = " ".join(name.split())
    if not 0 < len(name) <= 120 or "\0" in name:
        raise InputError("A corpus's name has 1 to 120 characters.")
    old, corpus.name = corpus.name, name
    try:
        with transaction.atomic():
            corpus.save(update_fields=["name"] if corpus.pk else None)
    except IntegrityError:
        corpus.name = old
        raise InputError(f"The project has a corpus named {name}; choose another name.") from None


def find_corpus(name: str, project: Project | str | None = None) -> Corpus:
    """The corpus of that name, for commands. Among several, the command line's own comes first."""
    among = Corpus.objects.select_related("project")
    if project:
        by = "project__name" if isinstance(project, str) else "project"
        among = among.filter(**{by: project})
    found = list(among.filter(name=" ".join(name.split())))
    found = [each for each in found if each.project.name == COMMAND_LINE_PROJECT] or found
    if len(found) > 1:
        projects = ", ".join(each.project.name for each in found)
        raise InputError(f"Several projects have a corpus {name} ({projects}); name the project.")
    if not found:
        names = ", ".join(among.values_list("name", flat=True)[:10])
        offer = f"choose from {names}" if names else "make one with import_corpus"
        raise InputError(f"There is no corpus named {name}; {offer}.")
    return found[0]


def with_totals(corpora: QuerySet[Corpus]) -> QuerySet[Corpus]:
    """Each with its `recording_count`, `seconds` and `syllable_count`."""
    whole = Q(recordings__was_split=False)
    return corpora.annotate(
        recording_count=Count("recordings", filter=whole),
        seconds=Sum("recordings__duration", filter=whole, default=0.0),
        syllable_count=Sum("recordings__annotation__syllables", filter=whole, default=0),
    ).order_by("name", "pk")


def tone_counts(corpus: Corpus) -> dict[str, int]:
    """How many syllables have each tone, in the language's order."""
    counts: Counter[str] = Counter()
    for tones in corpus.recordings.in_use().order_by().values_list("annotation__tones", flat=True):
        counts.update(tones or {})
    return {tone: counts[tone] for tone in corpus.profile.sort_tones(counts)}


def checked_name(text: str, what: str) -> str:
    name = " ".join(unicodedata.normalize("NFC", text).split())
    if not 0 < len(name) <= layout.MAX_NAME or "\0" in name:
        raise InputError(f"A {what}'s name has 1 to {layout.MAX_NAME} characters.")
    return name


def speaker_key(name: str) -> str:
    """Names that differ only in case or spaces have one key, and are one speaker."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split())


def find_speaker(corpus: Corpus, name: str) -> Speaker | None:
    """The exact spelling comes first, since stored data may have two speakers with one key."""
    if exact := corpus.speakers.filter(name=name).first():
        return exact
    key = speaker_key(name)
    return next((each for each in corpus.speakers.all() if speaker_key(each.name) == key), None)


def speaker_named(corpus: Corpus, name: str) -> Speaker:
    """The speaker of that name in any case and spacing, or else a new one."""
    if found := find_speaker(corpus, name):
        return found
    with transaction.atomic():
        # Two workers must not each add a spelling.
        list(Corpus.objects.filter(pk=corpus.pk).select_for_update(no_key=True).values_list("pk"))
        return find_speaker(corpus, name) or corpus.speakers.create(name=" ".join(name.split()))


def delete_corpus(corpus: Corpus) -> None:
    folder = corpus.folder
    with unless_used(corpus.name):
        corpus.jobs.all().delete()
        corpus.delete()
    storage.delete_folder(folder)


@contextmanager
def unless_used(name: str) -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except (RestrictedError, ProtectedError):
        raise InputError(
            f"{name} is used by an experiment, so it was not deleted; delete the experiment first."
        ) from None

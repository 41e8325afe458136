"""Start a corpus's jobs, whose steps run in stages."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

from django.db import transaction

from analysis.corpora.models import Corpus
from analysis.prosody.errors import InputError
from toneweb.jobs import steps
from toneweb.jobs.models import ACTIVE, Job

# A stage starts once the earlier ones are done.
UNPACK, AUDIO, PAIR, TEXTS, TABLES, RANGES, CORRECT, ANALYSE, ALIGN, SPLIT, CLEAR = range(11)

Progress = Callable[[float, float], None]
T = TypeVar("T")


def counted(items: Collection[T], progress: Progress) -> Iterator[T]:
    for done, item in enumerate(items):
        progress(done, len(items))
        yield item


@transaction.atomic
def start(corpus: Corpus, title: str, planned: list[steps.Planned], here: bool = False) -> Job:
    job = steps.start(corpus.project, title, planned, here=here)
    corpus.jobs.add(job)
    return job


def require_idle(corpus: Corpus) -> None:
    if corpus.jobs.filter(state__in=ACTIVE).exists():
        raise InputError("The corpus is being imported or analysed; wait for that, or cancel it.")


def alignment(corpus: Corpus) -> steps.Planned:
    return steps.Planned("corpora.align", {"corpus": corpus.pk}, ALIGN)

"""Lists of prompts, and the takes recorded from them."""

from typing import Any

from django.db import transaction
from django.db.models import Count, QuerySet

from analysis.corpora.models import Corpus
from analysis.corpora.recordings import add_recording
from analysis.editor.models import Prompt, PromptList
from analysis.prosody.errors import InputError
from analysis.prosody.languages.transcripts import read_transcript
from toneweb.jobs.models import Job

MAX_PROMPTS = 2000
MAX_PROMPT_LENGTH = 1000
MAX_TAKE_SECONDS = 300
# That long a take as 32-bit samples at 192 kHz.
MAX_TAKE_BYTES = MAX_TAKE_SECONDS * 192_000 * 4 + 1024


def create_prompt_list(corpus: Corpus, speaker: str, lines: list[str]) -> PromptList:
    """Every line is read now, so that no take is refused later for its text."""
    texts = {number: line.strip() for number, line in enumerate(lines, 1) if line.strip()}
    if not 0 < len(texts) <= MAX_PROMPTS:
        raise InputError(f"Give 1 to {MAX_PROMPTS:,} prompts, one to a line.")
    for number, text in texts.items():
        try:
            if len(text) > MAX_PROMPT_LENGTH:
                raise InputError(f"A prompt has at most {MAX_PROMPT_LENGTH:,} characters.")
            read_transcript(text, corpus.language, words=corpus.word_list)
        except InputError as error:
            raise InputError(f"Line {number}: {error}") from None
    with transaction.atomic():
        made = corpus.prompt_lists.create(speaker=" ".join(speaker.split()))
        Prompt.objects.bulk_create(
            Prompt(prompt_list=made, number=number, text=text)
            for number, text in enumerate(texts.values(), 1)
        )
    return made


def with_counts(lists: QuerySet[PromptList]) -> QuerySet[PromptList]:
    counted = lists.annotate(total=Count("prompts"), recorded=Count("prompts__recording"))
    return counted.order_by("-pk")


def add_take(prompt: Prompt, audio: Any) -> Job:
    """Store an uploaded take as the prompt's recording, in place of an earlier take."""
    if audio.size > MAX_TAKE_BYTES:
        raise InputError(f"A take lasts at most {MAX_TAKE_SECONDS} s; upload longer recordings.")
    group, earlier = prompt.prompt_list, prompt.recording
    prompt.recording, job = add_recording(
        group.corpus,
        audio.read(),
        name=earlier.name if earlier else f"take-{group.pk}-{prompt.number:04}",
        speaker=earlier.speaker.name if earlier else group.speaker,
        transcript=prompt.text,
        replace=earlier is not None,
    )
    prompt.save(update_fields=["recording"])
    return job

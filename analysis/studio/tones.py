"""The tones that a syllable can be given: the corpus's own, or its language's presets."""

from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache
from typing import Any

import numpy as np
from django.db.models import QuerySet

from analysis.corpora.models import PitchRevision, Recording
from analysis.corpora.revisions import load_examples
from analysis.prosody.contour import Contour
from analysis.prosody.contours import tones
from analysis.prosody.contours.tones import LearnedTones, Shape, Voice
from analysis.prosody.errors import InputError
from analysis.studio.edits import Edit
from toneweb.reports.colours import colours

LEARNED, PRESET = SOURCES = ("learned", "preset")
# Tones are learned from at most this much of the speaker, and as much again of the others.
SAMPLE_RECORDINGS, SAMPLE_SECONDS = 200, 900.0

Pairs = tuple[tuple[int, int], ...]


def _sample(rows: QuerySet[Recording]) -> Pairs:
    """The annotation and pitch revisions of a fixed random choice of these recordings."""
    found = list(rows.order_by("pk").values_list("annotation", "pitch", "duration"))
    pairs, seconds = [], 0.0
    for index in np.random.default_rng(0).permutation(len(found))[:SAMPLE_RECORDINGS]:
        pairs.append(found[index][:2])
        if (seconds := seconds + found[index][2]) > SAMPLE_SECONDS:
            break
    return tuple(pairs)


# Revisions never change. `created` tells apart the same ids in another database.
@lru_cache(maxsize=32)
def _learn(pairs: Pairs, created: datetime) -> LearnedTones:
    return tones.learn_tones(load_examples(pairs, tonal=True))


@lru_cache(maxsize=32)
def _voice(pairs: Pairs, created: datetime) -> Voice:
    rows = PitchRevision.objects.filter(pk__in=[pitch for _, pitch in pairs])
    return Voice.of(row.contour for row in rows.only("contour_bytes"))


def learned(recording: Recording) -> LearnedTones:
    rows, speaker = recording.corpus.recordings.usable(), recording.speaker_id
    pairs = _sample(rows.filter(speaker=speaker)) + _sample(rows.exclude(speaker=speaker))
    return _learn(pairs, recording.corpus.created)


def voice(recording: Recording) -> Voice:
    """The speaker's range: the one in which tones were learned, if the speaker has labels."""
    voices, speaker = learned(recording).voices, recording.speaker
    if speaker.name in voices:
        return voices[speaker.name]
    return _voice(_sample(speaker.recordings.filter(pitch__frames__gt=0)), recording.corpus.created)


def shapes(recording: Recording, source: str) -> Mapping[str, Shape]:
    if source == PRESET:
        return tones.preset_tones(recording.corpus.language)
    return learned(recording).shapes


def palette(recording: Recording) -> list[dict[str, Any]]:
    """Every tone on offer, with its shape in Chao levels."""
    profile, counts = recording.corpus.profile, learned(recording).counts
    offered = {source: shapes(recording, source) for source in SOURCES}
    colour = colours(tone for each in offered.values() for tone in each)
    return [
        {
            "source": source,
            "tone": tone,
            "name": profile.tone_name(tone),
            "colour": colour[tone],
            "levels": list(each[tone]),
            "syllables": counts[tone] if source == LEARNED else None,
        }
        for source, each in offered.items()
        for tone in profile.sort_tones(each)
    ]


def with_tone(edit: Edit, at: float, tone: str, source: str) -> Contour:
    """The edit's contour, with another tone on the syllable at the time `at`."""
    recording, syllable = edit.recording, edit.syllable_at(at)
    offered, label = shapes(recording, source), recording.corpus.profile.normalise_tone(tone)
    if label not in offered:
        offer = f"choose from {', '.join(offered)}" if offered else "try the other source of tones"
        raise InputError(f"There is no {source} tone {tone!r}; {offer}.")
    span = syllable.start, syllable.end
    return tones.change_tone(edit.contour, span, offered[label], voice(recording))

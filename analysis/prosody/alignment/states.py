"""The chain of states that a transcript's syllables pass through."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from analysis.prosody.languages import Profile, profile
from analysis.prosody.languages.base import FOREIGN, plain
from analysis.prosody.languages.transcripts import Spelled, Transcript


class Manner(NamedTuple):
    """What phonetics leads one to expect of a sound, before any training."""

    # Loudness overall, at 0.6-3 kHz and above 3 kHz; hiss; periodicity. All from 0 to 1.
    cues: tuple[float, ...]
    spreads: tuple[float, ...]
    # Of one state, at five syllables a second.
    seconds: float


MANNERS = {
    "pause": Manner((0.05, 0.05, 0.08, 0.4, 0.08), (0.12, 0.12, 0.15, 0.12, 0.2), 0.1),
    "echo": Manner((0.15, 0.12, 0.1, 0.35, 0.3), (0.15, 0.15, 0.15, 0.15, 0.3), 0.1),
    "lead": Manner((0.1, 0.1, 0.1, 0.4, 0.15), (0.15, 0.15, 0.15, 0.15, 0.25), 0.1),
    "noise": Manner((0.25, 0.3, 0.3, 0.45, 0.25), (0.18, 0.2, 0.22, 0.18, 0.22), 0.1),
    "closure": Manner((0.3, 0.15, 0.15, 0.3, 0.4), (0.22, 0.2, 0.2, 0.2, 0.3), 0.04),
    "burst": Manner((0.6, 0.55, 0.6, 0.4, 0.45), (0.22, 0.25, 0.25, 0.2, 0.25), 0.015),
    "breath": Manner((0.5, 0.5, 0.6, 0.45, 0.4), (0.2, 0.22, 0.25, 0.2, 0.22), 0.035),
    "hiss": Manner((0.6, 0.45, 0.9, 0.75, 0.35), (0.2, 0.22, 0.2, 0.22, 0.2), 0.04),
    # A fricative whose hiss lies above the recording's band.
    "muffled": Manner((0.4, 0.35, 0.55, 0.3, 0.5), (0.22, 0.2, 0.25, 0.2, 0.25), 0.04),
    "stop": Manner((0.35, 0.25, 0.2, 0.25, 0.5), (0.22, 0.2, 0.2, 0.2, 0.3), 0.02),
    "voice bar": Manner((0.7, 0.35, 0.3, 0.1, 0.8), (0.2, 0.22, 0.25, 0.18, 0.22), 0.035),
    "voiced": Manner((0.7, 0.5, 0.5, 0.2, 0.75), (0.2, 0.22, 0.28, 0.22, 0.22), 0.03),
    "nasal": Manner((0.8, 0.55, 0.35, 0.05, 0.9), (0.17, 0.2, 0.2, 0.13, 0.15), 0.03),
    "vowel": Manner((0.9, 0.82, 0.65, 0.15, 0.88), (0.13, 0.18, 0.22, 0.17, 0.17), 0.045),
    "fade": Manner((0.65, 0.55, 0.4, 0.17, 0.75), (0.22, 0.25, 0.25, 0.18, 0.25), 0.025),
    "any": Manner((0.6, 0.5, 0.5, 0.35, 0.6), (0.28, 0.3, 0.3, 0.3, 0.35), 0.035),
    # Any speech, for as long as it takes.
    FOREIGN: Manner((0.75, 0.62, 0.58, 0.25, 0.72), (0.24, 0.27, 0.28, 0.28, 0.28), 0.1),
}
# For an aligner that was stored without these manners: the one that stood in for each.
STAND_INS = {"muffled": "hiss", "stop": "fade", "voice bar": "voiced", FOREIGN: "any"}
_ONSETS = {
    "plosive": ("closure", "burst"),
    "aspirated plosive": ("closure", "burst", "breath"),
    "voiced plosive": ("voice bar", "voiced"),
    "affricate": ("closure", "hiss"),
    "aspirated affricate": ("closure", "hiss", "hiss"),
    "fricative": ("hiss", "hiss"),
    "voiced fricative": ("voiced", "voiced"),
    "nasal": ("nasal", "nasal"),
    "liquid": ("nasal", "voiced"),
    "glide": ("voiced", "voiced"),
}
# Capitals, digits and letters of other scripts are mostly said one by one; a final e is mute.
_BEAT = re.compile(r"[A-Z](?![a-z])|\d|[^\0-\u036f]|(?i:[aeiouyà-ü]+)(?<![a-z][^aeiouyl]e\b)")
_LONG = re.compile(r"[ː:]|(.)(?=\1)")


class State(NamedTuple):
    """Three names, from broad to narrow. Each borrows from the one before when data are few."""

    manner: str
    sound: str
    context: str

    @property
    def keys(self) -> tuple[str, str, str]:
        return self.manner, f"{self.manner} {self.sound}", " ".join(self)


PAUSE = State("pause", "", "")
# What else a pause may hold: the end of a syllable's echo, the lead into the next, and breath.
ECHO, LEAD, NOISE = (State(manner, "", "") for manner in ("echo", "lead", "noise"))


@dataclass(frozen=True)
class Chain:
    states: tuple[State, ...]
    # The indices of the pauses, which may be skipped. One stands on each side of every syllable.
    pauses: list[int]
    # The break level at each pause, and 4 at the edges.
    breaks: list[int]


def chain_of(transcript: Transcript, *, narrow: bool = False) -> Chain:
    """`narrow` is for a recording that has only a telephone's band."""
    spoken = profile(transcript.language)
    states, pauses = [PAUSE], [0]
    for syllable in transcript.syllables:
        states += [*_states(spoken, syllable), PAUSE]
        pauses.append(len(states) - 1)
    if narrow:
        states = [s._replace(manner="muffled") if s.manner == "hiss" else s for s in states]
    breaks = [4, *(syllable.break_after for syllable in transcript.syllables[:-1]), 4]
    return Chain(tuple(states), pauses, breaks)


def _foreign_states(text: str) -> list[State]:
    """A loose stretch around a vowel for each syllable that the spelling suggests."""
    loose, beats = State(FOREIGN, "", ""), max(len(_BEAT.findall(text)), 1)
    return [State("any", "?", FOREIGN), *[State("vowel", "?", FOREIGN), loose] * beats]


def _states(spoken: Profile, syllable: Spelled) -> list[State]:
    onset, vowel, coda = syllable.onset, syllable.vowel, syllable.coda
    if syllable.doubt == FOREIGN:
        return _foreign_states(syllable.text)
    if not vowel and not coda:
        guessed = ("any", "vowel", "vowel", "fade")
        return [State(manner, "?", f"{syllable.text} {n}") for n, manner in enumerate(guessed)]
    letters = _LONG.sub("", vowel) or coda[0]
    rhyme, kind = vowel + coda, spoken.rhyme_class(vowel, coda)

    manners = _ONSETS.get(spoken.onset_class(onset), ("any", "any"))
    if manners[0] == "hiss" and onset[0] in "fhpk":
        manners = ("breath", "breath")
    states = [State(manner, f"{onset} {n}", letters[0]) for n, manner in enumerate(manners)]
    if not onset:
        glide = plain(letters[0]) in "iuvy"
        states = [State("voiced" if glide else "any", f"-{letters[0]}", rhyme)]
        if spoken.glottal_onset:
            states.insert(0, State("any", "ʔ", letters[0]))

    if kind == "glide":
        letters += coda[0]
    count = 2 if kind in {"nasal", "checked"} else 3
    if spoken.spells_length:
        count += bool(_LONG.search(vowel)) - (len(vowel) == 1 and not coda)
    for n in range(count):
        letter = letters[round(n * (len(letters) - 1) / (count - 1))]
        states.append(State("vowel" if vowel else "nasal", letter, f"{rhyme} {n}"))
    if kind == "nasal":
        states.append(State("nasal", f"-{coda}", rhyme))
    # An unreleased final stop is a silence inside the syllable, and no pause.
    if kind == "checked":
        return [*states, State("stop", coda, syllable.tone)]
    return [*states, State("fade", coda if kind == "nasal" else letters[-1], syllable.tone)]

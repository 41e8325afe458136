"""Generated speech with the statistics of read Mandarin, for timing alone: it means nothing.

Words come from a lexicon of 8,000 by Zipf's law. F0 depends on tone, neighbours, position, word
class and the word itself, with noise on top, so that trees grow to a real depth.
"""

import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import sosfilt

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.formats.audio import wav_bytes
from analysis.prosody.formats.textgrid import textgrid_text
from analysis.prosody.sound import Sound

_VOICED = ("m", "n", "l", "r")
_ONSETS = (*_VOICED, *"bpfdtgkhzcs", "zh", "ch", "sh")
_FINALS = "a e i u ai ei ao ou an en ang eng ong ia ie iao iu ian in ing uo ui uan un"
_CLASSES = "n v a d p r m q u c nr ns t f"
# In semitones from the speaker's mean.
_SHAPES = {"1": (3, 3.5), "2": (-1, -2, 3), "3": (-1, -6, -5), "4": (5, 3, -4), "5": (0, -3)}
_FORMANTS = {"a": (850, 1300), "e": (550, 1300), "i": (330, 2500), "o": (550, 950), "u": (380, 800)}
_HERTZ = 220.0
_WORDS = 8000

Spoken = tuple[Sound, Annotation]


@dataclass(frozen=True)
class Word:
    # Onset, final and tone.
    syllables: tuple[tuple[str, str, str], ...]
    pos: str
    height: float


class Reader:
    def __init__(self, rate: int = 16_000) -> None:
        self.rate, self.random = rate, np.random.default_rng(0)
        heights = {pos: self.random.normal(0, 0.7) for pos in _CLASSES.split()}
        self.lexicon = [self._word(heights) for _ in range(_WORDS)]
        self.zipf = np.cumsum(1 / np.arange(10, _WORDS + 10))

    def _word(self, heights: dict[str, float]) -> Word:
        pick = self.random.choice
        syllables = tuple(
            (
                str(pick(_ONSETS)),
                str(pick(_FINALS.split())),
                str(pick(list(_SHAPES), p=(0.21, 0.22, 0.17, 0.33, 0.07))),
            )
            for _ in range(pick((1, 2, 3, 4), p=(0.3, 0.55, 0.12, 0.03)))
        )
        pos = str(pick(list(heights)))
        return Word(syllables, pos, heights[pos] + self.random.normal(0, 0.5))

    def sentence(self, syllables: float = 18) -> Spoken:
        """About that many syllables on average, give or take a third."""
        random, words = self.random, list[Word]()
        wanted = max(1.0, random.normal(syllables - 0.6, syllables / 3) - 0.5)
        while sum(len(word.syllables) for word in words) < wanted:
            words.append(self.lexicon[np.searchsorted(self.zipf, random.uniform(0, self.zipf[-1]))])
        tiers: dict[str, list[Interval]] = {
            name: [] for name in ("syllable", "tone", "word", "pos", "break")
        }
        pieces = [np.zeros(round(0.25 * self.rate))]
        at, base, last = len(pieces[0]), random.normal(1.5, 0.6), None
        for number, word in enumerate(words, 1):
            level = 4 if number == len(words) else random.choice((1, 2, 3), p=(0.62, 0.26, 0.12))
            first = at / self.rate
            for place, (onset, final, tone) in enumerate(word.syllables, 1):
                after = level if place == len(word.syllables) else 0
                usual = 0.215 + 0.02 * after - 0.05 * (tone == "5")
                seconds = random.lognormal(np.log(usual), 0.17)
                height = base + word.height + random.normal(0, 0.7)
                piece, last = self._syllable(onset, final, tone, seconds, height, last)
                span = at / self.rate, (at + len(piece)) / self.rate
                for name, label in (("syllable", onset + final), ("tone", tone), ("break", after)):
                    tiers[name].append(Interval(*span, str(label)))
                pieces.append(piece)
                at += len(piece)
                base = max(base - (0.7 if tone == "3" else 0.25), -3)
            text = "".join(onset + final for onset, final, _ in word.syllables)
            tiers["word"].append(Interval(first, at / self.rate, text))
            tiers["pos"].append(Interval(first, at / self.rate, word.pos))
            base += 0.6 * (level == 2)
            if level >= 3:
                pieces.append(np.zeros(round((0.3 if level == 4 else 0.18) * self.rate)))
                at, base, last = at + len(pieces[-1]), random.normal(1, 0.6), None
        samples = np.concatenate(pieces) + random.normal(0, 3e-4, at)
        labels = tuple(Tier(name, tuple(own)) for name, own in tiers.items())
        return Sound(samples.astype(np.float32), self.rate), Annotation(labels, 0, at / self.rate)

    def _syllable(
        self, onset: str, final: str, tone: str, seconds: float, height: float, last: float | None
    ) -> tuple[np.ndarray, float]:
        """Its samples and its last F0."""
        random, shape = self.random, _SHAPES[tone]
        hiss = random.normal(0, 0.01, 0 if onset in _VOICED else round(0.3 * seconds * self.rate))
        times = np.arange(round(seconds * self.rate) - len(hiss)) / self.rate
        points = random.normal(shape, 0.6) + height
        levels = np.interp(times, np.linspace(0, times[-1], len(shape)), points)
        if last is not None:
            levels += (last - levels[0]) * np.exp(-times / 0.05) * (0.4 if len(hiss) else 1)
        phase = np.cumsum(_HERTZ * np.exp2(levels / 12)) / self.rate % 1
        voice = np.square(phase) - 1 / 3
        poles = np.exp((2j * np.array([*_FORMANTS[final[0]], 2900]) - 130) * np.pi / self.rate)
        voice = sosfilt([[1, 0, 0, 1, -2 * pole.real, abs(pole) ** 2] for pole in poles], voice)
        voice *= np.minimum(np.minimum(times, times[::-1]) / 0.01 + 0.1, 1)
        return np.concatenate([hiss, 0.4 * voice / np.abs(voice).max()]), float(levels[-1])

    def reading(self, seconds: float) -> Spoken:
        """Sentences one after another in one recording."""
        sounds, at = [], 0.0
        tiers: dict[str, list[Interval]] = {}
        while at < seconds:
            sound, annotation = self.sentence()
            for tier in annotation.tiers:
                moved = (Interval(at + e.start, at + e.end, e.label) for e in tier.intervals)
                tiers.setdefault(tier.name, []).extend(moved)
            sounds.append(sound.samples)
            at += sound.duration
        labels = tuple(Tier(name, tuple(own)) for name, own in tiers.items())
        return Sound(np.concatenate(sounds), self.rate), Annotation(labels, 0, at)


def write_zip(path: Path, recordings: Iterator[Spoken] | Sequence[Spoken]) -> None:
    draft = path.with_suffix(".part")
    with zipfile.ZipFile(draft, "w") as archive:
        for number, (sound, annotation) in enumerate(recordings, 1):
            archive.writestr(f"{number:05}.wav", wav_bytes(sound))
            archive.writestr(f"{number:05}.TextGrid", textgrid_text(annotation))
    draft.rename(path)

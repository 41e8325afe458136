"""What the level of each frame says about voicing, against the speech and the background."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from analysis.prosody.contour import FRAME_STEP, Floats
from analysis.prosody.pitch.filters import percentile
from analysis.prosody.pitch.noise import Noise

# What it costs to call a frame unvoiced, by its decibels under the loudest speech nearby, in
# units of correlation. A quiet frame must be more periodic than a loud one to count as voiced.
_LEVELS, _COSTS = (-45, -35, -25, -15, 0), (-0.1, 0.05, 0.17, 0.35, 0.5)
# That cost falls again within this many decibels of the background, by up to this much.
_MARGIN, _RELIEF = 12, 0.35
# Decibels under the loudest speech. No voice lasts at this level.
_SILENCE = 40

# The same in filtered noise, where a voice repeats less well. The margin grows with its spread.
_NOISY_COSTS, _NOISY_MARGIN, _NOISY_RELIEF = (-0.1, 0.05, 0.25, 0.5, 0.6), 7, 0.25
# Filtered noise has chance tones, and babble has other voices. So a line of F0 must somewhere
# stand this many spreads over the noise, in a stretch that stands this many decibels over it for
# this many frames.
_CLEAR, _SPEECH, _VOWEL = 6, 9, 30
# Loud noise hides the weak ends of a vowel. Frames this near to voice get this benefit of the
# doubt, the more the less the speech stands over the noise, between these decibels.
_NEAR, _BENEFIT, _HIDDEN = 6, 0.1, (24, 32)


class Voicing:
    """The evidence at every `stride`th frame, given the power of all frames."""

    def __init__(self, power: Floats, noises: list[tuple[slice, Noise]], stride: int) -> None:
        levels = 10 * np.log10(np.convolve(power, [0.1, 0.4, 0.4, 0.1])[1:-2])
        lasting = 10 * np.log10(np.convolve(power, np.full(10, 0.1))[4:-5])
        under, background = levels - _loudest_near(levels), percentile(lasting, 5)
        costs = np.interp(under, _LEVELS, _COSTS)
        relief = _RELIEF * _nearness(levels - background, _MARGIN)
        clear, hidden = np.ones(len(power), dtype=bool), np.zeros(len(power))
        for frames, noise in noises:
            floor = 10 * np.log10(power[frames][noise.pauses].mean())
            margin = _NOISY_MARGIN * (1 + noise.spread)
            costs[frames] = np.interp(under[frames], _LEVELS, _NOISY_COSTS)
            relief[frames] = _NOISY_RELIEF * _nearness(levels[frames] - floor, margin)
            over = lasting[frames] - floor
            vowel = np.convolve(power[frames], np.full(_VOWEL, 1 / _VOWEL), "same").max()
            speech = 10 * np.log10(vowel) - floor > _SPEECH
            clear[frames] = speech & (over > _CLEAR * noise.spread)
            hidden[frames] = np.interp(over.max(), _HIDDEN, (1, 0))

        self._noisy, self._stride = bool(noises), stride
        # With neither silence nor noise in it, a recording's quietest part may be voice.
        self._in_doubt = not noises and background > levels.max() - _SILENCE
        self._costs, self._relief = costs[::stride], relief[::stride]
        self._clear, self._hidden = clear[::stride], hidden[::stride]
        self._loud, self._quietest = under[::stride] > -10, lasting[::stride] <= background

    @property
    def possible(self) -> NDArray[np.bool_]:
        """The frames that are loud enough to be worth a search."""
        return self._costs - (0 if self._in_doubt else self._relief) > _COSTS[0]

    def decide(self, choose: Callable[[Floats], Floats]) -> Floats:
        """Each frame's F0 or 0. `choose` finds them, given the costs of being unvoiced."""
        if self._in_doubt:
            hertz = choose(self._costs)
            voice = _joined(hertz, self._loud)[self._quietest]
            if 2 * np.count_nonzero(voice) >= len(voice):
                return hertz
        costs = self._costs - self._relief
        hertz = choose(costs)
        if self._noisy:
            voiced = _joined(hertz, self._clear)
            reach = _NEAR // self._stride
            near = np.convolve(voiced, np.ones(2 * reach + 1), "same") > 0
            hertz = choose(costs + _BENEFIT * near * self._hidden)
            hertz *= _joined(hertz, self._clear)
        return hertz


def _nearness(over_background: Floats, margin: float) -> Floats:
    return np.clip(1 - over_background / margin, 0, 1)


def _joined(hertz: Floats, sure: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The frames whose F0 runs on into a `sure` frame without a gap or a jump."""
    jumps = np.abs(np.diff(np.log2(np.maximum(hertz, 1)), prepend=0)) > 0.2
    lines = np.cumsum(jumps)
    return np.isin(lines, lines[(hertz > 0) & sure])


def _loudest_near(levels: Floats) -> Floats:
    """The peak within a second or two, so that a loud passage does not mute a quiet one."""
    size = round(1 / FRAME_STEP)
    peaks = np.pad(np.maximum.reduceat(levels, np.arange(0, len(levels), size)), 1, mode="edge")
    near = np.maximum.reduce([peaks[:-2], peaks[1:-1], peaks[2:]])
    # In a long pause the peak nearby is only noise.
    return np.repeat(np.maximum(near, peaks.max() - 15), size)[: len(levels)]

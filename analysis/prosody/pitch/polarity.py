"""Which way up a recording is."""

import numpy as np
import soxr

from analysis.prosody.contour import Contour
from analysis.prosody.sound import Sound

_RATE, _ORDER, _WINDOW = 16_000, 18, 0.025
_MOST_FRAMES = 200
_TOEPLITZ = np.abs(np.subtract.outer(range(_ORDER), range(_ORDER)))


def polarity(sound: Sound, contour: Contour) -> int:
    """1 if the pressure falls as the glottis closes, as it does in the air; −1 if it is inverted.

    Linear prediction leaves a spike at each closure, which points up in an upright recording.
    """
    half, skew = round(_WINDOW * sound.rate / 2), 0.0
    step = max(2, len(contour) // _MOST_FRAMES)
    for centre in np.rint(contour.times[::step] * sound.rate).astype(int):
        part = sound.samples[max(centre - half, 0) : centre + half].astype(np.float64)
        if len(part) < 2 * half or not np.ptp(part):
            continue
        frame = np.diff(soxr.resample(part - part.mean(), sound.rate, _RATE))
        windowed = frame * np.hanning(len(frame))
        lags = np.correlate(windowed, windowed, "full")[len(frame) - 1 :][: _ORDER + 1]
        # A trace of noise keeps the equations solvable for a pure tone.
        lags[0] = lags[0] * 1.000001 + 1e-30
        whitening = np.append(1, -np.linalg.solve(lags[_TOEPLITZ], lags[1:]))
        # Without the ends, where resampling rings.
        residual = np.convolve(frame, whitening, "valid")[_ORDER:-_ORDER]
        residual -= residual.mean()
        skew += np.mean(residual**3) / (np.mean(residual**2) ** 1.5 or 1)
    return -1 if skew < 0 else 1

"""A wide-band spectrogram for display."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analysis.prosody.contour import Floats
from analysis.prosody.sound import Sound

TOP_HERTZ = 5000.0
ROWS = 125
# A Gaussian of this length resolves like Praat's 5 ms window.
WINDOW_SECONDS = 0.01
DYNAMIC_RANGE_DB = 55.0


def spectrogram(sound: Sound, times: Floats) -> NDArray[np.uint8]:
    """A column per time and `ROWS` equal bands up to `TOP_HERTZ`, lowest first; 255 is loudest."""
    half = round(WINDOW_SECONDS * sound.rate / 2)
    # The difference lifts the spectrum by 6 dB an octave, so that upper formants show.
    padded = np.pad(np.diff(sound.samples, prepend=np.float32(0)), (half, half + 1))
    centres = np.clip(np.round(times * sound.rate).astype(int), 0, len(sound.samples))
    offsets = np.arange(-half, half + 1)
    frames = sliding_window_view(padded, len(offsets))[centres]
    hertz = (np.arange(ROWS) + 0.5) * TOP_HERTZ / ROWS
    kernel = np.exp(
        -12 * (offsets / half) ** 2 / 2 - 2j * np.pi * np.outer(hertz, offsets) / sound.rate
    )
    kernel[hertz > sound.rate / 2] = 0
    decibels = 20 * np.log10(np.abs(kernel.astype(np.complex64) @ frames.T) + 1e-9)
    # Without a least reference, digital silence would be black.
    floor = max(decibels.max(initial=-np.inf), -40) - DYNAMIC_RANGE_DB
    return (255 * np.clip((decibels - floor) / DYNAMIC_RANGE_DB, 0, 1)).astype(np.uint8)

"""One line of a tone chart: the mean of some syllables, and the bands around it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.measurements import contour_audio
from analysis.measurements.tone_selection import Rows, Selection
from analysis.prosody.contour import Floats
from analysis.prosody.tone_statistics import deviation, half_width, mean_contour


@dataclass(frozen=True)
class Group:
    """The syllables of one label. What needs two syllables or two units is NaN without."""

    chosen: Selection
    label: str
    rows: Rows

    @cached_property
    def levels(self) -> Floats:
        return self.chosen.levels[self.rows]

    @cached_property
    def centre(self) -> Floats:
        return mean_contour(self.levels)

    @cached_property
    def units(self) -> tuple[str, np.ndarray]:
        """What its interval takes as independent: the widest kind of which there are two."""
        shapes = self.chosen.shapes
        for name, codes in (("speaker", shapes.speaker), ("recording", shapes.source)):
            if np.ptp(codes[self.rows]):
                return name, codes[self.rows]
        return "syllable", self.rows

    @cached_property
    def interval(self) -> tuple[list[float], list[float]]:
        return self._band(half_width(self.levels, self.units[1]))

    @property
    def spread(self) -> tuple[list[float], list[float]]:
        return self._band(deviation(self.levels))

    def _band(self, half: Floats) -> tuple[list[float], list[float]]:
        if len(self.rows) < 2:
            return [], []
        shown = self.chosen.shown
        return shown(self.centre - half).tolist(), shown(self.centre + half).tolist()

    @property
    def mean(self) -> Floats:
        return self.chosen.shown(self.centre)

    @property
    def hum(self) -> str:
        """Several speakers' mean has no pitch of its own."""
        chosen = self.chosen
        if chosen.scale == "hertz":
            levels = self.centre
        elif chosen.pooled:
            own = chosen.scale == "semitones"
            levels = self.centre if own else mean_contour(chosen.relative[self.rows])
            levels = levels + contour_audio.MIDDLE
        else:
            levels = mean_contour(chosen.shapes.semitones[self.rows].astype(np.float64))
        return contour_audio.address(levels[np.isfinite(levels)])

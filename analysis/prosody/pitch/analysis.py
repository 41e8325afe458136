"""F0 and pitch marks of one recording."""

from dataclasses import dataclass

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.options import option
from analysis.prosody.pitch.range import PitchRange
from analysis.prosody.sound import Sound


@dataclass(frozen=True)
class PitchSettings:
    tracker: str = option("praat", "F0 tracker", choices=("praat",))
    marker: str = option("praat", "Pitch marker", choices=("praat",))


@dataclass(frozen=True, eq=False)
class PitchAnalysis:
    contour: Contour
    # One time in seconds per glottal cycle.
    marks: Floats
    # Why a person should look at this recording, a sentence each.
    warnings: tuple[str, ...]


def analyse(
    sound: Sound,
    pitch_range: PitchRange,
    settings: PitchSettings = PitchSettings(),
) -> PitchAnalysis:
    """Track F0 and place the marks. A sound without voice gives an empty result and a warning."""
    from analysis.prosody.pitch import praat

    contour = praat.track(sound, pitch_range.floor, pitch_range.ceiling)
    warnings = () if len(contour) else ("No voiced speech was found; listen to the recording.",)
    return PitchAnalysis(contour, praat.pulses(sound, contour), warnings)

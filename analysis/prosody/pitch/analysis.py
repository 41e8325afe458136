"""F0 and pitch marks of one recording."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.options import option
from analysis.prosody.pitch.creak_tier import Stretches, merged, outside, without_deep
from analysis.prosody.pitch.hum_removal import without_hum
from analysis.prosody.pitch.laryngograph import SoundWithLaryngograph
from analysis.prosody.pitch.range import PitchRange, above_ceiling
from analysis.prosody.pitch.repair import Repair, repair
from analysis.prosody.sound import Sound

if TYPE_CHECKING:
    from analysis.prosody.pitch.noise import NoisyStretch

# In the order of `epm.MarkSets`.
EPM_MARKERS = {
    "epm": "EPM PMZ⁺",
    "epm-pmz-minus": "EPM PMZ⁻",
    "epm-pm-plus": "EPM PM⁺",
    "epm-pm-minus": "EPM PM⁻",
}
MARKERS = {"epm-guided": "EPM, guided", "praat": "Praat's pulses", **EPM_MARKERS}
# How the warning of noise begins.
NOISY = "The recording is noisy"


@dataclass(frozen=True)
class PitchSettings:
    tracker: str = option(
        "rapt",
        "F0 tracker",
        "rapt is toneweb's own, and praat is Praat's autocorrelation method.",
        choices=("rapt", "praat"),
    )
    marker: str = option(
        "epm-guided",
        "Pitch marker",
        "epm-guided spaces peaks of the cumulative signal by F0, and praat takes Praat's pulses. "
        "The rest are the four sets of the published EPM, which misses more cycles.",
        choices=tuple(MARKERS),
    )
    repair: bool = option(
        True, "Repair octave jumps", "Without this, the contour is the tracker's own."
    )
    laryngograph: int = option(
        0,
        "Laryngograph channel",
        "The channel to take F0 and marks from: 1 is left, 2 is right, 0 is none.",
        minimum=0,
        maximum=64,
    )


@dataclass(frozen=True, eq=False)
class PitchAnalysis:
    contour: Contour
    # One time in seconds per glottal cycle.
    marks: Floats
    # Why a person should look at this recording, a sentence each.
    warnings: tuple[str, ...]
    # None if creak was not looked for.
    creak: Stretches | None = None
    floor: float = 0.0

    @property
    def tonal_contour(self) -> Contour:
        """What models are fitted to and learn from."""
        return without_deep(self.creak, self.contour, self.floor)


def analyse(
    sound: Sound,
    pitch_range: PitchRange,
    settings: PitchSettings = PitchSettings(),
    *,
    progress: Callable[[float], object] = lambda share: None,
) -> PitchAnalysis:
    """Track F0 and place the marks. A sound without voice gives an empty result and a warning.

    With `settings.laryngograph`, `sound` comes from `laryngograph.read_with_laryngograph`.
    `progress` is told the share that is done, after each pass over the sound.
    """
    from analysis.prosody.pitch.creak import find_creak
    from analysis.prosody.pitch.harmonics import fundamental
    from analysis.prosody.pitch.noise import noisy_stretches
    from analysis.prosody.pitch.pulses import source_of

    source = sound
    if settings.laryngograph:
        if not isinstance(sound, SoundWithLaryngograph):
            raise InputError("This sound has no laryngograph signal; set its channel to 0.")
        source = sound.laryngograph
    contour = track(source, pitch_range, settings.tracker)
    progress(0.5)
    voice, hum = without_hum(source, contour)
    glottis = source_of(source, laryngograph=bool(settings.laryngograph))
    if settings.repair:
        voice = fundamental(glottis, voice, pitch_range.floor)
    mended = repair(voice) if settings.repair else Repair(contour, np.empty(0))
    noisy = noisy_stretches(source, contour.times)
    in_noise = merged((each.start, each.end) for each in noisy)
    creak = find_creak(glottis, mended.contour, tracked=voice, noisy=in_noise)
    final = creak.contour if settings.repair else contour
    # Neither the markers nor the pitch range apply to irregular creak.
    regular = outside(creak.irregular, final)
    progress(0.6)
    if settings.laryngograph:
        from analysis.prosody.pitch.marks import closures

        marks = closures(source, regular)
    else:
        marks = place_marks(sound, regular, settings.marker)
    progress(0.9)
    warnings: list[str] = []
    if len(regular) or not creak.stretches:
        warnings += _warnings(source, pitch_range, Repair(regular, mended.changed))
    elif not len(final):
        warnings.append("All of the voice is creak, whose pulses are too unclear to give F0.")
    if higher := above_ceiling(
        source, outside(creak.irregular, contour, 0.05), pitch_range.ceiling
    ):
        warnings.append(
            f"The voice reaches about {higher:.0f} Hz, above the ceiling of "
            f"{pitch_range.ceiling:g} Hz, so F0 is wrong there; widen the range."
        )
    warnings.extend(_noise_warning(source, noisy))
    if hum:
        fate = "was left out" if settings.repair else "was tracked as voice"
        warnings.append(f"A steady hum near {hum:.0f} Hz {fate}; check the contour.")
    if len(contour) and _clipped_share(sound) > 0.002:
        warnings.append(
            "The recording is clipped; record at a lower level if it is to be a stimulus."
        )
    marks = creak.with_pulses(marks)
    return PitchAnalysis(final, marks, tuple(warnings), creak.stretches, pitch_range.floor)


def settings_for(sound: Sound, settings: PitchSettings) -> PitchSettings:
    """With the laryngograph on if the sound has one, which it may from a file of its own."""
    if isinstance(sound, SoundWithLaryngograph) and not settings.laryngograph:
        return replace(settings, laryngograph=2)
    return settings


# The methods are imported on use, so that forms can read the settings without numba or Praat.


def track(sound: Sound, pitch_range: PitchRange, tracker: str = PitchSettings.tracker) -> Contour:
    """A tracker's contour, before any repair."""
    if tracker == "rapt":
        from analysis.prosody.pitch import rapt

        return rapt.track(sound, pitch_range.floor, pitch_range.ceiling)
    if tracker == "praat":
        from analysis.prosody.pitch import praat

        return praat.track(sound, pitch_range.floor, pitch_range.ceiling)
    raise InputError(f"There is no tracker {tracker!r}; use {PitchSettings.tracker}.")


def place_marks(sound: Sound, contour: Contour, marker: str = PitchSettings.marker) -> Floats:
    """Pitch marks for a contour with a point per voiced frame, as after a correction by hand."""
    if marker == "epm-guided":
        from analysis.prosody.pitch.marks import guided_marks

        return guided_marks(sound, contour)
    if marker == "praat":
        from analysis.prosody.pitch import praat

        return praat.pulses(sound, contour)
    if marker in EPM_MARKERS:
        from analysis.prosody.pitch.epm import mark_sets

        return mark_sets(sound, contour)[list(EPM_MARKERS).index(marker)]
    raise InputError(f"There is no marker {marker!r}; use {PitchSettings.marker}.")


def _warnings(sound: Sound, pitch_range: PitchRange, mended: Repair) -> Iterator[str]:
    hertz = mended.contour.hertz
    if not len(hertz):
        if sound.duration < 0.05:
            yield "The recording is too short to find F0 in; it needs at least 50 ms of voice."
        elif sound.samples.min() == sound.samples.max():
            yield "The recording is silent; check the microphone or the channel."
        else:
            yield "No voiced speech was found; listen to the recording and check the pitch range."
        return
    if len(mended.changed) > 0.05 * len(hertz):
        yield (
            f"Octave jumps or creak were repaired in {len(mended.changed)} frames, the first at "
            f"{mended.changed[0]:.2f} s; check the contour."
        )
    if np.mean((hertz < 1.05 * pitch_range.floor) | (hertz > pitch_range.ceiling / 1.05)) > 0.03:
        yield (
            f"F0 reaches the edge of the pitch range, {pitch_range.floor:g} to "
            f"{pitch_range.ceiling:g} Hz; widen the range."
        )


def _noise_warning(sound: Sound, noisy: list["NoisyStretch"]) -> Iterator[str]:
    if not noisy:
        return
    seconds = sum(each.end - each.start for each in noisy)
    where = ""
    if seconds < 0.9 * sound.duration:
        where = f" for about {seconds:.0f} s, first from {noisy[0].start:.0f} s"
    ratio = round(float(np.median([each.signal_to_noise for each in noisy])))
    yield (
        f"{NOISY}{where}, with a signal-to-noise ratio of about {ratio} dB, so weak "
        "voice may lack F0 or have a wrong one; check the contour."
    )


def _clipped_share(sound: Sound) -> float:
    """The share of samples that lie flat at the highest or lowest value."""
    samples = sound.samples
    extreme = (samples == samples.max()) | (samples == samples.min())
    return np.count_nonzero(extreme[1:] & extreme[:-1]) / len(samples)

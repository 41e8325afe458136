"""Speech made wrong on purpose, by resynthesis, for attention trials."""

from collections.abc import Sequence

import numpy as np

from analysis.prosody.contour import Contour, Floats
from analysis.prosody.errors import InputError
from analysis.prosody.languages import Profile
from analysis.prosody.pitch.analysis import PitchAnalysis, analyse
from analysis.prosody.pitch.range import find_range
from analysis.prosody.sound import Sound
from listening.syllables import Stored

GLIDE_ST = 10.0
LEAP_ST = 7.0
LEAP_SECONDS = 0.07
FEWEST_FRAMES = 12


def wrong_tone(
    sound: Sound, syllables: Sequence[Stored], spoken: Profile
) -> tuple[Sound, Contour, int]:
    """The sound with its clearest rise turned into a fall or the reverse, and that syllable."""
    pitch = _analysed(sound)
    contour = pitch.contour
    parts = {i: contour.between(each["start"], each["end"]) for i, each in enumerate(syllables)}
    voiced = [i for i, part in parts.items() if len(part) >= FEWEST_FRAMES]
    if not voiced:
        raise InputError("No syllable is voiced long enough to plant an error; check its TextGrid.")
    ranks = {i: _clarity(parts[i], syllables[i]["tone"], spoken) for i in voiced}
    position = max(voiced, key=ranks.__getitem__)
    part = parts[position]
    glide = np.interp(part.times, part.times[[0, -1]], [-GLIDE_ST / 2, GLIDE_ST / 2])
    semitones = contour.semitones
    middle = np.median(semitones)
    semitones[np.isin(contour.times, part.times)] = middle - np.sign(_rise(part) or 1) * glide
    return *_resynthesized(sound, pitch, semitones), position


def wrong_melody(sound: Sound) -> tuple[Sound, Contour]:
    """The sound with its pitch leaping up and down throughout."""
    pitch = _analysed(sound)
    up = pitch.contour.times // LEAP_SECONDS % 2 == 0
    semitones = np.median(pitch.contour.semitones) + np.where(up, LEAP_ST, -LEAP_ST)
    return _resynthesized(sound, pitch, semitones)


def _analysed(sound: Sound) -> PitchAnalysis:
    pitch = analyse(sound, find_range([sound]))
    if len(pitch.contour) < FEWEST_FRAMES:
        raise InputError("It has too little voice for an attention trial; ask for none.")
    return pitch


def _rise(part: Contour) -> float:
    third = len(part) // 3
    return float(np.median(part.semitones[-third:]) - np.median(part.semitones[:third]))


def _clarity(part: Contour, label: str, spoken: Profile) -> tuple[bool, float]:
    """Best is a long glide that goes its tone's way. A low tone may also be said with a rise."""
    rise, tone = _rise(part), spoken.tone(label)
    typical = tone is not None and tone.direction == ("rising" if rise > 0 else "falling")
    if tone and any(word in tone.name for word in ("low", "neutral", "hỏi")):
        typical = False
    return typical, len(part) * min(abs(rise), 4)


def _resynthesized(sound: Sound, pitch: PitchAnalysis, semitones: Floats) -> tuple[Sound, Contour]:
    from analysis.prosody.pitch.psola import resynthesize

    target = Contour.from_semitones(pitch.contour.times, semitones)
    return resynthesize(sound, pitch.marks, target, original=pitch.contour), target

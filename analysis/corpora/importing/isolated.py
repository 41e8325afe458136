"""Recordings of one syllable, labelled by their names: ma3.mp3, maa_falling.wav, má.wav."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from analysis.corpora.importing.script import script_of
from analysis.corpora.importing.tone_labels import ToneMap
from analysis.corpora.processing.pause_detection import loud_stretches
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.languages import Profile
from analysis.prosody.languages.base import plain, split_number
from analysis.prosody.languages.transcripts import read_transcript
from analysis.prosody.sound import Sound

MAX_SECONDS = 5.0
# A stop's closure is shorter than this, so it does not part a syllable.
CLOSURE = 0.12
# The label of a syllable whose file is named by its tone alone.
UNNAMED = "\N{GREEK SMALL LETTER SIGMA}"
_CODA = re.compile("|[mnptkcbdgwyjiuohʔŋ]|ng|nh|ch|(n|ng)?r")


class Named(NamedTuple):
    text: str
    # As the name writes it.
    tone: str
    # False for a spelling without any mark, which has a tone only in a list of tones.
    marked: bool = True


def named_syllable(
    stem: str, spoken: Profile, listed: Mapping[str, str] | None = None
) -> Named | None:
    """The syllable and tone in a name, which may also hold a speaker or a take: F1_ma3_02."""
    words = [word for word in re.split(r"[\s_\-.()]+", stem) if word]
    # Capitals beside other words are a code, such as FV1.
    plainer = words if stem.isupper() else [word for word in words if not word.isupper()]
    numbered = [split_number(word) for word in plainer]
    found = [Named(text, n) for text, n in numbered if len(n) == 1 and _is_syllable(text, spoken)]
    if found:
        return found[0] if len(found) == 1 else None
    tones = [word for word in words if len(word) > 1 and not word.isdigit() and spoken.tone(word)]
    others = [word for word in plainer if word not in tones[-1:] and _is_syllable(word, spoken)]
    if tones and (others or len(words) == 1):
        return Named(others[-1] if others else UNNAMED, spoken.normalise_tone(tones[-1]))
    if len(others) != 1:
        return None
    text, after = others[0], "".join(words[words.index(others[0]) + 1 :][:1])
    spelled = _looked_up(text, spoken, listed) if script_of(text) else spoken.split_tone(text)[1]
    if spelled and not text.isascii():
        return Named(text, spelled)
    if re.fullmatch("[0-9]", after) or (
        after.isalpha() and (spoken.tone(after) or not spoken.tones)
    ):
        return Named(text, after)
    tone = spelled or spoken.unmarked_tone
    return Named(text, tone, False) if tone else None


def _is_syllable(text: str, spoken: Profile) -> bool:
    if own := script_of(text):
        return own == text and (not spoken.tones or bool(_looked_up(text, spoken)))
    parts = spoken.split(text)
    whole = bool(parts.vowel) and len(parts.onset) < 4 and _CODA.fullmatch(plain(parts.coda))
    return bool(whole) and not re.search(r"\d", text)


def _looked_up(text: str, spoken: Profile, listed: Mapping[str, str] | None = None) -> str:
    try:
        said = read_transcript(text, spoken.code, words=listed).syllables
    except InputError:
        return ""
    return said[0].tone if len(said) == 1 else ""


def is_tone_list(found: Sequence[Named | None], spoken: Profile) -> bool:
    """True if most names give a syllable and a tone, unlike rec1 to rec9."""
    named = [each for each in found if each]
    if len(named) < 0.8 * len(found) or not any(each.marked for each in named):
        return False
    numbers = {int(each.tone) for each in named if each.tone.isdigit()}
    if not numbers or not spoken.tones:
        return len({each.tone for each in named}) <= 12 and (
            not numbers or len({each.text for each in named}) > 1
        )
    return max(numbers) <= len(spoken.tones) or all(spoken.tone(str(n)) for n in numbers)


def isolated_annotation(
    sound: Sound, named: Named, spoken: Profile, meanings: ToneMap
) -> tuple[Annotation, float]:
    """Tiers over the stretch with the most energy, and that stretch's share of all of it."""
    stretches = loud_stretches(sound, CLOSURE)
    if not stretches:
        raise InputError("It is silent, so the syllable that its name gives was not found.")
    start, end, energy = max(stretches, key=lambda each: each.energy)
    tone = meanings.get(named.tone) or spoken.normalise_tone(named.tone)
    numbered = named.tone.isdigit() and tone.isdigit() and not script_of(named.text)
    labels = {"syllable": named.text + (tone if numbered else ""), "tone": tone}
    tiers = (
        Tier(name, (Interval(start, end, label),), automatic=True) for name, label in labels.items()
    )
    share = energy / sum(each.energy for each in stretches)
    return Annotation(tuple(tiers), 0.0, sound.duration), share

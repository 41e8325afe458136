"""NECTEC's symbols for Thai sounds, as TSynC and LOTUS have them: khrvvang^ is khrɯang."""

import re

from analysis.prosody.annotation import Tier
from analysis.prosody.languages import Profile
from analysis.prosody.languages.syllables import is_silence

# Its vowels that are none elsewhere.
VOWELS = "vxq@"

_ONSET = "[ptk]h?[rlw]?|[bdf][rl]?|ch?|ng|[mnswjrlhz]"
_VOWEL = "ii?a|vv?a|uu?a|aa?|ii?|uu?|ee?|oo?|vv?|xx?|qq?|@@?"
_CODA = "ng|ch|[ptkmnwjzfsl]"
_SYLLABLE = re.compile(
    rf"({_ONSET}|)[- ]?({_VOWEL})(?:[- ]?((?:{_CODA})(?:\^(?:[- ]?[fsl]\^)?)?))?[-_ ]?([0-5]?)"
)
_PHONE = re.compile(rf"(?:{_ONSET}|{_VOWEL}|(?:{_CODA})\^)[-_]?[0-5]?")
_OWN_SIGN = re.compile(r"[\^@]|^z|iia|uua|^[^aeiou]*[vxq][^aeiou]*$|vv?a")
_LETTERS = str.maketrans({"v": "ɯ", "x": "ɛ", "q": "ɤ", "@": "ɔ", "j": "y", "z": "", "^": ""})


def is_nectec(tier: Tier, spoken: Profile) -> bool:
    """True for Thai syllables or phones that nearly all fit, some in no other spelling."""
    labels = [each.label.strip() for each in tier.intervals[:1000] if not is_silence(each.label)]
    fitting = [label for label in labels if _SYLLABLE.fullmatch(label) or _PHONE.fullmatch(label)]
    return (
        spoken.code == "tha"
        and len(fitting) >= 0.8 * len(labels)
        and any(map(_OWN_SIGN.search, fitting))
    )


def romanised(label: str) -> str:
    """A syllable as toneweb spells Thai, with its tone's digit. Any other label is kept."""
    if not (match := _SYLLABLE.fullmatch(label.strip())):
        return label
    onset, vowel, coda, tone = match.groups("")
    # The other spellings do not tell a long diphthong from a short one.
    return re.sub("[- ]", "", onset + vowel[-2:] + coda).translate(_LETTERS) + tone

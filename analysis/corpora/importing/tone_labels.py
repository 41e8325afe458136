"""What a corpus's own tone labels mean. Thai digits, for one, run from 0 or from 1."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from analysis.prosody.errors import InputError
from analysis.prosody.languages import Profile
from analysis.prosody.languages.base import NAMED_TONE, plain
from analysis.prosody.languages.syllables import is_silence

ToneMap = Mapping[str, str]

# As a meaning: the label stays the corpus's own, whatever the language would make of it.
KEEP = "keep"
# Ends an own label that the language also has, so that nothing takes 5* for the neutral tone.
OWN = "*"
MAX_LABEL = 30

_NUMBERED = re.compile(r"(?<=[^\W\d_])(\d)(?!\d|[^{}\n]{0,40}\})")
# Chao's tone letters, as the Montreal Forced Aligner's dictionaries have them.
_LETTERS = {
    "cmn": {"˥": "1", "˥˥": "1", "˧˥": "2", "˨˩˦": "3", "˥˩": "4"},
    "tha": {"˧": "mid", "˨˩": "low", "˥˩": "falling", "˦˥": "high", "˩˩˦": "rising"},
}


def as_written(label: str) -> str:
    """A tone label as a key: T3 and Tone 3 are 3."""
    return re.sub(r"(?i)^t(one)?[ _-]?(?=\d)", "", unicodedata.normalize("NFC", label.strip()))


def kept(written: str, spoken: Profile) -> str:
    """A label as the corpus's own."""
    return written + OWN if spoken.tone(written) else written


def checked_label(text: str, spoken: Profile) -> str:
    """One of the language's tones in any spelling, or a name of the user's own."""
    label = spoken.normalise_tone(" ".join(text.split()))
    if not label or "\0" in label:
        raise InputError("A tone needs a label; give one of the language's tones, or a name.")
    if not spoken.tones or spoken.tone(label):
        return label
    if len(label) > MAX_LABEL or re.search(r"[,;={}\0]", label) or is_silence(label):
        raise InputError(
            f"“{label[:40]}” cannot name a tone; use up to {MAX_LABEL} letters or digits."
        )
    names = [KEEP, *(tone.label for tone in spoken.tones)]
    names += [plain(each) for tone in spoken.tones for each in tone.aliases]
    near = get_close_matches(plain(label), [name for name in names if len(name) > 2], 1, 0.8)
    if near and not label.endswith(OWN):
        raise InputError(
            f"{spoken.name} has no tone “{label}”; write {near[0]}, or {label}{OWN} for a tone of "
            "your own."
        )
    return label


def parse_map(text: str, spoken: Profile) -> dict[str, str]:
    """The meanings in a text such as `1=mid, 2=low, 5=keep, 6=entering`."""
    meanings = {}
    for pair in filter(str.strip, re.split("[,;]", text)):
        written, _, meant = (part.strip() for part in pair.partition("="))
        if not written or not meant:
            raise InputError(f"“{pair.strip()[:40]}” is no pair; give tones as in 1=mid, 2=low.")
        key = as_written(written)
        same = meant.casefold() == KEEP or meant == key
        if same and not (meant == key and spoken.tone(key)):
            meanings[key] = kept(key, spoken)
        else:
            meanings[key] = checked_label(meant, spoken)
    return meanings


def own_meanings(meanings: ToneMap, spoken: Profile) -> dict[str, str]:
    """Those that are none of the language's tones."""
    return {key: tone for key, tone in meanings.items() if spoken.tones and not spoken.tone(tone)}


def map_text(meanings: ToneMap) -> str:
    return ", ".join(f"{written}={meant}" for written, meant in meanings.items())


def likely_map(written: Collection[str], spoken: Profile, earlier: ToneMap) -> dict[str, str]:
    """The meanings that differ from the language's own, by the labels that an upload uses."""
    digits = {label for label in written if label.isdigit()}
    meanings = {key: tone for key, tone in _LETTERS.get(spoken.code, {}).items() if key in written}
    if digits and digits <= earlier.keys():
        return meanings | dict(earlier)
    own = own_meanings(earlier, spoken)
    if spoken.code == "tha" and "5" in digits - own.keys() and "0" not in digits:
        meanings |= {str(number): tone.label for number, tone in enumerate(spoken.tones, 1)}
    return meanings | own


def doubt(written: Collection[str], spoken: Profile, meanings: ToneMap) -> str:
    """A sentence on how digits were read, where a language has more than one numbering."""
    digits = sorted(label for label in written if label.isdigit())
    unusual = any(spoken.normalise_tone(key) != meanings.get(key, key) for key in meanings)
    from_zero = spoken.code == "cmn" and digits == ["0", "1", "2", "3"]
    if not digits or not (spoken.code in ("tha", "vie") or unusual or from_zero):
        return ""

    def read(digit: str) -> str:
        if tone := spoken.tone(meanings.get(digit, digit)):
            return tone.name
        return f"the corpus's own {meanings[digit]}" if digit in meanings else "unknown"

    pairs = ", ".join(f"{digit} = {read(digit)}" for digit in digits)
    return f"Corpora number {spoken.name} tones in different ways; these were read as {pairs}."


def typed_doubt(text: str, spoken: Profile, earlier: str = "") -> str:
    """`doubt` for a text that has no preview, unless a 0 or the `earlier` map settles it."""
    digits, meanings = set(digits_in(text)), parse_map(earlier, spoken)
    if spoken.code != "tha" or "0" in digits or digits <= meanings.keys():
        return ""
    return f"{doubt(digits, spoken, meanings)} If yours start at 1, write names, as in maa_mid."


def digits_in(transcript: str) -> list[str]:
    """The digits that end its romanised syllables."""
    return _NUMBERED.findall(re.sub(r"[^\x00-\u036f\u1e00-\u1eff]", " ", transcript))


def ending(tone: str, meanings: ToneMap, spoken: Profile | None) -> str:
    """What gives a romanised syllable this tone in a transcript: 3, _mid or _{5*}."""
    if spoken and spoken.tones:
        # A digit with a meaning of the corpus's own would take that when the text is saved again.
        ambiguous = tone in own_meanings(meanings, spoken)
        if ambiguous or not (spoken.tone(tone) and spoken.script):
            return f"_{{{tone}}}"
    return tone if tone.isdigit() else f"_{tone}" if tone.isalpha() else f"_{{{tone}}}"


def respelled(transcript: str, meanings: ToneMap, spoken: Profile | None = None) -> str:
    """A transcript in which the digits that have a meaning are replaced, as in maa_mid."""

    def meant(match: re.Match[str]) -> str:
        if match[1] in meanings and digits_in(transcript[match.start() - 1 : match.end()]):
            return ending(meanings[match[1]], meanings, spoken)
        return match[1]

    return _NUMBERED.sub(meant, transcript)


def with_tones_renamed(
    transcript: str, renames: ToneMap, meanings: ToneMap, spoken: Profile
) -> str:
    """A stored transcript whose written tones, as in ma3, maa_mid or ma_{5*}, are renamed."""

    def renamed(match: re.Match[str]) -> str:
        written = next(filter(None, match.groups()))
        latin = digits_in(transcript[match.start() - 1 : match.start()] + "0")
        tone = spoken.normalise_tone(written)
        # An underscore joins the syllables of a Vietnamese word.
        joins = match[2] and spoken.tones and not spoken.script
        if tone in renames and latin and not joins:
            return ending(renames[tone], meanings, spoken)
        return match[0]

    endings = rf"(?<=[^\W\d_])(?:{NAMED_TONE.pattern}|_([^\W\d_]+)\b|(\d)(?!\d))"
    return re.sub(endings, renamed, transcript)

"""What a corpus's own tone labels mean. Thai digits, for one, run from 0 or from 1."""

import re
import unicodedata
from collections.abc import Collection, Mapping

from analysis.prosody.errors import InputError
from analysis.prosody.languages import Profile

ToneMap = Mapping[str, str]

_NUMBERED = re.compile(r"(?<=[^\W\d_])(\d)(?![\d])")
# Chao's tone letters, as the Montreal Forced Aligner's dictionaries have them.
_LETTERS = {
    "cmn": {"˥": "1", "˥˥": "1", "˧˥": "2", "˨˩˦": "3", "˥˩": "4"},
    "tha": {"˧": "mid", "˨˩": "low", "˥˩": "falling", "˦˥": "high", "˩˩˦": "rising"},
}


def as_written(label: str) -> str:
    """A tone label as a key: T3 and Tone 3 are 3."""
    return re.sub(r"(?i)^t(one)?[ _-]?(?=\d)", "", unicodedata.normalize("NFC", label.strip()))


def parse_map(text: str, spoken: Profile) -> dict[str, str]:
    """The meanings in a text such as `1=mid, 2=low`."""
    meanings = {}
    for pair in filter(str.strip, re.split("[,;]", text)):
        written, _, meant = (part.strip() for part in pair.partition("="))
        if not written or not meant:
            raise InputError(f"“{pair.strip()[:40]}” is no pair; give tones as in 1=mid, 2=low.")
        if spoken.tones and not spoken.tone(meant):
            offer = ", ".join(tone.label for tone in spoken.tones)
            raise InputError(f"{spoken.name} has no tone “{meant[:40]}”; choose from {offer}.")
        meanings[as_written(written)] = spoken.normalise_tone(meant)
    return meanings


def map_text(meanings: ToneMap) -> str:
    return ", ".join(f"{written}={meant}" for written, meant in meanings.items())


def likely_map(written: Collection[str], spoken: Profile, earlier: ToneMap) -> dict[str, str]:
    """The meanings that differ from the language's own, by the labels that an upload uses."""
    digits = {label for label in written if label.isdigit()}
    meanings = {key: tone for key, tone in _LETTERS.get(spoken.code, {}).items() if key in written}
    if digits and digits <= earlier.keys():
        return meanings | dict(earlier)
    if spoken.code == "tha" and "5" in digits and "0" not in digits:
        meanings |= {str(number): tone.label for number, tone in enumerate(spoken.tones, 1)}
    return meanings


def doubt(written: Collection[str], spoken: Profile, meanings: ToneMap) -> str:
    """A sentence on how digits were read, where a language has more than one numbering."""
    digits = sorted(label for label in written if label.isdigit())
    unusual = any(spoken.normalise_tone(key) != meanings.get(key, key) for key in meanings)
    from_zero = spoken.code == "cmn" and digits == ["0", "1", "2", "3"]
    if not digits or not (spoken.code in ("tha", "vie") or unusual or from_zero):
        return ""
    read = {digit: spoken.tone(meanings.get(digit, digit)) for digit in digits}
    pairs = ", ".join(f"{key} = {tone.name if tone else 'unknown'}" for key, tone in read.items())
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


def respelled(transcript: str, meanings: ToneMap) -> str:
    """A transcript in which the digits that have a meaning are replaced, as in maa_mid."""

    def meant(match: re.Match[str]) -> str:
        tone = meanings.get(match[1], match[1])
        if not digits_in(transcript[match.start() - 1 : match.end()]):
            return match[1]
        return tone if tone.isdigit() else f"_{tone}"

    return _NUMBERED.sub(meant, transcript)

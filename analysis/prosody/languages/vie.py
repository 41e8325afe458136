"""Vietnamese, in its own spelling and either Unicode form."""

import re
import unicodedata
from itertools import product

from analysis.prosody.languages.aloud.vietnamese import Vietnamese
from analysis.prosody.languages.base import (
    UNCERTAIN,
    Parts,
    Profile,
    Said,
    Tone,
    by_member,
    marked_tone,
)

_MARKS = {"\u0300": "huyen", "\u0301": "sac", "\u0309": "hoi", "\u0303": "nga", "\u0323": "nang"}
_TONE_MARK = f"[{''.join(_MARKS)}]"
_VOWEL = "[aăâeêioôơuưy]"
_SYLLABLE = re.compile(
    rf"(ngh?|[cgknpt]h|[bkpt]r|[bp]l|qu(?={_VOWEL})|gi(?={_VOWEL})|[bcdđfghjklmnpqrstvwxz]|)"
    rf"({_VOWEL}+)(ng|nh|ch|[ckmnpt]|)"
)
_SAME_SOUND = {"ngh": "ng", "gh": "g", "k": "c"}
# The rhymes of native spelling. One that ends in a stop has the tone sắc or nặng.
_RHYMES = re.compile(
    "(?:a|o?ă|u?â|e|ê|i|o|oa|ô|ơ|u|ư|u?yê|iê|uô|ươ|oe)[mnpt]|uy[npt]|(?:o?a|u?ê|i|u?y)(?:nh|ch)"
    "|(?:o?[aă]|u?â|[eêoôuư]|oo|ôô|[iy]ê|uô|ươ)(?:ng|c)|o?a[ioy]?|au|â[uy]|uây|o?eo?|êu?|i[au]?"
    "|[iy]êu|[oôơuư]i?|u[aêơ]|uôi|uy[au]?|ư[au]|ươ[iu]|y"
)
_ONSET = re.compile("ngh(?=[ei])|ng|gh(?=[ei])|[cknpt]h|tr|k(?=[eiy])|c(?![eiy])|[bdghlmnprstvx]|")
_MARKED = {"a": "aăâ", "e": "eê", "o": "oôơ", "u": "uư"}


def _rhymes(text: str) -> list[str]:
    """What may follow the onset of plain letters. The u of qu and the i of gi may be shared."""
    if text.startswith(("qu", "gi")):
        return [text[2:], text[1:]]
    onset = _ONSET.match(text)
    return [text[onset.end() if onset else 0 :]]


def _syllabify(word: str) -> list[str]:
    """A diacritic shows a word to be Vietnamese, even in a rare spelling such as Đắk or Krông."""
    if not word.isascii():
        return [word]
    spellings = (
        "".join(letters)
        for rhyme in _rhymes(word.lower())
        if len(rhyme) < 6
        for letters in product(*(_MARKED.get(letter, letter) for letter in rhyme))
    )
    return [word] if any(map(_RHYMES.fullmatch, spellings)) else []


def _lacks_marks(label: str) -> bool:
    if not (label.isascii() and label.isalpha()):
        return False
    label = label.lower()
    return label.endswith(("p", "t", "c", "ch")) or not any(map(_RHYMES.fullmatch, _rhymes(label)))


def _parts(text: str) -> Parts:
    letters = unicodedata.normalize("NFD", text.casefold())
    toneless = "".join(letter for letter in letters if letter not in _MARKS)
    match = _SYLLABLE.fullmatch(unicodedata.normalize("NFC", toneless))
    if not match:
        return Parts("", "", "")
    onset, vowel, coda = match.groups()
    # In gì and giếng one i serves both the onset and the vowel.
    if onset == "g" and vowel == "i":
        onset = "gi"
    elif onset == "gi" and vowel == "ê" and coda:
        vowel = "iê"
    if len(vowel) > 1 and not coda and vowel[-1] in "iyou" and vowel != "uy":
        vowel, coda = vowel[:-1], vowel[-1]
    return Parts(_SAME_SOUND.get(onset, onset), vowel, _SAME_SOUND.get(coda, coda))


def _checked(said: Said) -> Said:
    """Two tone marks, one on a consonant, or a final stop with neither sắc nor nặng is a slip."""
    if said.script.isascii() or "{" in said.script:
        return said
    letters = unicodedata.normalize("NFD", said.script)
    stop = re.fullmatch("(.*?)(ch|[ckpt])", re.sub(_TONE_MARK, "", letters), re.IGNORECASE)
    if stop and said.tone not in {"sac", "nang"}:
        meant = (unicodedata.normalize("NFC", stop[1] + mark + stop[2]) for mark in "\u0301\u0323")
        return said.doubted(UNCERTAIN, meant)
    slip = re.search(f"{_TONE_MARK}.*{_TONE_MARK}|(?i:[b-df-hj-np-tv-xz]){_TONE_MARK}", letters)
    return said.doubted(UNCERTAIN) if slip else said


def _spelled_tone(text: str) -> str:
    return marked_tone(text, _MARKS) or ("ngang" if _parts(text).vowel else "")


PROFILE = Profile(
    "vie",
    "Vietnamese",
    "vi",
    # Corpora number these tones in several orders, so a number is kept as it is.
    tones=(
        Tone("ngang", "ngang", "falling", ("A1", "level", "không")),
        Tone("huyen", "huyền", "falling", ("A2",)),
        Tone("sac", "sắc", "rising", ("B1", "D1")),
        Tone("hoi", "hỏi", "falling", ("C1",)),
        Tone("nga", "ngã", "rising", ("C2",)),
        Tone("nang", "nặng", "falling", ("B2", "D2")),
    ),
    parts=_parts,
    aloud=Vietnamese(),
    spelled_tone=_spelled_tone,
    syllabify=_syllabify,
    lacks_marks=_lacks_marks,
    # The Icelandic eth looks the same.
    mistyped=(("\u00d0", "Đ"), ("\u00f0", "đ")),
    checked=_checked,
    onset_classes=by_member(
        {
            "plosive": "p t c q",
            "aspirated plosive": "th",
            "voiced plosive": "b đ",
            "affricate": "ch tr",
            "fricative": "ph f s x kh h",
            "voiced fricative": "v d gi g r z",
            "nasal": "m n nh ng",
            "liquid": "l",
            "glide": "w j",
        }
    ),
)

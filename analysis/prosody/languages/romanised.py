"""Words in Latin letters: which are syllables of the language, and which only look like them."""

import re
import unicodedata

from analysis.prosody.languages.base import NAMED_TONE, Profile, Said, plain, split_number
from analysis.prosody.languages.drafts import Draft

# Diacritics and the vowel signs of Asian scripts, which `\w` leaves out.
SIGNS = "".join(c for c in map(chr, range(0x300, 0xAC00)) if unicodedata.category(c)[0] == "M")
_LETTER = rf"(?:[^\W_]|[{SIGNS}˥-˩])"
WORD = re.compile(
    rf"{_LETTER}+(?:(?:[-_'’.]|(?<=[aeiouAEIOUɯɛɔɤə]):(?=\w)){_LETTER}+)*(?:{NAMED_TONE.pattern})?"
)
_NUMBER = r"[\d⁰¹²³⁴-⁹˥-˩]+"
_NUMBERED = re.compile(f".+?(?:{_NUMBER}|$)")

# One English word in ARPAbet, with a stress digit on each vowel and dots between syllables.
_VOWEL = "(?:A[AEHOWXY]|E[HRY]|I[HY]|O[WY]|U[HW])[012]"
_CONSONANT = "(?:[CDJSTZH]H|NG|[BDFGKLMNPRSTVWYZ])"
ENGLISH_PHONES = re.compile(
    rf"\b(?:{_CONSONANT} +){{0,4}}{_VOWEL}\b(?: +(?:\. +)?(?:{_VOWEL}|{_CONSONANT})\b)*"
)


def syllables_of(spoken: Profile, word: str) -> list[Draft]:
    """The syllables of a word, or none if any part of it is not a syllable."""
    if named := NAMED_TONE.search(word):
        drafts = syllables_of(spoken, word[: named.start()])
        for last in drafts[-1:]:
            last.said = last.said._replace(tone=spoken.normalise_tone(named[1]))
            last.typed += named[0]
        return drafts
    drafts = []
    for label in _labels(spoken, word):
        stem, tone = spoken.split_tone(label)
        if not spoken.tones:
            if not tone and "_" in label:
                stem, _, tone = label.rpartition("_")
            if not any(letter.isalpha() for letter in stem):
                return []
            drafts.append(Draft(Said(label, stem, tone), label))
            continue
        pieces = spoken.syllabify(stem) if spoken.syllabify else [stem]
        # A tone number shows where the syllable ends, so a rare spelling can pass.
        if not pieces and split_number(label)[1] and spoken.script and spoken.script.syllabic:
            pieces = [stem]
        if not pieces or (tone and not spoken.tone(tone)):
            return []
        for piece in pieces:
            if not any(spoken.parts(piece)):
                return []
            typed = piece + label[len(stem) :] if piece is pieces[-1] else piece
            sounds = plain(piece) if spoken.sandhi and plain(piece) in {"yi", "bu", "di"} else piece
            drafts.append(Draft(Said(typed, sounds, spoken.split_tone(typed)[1]), typed))
    return drafts


def _labels(spoken: Profile, word: str) -> list[str]:
    labels: list[str] = []
    for piece in re.split("[-.]" if not spoken.tones else "[-.'’]", word):
        first, *others = piece.split("_")
        labels += _NUMBERED.findall(first)
        for other in others:
            if spoken.tones and not (spoken.tone(other) and spoken.script):
                labels += _NUMBERED.findall(other)
            else:
                labels[-1] += f"_{other}"
    return labels


def is_misnumbered(spoken: Profile, word: str) -> bool:
    """Whether an unreadable word would be syllables, had it other tone numbers."""
    renumbered, count = re.subn(_NUMBER, "1", word)
    return bool(count and spoken.tone("1") and syllables_of(spoken, renumbered))


def is_deliberate(spoken: Profile, word: str, drafts: list[Draft]) -> bool:
    """Whether syllables among script were meant as such: hang2 and Běijīng, not A4 or café."""
    syllabic = bool(spoken.script and spoken.script.syllabic)
    if not any(each.said.tone for each in (drafts[:1] if syllabic else drafts)):
        return False
    if "_" in word or word == word.lower():
        return True
    return syllabic and word[1:] == word[1:].lower() and len(split_number(word)[0]) > 2

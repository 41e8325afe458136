"""Thai script: words by PyThaiNLP, and their sounds and tones by thaiphon."""

import os
import re
from functools import cache, lru_cache
from typing import Any

from analysis.prosody.languages.base import Parts, Said, by_member

LETTERS = re.compile("[ก-ฺเ-ๆ็-๎]+")

# Letters past which a run is no word, but text that the dictionary could not split.
_LONGEST_WORD = 40
_SOUNDS = {"tɕʰ": "ch", "tɕ": "c", "ʰ": "h", "ŋ": "ng", "j": "y", "ʔ": "", "ə": "a", "\u031a": ""}
_LETTER = re.compile("[เแโใไ]?[ก-ฮ][ะ-ฺๅ็-๎]*")
_ONSETS = by_member(
    {
        "k": "ก",
        "kh": "ข ฃ ค ฅ ฆ",
        "ng": "ง",
        "c": "จ",
        "ch": "ฉ ช ฌ",
        "s": "ซ ศ ษ ส",
        "y": "ญ ย",
        "d": "ฎ ด",
        "t": "ฏ ต",
        "th": "ฐ ฑ ฒ ถ ท ธ",
        "n": "ณ น",
        "b": "บ",
        "p": "ป",
        "ph": "ผ พ ภ",
        "f": "ฝ ฟ",
        "m": "ม",
        "r": "ร",
        "l": "ล ฬ",
        "w": "ว",
        "h": "ห ฮ",
        "": "อ",
    }
)
_CODAS = by_member(
    {
        "k": "ก ข ค ฆ",
        "t": "จ ช ซ ฎ ฏ ฐ ฑ ฒ ด ต ถ ท ธ ศ ษ ส",
        "p": "บ ป พ ฟ ภ",
        "ng": "ง",
        "n": "ญ ณ น ร ล ฬ",
        "m": "ม",
        "y": "ย",
        "w": "ว",
    }
)
# A vowel is written around its onset, here a hyphen. Some spellings include a coda.
_VOWELS = by_member(
    {
        "a": "-ะ -ั -รร",
        "aa": "-า",
        "i": "-ิ",
        "ii": "-ี",
        "ɯ": "-ึ",
        "ɯɯ": "-ื -ือ",
        "u": "-ุ",
        "uu": "-ู",
        "e": "เ-ะ เ-็",
        "ee": "เ-",
        "ɛ": "แ-ะ แ-็",
        "ɛɛ": "แ-",
        "o": "โ-ะ -",
        "oo": "โ-",
        "ɔ": "เ-าะ -็อ",
        "ɔɔ": "-อ -็",
        "ɤ": "เ-อะ",
        "ɤɤ": "เ-อ เ-ิ",
        "ia": "เ-ีย เ-ียะ",
        "ɯa": "เ-ือ เ-ือะ",
        "ua": "-ัว -ัวะ -ว",
        "a m": "-ำ",
        "a y": "ไ- ใ-",
        "a w": "เ-า",
        "ɤɤ y": "เ-ย",
    }
)
_SILENT = re.compile("[ก-ฮ][ิุ]?์|[่-๋]")
_ONSET = "ห[งญนมยรลว]|อย(?=[าู])|[กขคตปผพบดฟทจศส]ร(?!ร)|[กขคปผพบฟ]ล|[กขค]ว(?![ก-ฮ])|[ก-ฮ]"
# A second consonant is the onset's if something follows it, or if the vowel came before: ใคร.
_OPEN = "(?<=[ใไ])|(?<=[แโ])(?!.ว$)"
_SCRIPT = re.compile(f"([เแโใไ]?)((?:{_OPEN})(?:{_ONSET})|(?:{_ONSET})(?=.)|[ก-ฮ])(.*)")


def spelled_parts(text: str) -> Parts:
    """The parts of one syllable, if it is spelled regularly."""
    match = _SCRIPT.fullmatch(_SILENT.sub("", text))
    if not match:
        return Parts("", "", "")
    before, letters, after = match.groups()
    if len(letters) == 2 and letters[0] in "หอ":
        letters = letters[1]
    onset = "".join(_ONSETS.get(letter, "") for letter in letters)
    onset = {"thr": "s", "sr": "s", "cr": "c"}.get(onset, onset)
    written = f"{before}-{after}"
    spelling = max((each for each in _VOWELS if written.startswith(each)), key=len)
    vowel, _, coda = _VOWELS[spelling].partition(" ")
    rest = written.removeprefix(spelling)
    if spelling == "-" and rest == "ร":
        vowel = "ɔɔ"
    return Parts(onset, vowel, coda or _CODAS.get(rest[:1], "n" if spelling == "-รร" else ""))


def read(run: str) -> list[list[Said]]:
    # PyThaiNLP otherwise makes a folder in the user's home.
    if "PYTHAINLP_READ_MODE" not in os.environ:
        os.environ.setdefault("PYTHAINLP_READ_ONLY", "1")
    from pythainlp.tokenize import word_tokenize

    words: list[list[Said]] = []
    # Two common ways to type แ and ำ with other keys.
    run = re.sub("ํ([่-๋]?)า", r"\1ำ", run.replace("เเ", "แ"))
    for piece in re.findall("ๆ|[^ๆฯ]+ฯ?|ฯ", run):
        if piece == "ๆ":
            words.append(_repeated(words[-1]) if words else [Said(piece, "", "")])
            continue
        for word in word_tokenize(piece.removesuffix("ฯ") or piece, engine="newmm"):
            words.append(list(_word(word)))
    return words


def _repeated(word: list[Said]) -> list[Said]:
    """What ๆ repeats: a word, or the last one of a phrase that the dictionary has as one word."""
    from pythainlp.corpus import thai_words

    parts = word[0].script, "".join(said.script for said in word[1:])
    return word[1:] if all(part in thai_words() for part in parts) else word


@lru_cache(maxsize=50_000)
def _word(word: str) -> tuple[Said, ...]:
    import thaiphon
    from thaiphon.errors import ThaiphonError

    unread = (Said(word, "", ""),)
    letters = _LETTER.findall(word)
    if "".join(letters) != word or len(word) > _LONGEST_WORD:
        return unread
    try:
        syllables = thaiphon.analyze(word).best.syllables
    except ThaiphonError:
        return unread
    if not syllables:
        return unread
    parts = [_parts(syllable) for syllable in syllables]
    return tuple(
        Said(script, "".join(sounds), syllable.tone.name.lower())
        for script, sounds, syllable in zip(_divide(letters, parts), parts, syllables, strict=True)
    )


def _parts(syllable: Any) -> Parts:
    def spelled(sound: Any) -> str:
        if hasattr(sound, "first"):
            return spelled(sound.first) + spelled(sound.second)
        return re.sub("|".join(_SOUNDS), lambda m: _SOUNDS[m[0]], sound.symbol) if sound else ""

    vowel = spelled(syllable.vowel)
    if len(vowel) == 1 and syllable.vowel_length.name == "LONG":
        vowel *= 2
    return Parts(spelled(syllable.onset), vowel, spelled(syllable.coda))


def _divide(letters: list[str], parts: list[Parts]) -> list[str]:
    """The division of a word's letters whose regular readings are most like its syllables.

    A letter that closes one syllable and opens the next is written again: ผล ละ ไม้.
    """

    @cache
    def best(start: int, index: int) -> tuple[float, tuple[str, ...]]:
        if index == len(parts):
            return (0 if start == len(letters) else -99), ()
        wanted = parts[index]
        again = letters[start - 1].lstrip("เแโใไ") if start else letters[0]
        choices = [(again + "ะ" * (len(again) == 1 and wanted.vowel == "a"), start, -0.6)]
        for end in range(start + 1, len(letters) + 1):
            choices.append(("".join(letters[start:end]), end, -0.01 * (end - start) ** 2))
        scored = []
        for piece, end, bonus in choices:
            onset, vowel, coda = spelled_parts(piece)
            likeness = (
                2 * (onset[:1] == wanted.onset[:1])
                + (onset == wanted.onset)
                + (vowel[:1] == wanted.vowel[:1] or (len(piece) == 1 and wanted.vowel == "a"))
                + (coda == wanted.coda)
                - 3 * (not vowel or bool(re.match(".[ิุ]?์", piece)))
            )
            score, rest = best(end, index + 1)
            scored.append((score + likeness + bonus, (piece, *rest)))
        return max(scored)

    pieces = list(best(0, 0)[1]) if len(parts) > 1 else ["".join(letters)]
    # In เสมอ the vowel written first is the second syllable's.
    for index, piece in enumerate(pieces[:-1]):
        if re.fullmatch("[เแโใไ].", piece) and parts[index][1:] == ("a", ""):
            pieces[index : index + 2] = piece[1], piece[0] + pieces[index + 1]
    return pieces

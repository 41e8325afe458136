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
    return _spelling(text)[0]


def _spelling(text: str) -> tuple[Parts, str]:
    """The parts of the text's first syllable, and the letters that they leave over."""
    # With a tone mark on it, ห is itself the onset: ห่วง.
    match = _SCRIPT.fullmatch(_SILENT.sub("", re.sub("ห(?=[่-๋])", "ฮ", text)))
    if not match:
        return Parts("", "", ""), text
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
    coda = coda or _CODAS.get(rest[:1], "n" if spelling == "-รร" else "")
    return Parts(onset, vowel, coda), rest[1:] if rest[:1] in _CODAS else rest


def read(run: str) -> list[list[Said]]:
    # PyThaiNLP otherwise makes a folder in the user's home.
    if "PYTHAINLP_READ_MODE" not in os.environ:
        os.environ.setdefault("PYTHAINLP_READ_ONLY", "1")
    from pythainlp.tokenize import word_tokenize

    words: list[list[Said]] = []
    # Two common ways to type แ and ำ with other keys.
    run = re.sub("ํ([่-๋]?)า", r"\1ำ", run.replace("เเ", "แ"))
    for piece in re.findall("ๆ|[^ๆ]+", run):
        if piece == "ๆ":
            words.append(_repeated(words[-1]) if words else [Said(piece, "", "")])
            continue
        for word in word_tokenize(piece, engine="newmm"):
            # ฯ shows that a name was shortened, and is not spoken. ฯลฯ is.
            if word != "ฯ":
                words.append(list(_word(word if word == "ฯลฯ" else word.removesuffix("ฯ"))))
    return words


def _repeated(word: list[Said]) -> list[Said]:
    """What ๆ repeats: a word, or the last one of a phrase that the dictionary has as one word."""
    from pythainlp.corpus import thai_words

    parts = word[0].script, "".join(said.script for said in word[1:])
    return word[1:] if all(part in thai_words() for part in parts) else word


@lru_cache(maxsize=50_000)
def _word(word: str) -> tuple[Said, ...]:
    import thaiphon
    from pythainlp.tokenize import subword_tokenize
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
    scripts = _divide(letters, parts)
    # Some of the lexicon's entries lack a syllable, which leaves a vowel over, or add a word.
    lacks = any(re.search("[ะัาำีืูเแโใไอ]", _spelling(script)[1]) for script in scripts)
    adds = any(
        each.coda and len(script) <= 2 and _spelling(script)[0].onset != each.onset
        for script, each in zip(scripts, parts, strict=True)
    )
    if (lacks or adds) and "ฤ" not in word:
        pieces = subword_tokenize(word, engine="dict")
        apart = [said for piece in pieces if piece != word for said in _word(piece)]
        mended = len(apart) > len(parts) if lacks else 0 < len(apart) < len(parts)
        if mended and all(said.sounds for said in apart):
            return tuple(apart)
    return tuple(
        _checked(script, sounds, syllable.tone.name.lower(), led=len(before) == 1)
        for before, script, sounds, syllable in zip(
            ["", *scripts], scripts, parts, syllables, strict=False
        )
    )


def _checked(script: str, parts: Parts, tone: str, *, led: bool) -> Said:
    """The lexicon's reading, except where a regular spelling leaves no doubt that it slipped.

    A syllable that is `led` by a lone consonant may take that one's class: ฝรั่ง.
    """
    spelled, rest = _spelling(script)
    if not rest and spelled.vowel not in {"", "o"}:
        if spelled.vowel in {"ia", "ɯa"} or "ัว" in script:
            parts = parts._replace(vowel=spelled.vowel)
        if {spelled.coda, parts.coda} <= {"m", "n", "ng"} or ("ัว" in script and not spelled.coda):
            parts = parts._replace(coda=spelled.coda)
        if spelled.onset.rstrip("rlw") != parts.onset.rstrip("rlw") and not re.search(
            "ฑ|ทร", script
        ):
            parts = parts._replace(onset=spelled.onset)
    if (
        not rest
        and not led
        and (mark := re.search("[่-๋]", script))
        and not re.match("[เแโใไ].[ก-ฮ]", script)
    ):
        low = script.lstrip("เแโใไ")[0] not in "ขฃฉฐถผฝศษสหกจฎฏดตบปอ"
        tones = ("falling", "high") if low else ("low", "falling")
        tone = (*tones, "high", "rising")[ord(mark[0]) - ord("่")]
    return Said(script, "".join(parts), tone)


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
            (onset, vowel, coda), over = _spelling(piece)
            likeness = (
                2 * (onset[:1] == wanted.onset[:1])
                + (onset == wanted.onset)
                + (vowel[:1] == wanted.vowel[:1] or (len(piece) == 1 and wanted.vowel == "a"))
                + (coda == wanted.coda)
                - 0.3 * len(over)
                - 3 * (not vowel or bool(re.search("^.[ิุ]?์|.ห$", piece)))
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

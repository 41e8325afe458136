"""Transcripts in the notations of AISHELL-3, THCHS-30 and TSynC-2, as a text and its reading."""

import re

from analysis.prosody.formats import nectec

_HAN = "[\u3007\u3400-\u9fff]"
_PINYIN = "[a-zü:]+[1-5]"
_PAIR = re.compile(f"({_HAN}{{1,2}}) ({_PINYIN})(?: |$)")
_THAI_TONES = ("mid", "low", "falling", "high", "rising")


def plain_lines(lines: list[str]) -> list[str]:
    """The tidy lines of a transcript, rewritten if they are in one of these notations."""
    for notation in (_aishell_pairs, _aishell_prosody, _thchs, _tsync):
        if 0 < len(lines) <= 4 and (plain := notation(lines)):
            return plain
    return lines


def pointed_at(text: str) -> str:
    """The path in a file that only points at another, as a link does once it is zipped."""
    found = re.fullmatch(r"\.{1,2}/\S+\.\w{2,8}", text.strip()[:1000])
    return found[0] if found else ""


def _aishell_pairs(lines: list[str]) -> list[str]:
    """广 guang3 州 zhou1"""
    if len(lines) > 1 or _PAIR.sub("", lines[0]):
        return []
    letters, said = zip(*_PAIR.findall(lines[0]), strict=True)
    return ["".join(letters), " ".join(said)]


def _aishell_prosody(lines: list[str]) -> list[str]:
    """% ends a prosodic word and $ a phrase, in the text and in its pinyin."""
    if len(lines) != 2 or not all(line.endswith("$") for line in lines):
        return []
    text = lines[0][:-1].replace("%", "#1").replace("$", "#3")
    return [f"{text}#4", " ".join(re.sub("[%$]", " ", lines[1]).split())]


def _thchs(lines: list[str]) -> list[str]:
    """Words, pinyin, and the pinyin again as initials and finals."""
    if len(lines) != 3 or not re.match(_HAN, lines[0]) or re.search(_HAN, lines[1] + lines[2]):
        return []
    syllables, phones = lines[1].split(), lines[2].split()
    same = re.findall("[1-5]", lines[1]) == re.findall("[1-5]", lines[2])
    numbered = all(re.fullmatch(_PINYIN, each) for each in syllables)
    return lines[:2] if numbered and (same or len(phones) == 2 * len(syllables)) else []


def _tsync(lines: list[str]) -> list[str]:
    """Words between bars, once or twice, and then the phones."""
    if len(lines) < 2 or "|" not in lines[-1] or not re.search("[ก-ฮ]", lines[0]):
        return []
    parts = [each for each in re.split(r"[|*\s]+", lines[-1]) if each not in ("", "sil", "sp")]
    said = []
    for part in parts:
        spelled = nectec.romanised(part)
        if spelled == part or spelled[-1] not in "01234":
            return []
        said.append(f"{spelled[:-1]}_{_THAI_TONES[int(spelled[-1])]}")
    return [" ".join(lines[0].replace("|", " ").split()), " ".join(said)] if said else []

"""Dividing a Thai word into syllables: by the rules alone, or to fit a lexicon's sounds."""

import re
from collections.abc import Sequence
from functools import cache
from math import inf

from analysis.prosody.languages.base import Parts
from analysis.prosody.languages.thai_spelling import Spelling, Syllable, linking, spellings

# What each syllable costs, so that letters make as few as they can.
SYLLABLE_COST = 1.0
# Letters that only words from Pali and Sanskrit have.
INDIC = re.compile("[ศษณญฐฑฒธภฎฏฆฬฤ]")
# A loanword may keep these codas, which Thai words do not have.
_KEPT_CODAS = {("t", "s"), ("t", "ch"), ("p", "f"), ("n", "l"), ("n", "w")}
_MISFIT = 10.0


def by_rule(word: str) -> list[Syllable]:
    """The most regular reading of a word, or none if its letters spell no syllables."""
    best: dict[int, tuple[float, tuple[Syllable, ...]]] = {0: (0, ())}
    for start in range(len(word)):
        if start not in best:
            continue
        cost, before = best[start]
        for each in spellings(word, start):
            end = start + each.length
            total = cost + each.cost + SYLLABLE_COST * len(each.syllables)
            # A word does not end in an unwritten a.
            total += 3 * (end == len(word) and each.syllables[-1].bare)
            if total < best.get(end, (inf,))[0]:
                best[end] = total, (*before, *each.syllables)
    found = best.get(len(word), (0, ()))[1]
    syllables: list[Syllable] = []
    for index, syllable in enumerate(found):
        if index and (link := _link(word, found[index - 1], syllable)):
            syllables.append(link)
            syllable = syllable.led_by(link)
        elif index and found[index - 1].bare:
            syllable = syllable.led_by(found[index - 1])
        syllables.append(syllable)
    return syllables


def _link(word: str, first: Syllable, second: Syllable) -> Syllable | None:
    """The syllable that joins two in a word from Pali or Sanskrit: รัต ตะ นา."""
    if not (INDIC.search(word) and re.search("[ัิุา][ตทธชฐฒศษพล]$", first.script)):
        return None
    links = (each.syllables[0] for each in linking(first, first.script, len(first.script)))
    link = next(each for each in links if each.parts.vowel == "a")
    doubled = second.parts.onset[:1] == link.parts.onset[:1]
    return None if doubled or second.bare or second.parts.onset[:1] in "tc" else link


def fitted(word: str, sounds: Sequence[Parts]) -> tuple[list[Syllable], int]:
    """The word's syllables as it spells `sounds`, and how many parts it spells otherwise.

    There are no syllables if the letters cannot make that many.
    """

    @cache
    def best(start: int, index: int, last: Syllable | None) -> tuple[float, tuple[Syllable, ...]]:
        if index == len(sounds):
            return (0 if start == len(word) else inf), ()
        choices: list[Spelling] = [*spellings(word, start)]
        if last:
            choices += [each._replace(cost=each.cost + 1) for each in linking(last, word, start)]
        found: tuple[float, tuple[Syllable, ...]] = inf, ()
        for each in choices:
            wanted = sounds[index : index + len(each.syllables)]
            if len(wanted) < len(each.syllables):
                continue
            misfits = sum(map(_misfits, each.syllables, wanted))
            if misfits > 1:
                continue
            closed = each.syllables[-1] if each.length else None
            cost, rest = best(start + each.length, index + len(wanted), closed)
            cost += each.cost + _MISFIT * misfits
            if cost < found[0]:
                found = cost, (*each.syllables, *rest)
        return found

    syllables = list(best(0, 0, None)[1])
    return syllables, sum(map(_misfits, syllables, sounds))


def spells(syllable: Syllable, heard: Parts) -> bool:
    return not _misfits(syllable, heard)


def _misfits(syllable: Syllable, heard: Parts) -> int:
    return sum(a != b for a, b in zip(as_spelled(syllable, heard), heard, strict=True))


def as_spelled(syllable: Syllable, heard: Parts) -> Parts:
    """A lexicon's sounds where the spelling allows them, and the spelling's elsewhere.

    Spelling does not settle a vowel's length, nor a loanword's coda.
    """
    onset, vowel, coda = syllable.parts
    if set(heard.vowel) == set(vowel):
        vowel = heard.vowel
    return Parts(onset, vowel, heard.coda if (coda, heard.coda) in _KEPT_CODAS else coda)

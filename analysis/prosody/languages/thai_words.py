"""One Thai word's reading: the lexicons' entries, held against its spelling and each other."""

import re
from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache

from analysis.prosody.languages import thai_division, thai_lexicons, thai_spelling
from analysis.prosody.languages.base import GUESSED, UNCERTAIN, Said
from analysis.prosody.languages.thai_spelling import Syllable

Reading = tuple[Said, ...]

# Model-made, as syllable:sounds:tone. Words that the lexicons lack or spell out as letters.
IRREGULAR = {
    "ณ": "ณ:na:high",
    "บ่": "บ่:bɔɔ:low",
    "ฯลฯ": "ฯลฯ:la:high",
}
# Model-made. Stems that begin names from Pali and Sanskrit, and there end in an unwritten a.
STEM = re.compile("สุร|[วนอ]ร|จิร|[จธพว]ีร|ถิร|วชิร|ธน|ปิย|ชย|นว|ศิว|ภูว|ศุภ|สห")
# Model-made. Spellings of two different words, the commoner first.
_HOMOGRAPHS = {
    "เพลา": ("เพลา:phlaw:mid", "เพ:phee:mid ลา:laa:mid"),
    "สระ": ("สระ:sa:low", "ส:sa:low ระ:ra:low"),
    "แหน": ("แหน:hɛɛn:rising", "แหน:nɛɛ:rising"),
    "แหง": ("แหง:ngɛɛ:rising", "แหง:hɛɛng:rising"),
    "เสมา": ("เส:see:rising มา:maa:mid", "ส:sa:low เมา:maw:rising"),
    "เสลา": ("ส:sa:low เลา:law:rising", "เส:see:rising ลา:laa:mid"),
    "เขมา": ("ข:kha:low เมา:maw:rising", "เข:khee:rising มา:maa:mid"),
    "แขม": ("แขม:khɛɛm:rising", "ข:kha:low แม:mɛɛ:rising"),
    "ปรัก": ("ปรัก:prak:low", "ป:pa:low รัก:rak:low"),
    "พลี": ("พลี:phlii:mid", "พ:pha:high ลี:lii:mid"),
    "กรี": ("กรี:krii:mid", "ก:ka:low รี:rii:mid"),
}
_UNMARKED = re.compile("[^่-๋]*")
_ENGLISH = re.compile("[ฟซฮ]|็[กปคต]|(?<![ทตด])ร์|[ลกชด]์")
_ENGLISH_END = re.compile("[^่-๋]*([ฟซส]|[รล]์.|[ตสซชทกค]์)")
# The cost below which a word is common: about one in 60,000 of running text.
_COMMON = 11.0


class _Trust(IntEnum):
    """How far an entry may depart from the spelling."""

    NONE = 0
    # It may have an English loan's tone.
    LOAN = 1
    # It is of a dictionary word, and may have any tone that no mark or dead syllable forbids.
    WORD = 2
    # Both lexicons have the same tones.
    CONFIRMED = 3


def _written(entry: str) -> Reading:
    return tuple(Said(*each.split(":")) for each in entry.split())


def _said(syllable: Syllable) -> Said:
    return Said(syllable.script, "".join(syllable.parts), syllable.tone)


def guessed(reading: Sequence[Said]) -> Reading:
    return tuple(said.doubted(GUESSED, said.others) for said in reading)


def by_rule(word: str) -> Reading:
    """Only a regular monosyllable is certain. Nothing, if the letters spell no syllables."""
    if syllable := thai_spelling.regular(word):
        return _as_loan(word, (_said(syllable),))
    return guessed(_as_loan(word, tuple(map(_said, thai_division.by_rule(word)))))


def as_stem(stem: str) -> Reading:
    """A name's first stem, as in ธนวัฒน์."""
    said = by_rule(re.sub("[ก-ฮ](?![ิ-ู])", r"\g<0>ะ", stem))
    return guessed([each._replace(script=each.script.removesuffix("ะ")) for each in said])


@lru_cache(maxsize=50_000)
def looked_up(word: str) -> Reading:
    """The word's reading, if it is regular or a lexicon has one that its letters can spell."""
    if word in IRREGULAR:
        # ฯลฯ is also spoken in full, as "and so on".
        reading = _written(IRREGULAR[word])
        return guessed(reading) if word == "ฯลฯ" else reading
    if word in _HOMOGRAPHS:
        return _against(*map(_written, _HOMOGRAPHS[word]))
    attested = word in thai_lexicons.vocabulary().costs
    entries = thai_lexicons.sea_entry(word), thai_lexicons.volubilis_entry(word)
    first, second = ([tone for _, tone in entry] for entry in entries)
    trust = _Trust.CONFIRMED if first == second else _Trust.WORD if attested else _Trust.LOAN
    sea, volubilis = _checked(word, entries[0], trust), _checked(word, entries[1], _Trust.NONE)
    if syllable := thai_spelling.regular(word):
        # One lexicon may give a regular monosyllable its tone, but only both can respell it.
        same = len(sea) == 1 and thai_division.spells(syllable, entries[0][0][0])
        if not (same or (sea and len(sea) == len(volubilis))):
            return by_rule(word)
        if len(sea) != len(volubilis):
            return _as_loan(word, _against(sea, (_said(syllable),)))
    if not sea:
        return volubilis
    if trust is _Trust.CONFIRMED:
        return sea
    if not volubilis:
        return _alone(word, sea, attested=attested)
    if len(sea) != len(volubilis):
        # TLTK guesses at linking syllables, which Volubilis's editors wrote out.
        return _against(volubilis, sea) if len(sea) > 1 else sea
    if not _english(word):
        # In other words, a tone that only Volubilis has is nearly always its slip.
        return sea
    rival = [
        other._replace(tone=given if given in (other.tone, _loan_tone(other)) else own.tone)
        if _UNMARKED.fullmatch(own.script)
        else own
        for own, other, given in zip(sea, volubilis, second, strict=True)
    ]
    return _against(sea, tuple(rival))


def _alone(word: str, sea: Reading, *, attested: bool) -> Reading:
    """The reading of a word that only sea-g2p has, which TLTK may have cut in the wrong places."""
    reading = _as_loan(word, sea)
    if parts := _as_compound(word):
        sounds = iter(map(_shortened, sea))
        # The compound has the syllables of its parts, and perhaps some that link them.
        if not all(_shortened(said) in sounds for said in parts):
            reading = _against(parts, sea)
    elif ruled := by_rule(word):
        # TLTK gives English clusters the unwritten vowels of words from Pali.
        if _english(word) and len(ruled) < len(sea):
            return ruled
        if re.fullmatch("ส[ตป]", sea[0].script) and len(sea) > 1:
            return ruled
    return reading if attested else guessed(reading)


def _shortened(said: Said) -> str:
    return re.sub(r"(.)\1", r"\1", said.sounds)


def _as_compound(word: str) -> Reading:
    """The word read as the common words that it consists of, if it does."""
    costs = thai_lexicons.vocabulary().costs
    best: dict[int, tuple[float, tuple[str, ...]]] = {0: (0, ())}
    for end in range(2, len(word) + 1):
        ways = [
            (cost + costs[part], (*before, part))
            for start, (cost, before) in best.items()
            if (part := word[start:end]) != word and costs.get(part, _COMMON) < _COMMON
        ]
        if ways:
            best[end] = min(ways)
    readings = [looked_up(part) for part in best.get(len(word), (0, ()))[1]]
    certain = all(each and not any(said.doubt for said in each) for each in readings)
    return sum(readings, ()) if certain and not STEM.search(word) else ()


def _english(word: str) -> bool:
    """Whether it is spelled like a word from English."""
    return bool(_ENGLISH.search(word)) and not thai_division.INDIC.search(word)


def _loan_tone(said: Said) -> str:
    """The tone that an English word's syllable often has, whatever its spelling."""
    return "high" if said.sounds.endswith(("p", "t", "k", "s", "f", "ch")) else "falling"


def _as_loan(word: str, reading: Reading) -> Reading:
    """Offers the high tone for a dead syllable that ends as only English ones do."""
    if thai_division.INDIC.search(word):
        return reading
    return tuple(
        said.doubted(UNCERTAIN, [f"{said.sounds}_high"])
        if _ENGLISH_END.fullmatch(said.script) and said.tone != _loan_tone(said) == "high"
        else said
        for said in reading
    )


def _checked(word: str, entry: thai_lexicons.Entry, trust: _Trust) -> Reading:
    """An entry with its slips put right, or nothing if it is not of these letters."""
    syllables, misfits = thai_division.fitted(word, [parts for parts, _ in entry])
    if not syllables or misfits > (trust >= _Trust.WORD):
        return ()
    reading = []
    for index, (spelled, (heard, tone)) in enumerate(zip(syllables, entry, strict=True)):
        parts = heard if trust is _Trust.CONFIRMED else thai_division.as_spelled(spelled, heard)
        said = Said(spelled.script, "".join(parts), tone)
        ways = [spelled, spelled._replace(parts=spelled.parts._replace(vowel=parts.vowel))]
        if index:
            led = [way.led_by(syllables[index - 1]) for way in ways]
            ways = led + ways if syllables[index - 1].bare else ways + led
        if parts.coda != heard.coda:
            # The tone was another syllable's.
            allowed = False
        elif (
            spelled.dead and tone in {"mid", "rising"} and (parts.coda or trust < _Trust.CONFIRMED)
        ):
            allowed = False
        elif spelled.mark:
            allowed = trust is _Trust.CONFIRMED
        else:
            allowed = trust >= (_Trust.LOAN if tone == _loan_tone(said) else _Trust.WORD)
        if not allowed and tone not in {way.tone for way in ways}:
            said = said._replace(tone=ways[0].tone)
        reading.append(said)
    return tuple(reading)


def _against(reading: Reading, other: Reading) -> Reading:
    """The first reading, uncertain where the other has another tone or other syllables."""
    if len(reading) == len(other):
        homograph = len(reading) == 1 and reading[0].sounds[0] != other[0].sounds[0]
        return tuple(
            own.doubted(UNCERTAIN, [f"{rival.sounds}_{rival.tone}"])
            if own.tone != rival.tone or homograph
            else own
            for own, rival in zip(reading, other, strict=True)
        )
    shared = {(said.script, said.tone) for said in other}
    odd = [(said.script, said.tone) not in shared for said in reading]
    if not any(odd):
        # The other has a linking syllable more, after the last that the two begin with.
        same = (own.script == rival.script for own, rival in zip(reading, other, strict=False))
        odd[max(0, [*same, False].index(False) - 1)] = True
    return tuple(
        said.doubted(UNCERTAIN) if differs else said
        for said, differs in zip(reading, odd, strict=True)
    )

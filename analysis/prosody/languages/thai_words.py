"""One Thai word's reading: the lexicons' entries, held against its spelling and each other."""

from collections.abc import Sequence
from functools import lru_cache

from analysis.prosody.languages import thai_division, thai_lexicons, thai_spelling
from analysis.prosody.languages.base import GUESSED, UNCERTAIN, Said
from analysis.prosody.languages.thai_spelling import Syllable

Reading = tuple[Said, ...]

# Model-made, as syllable:sounds:tone. Words that the lexicons lack or spell out as letters.
IRREGULAR = {
    "ณ": "ณ:na:high",
    "บ่": "บ่:bɔɔ:low",
    "ก็": "ก็:kɔɔ:falling",
    "ฯลฯ": "ฯ:la:high ลฯ:la:high",
}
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


def _written(entry: str) -> Reading:
    return tuple(Said(*each.split(":")) for each in entry.split())


def _said(syllable: Syllable) -> Said:
    return Said(syllable.script, "".join(syllable.parts), syllable.tone)


def guessed(reading: Sequence[Said]) -> Reading:
    return tuple(said.doubted(said.doubt or GUESSED, said.others) for said in reading)


def by_rule(word: str) -> Reading:
    """Only a regular monosyllable is certain. Nothing, if the letters spell no syllables."""
    if syllable := thai_spelling.regular(word):
        return (_said(syllable),)
    return guessed([_said(each) for each in thai_division.by_rule(word)])


@lru_cache(maxsize=50_000)
def looked_up(word: str) -> Reading:
    """The word's reading, if a lexicon has one that its letters can spell."""
    if word in IRREGULAR:
        return _written(IRREGULAR[word])
    if word in _HOMOGRAPHS:
        return _against(*map(_written, _HOMOGRAPHS[word]))
    attested = word in thai_lexicons.vocabulary().costs
    first, second = thai_lexicons.sea_entry(word), thai_lexicons.volubilis_entry(word)
    agreed = [tone for _, tone in first] == [tone for _, tone in second]
    sea = _checked(word, first, trusted=attested, known=True, confirmed=agreed)
    volubilis = _checked(word, second, trusted=False, confirmed=agreed)
    reading = sea or volubilis
    if syllable := thai_spelling.regular(word):
        # A lexicon may give a regular monosyllable its tone, but only both can cut it.
        if not reading or (len(reading) > 1 and len(sea) != len(volubilis)):
            return (_said(syllable),)
        if len(reading) == 1 and not volubilis:
            return _against(reading, (_said(syllable),))
    if sea and volubilis:
        return _against(sea, volubilis)
    return reading if attested or volubilis else guessed(reading)


def _checked(
    word: str, entry: thai_lexicons.Entry, *, trusted: bool, confirmed: bool, known: bool = False
) -> Reading:
    """An entry with its slips put right, or nothing if it is not of these letters.

    A `trusted` entry may have a tone that the spelling does not give, and one that the other
    lexicon has `confirmed` may have a sound that it does not give either.
    """
    syllables, misfits = thai_division.fitted(word, [parts for parts, _ in entry])
    if not syllables or misfits > (trusted or confirmed):
        return ()
    reading = []
    for index, (spelled, (heard, tone)) in enumerate(zip(syllables, entry, strict=True)):
        parts = heard if trusted and confirmed else thai_division.as_spelled(spelled, heard)
        ways = [spelled, spelled._replace(parts=spelled.parts._replace(vowel=parts.vowel))]
        if index:
            led = [way.led_by(syllables[index - 1]) for way in ways]
            ways = led + ways if syllables[index - 1].bare else ways + led
        if tone not in {way.tone for way in ways}:
            impossible = spelled.dead and bool(parts.coda) and tone in {"mid", "rising"}
            # English loans have these two whatever their spelling.
            loan = known and tone == ("high" if spelled.dead else "falling")
            if impossible or not (trusted or loan) or (spelled.mark and not confirmed):
                tone = ways[0].tone
        reading.append(Said(spelled.script, "".join(parts), tone))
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

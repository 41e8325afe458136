"""Merge a tier of phones into syllables."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from analysis.corpora.importing import ipa
from analysis.prosody.annotation import Interval, Tier
from analysis.prosody.formats import nectec
from analysis.prosody.formats.text import Report, unheard
from analysis.prosody.languages import Profile
from analysis.prosody.languages.base import plain, split_number
from analysis.prosody.languages.syllables import is_silence

# Boundaries of two tiers that lie within this many seconds are the same.
NEAR = 0.011

_VOWELS = "aeiouæɑɐɒɔəɛɤɨɪɯʉʊʌøœɜɿʅɚ@"
_MORE_VOWELS = {"cmn": "v", "vie": "y"}
_NASAL = re.compile("m|n|ng|nh|ŋm?|ɲ")
_CODA = re.compile(rf"{_NASAL.pattern}|[ptkcʔjwyɻr]\u031a?|ch|kp|[{_VOWELS}]+|.*\^")
_MEDIAL = re.compile("[rlwjɥ]")
# Finals as corpora write them, in pinyin's spelling: after an initial, and alone.
_AFTER_INITIAL = {"iou": "iu", "uei": "ui", "uen": "un"} | dict.fromkeys(
    ("ii", "iii", "ix", "iy", "iz"), "i"
)
_ALONE = (("i(ng?)?$", "yi\\1"), ("i", "y"), ("u$", "wu"), ("u", "w"), ("v", "yu"))
# Some corpora give a syllable without an initial one of these.
_EMPTY_INITIALS = frozenset({"aa", "ee", "ii", "oo", "uu", "vv", "^", "ʔ"})


@dataclass(frozen=True)
class _Phone:
    start: float
    end: float
    text: str
    tone: str
    vowel: bool


def _phone(entry: Interval, vowels: str) -> _Phone:
    if letters := ipa.TONE_LETTERS.search(entry.label):
        text, tone = entry.label.strip().replace(letters[0], "").rstrip(" _-"), letters[0]
    else:
        text, tone = split_number(entry.label)
    vowel = any(each in vowels for each in plain(text)) or bool(ipa.SYLLABIC.search(text))
    return _Phone(entry.start, entry.end, text, tone, vowel)


def _vowels(tier: Tier, spoken: Profile) -> str:
    if ipa.has_tone_letters(tier):
        return _VOWELS + "y" * (spoken.code != "tha")
    return _VOWELS + _MORE_VOWELS.get(spoken.code, nectec.VOWELS * nectec.is_nectec(tier, spoken))


def _phones(tier: Tier, spoken: Profile) -> list[_Phone]:
    vowels = _vowels(tier, spoken)
    return [_phone(entry, vowels) for entry in tier.intervals if not is_silence(entry.label)]


def holds_phones(tier: Tier, spoken: Profile) -> bool:
    """True if many of its labels are a consonant alone, many a vowel, and few are both."""
    phones = _phones(Tier("", tier.intervals[:1000]), spoken)
    if tier.kind == "point" or not phones:
        return False
    spelled = re.compile(r"[a-zA-Z\u00c0-\u03ff\u1d00-\u1eff@^:?_]{1,6}")
    lone = [
        each
        for each in phones
        if spelled.fullmatch(each.text)
        and (
            not each.vowel
            or (spoken.code == "cmn" and each.text in _EMPTY_INITIALS and not each.tone)
        )
        and not (each.tone and _NASAL.fullmatch(each.text))
    ]
    vowels = [each for each in phones if each.vowel and spelled.fullmatch(each.text)]
    onset = re.compile(f"[^{_vowels(tier, spoken)}vywj]")
    whole = [
        each
        for each in vowels
        if onset.match(plain(each.text)) and not ipa.SYLLABIC.search(each.text)
    ]
    count = len(phones)
    return len(lone) >= 0.15 * count and len(vowels) >= 0.2 * count and len(whole) <= 0.1 * count


def carries_tones(tier: Tier, spoken: Profile) -> bool:
    phones = _phones(tier, spoken)
    return sum(bool(each.tone) for each in phones) >= 0.2 * len(phones) > 0


def merge_phones(
    tier: Tier,
    spoken: Profile,
    edges: Sequence[float] = (),
    *,
    words: Tier | None = None,
    report: Report = unheard,
) -> tuple[Tier, Tier]:
    """The syllables and their tones as written. No syllable crosses a pause.

    `edges` are the sorted boundaries of larger units. They tell a coda from an onset. `words`
    settle what the Montreal Forced Aligner's IPA leaves open.
    """
    phones = _phones(tier, spoken)
    # Where only some phones carry a tone, those are the nuclei, whatever their letters.
    by_tone = carries_tones(tier, spoken) and not all(each.tone for each in phones)
    lettered = ipa.has_tone_letters(tier)
    if pinyin := lettered and spoken.code == "cmn":
        by_tone = False  # a neutral syllable may have no letter
        report("The tones were read from the aligner's IPA, which has no sandhi between words.")
        cores = [Interval(each.start, each.end, "") for each in phones if each.vowel]
        edges = sorted([*edges, *(ipa.nasal_edges(tier, words, cores) if words else ())])
    if unknown := [entry for entry in tier.intervals if entry.label.strip() == "spn"]:
        report(
            f"{len(unknown)} stretches that the aligner marked as unknown (spn) make no syllable, "
            f"the first at {unknown[0].start:g} s."
        )
    groups: list[list[_Phone]] = []
    codas = guesses = 0
    for run in _runs(phones):
        nuclei = _nuclei(run, spoken, by_tone, edges)
        if not nuclei:
            said = " ".join(each.text for each in run)[:40]
            report(f"The phones “{said}” at {run[0].start:g} s have no vowel and make no syllable.")
            continue
        cuts = [0]
        for left, right in pairwise(nuclei):
            marked = [i for i in range(left + 1, right + 1) if _is_edge(run[i].start, edges)]
            cuts.append(marked[0] if marked else left + 1 + _codas(run, left, right, spoken))
            guesses += not marked and right - left == 2
            codas += cuts[-1] > left + 1
        codas += nuclei[-1] < len(run) - 1
        groups += [run[first:last] for first, last in pairwise([*cuts, len(run)])]
    if codas and guesses:
        report("A lone consonant between two vowels was given to the second syllable.")
    syllables, tones = [], []
    for group in groups:
        start, end = group[0].start, group[-1].end
        tone = next((each.tone for each in reversed(group) if each.tone), "")
        texts = [each.text for each in group]
        text = _spelled(ipa.initial_and_final(texts) if pinyin else texts, spoken)
        tone = ipa.tone_of(tone, text, spoken) if lettered else tone
        syllables.append(Interval(start, end, text + (tone if tone.isdigit() else "")))
        tones.append(Interval(start, end, tone))
    merged = Tier("syllable", tuple(syllables)), Tier("tone", tuple(tones))
    return (
        ipa.as_spelled(*merged, words, spoken)
        if lettered and words and spoken.code == "vie"
        else merged
    )


def _runs(phones: list[_Phone]) -> Iterator[list[_Phone]]:
    cuts = [i for i in range(1, len(phones)) if phones[i].start - phones[i - 1].end > NEAR]
    return (phones[first:last] for first, last in pairwise([0, *cuts, len(phones)]) if last > first)


def _is_edge(time: float, edges: Sequence[float]) -> bool:
    index = bisect_left(edges, time - NEAR)
    return index < len(edges) and edges[index] <= time + NEAR


def _nuclei(run: list[_Phone], spoken: Profile, by_tone: bool, edges: Sequence[float]) -> list[int]:
    """The index of the last phone of each nucleus."""
    found = [i for i, each in enumerate(run) if (each.tone if by_tone else each.vowel)]

    def goes_on(this: _Phone, then: _Phone) -> bool:
        if this.tone != then.tone or _is_edge(then.start, edges):
            return False
        # A Mandarin final is one label, so a second one is another syllable.
        return spoken.code != "cmn" or not then.vowel

    members = set(found)
    return [i for i in found if i + 1 not in members or not goes_on(run[i], run[i + 1])]


def _codas(run: list[_Phone], left: int, right: int, spoken: Profile) -> int:
    """How many of the phones between two nuclei close the first syllable."""
    between = run[left + 1 : right]
    while between and between[-1].vowel and between[-1].tone == run[right].tone:
        between.pop()  # the first half of a diphthong
    texts = [each.text.casefold() for each in between]
    if not texts or _NASAL.fullmatch(run[left].text) or not _CODA.fullmatch(texts[0]):
        return 0
    only_closes = spoken.code == "cmn" and texts[0] in ("ng", "ŋ", "ɻ")
    if only_closes or texts[0].endswith(("^", "\u031a")):
        return int(texts[0] != "^")
    if len(texts) == 2 and _MEDIAL.fullmatch(texts[1]):
        return int(texts[0] not in ("p", "t", "k") and spoken.code != "cmn")
    return int(len(texts) > 1)


def _spelled(texts: list[str], spoken: Profile) -> str:
    if spoken.code != "cmn" or not "".join(texts).replace("ʔ", "").isascii():
        return "".join(texts).replace("^", "")
    texts = [text.lower() for text in texts]
    if len(texts) > 1 and texts[0] in _EMPTY_INITIALS:
        texts = texts[1:]
    match = re.fullmatch(r"([^aeiouv]*)(.*?)((?<!^e)r|)", "".join(texts))
    assert match
    initial, final, retroflex = match.groups()
    if initial in ("y", "w"):
        return initial + final.replace("v", "u") + retroflex
    if initial:
        final = _AFTER_INITIAL.get(final, final)
        return initial + (final.replace("v", "u") if initial in "jqx" else final) + retroflex
    for pattern, spelling in _ALONE:
        if re.match(pattern, final):
            return re.sub(pattern, spelling, final, count=1) + retroflex
    return final + retroflex

"""Find the tiers that hold syllables, tones, words and breaks."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analysis.corpora.importing import ipa, phones
from analysis.corpora.importing.script import is_one_character, members, script_of, spoken_entries
from analysis.corpora.importing.settings import NO_TIER
from analysis.corpora.importing.tone_labels import as_written
from analysis.prosody.annotation import Annotation, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats import nectec
from analysis.prosody.languages import Profile, profile
from analysis.prosody.languages.base import plain, split_latin, split_number

ROLES = ("syllable", "tone", "word", "break")
NAMES = {
    "syllable": re.compile(r"syll?(able|abe|b)?s?|silben?|音节|音節|พยางค์|am[ _]?tiet"),
    "tone": re.compile(r"(lexical[ _]?)?ton(e|es)?|声调|聲調|วรรณยุกต์|thanh([ _]?đieu)?"),
    "word": re.compile(r"(.+ - )?words?|mots?|wort|词|詞|คํา|tu"),
    "break": re.compile(r"breaks?([ _]?ind(ex|ices))?|韵律|韻律"),
}
_PHONE_NAME = re.compile(r"(.+ - )?phon(e|eme)?s?|seg(ment)?s?")
_OTHER_NAME = re.compile(r"breaks?|pos|reading|initials?|finals?|context|original .*")
# The share of a tier's labels that must look right for it to be taken without its name.
MOST = 0.8


@dataclass(frozen=True)
class TierChoice:
    """The tier of each role. Without `tone` the syllables' labels give it."""

    syllable: Tier | None
    tone: Tier | None
    word: Tier | None = None
    breaks: Tier | None = None
    # The syllable tier holds phones, which are to be merged.
    phones: bool = False

    @property
    def by_role(self) -> dict[str, Tier | None]:
        return dict(zip(ROLES, (self.syllable, self.tone, self.word, self.breaks), strict=True))


def choose_tiers(
    annotation: Annotation,
    language: str,
    *,
    syllable: str = "",
    tone: str = "",
    word: str = "",
    breaks: str = "",
) -> TierChoice:
    """The tiers of the names or numbers given, or else those with the right labels or name."""
    spoken = profile(language)

    def chosen(given: str, find: Callable[[], Tier | None]) -> Tier | None:
        return find() if not given else None if given == NO_TIER else named(annotation, given)

    tones = chosen(tone, lambda: _tone_tier(annotation, spoken))
    units = chosen(syllable, lambda: _syllable_tier(annotation, spoken, tones))
    if units is None:
        return TierChoice(None, tones)
    levels = chosen(breaks, lambda: _break_tier(annotation, spoken, units, tones))
    words = chosen(word, lambda: _word_tier(annotation, units, levels))
    for role, tier in (("syllables", units), ("words", words)):
        if tier and tier.kind == "point":
            raise InputError(f"Tier “{tier.name}” holds points; {role} need an interval tier.")
    return TierChoice(units, tones, words, levels, _holds_phones(units, spoken))


def tier_names(annotation: Annotation) -> str:
    return ", ".join(f"“{tier.name[:40]}”" for tier in annotation.tiers[:10]) or "no tiers"


def named(annotation: Annotation, name: str) -> Tier:
    """The tier of that name, or else of that number, counting from 1."""
    if tier := annotation.tier(name.strip()):
        return tier
    if re.fullmatch("[0-9]{1,4}", name) and 0 < int(name) <= len(annotation.tiers):
        return annotation.tiers[int(name) - 1]
    raise InputError(f"It has no tier “{name}”; choose from {tier_names(annotation)}.")


def _labels(tier: Tier) -> list[str]:
    return [entry.label.strip() for entry in spoken_entries(tier)]


def _mostly(tier: Tier, test: Callable[[str], object]) -> bool:
    labels = _labels(tier)[:500]
    return bool(labels) and sum(bool(test(label)) for label in labels) >= MOST * len(labels)


def _called(tiers: Sequence[Tier], role: str) -> list[Tier]:
    """Those with a usual name for the role: the filled ones first, and then by the exact name."""
    found = [tier for tier in tiers if NAMES[role].fullmatch(plain(tier.name))]
    return sorted(found, key=lambda tier: (not _labels(tier), plain(tier.name) != role))


def _holds_phones(tier: Tier, spoken: Profile) -> bool:
    return bool(_PHONE_NAME.fullmatch(plain(tier.name))) or phones.holds_phones(tier, spoken)


def _tone_tier(annotation: Annotation, spoken: Profile) -> Tier | None:
    if tier := annotation.tier("tone"):
        return tier
    for tier in _called(annotation.tiers, "tone"):
        # A ToBI tier is also named "tones", and holds no lexical tone.
        if not spoken.tones or _mostly(tier, lambda x: spoken.tone(x) or as_written(x).isdigit()):
            return tier
    # Bare digits may as well be break levels or counts, so they are never taken unnamed.
    spelled = (
        tier
        for tier in annotation.tiers
        if not NAMES["syllable"].fullmatch(plain(tier.name))
        and not _OTHER_NAME.fullmatch(plain(tier.name))
        and _mostly(tier, lambda label: len(label) > 1 and spoken.tone(label))
    )
    return next(spelled, None) if len(annotation.tiers) > 1 else None


def _syllable_tier(annotation: Annotation, spoken: Profile, tones: Tier | None) -> Tier | None:
    tiers = [tier for tier in annotation.tiers if tier.kind == "interval"]
    voices = {m[1] for t in tiers if (m := re.fullmatch("(.+) - phones", t.name)) and _labels(t)}
    if len(voices) > 1:
        raise InputError(
            f"It has the phones of {len(voices)} speakers; choose the syllable and word tiers of "
            "one, or cut it into a file for each."
        )
    if called := _called(tiers, "syllable"):
        return called[0]
    free = [t for t in tiers if t is not tones and not _OTHER_NAME.fullmatch(plain(t.name))]
    free.sort(key=lambda tier: -len(_labels(tier)))
    segments = [tier for tier in free if _labels(tier) and _holds_phones(tier, spoken)]
    larger = [tier for tier in free if all(tier is not each for each in segments)]
    count = len(_labels(tones)) if tones else 0
    # The aligner's Vietnamese words are syllables, unless the text joined some.
    if spoken.code == "vie" and any(ipa.has_tone_letters(tier) for tier in segments):
        larger = [t for t in larger if all(len(ipa.written_syllables(x)) < 2 for x in _labels(t))]

    def is_toned(tier: Tier) -> bool:
        spelled = nectec.romanised if nectec.is_nectec(tier, spoken) else str
        return _mostly(tier, lambda label: _is_toned_syllable(spelled(label), spoken))

    by_evidence = (
        list(filter(is_toned, larger)),
        [tier for tier in segments if phones.carries_tones(tier, spoken)],
        [tier for tier in larger if 0 < MOST * len(_labels(tier)) <= count <= len(_labels(tier))],
        [tier for tier in larger if _mostly(tier, is_one_character)],
        segments,
        [tones] if tones and count and tones.kind == "interval" else [],
    )
    return next((found[0] for found in by_evidence if found), None)


def _is_toned_syllable(label: str, spoken: Profile) -> bool:
    text, tone = spoken.split_tone(label)
    if not tone or re.search(r"[\s\d]", text) or len(text) > 10 or script_of(text):
        return False
    if spoken.tones and len(split_number(label)[1]) > 1 and not spoken.tone(tone):
        return False
    parts = spoken.split(label)
    return bool(parts.vowel or parts.coda) and not split_latin(parts.coda[1:]).vowel.strip("y")


def _break_tier(
    annotation: Annotation, spoken: Profile, units: Tier, tones: Tier | None
) -> Tier | None:
    if called := _called(annotation.tiers, "break"):
        return called[0]
    for tier in annotation.tiers:
        labels = _labels(tier)
        if tier is tones or plain(tier.name).startswith("original "):
            continue
        if any(re.search(r"#[1-4]\W*$", label) for label in labels):
            return tier
        if _mostly(tier, script_of) and _digits_are_breaks(tier, spoken, units, tones):
            return tier
    return None


def _digits_are_breaks(tier: Tier, spoken: Profile, units: Tier, tones: Tier | None) -> bool:
    """Every syllable has a tone, and only some a break. Nor do breaks repeat the tones."""
    digits = ["".join(re.findall(r"\d", label)) for label in _labels(tier)]
    if not any(digits) or not set(digits) <= {"", *"01234"}:
        return False
    if not all(digits):
        return True
    if tones:
        known = _labels(tones)
    else:
        known = [tone for label in _labels(units) if (tone := spoken.split_tone(label)[1])]
    return list(map(spoken.normalise_tone, known)) != list(map(spoken.normalise_tone, digits))


def _word_tier(annotation: Annotation, units: Tier, levels: Tier | None) -> Tier | None:
    tiers = [tier for tier in annotation.tiers if tier.kind == "interval" and _labels(tier)]
    # Characters that carry break levels are no words, whatever their tier is called.
    if levels and _mostly(levels, is_one_character):
        tiers = [tier for tier in tiers if tier is not levels]
    if called := _called(tiers, "word"):
        return called[0]
    syllables = spoken_entries(units)

    def letters(label: str) -> str:
        return re.sub(r"[\W\d_]", "", plain(label))

    def joins_syllables(tier: Tier) -> bool:
        entries = spoken_entries(tier)
        if not len(syllables) / 3 <= len(entries) < len(syllables) or len(entries) < 2:
            return False
        fitting = sum(
            letters(entry.label) == "".join(letters(syllables[i].label) for i in own)
            or (is_one_character(entry.label[:1]) and len(script_of(entry.label)) == len(own))
            for entry, own in zip(entries, members(entries, syllables), strict=True)
        )
        return fitting >= MOST * len(entries)

    return next(filter(joins_syllables, tiers), None)

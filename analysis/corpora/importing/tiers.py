"""Find the syllables and tones among a file's tiers, and give them their canonical tiers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.errors import InputError
from analysis.prosody.formats.text import Report, unheard
from analysis.prosody.languages import Profile, profile
from analysis.prosody.languages.base import plain, split_number
from analysis.prosody.languages.syllables import is_silence, utterance_of

_SYLLABLE_NAME = re.compile(r"syll?(able|abe|b)?s?|silben?|音节|音節|พยางค์|am[ _]?tiet")
_TONE_NAME = re.compile(r"(lexical[ _]?)?ton(e|es)?|声调|聲調|วรรณยุกต์|thanh([ _]?đieu)?")
_OTHER_NAME = re.compile(r"breaks?|pos|phon(e|eme)?s?|seg(ment)?s?|initials?|finals?")
_WORD_NAME = re.compile(r"words?")
# The share of a tier's labels that must look right for it to be taken without its name.
MOST = 0.8


@dataclass(frozen=True)
class TierChoice:
    """The tiers that hold the syllables and the tones. Without `tone` the labels give it."""

    syllable: Tier | None
    tone: Tier | None


def choose_tiers(
    annotation: Annotation, language: str, *, syllable: str = "", tone: str = ""
) -> TierChoice:
    """The tiers of the names given, or else of a usual name, or else with the right labels."""
    spoken = profile(language)
    tones = _named(annotation, tone) if tone else _tone_tier(annotation, spoken)
    if not syllable:
        return TierChoice(_syllable_tier(annotation, spoken, tones), tones)
    if (chosen := _named(annotation, syllable)).kind == "point":
        raise InputError(f"Tier “{chosen.name}” holds points; syllables need an interval tier.")
    return TierChoice(chosen, tones)


def canonical(
    annotation: Annotation, choice: TierChoice, language: str, *, report: Report = unheard
) -> Annotation:
    """Tiers `syllable` and `tone`, with the same boundaries, followed by all the others."""
    if choice.syllable is None:
        report(
            f"No tier of syllables was found among {_names(annotation)}; upload it again and name "
            "the tier under Options."
        )
        return annotation
    syllables = replace(choice.syllable, name="syllable")
    sources = (syllables, replace(choice.tone, name="tone")) if choice.tone else (syllables,)
    said = utterance_of(replace(annotation, tiers=sources), name="", speaker="", language=language)
    tones = Tier("tone", tuple(Interval(s.start, s.end, s.tone) for s in said.syllables))
    others = []
    for tier in annotation.tiers:
        if (name := plain(tier.name)) not in ("syllable", "tone"):
            others.append(tier)
        elif tier is not choice.syllable and tier.labelled not in ((), tones.labelled):
            others.append(replace(tier, name=f"original {name}"))
    for role, source in (("syllable", choice.syllable), ("tone", choice.tone)):
        if source and not (_TONE_NAME if role == "tone" else _SYLLABLE_NAME).fullmatch(
            plain(source.name)
        ):
            report(f"The {role}s were taken from tier “{source.name}”.")
    _check_tones(tones, profile(language), report)
    return replace(annotation, tiers=(syllables, tones, *others))


def _check_tones(tones: Tier, spoken: Profile, report: Report) -> None:
    labels = [entry.label for entry in tones.intervals]
    if not labels:
        report("Its syllable tier has no labels.")
    if missing := labels.count(""):
        report(
            f"No tone was found for {missing} of {len(labels)} syllables; add a tier named tone, "
            "or end each label in its tone's digit."
        )
    unknown = sorted({label for label in labels if label and not spoken.tone(label)})
    if unknown and spoken.tones:
        report(f"{spoken.name} has no tone {', '.join(unknown[:5])[:80]}; it was kept as written.")


def _names(annotation: Annotation) -> str:
    return ", ".join(f"“{tier.name[:40]}”" for tier in annotation.tiers[:10]) or "no tiers"


def _named(annotation: Annotation, name: str) -> Tier:
    if tier := annotation.tier(name.strip()):
        return tier
    raise InputError(f"It has no tier “{name}”; choose from {_names(annotation)}.")


def _labels(tier: Tier) -> list[str]:
    return [entry.label.strip() for entry in tier.intervals if not is_silence(entry.label)]


def _mostly(tier: Tier, test: Callable[[str], object]) -> bool:
    labels = _labels(tier)[:500]
    return bool(labels) and sum(bool(test(label)) for label in labels) >= MOST * len(labels)


def _tone_tier(annotation: Annotation, spoken: Profile) -> Tier | None:
    if tier := annotation.tier("tone"):
        return tier
    for tier in annotation.tiers:
        # A ToBI tier is also named "tones", and holds no lexical tone.
        if _TONE_NAME.fullmatch(plain(tier.name)) and (
            not spoken.tones or _mostly(tier, spoken.tone)
        ):
            return tier
    # Bare digits may as well be break levels or counts, so they are never taken unnamed.
    spelled = (
        tier
        for tier in annotation.tiers
        if not _SYLLABLE_NAME.fullmatch(plain(tier.name))
        and not _OTHER_NAME.fullmatch(plain(tier.name))
        and _mostly(tier, lambda label: len(label) > 1 and spoken.tone(label))
    )
    return next(spelled, None) if len(annotation.tiers) > 1 else None


def _syllable_tier(annotation: Annotation, spoken: Profile, tones: Tier | None) -> Tier | None:
    tiers = [tier for tier in annotation.tiers if tier.kind == "interval"]
    named = [tier for tier in tiers if _SYLLABLE_NAME.fullmatch(plain(tier.name))]
    if named:
        return min(named, key=lambda tier: (not _labels(tier), plain(tier.name) != "syllable"))

    def toned(tier: Tier) -> bool:
        # The digit that ends a word is often a break level.
        numbered = not _WORD_NAME.fullmatch(plain(tier.name))
        return _mostly(tier, lambda label: _is_toned_syllable(label, spoken, numbered))

    free = [t for t in tiers if t is not tones and not _OTHER_NAME.fullmatch(plain(t.name))]
    if found := [tier for tier in free if toned(tier)]:
        return max(found, key=lambda tier: len(_labels(tier)))
    if tones is None or not (count := len(_labels(tones))):
        return None
    # A tier with a label for each tone, or the tones' own intervals.
    matching = [tier for tier in free if MOST * len(_labels(tier)) <= count <= len(_labels(tier))]
    return next(iter(matching), tones if tones.kind == "interval" else None)


def _is_toned_syllable(label: str, spoken: Profile, numbered: bool) -> bool:
    text, tone = spoken.split_tone(label)
    if not tone or re.search(r"[\s\d]", text) or len(text) > 10:
        return False
    if split_number(label)[1]:
        return numbered and (not spoken.tones or spoken.tone(tone) is not None)
    return bool(spoken.split(label).vowel)

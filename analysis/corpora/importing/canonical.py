"""Give the chosen tiers the names and the form that the rest of toneweb reads."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from analysis.corpora.importing import script
from analysis.corpora.importing.phones import merge_phones
from analysis.corpora.importing.settings import ImportSettings
from analysis.corpora.importing.tiers import NAMES, ROLES, TierChoice, choose_tiers, tier_names
from analysis.corpora.importing.tone_labels import ToneMap, as_written
from analysis.prosody.annotation import Annotation, Interval, Tier
from analysis.prosody.formats import nectec
from analysis.prosody.formats.text import Report, unheard
from analysis.prosody.languages import Profile, doubts, profile
from analysis.prosody.languages.base import FOREIGN, plain
from analysis.prosody.languages.syllables import utterance_of
from analysis.prosody.utterance import Syllable


def choice_by(annotation: Annotation, language: str, settings: ImportSettings) -> TierChoice:
    return choose_tiers(
        annotation,
        language,
        syllable=settings.syllable_tier,
        tone=settings.tone_tier,
        word=settings.word_tier,
        breaks=settings.break_tier,
    )


def canonical(
    annotation: Annotation,
    choice: TierChoice,
    language: str,
    *,
    meanings: ToneMap | None = None,
    transcript: str = "",
    words: Mapping[str, str] | None = None,
    report: Report = unheard,
) -> Annotation:
    """Tiers `syllable` and `tone`, with the same boundaries, followed by all the others."""
    if choice.syllable is None:
        report(
            f"No tier of syllables was found among {tier_names(annotation)}; upload it again and "
            "choose the tier, or add a transcript."
        )
        return replace(annotation, tiers=tuple(_kept(annotation, choice, [])))
    for role, source in choice.by_role.items():
        if role == "syllable" and choice.phones:
            report("The syllables were merged from phones.")
        elif source and not NAMES[role].fullmatch(plain(source.name)):
            report(f"The {role}s were taken from tier “{source.name}”.")
    sources = _sources(annotation, choice, language, report)
    said = _said(sources, language)
    spans = [Interval(each.start, each.end, each.text) for each in said]
    written = [as_written(each.tone) for each in _said(sources, "other")]
    labels = [(meanings or {}).get(key, each.tone) for key, each in zip(written, said, strict=True)]
    # Script alone gives only a dictionary's tones, which a transcript's reading may improve on.
    looked_up = not any(written) and any(labels) and all(script.script_of(s.text) for s in said)
    made = [sources[0], script.over(spans, "tone", [""] * len(spans) if looked_up else labels)]
    made += _further(annotation, choice, sources[0], spans, language)
    result = replace(annotation, tiers=(*made[:2], *_kept(annotation, choice, made), *made[2:]))
    if transcript:
        result = script.with_transcript(result, transcript, language, words=words, report=report)
    if looked_up and not result.tiers[1].labelled:
        result = result.with_tier(replace(script.over(spans, "tone", labels), automatic=True))
        report("The tones were looked up from the script and marked automatic.")
    toned = [e for e, s in zip(result.tiers[1].intervals, said, strict=False) if s.doubt != FOREIGN]
    tones = replace(result.tiers[1], intervals=tuple(toned))
    _check_tones(tones, profile(language), (meanings or {}).values(), report)
    return result


def written_tones(
    annotation: Annotation, choice: TierChoice, language: str
) -> list[tuple[str, str]]:
    """Each syllable's label, and its tone as the file writes it or else as its spelling shows."""
    if choice.syllable is None:
        return []
    sources = _sources(annotation, choice, language, unheard)
    pairs = zip(_said(sources, language), _said(sources, "other"), strict=True)
    return [
        (read.text, as_written(raw.tone) or read.tone)
        for read, raw in pairs
        if read.doubt != FOREIGN
    ]


def _said(tiers: Sequence[Tier], language: str) -> tuple[Syllable, ...]:
    annotation = Annotation(tuple(tiers), 0.0, 0.0)
    return utterance_of(annotation, name="", speaker="", language=language).spoken


def _sources(
    annotation: Annotation, choice: TierChoice, language: str, report: Report
) -> list[Tier]:
    """The tier of syllables, and those of their tones as written and their doubts, if any."""
    assert choice.syllable
    syllables, tones = replace(choice.syllable, name="syllable"), choice.tone
    if choice.phones:
        guides = [choice.word, choice.breaks, tones if tones is not choice.syllable else None]
        guides += [
            tier for tier in annotation.tiers if any(map(script.script_of, _texts(tier)[:5]))
        ]
        entries = [e for tier in guides if tier and tier.kind == "interval" for e in tier.intervals]
        edges = sorted({time for entry in entries for time in (entry.start, entry.end)})
        syllables, own = merge_phones(
            syllables, profile(language), edges, words=choice.word, report=report
        )
        tones = own if tones is None or tones is choice.syllable else tones
    elif choice.breaks is choice.syllable:
        bare = (re.sub(r"(#|(?<![a-zA-Z]))\d\W*$", "", e.label) for e in syllables.intervals)
        cleaned = (script.script_of(label) or label for label in bare)
        syllables = script.over(syllables.intervals, "syllable", cleaned)
    if nectec.is_nectec(choice.syllable, profile(language)):
        report("The syllables were respelled from NECTEC's symbols.")
        own_labels = (nectec.romanised(entry.label) for entry in syllables.intervals)
        syllables = replace(
            syllables, intervals=script.over(syllables.intervals, "", own_labels).intervals
        )
    if tones and not choice.phones and tones is not choice.syllable:
        spoken = profile(language)
        # A tier such as pinyin beside hanzi holds whole syllables, of which only the tone counts.
        endings = (
            entry.label if spoken.tone(entry.label) else _ending(entry.label, spoken)
            for entry in tones.intervals
        )
        tones = replace(script.over(tones.intervals, "tone", endings), kind=tones.kind)
    found = (syllables, tones and replace(tones, name="tone"), doubts.tier_in(annotation))
    return [tier for tier in found if tier]


def _ending(label: str, spoken: Profile) -> str:
    if spoken.tones and spoken.split(label).vowel and not as_written(label).isdigit():
        return profile("other").split_tone(label)[1] or spoken.split_tone(label)[1] or label
    return label


def _texts(tier: Tier) -> list[str]:
    return [entry.label for entry in tier.labelled]


def _further(
    annotation: Annotation,
    choice: TierChoice,
    syllables: Tier,
    spans: list[Interval],
    language: str,
) -> list[Tier]:
    """The tiers `script`, `word` and `break` that the file does not have by those names."""
    made = []
    texts = [span.label for span in spans]
    romanised = not annotation.tier("script") and not any(map(script.script_of, texts))
    if romanised and any(scripts := script.script_labels(annotation.tiers, spans, language)):
        made.append(script.over(spans, "script", scripts))
        texts = [own or text for own, text in zip(scripts, texts, strict=True)]
    if choice.word and not _stays(choice.word, "word", annotation, choice):
        made.append(replace(choice.word, name="word"))
    if choice.breaks and not _stays(choice.breaks, "break", annotation, choice):
        entries = choice.breaks.intervals
        # Beside marks such as #2, another digit is a tone.
        marked = any("#" in entry.label for entry in entries)
        marks = ("".join(re.findall(r"#(\d)", e.label)) if marked else e.label for e in entries)
        tier = replace(script.over(entries, "break", marks), kind=choice.breaks.kind)
        levels = [each.break_after for each in _said([syllables, tier], language)]
        made.append(script.over(spans, "break", map(str, levels)))
        if not choice.word and any(map(script.script_of, _texts(choice.breaks))):
            made.append(script.words_over(spans, texts, map(bool, levels)))
    return made


def _stays(tier: Tier, role: str, annotation: Annotation, choice: TierChoice) -> bool:
    return tier is choice.by_role[role] is annotation.tier(role)


def _kept(annotation: Annotation, choice: TierChoice, made: Sequence[Tier]) -> list[Tier]:
    """The file's own tiers. One whose name claims a role that it does not have is renamed."""
    same = {tier.name: tier.labelled for tier in made}
    kept = []
    for tier in annotation.tiers:
        role = plain(tier.name)
        if (
            role not in ROLES
            or (not made and role != "syllable")
            or (role in ("word", "break") and _stays(tier, role, annotation, choice))
        ):
            kept.append(tier)
        elif tier.labelled not in ((), same.get(role)):
            kept.append(replace(tier, name=f"original {role}"))
    return kept


def _check_tones(tones: Tier, spoken: Profile, chosen: Iterable[str], report: Report) -> None:
    labels = [entry.label for entry in tones.intervals]
    if not labels:
        report("Its syllable tier has no labels.")
    if missing := labels.count(""):
        report(
            f"No tone was found for {missing} of {len(labels)} syllables; add a transcript or a "
            "tier named tone, or end each label in its tone's digit."
        )
    unknown = sorted({label for label in labels if label and not spoken.tone(label)} - set(chosen))
    if unknown and spoken.tones:
        report(f"{spoken.name} has no tone {', '.join(unknown[:5])[:80]}; it was kept as written.")

"""A line of script and the romanised line that says how it was spoken, made one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import takewhile

from analysis.prosody.errors import InputError
from analysis.prosody.languages.base import Profile, Said, plain
from analysis.prosody.languages.drafts import Draft, foreign, spelling, written_as


def as_read(spoken: Profile, written: list[Draft], read: list[Draft]) -> list[Draft]:
    """The syllables of `read`, with the script, words and breaks of `written`."""
    drafts: list[Draft] = []
    for script, sounds in _stretches(spoken, written, read):
        if any(map(_is_loose, script + sounds)):
            drafts += _loosely(script, sounds)
            continue
        if spoken.script and spoken.script.syllabic:
            hosts = _by_character(script, sounds)
        else:
            hosts = _by_sound(spoken, script, sounds) if script and sounds else script
        if len(hosts) != len(sounds):
            raise InputError(
                f"The text has {len(written)} syllables and its romanised line has {len(read)}; "
                "make the two agree, or leave the romanised line out."
            )
        drafts += map(_hosted, hosts, sounds)
    return drafts


def _hosted(host: Draft, own: Draft) -> Draft:
    said = own.said._replace(script=host.said.script, tone=own.said.tone or host.said.tone)
    mark = host.mark if own.mark is None else own.mark
    return Draft(said.lettered(host.said.letters), own.typed, host.level, mark, host.written)


def _is_loose(draft: Draft) -> bool:
    """A foreign word or a number, which may be spoken with any number of syllables."""
    return draft.foreign or draft.written is not None


def _stretches(
    spoken: Profile, written: list[Draft], read: list[Draft]
) -> Iterator[tuple[list[Draft], list[Draft]]]:
    """The two lines in matching pieces, so that what is loose is set apart."""
    if not any(map(_is_loose, written + read)):
        yield written, read
        return
    # A foreign word matches nothing, since it may be spoken partly as syllables: A4 as EY1 si4.
    first, second = (
        [number if each.foreign else spoken.parts(each.said.sounds) for each in side]
        for number, side in enumerate((written, read))
    )
    for kind, start, end, low, high in SequenceMatcher(None, first, second).get_opcodes():
        script, sounds = written[start:end], read[low:high]
        if kind == "equal":
            yield from (([one], [other]) for one, other in zip(script, sounds, strict=True))
        elif any(map(_is_loose, script + sounds)):
            head = _count_firm(script, sounds)
            tail = _count_firm(script[head:][::-1], sounds[head:][::-1])
            yield script[:head], sounds[:head]
            yield script[head : len(script) - tail], sounds[head : len(sounds) - tail]
            yield script[len(script) - tail :], sounds[len(sounds) - tail :]
        else:
            yield script, sounds


def _count_firm(script: list[Draft], sounds: list[Draft]) -> int:
    """How many syllables both lines start with before either has a loose one."""
    pairs = zip(script, sounds, strict=False)
    return sum(1 for _ in takewhile(lambda pair: not any(map(_is_loose, pair)), pairs))


def _loosely(script: list[Draft], sounds: list[Draft]) -> list[Draft]:
    if not sounds:
        return _unspoken(script)
    # English phones are written as a whole; any other unreadable label is a slip.
    slips = [each.typed for each in sounds if each.foreign and each.written is None]
    if slips and not any(each.foreign for each in script):
        raise InputError(
            f"“{slips[0][:30]}” in the romanised line is not a syllable; correct it, or leave "
            "the line out."
        )
    if not script:
        return sounds
    if all(each.foreign for each in sounds):
        if all(each.foreign for each in script):
            return script
        return [replace(foreign(spelling(script)), level=script[-1].level, mark=script[-1].mark)]
    if len(script) == len(sounds) and not any(each.foreign for each in script + sounds):
        return list(map(_hosted, script, sounds))
    drafts = written_as(spelling(script), [replace(each, level=0) for each in sounds])
    drafts[-1].level, drafts[-1].mark = script[-1].level, script[-1].mark
    return drafts


def _unspoken(script: list[Draft]) -> list[Draft]:
    """What the romanised line leaves out. A foreign word was still said; a guess was wrong."""
    if missing := [each for each in script if not each.foreign and not each.said.doubt]:
        raise InputError(
            f"The romanised line lacks “{spelling(missing)[:30]}”; make the two lines agree, "
            "or leave it out."
        )
    return [each for each in script if each.foreign or each.written is None]


def _joined(drafts: Sequence[Draft]) -> Draft:
    script = "".join(draft.said.script for draft in drafts)
    letters = "".join(draft.said.letters for draft in drafts)
    return replace(drafts[-1], said=drafts[0].said._replace(script=script).lettered(letters))


def _by_character(written: list[Draft], read: list[Draft]) -> list[Draft]:
    """A character for each syllable. The reading decides whether 儿 is a syllable of its own."""
    letters: list[Draft] = []
    for draft in written:
        if not draft.typed and len(draft.said.script) == 2:
            host, suffix = list(draft.said.script)
            letters.append(Draft(draft.said._replace(script=host)))
            draft = replace(draft, said=Said(suffix, "er", "5"))
        letters.append(draft)
    hosts: list[Draft] = []
    for letter in letters:
        last = plain(read[len(hosts) - 1].said.sounds) if 0 < len(hosts) <= len(read) else ""
        coloured = last.endswith("r") and last != "er" and len(hosts[-1].said.script) == 1
        if coloured and letter.said.script in "儿兒":
            hosts[-1] = _joined([hosts[-1], letter])
        else:
            hosts.append(letter)
    return hosts


def _by_sound(spoken: Profile, written: list[Draft], read: list[Draft]) -> list[Draft]:
    """Where the reading has a syllable more or less than the dictionary, script is shared."""
    if len(written) == len(read) or abs(len(written) - len(read)) > 1 + len(written) // 8:
        return written
    keys = [[spoken.parts(each.said.sounds).onset[:1] for each in side] for side in (written, read)]
    sources: list[int] = []
    for _, first, last, start, end in SequenceMatcher(
        None, keys[0], keys[1], len(read) > 5000
    ).get_opcodes():
        sources += [max(0, min(first + step, last - 1)) for step in range(end - start)]
    sources[0] = 0
    hosts = []
    for source, following in zip(sources, [*sources[1:], len(written)], strict=True):
        shared = Draft(written[source].said.lettered(""))
        hosts.append(_joined(written[source:following]) if following > source else shared)
    return hosts

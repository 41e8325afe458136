"""ELAN's annotation files, read here since pympi takes only paths and leaves parts untimed."""

import re
from collections import defaultdict
from itertools import pairwise
from pathlib import PurePosixPath
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from analysis.prosody.annotation import Annotation, Interval
from analysis.prosody.errors import InputError
from analysis.prosody.formats.inputs import stem_key
from analysis.prosody.formats.medium import Medium
from analysis.prosody.formats.overlaps import spanning, stacked
from analysis.prosody.formats.text import Report, decode, unheard

Span = tuple[float, float]
_VIDEO = frozenset({".mp4", ".mov", ".mpg", ".mpeg", ".avi", ".m4v", ".mkv", ".wmv"})
_DAMAGED = "The ELAN file is damaged or cut short; save it again from ELAN."


def read_elan(
    data: bytes, *, language: str = "other", report: Report = unheard, medium: Medium = Medium()
) -> Annotation:
    """Every tier, in the file's order. Parts without times share their parent's span equally."""
    text = decode(data, language=language, report=report)
    if "<!DOCTYPE" in text:
        raise InputError("An ELAN file has no DOCTYPE; save it again from ELAN.")
    try:
        # The text is decoded, whatever encoding its first line declares.
        document = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
        spans = _spans(document)
        origin = _origin(document, medium.name, report)
    except InputError:
        raise
    except (ElementTree.ParseError, KeyError, ValueError, OverflowError) as error:
        raise InputError(_DAMAGED) from error
    tiers = []
    for tier in document.iterfind("TIER"):
        name, timed, lost = tier.get("TIER_ID", ""), [], 0
        for each in tier.iterfind("ANNOTATION/*"):
            if span := spans.get(each.get("ANNOTATION_ID", "")):
                label = each.findtext("ANNOTATION_VALUE", "")
                timed.append(Interval(origin + span[0], origin + span[1], label))
            else:
                lost += 1
        if lost:
            report(f"Tier “{name}” has {lost} labels without a time, which were left out.")
        tiers += stacked(name, timed, report)
    if not tiers:
        raise InputError("This ELAN file has no tiers; annotate the recording first.")
    return spanning(tiers)


def _origin(document: Element, name: str, report: Report) -> float:
    """Where ELAN was told to start the recording, which may be any one of the linked media."""
    media = []
    for each in document.iterfind("HEADER/MEDIA_DESCRIPTOR"):
        url = each.get("MEDIA_URL") or each.get("RELATIVE_MEDIA_URL", "")
        path = PurePosixPath(unquote(url).replace("\\", "/"))
        video = each.get("MIME_TYPE", "").startswith("video") or path.suffix.lower() in _VIDEO
        media.append((path, video, int(each.get("TIME_ORIGIN") or 0) / 1000))
    if not media:
        return 0.0
    own = PurePosixPath(name)

    def likeness(path: PurePosixPath, video: bool) -> tuple[bool, bool, bool]:
        stems = stem_key(own.stem), stem_key(own.name)
        return stem_key(path.name) == stems[1], stem_key(path.stem) in stems, not video

    best = max(likeness(path, video) for path, video, _ in media)
    origins = {start: path.name for path, video, start in media if likeness(path, video) == best}
    if len(origins) > 1:
        first, second, *_ = origins.values()
        raise InputError(
            f"Its media “{first[:60]}” and “{second[:60]}” start at different times; give the "
            "recording and this file the name of the one that is meant."
        )
    ((origin, medium),) = origins.items()
    if origin:
        report(f"The time origin of “{medium[:60]}”, {origin:g} s, was added to its times.")
    return origin


def _spans(document: Element) -> dict[str, Span]:
    """Each annotation's start and end, by its id."""
    slots = {
        slot.attrib["TIME_SLOT_ID"]: int(slot.attrib["TIME_VALUE"]) / 1000
        for slot in document.iterfind("TIME_ORDER/TIME_SLOT[@TIME_VALUE]")
    }
    children = defaultdict(list)
    for tier in document.iterfind("TIER"):
        children[tier.get("PARENT_REF")].append(tier)
    spans: dict[str, Span] = {}
    tiers = children.pop(None, [])
    while tiers:  # parents first
        tier = tiers.pop()
        tiers += children.pop(tier.get("TIER_ID"), [])
        aligned = {
            each.attrib["ANNOTATION_ID"]: (
                each.attrib["TIME_SLOT_REF1"],
                each.attrib["TIME_SLOT_REF2"],
            )
            for each in tier.iterfind("ANNOTATION/ALIGNABLE_ANNOTATION")
        }
        _time_slots(dict(aligned.values()), slots)
        for key, (first, last) in aligned.items():
            if first in slots and last in slots and slots[first] <= slots[last]:
                spans[key] = (slots[first], slots[last])
        _share_parents(tier.findall("ANNOTATION/REF_ANNOTATION"), spans)
    return spans


def _time_slots(following: dict[str, str], slots: dict[str, float]) -> None:
    """Space the slots that have no time evenly between their neighbours on a tier."""
    for first in [slot for slot in following if slot in slots]:
        chain = [following[first]]
        while chain[-1] not in slots and chain[-1] in following:
            chain.append(following.pop(chain[-1]))
        if chain[-1] in slots:
            edges = _edges((slots[first], slots[chain[-1]]), len(chain))
            slots.update(zip(chain, edges[1:], strict=True))


def _share_parents(referring: list[Element], spans: dict[str, Span]) -> None:
    after = {each.get("PREVIOUS_ANNOTATION"): each.attrib["ANNOTATION_ID"] for each in referring}
    parts: dict[str, list[str]] = defaultdict(list)
    for each in referring:
        if not each.get("PREVIOUS_ANNOTATION"):
            own = parts[each.attrib["ANNOTATION_REF"]]
            own.append(each.attrib["ANNOTATION_ID"])
            while own[-1] in after:
                own.append(after.pop(own[-1]))
    for parent, keys in parts.items():
        if parent in spans:
            spans.update(zip(keys, pairwise(_edges(spans[parent], len(keys))), strict=True))


def _edges(span: Span, count: int) -> list[float]:
    start, end = span
    return [start + (end - start) * index / count for index in range(count)] + [end]

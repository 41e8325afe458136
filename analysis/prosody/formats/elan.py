"""ELAN's annotation files, read here since pympi takes only paths and leaves parts untimed."""

import re
from collections import defaultdict
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from analysis.prosody.annotation import Annotation, Interval
from analysis.prosody.errors import InputError
from analysis.prosody.formats.overlaps import spanning, stacked
from analysis.prosody.formats.text import Report, decode, unheard

Span = tuple[float, float]
_DAMAGED = "The ELAN file is damaged or cut short; save it again from ELAN."


def read_elan(data: bytes, *, language: str = "other", report: Report = unheard) -> Annotation:
    """Every tier, in the file's order. Parts without times share their parent's span equally."""
    text = decode(data, language=language, report=report)
    if "<!DOCTYPE" in text:
        raise InputError("An ELAN file has no DOCTYPE; save it again from ELAN.")
    try:
        # The text is decoded, whatever encoding its first line declares.
        document = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
        spans = _spans(document)
        # Times count from where ELAN was told to start the media.
        media = document.find("HEADER/MEDIA_DESCRIPTOR[@MIME_TYPE='audio/x-wav']")
        origin = 0.0 if media is None else int(media.get("TIME_ORIGIN", 0)) / 1000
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

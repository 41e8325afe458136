"""Tone errors on the sentences themselves: heat maps, and one syllable's contour and sound."""

import math
from collections import Counter, defaultdict
from typing import Any

import numpy as np
from django.http import Http404, HttpRequest
from django.urls import reverse

from analysis.prosody.contour import Contour
from listening.kinds.tone_error.details import ToneDetails
from listening.models import Stimulus
from listening.syllables import sentence
from toneweb.pages import page_of
from toneweb.reports.charts import Chart, contour_series
from toneweb.reports.colours import colours


def page(request: HttpRequest, details: ToneDetails) -> tuple[str, dict[str, Any]]:
    shown = page_of(request, worst_first(details), 10)
    rows = [(name, heat_rows(details, items)) for name, items in shown]
    context = {"reports": details.reports(), "page": shown, "sentences": rows}
    return "listening/tone_error/details.html", context


def close_page(request: HttpRequest, details: ToneDetails) -> tuple[str, dict[str, Any]]:
    try:
        index = [each.stimulus for each in details.items].index(int(request.GET["stimulus"]))
        position = range(details.marks.lengths[index]).index(int(request.GET.get("syllable", 0)))
    except (KeyError, ValueError):
        raise Http404 from None
    return "listening/tone_error/sentence.html", close_up(details, index, position)


def worst_first(details: ToneDetails) -> list[tuple[str, list[int]]]:
    """Each sentence with its items, in falling order of its error rate in the chosen systems."""
    marks, items = details.marks, defaultdict(list)
    marked, judged = (
        np.bincount(marks.item_of, each * details.chosen, len(details.items))
        for each in (marks.marked, marks.judged)
    )
    for index, item in sorted(enumerate(details.items), key=lambda each: each[1].system):
        items[item.utterance].append(index)
    rates = {name: marked[own].sum() / max(judged[own].sum(), 1) for name, own in items.items()}
    return sorted(items.items(), key=lambda each: (-rates[each[0]], each[0]))


def heat_rows(details: ToneDetails, items: list[int]) -> list[dict[str, Any]]:
    """A row of syllables for each of a sentence's systems."""
    marks, rows = details.marks, []
    for index in items:
        item, own = details.items[index], marks.of_item(index)
        judged = int(marks.judged[own].max(initial=0))
        syllables = [
            {
                "text": text,
                "marked": marked,
                "heat": math.ceil(5 * marked / judged) if judged else 0,
                "url": details.url(index, position),
            }
            for position, (text, marked) in enumerate(
                zip(details.texts(index), marks.marked[own].tolist(), strict=True)
            )
        ]
        rows.append({"item": item, "judged": judged, "syllables": syllables})
    return rows


def close_up(details: ToneDetails, index: int, position: int) -> dict[str, Any]:
    """One syllable of an item in every system, with its sentence."""
    marks, item = details.marks, details.items[index]
    same = {
        each.system: i for i, each in enumerate(details.items) if each.utterance == item.utterance
    }
    stimuli = list(
        Stimulus.objects.filter(
            test=marks.answers.task.test_id,
            utterance=item.utterance,
            system__in=[*same, "natural"],
            planted=False,
        ).order_by("system")
    )
    palette = {**colours(each.system for each in stimuli), **details.frame.palette}
    versions = []
    for stimulus in stimuli:
        if position >= len(stimulus.syllables):
            continue
        version = {"stimulus": stimulus, "syllable": stimulus.syllables[position], "judged": 0}
        if stimulus.system in same:
            place = marks.starts[same[stimulus.system]] + position
            named = Counter(marks.heard[i] for i in np.flatnonzero(marks.syllable == place))
            version |= {"judged": int(marks.judged[place]), "marked": int(marks.marked[place])}
            version["heard"] = ", ".join(
                f"{details.profile.tone_name(tone)} ({count})"
                for tone, count in named.most_common()
                if tone
            )
        versions.append(version | {"colour": palette[stimulus.system]})
    syllables = marks.answers.syllables[index]
    near = syllables[max(position - 1, 0) : position + 2]
    charts = [
        _contours(key, title, part, stimuli, palette, item.language)
        for key, title, part in (
            ("syllable", "F0 of the syllable and its neighbours", near),
            ("sentence", "F0 of the sentence", syllables),
        )
    ]
    return {
        "item": item,
        "position": position,
        "text": details.texts(index)[position],
        "tone": details.profile.tone_name(syllables[position].get("tone") or ""),
        "rows": heat_rows(details, [same[name] for name in sorted(same)]),
        "versions": versions,
        "charts": [each for each in charts if each],
    }


def _contours(
    key: str,
    title: str,
    syllables: list[dict[str, Any]],
    stimuli: list[Stimulus],
    palette: dict[str, str],
    language: str,
) -> Chart | None:
    if any(each.get("start") is None for each in syllables):
        return None
    start, end = syllables[0]["start"], syllables[-1]["end"]
    series = [
        contour_series(
            each.system,
            Contour.from_bytes(bytes(each.contour)).between(start, end),
            colour=palette[each.system],
            audio=reverse("listening:stimulus-audio", args=[each.pk]) * (key == "sentence"),
        )
        for each in stimuli
        if each.contour
    ]
    texts = zip(syllables, sentence(syllables, language), strict=True)
    spans = [(each["start"], each["end"], text) for each, text in texts]
    return Chart(key, title, "Time (s)", "F0 (Hz)", series, spans=spans) if series else None

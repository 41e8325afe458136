"""A paragraph on a test's method, as a draft for a paper."""

from collections import Counter

import numpy as np

from listening import wording
from listening.models import HeadphoneCheck
from listening.results.caveats import caveats
from listening.results.report import Part, Report
from listening.stats.conclusions import listed, number, plural
from toneweb import __version__

_PAGES = {"en": "English", "th": "Thai", "zh": "Chinese", "vi": "Vietnamese"}


def paragraph(report: Report) -> str:
    test = report.test
    said = [*caveats(test), *_listeners(report)]
    if test.loudness is not None:
        said.append(f"All stimuli were brought to a loudness of {number(test.loudness, 0)} LUFS.")
    for part in report.parts:
        said += _task(part, test.language)
    return " ".join([*said, *_statistics(report)])


def _listeners(report: Report) -> list[str]:
    test, count = report.test, len(report.listeners)
    said = [f"The results rest on the answers of {plural(count, 'listener')}."]
    if any(part.task.options.get("imported") for part in report.parts):
        said.append("The ratings were collected elsewhere [state how, and the question asked].")
    else:
        page = _PAGES.get(test.language, test.language)
        said.append(
            f"They took the test in a web browser, on a page in {page}, heard the stimuli in "
            "random order without being told the system, and could replay them and rest freely."
        )
    if unfinished := count - report.finished:
        said.append(f"Of these, {unfinished} did not finish; the answers they gave are included.")
    if excluded := report.excluded:
        reasons = Counter(each.exclusion_reason or "no reason recorded" for each in excluded)
        why = "; ".join(f"{reason}: {times}" for reason, times in reasons.items())
        said.append(
            f"They include {len(excluded)} otherwise excluded ({why})."
            if report.everyone
            else f"We excluded {len(excluded)} more ({why})."
        )
    if test.questions:
        asked = listed(f"“{each['text']}”" for each in test.questions)
        said.append(f"Listeners were first asked {asked}.")
    if test.headphone_check != HeadphoneCheck.OFF:
        passed = sum(bool((each.headphones or {}).get("passed")) for each in report.listeners)
        said.append(f"A headphone check was passed by {passed} of the {count}.")
    if refused := sum(bool(each.turned_away) for each in report.collected.sessions):
        said.append(f"Screening turned away {plural(refused, 'volunteer')}.")
    return said


def _task(part: Part, language: str) -> list[str]:
    task, answers = part.task, part.answers
    said = [part.kind.design_sentence(answers)]
    given = np.bincount(answers.listener)
    if len(given := given[given > 0]):
        each = f"{given.min()}" + f" to {given.max()}" * bool(np.ptp(given))
        subset = " from a balanced subset" * bool(task.trials_per_listener)
        said.append(
            f"In it, {plural(len(given), 'listener')} gave {each} answers each{subset}, "
            f"{part.count:,} in all."
        )
    if task.options.get("imported"):
        return said
    asked = wording.question(task, language)
    english = wording.question(task)
    gloss = f" (“{english}”)" * (english != asked)
    said.append(f"The question was “{asked}”{gloss}" + "." * bool(gloss or asked[-1] not in "?.!"))
    said.append(part.kind.procedure_sentence(answers))
    extras = [(task.practice_trials, "practice trial"), (task.attention_trials, "attention trial")]
    if unscored := [plural(count, noun) for count, noun in extras if count]:
        said.append(f"Each listener also had {listed(unscored)}, not scored.")
    return said


def _statistics(report: Report) -> list[str]:
    data = [part.section.data for part in report.parts]
    said = []
    if any(each.get("systems") or each.get("rates") for each in data):
        said.append(
            f"We give {report.level} % confidence intervals with variances clustered by listener "
            "and by sentence, and test differences in the same way, two-sided, with Holm's "
            "adjustment within each task."
        )
    if any(each.get("rates") for each in data):
        said.append("Rates have Wilson intervals for the effective number of judgements.")
    said += dict.fromkeys(each for part in report.by_kind for each in part.section.methods)
    return [*said, f"The analysis was made with toneweb {__version__}."]

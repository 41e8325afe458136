"""A paragraph on a test's method, as a draft for a paper."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from listening import wording
from listening.models import HeadphoneCheck, Kind
from listening.results.caveats import caveats
from listening.results.report import Part, Report
from listening.stats.conclusions import number, plural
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


def _listed(names: Iterable[str]) -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last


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
        asked = _listed(f"“{each['text']}”" for each in test.questions)
        said.append(f"Listeners were first asked {asked}.")
    if test.headphone_check != HeadphoneCheck.OFF:
        passed = sum(bool((each.headphones or {}).get("passed")) for each in report.listeners)
        said.append(f"A headphone check was passed by {passed} of the {count}.")
    if refused := sum(bool(each.turned_away) for each in report.collected.sessions):
        said.append(f"Screening turned away {plural(refused, 'volunteer')}.")
    return said


def _task(part: Part, language: str) -> list[str]:
    task, answers = part.task, part.answers
    items = answers.items
    name = task.get_kind_display() if task.kind in (Kind.MOS, Kind.CMOS) else task.kind
    sentences = plural(len({each.utterance for each in items}), "sentence")
    systems = _listed(map(str, answers.conditions))
    if task.kind == Kind.IDENTIFICATION:
        stimuli = f"{len({each.stimulus for each in items})} stimuli ({systems})"
    else:
        what = "comparison" if task.kind == Kind.CMOS else "system"
        stimuli = f"{sentences} and {plural(len(answers.conditions), what)} ({systems})"
    said = [f"The {name} task had {stimuli}."]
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
    said.append(_scale(part))
    extras = [(task.practice_trials, "practice trial"), (task.attention_trials, "attention trial")]
    if unscored := [plural(count, noun) for count, noun in extras if count]:
        said.append(f"Each listener also had {_listed(unscored)}, not scored.")
    return said


def _scale(part: Part) -> str:
    task = part.task
    if task.kind == Kind.IDENTIFICATION:
        return f"The choices were {_listed(f'“{each}”' for each in task.options['choices'])}."
    if task.kind == Kind.TONE_ERROR:
        offered = [each.reference is not None for each in part.answers.items]
        some = " of some sentences" * (not all(offered))
        return (
            "Listeners saw the sentence and marked each syllable whose tone was wrong, or none"
            + f", and could hear the natural recording{some}" * any(offered)
            + "; they could also name the tone they heard" * bool(task.options.get("ask_heard"))
            + "."
        )
    labels = sorted(wording.scale_labels(task).items())
    scale = f"The scale was {_listed(f'{number(score, 0)} ({label})' for score, label in labels)}"
    if task.kind == Kind.CMOS:
        return f"{scale}; the order within pairs was balanced, and signs corrected for it."
    return f"{scale}."


def _statistics(report: Report) -> list[str]:
    kinds = {part.task.kind for part in report.parts}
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
    if Kind.CMOS in kinds:
        said.append("We also report Wilcoxon's signed-rank test on the sentences' mean CMOS.")
    if any(each.get("continua") for each in data):
        said.append(
            "Boundaries and slopes come from a logistic regression on the step, with "
            f"{report.level} % confidence intervals clustered by listener."
        )
    return [*said, f"The analysis was made with toneweb {__version__}."]

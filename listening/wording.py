"""What listeners are asked, for their page and for a paper's methods."""

from listening.models import Kind, PageLanguage, Task
from listening.strings import strings
from listening.syllables import spoken

PAGES = PageLanguage.values


def question(task: Task, language: str = "en") -> str:
    return task.question or strings(language)[f"{task.kind}_question"]


def scale(task: Task) -> list[int]:
    """The scores from best to worst; none for a task without a scale."""
    if task.kind == Kind.CMOS:
        end = task.options.get("scale", 3)
        return list(range(end, -end - 1, -1))
    return [5, 4, 3, 2, 1] if task.kind == Kind.MOS else []


def scale_labels(task: Task, language: str = "en") -> dict[int, str]:
    """A CMOS label says how the second sound, B, compares with the first."""
    words, scores = strings(language), scale(task)
    if task.kind == Kind.MOS:
        return {score: words[f"mos_{score}"] for score in scores}
    # On either scale the ends are "much".
    degrees = {score: 3 * score // abs(score) for score in scores[:1] + scores[-1:]}
    return {score: words[f"cmos_{degrees.get(score, score)}"] for score in scores}


def tone_name(speech: str, tone: str, language: str = "en") -> str:
    """A tone of the language `speech`, as listeners of the page's `language` call it."""
    return strings(language).get(f"tone_{speech}_{tone}") or spoken(speech).tone_name(tone)

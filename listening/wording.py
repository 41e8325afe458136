"""What listeners are asked, for their page and for a paper's methods."""

from listening.models import PageLanguage, Task
from listening.strings import strings
from listening.syllables import spoken

PAGES = PageLanguage.values


def question(task: Task, language: str = "en") -> str:
    return task.question or strings(language)[f"{task.kind}_question"]


def tone_name(speech: str, tone: str, language: str = "en") -> str:
    """A tone of the language `speech`, as listeners of the page's `language` call it."""
    return strings(language).get(f"tone_{speech}_{tone}") or spoken(speech).tone_name(tone)

"""Every word on the listener's page. The translations from English are model-made."""

from functools import cache

from listening.strings import en, th, vi, zh

# By the tag that goes into the page's `lang`.
STRINGS = {"en": en.WORDS, "th": th.WORDS, "zh": zh.WORDS, "vi": vi.WORDS}


@cache
def strings(language: str) -> dict[str, str]:
    return en.WORDS | STRINGS.get(language, {})

"""A syllable while its transcript is being read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.prosody.languages.base import FOREIGN, Said


@dataclass
class Draft:
    said: Said
    # The label as it was typed, or nothing for a syllable read from script.
    typed: str = ""
    # The break that words and punctuation suggest, and the one that a mark gives.
    level: int = 0
    mark: int | None = None
    # Where syllables do not spell their word, as in 25, the first has the word and the rest "".
    written: str | None = None
    # A spoken word ends here, inside one that is written as a whole.
    seam: bool = False

    @property
    def foreign(self) -> bool:
        return self.said.doubt == FOREIGN


def foreign(text: str) -> Draft:
    return Draft(Said(text, "", "").doubted(FOREIGN), text)


def written_as(word: str, drafts: Sequence[Draft]) -> list[Draft]:
    return [replace(draft, written="" if index else word) for index, draft in enumerate(drafts)]


def spelling(drafts: Sequence[Draft]) -> str:
    """A word as it is written. Spaces part its romanised syllables."""
    joiner = (
        " " if any(each.typed == each.said.script and not each.foreign for each in drafts) else ""
    )
    pieces = (each.said.letters if each.written is None else each.written for each in drafts)
    return joiner.join(filter(None, pieces))

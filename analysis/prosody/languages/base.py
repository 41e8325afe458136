"""What every language profile has, and the spelling helpers that they share."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

# The manners of onset that interrupt F0.
VOICELESS = frozenset(
    {"plosive", "aspirated plosive", "affricate", "aspirated affricate", "fricative"}
)

# A reading's `doubt`: made by rule, as of a number; one of several; of a word with no tone.
GUESSED, UNCERTAIN, FOREIGN = "guessed", "uncertain", "foreign"

# Characters on each side of a run that may bear on its reading.
_CONTEXT = 40

# A tone spelled out after its syllable, even one that the profile lacks: ma_{5*}, ma_{entering}.
NAMED_TONE = re.compile(r"_\{([^{}\n]{1,40})\}")

_DIGITS = "0123456789⁰¹²³⁴⁵⁶⁷⁸⁹０１２３４５６７８９˥˦˧˨˩"
_VOWELS = "aeiouyæɑɐɒɔəɛɤɨɪɯʉʊʌøœɜɿʅ"
_PARTS = re.compile(f"(y(?=[{_VOWELS}])|[^{_VOWELS}]*)([{_VOWELS}ː:]*)(.*)", re.DOTALL)


class Parts(NamedTuple):
    onset: str
    vowel: str
    coda: str


class _Said(NamedTuple):
    script: str
    sounds: str
    tone: str


class Said(_Said):
    """A syllable as it is written, its sounds in Latin letters, and its tone."""

    # Why the reading may be wrong, and the other readings as labels, such as hang2.
    # On a number's first syllable, one with spaces is a reading of the whole number.
    # They are no fields, so that it still unpacks as three.
    doubt: str = ""
    others: tuple[str, ...] = ()
    _letters: str | None = None

    @property
    def letters(self) -> str:
        """Its share of its word's spelling. The script may repeat or reorder that: ผล ละ ไม้."""
        return self.script if self._letters is None else self._letters

    def lettered(self, letters: str) -> "Said":
        said = self.doubted(self.doubt, self.others)
        said._letters = letters
        return said

    def doubted(self, doubt: str, others: Iterable[str] = ()) -> "Said":
        said = Said(*self)
        said.doubt, said.others, said._letters = doubt, tuple(others), self._letters
        return said

    def _replace(self, **changes: Any) -> "Said":
        said = super()._replace(**changes).doubted(self.doubt, self.others)
        return said if "script" in changes else said.lettered(self.letters)


class Aloud(NamedTuple):
    """A number, sign or abbreviation in a text, and its words: the usual reading first."""

    start: int
    end: int
    readings: tuple[str, ...]


@dataclass(frozen=True)
class Script:
    """A writing system that does not spell out syllables and tones in Latin letters."""

    # Matches a run of its letters.
    letters: re.Pattern[str]
    # The words of such a run. A syllable that cannot be read has no sounds.
    read: Callable[[str], list[list[Said]]]
    # The romanised label for sounds and a tone.
    label: Callable[[str, str], str] = lambda sounds, tone: sounds + tone
    # Whether each letter is one syllable.
    syllabic: bool = True
    # As `read`, given also the text before and after the run, where that decides readings.
    read_between: Callable[[str, str, str], list[list[Said]]] | None = None

    def words(self, pieces: Sequence[str], index: int) -> list[list[Said]]:
        """The words of the run at `index` among the pieces of a text."""
        if not self.read_between:
            return self.read(pieces[index])
        before = "".join(each[-_CONTEXT:] for each in pieces[max(0, index - _CONTEXT) : index])
        after = "".join(each[:_CONTEXT] for each in pieces[index + 1 : index + _CONTEXT])
        return self.read_between(pieces[index], before[-_CONTEXT:], after[:_CONTEXT])


@dataclass(frozen=True)
class Tone:
    label: str
    name: str
    # How the tone's nucleus ends. None leaves that to be learned from the corpus.
    direction: Literal["rising", "falling"] | None
    aliases: tuple[str, ...] = ()


def plain(text: str) -> str:
    """Lower case, without diacritics or outer space."""
    letters = unicodedata.normalize("NFKD", text.strip().casefold())
    return "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")


def visible(text: str) -> str:
    """Composed, without format characters such as a soft hyphen. A zero-width space is a space."""
    letters = (c for c in text.replace("\u200b", " ") if unicodedata.category(c) != "Cf")
    return unicodedata.normalize("NFC", "".join(letters))


def split_number(label: str) -> tuple[str, str]:
    """A label and the number or tone letters that end it: ma3 and ma³ are (ma, 3)."""
    label = label.strip()
    stem = label.rstrip(_DIGITS)
    text = stem.rstrip(" _-")
    if stem == label or not text:
        return label, ""
    return text, unicodedata.normalize("NFKC", label[len(stem) :])


def marked_tone(text: str, marks: Mapping[str, str]) -> str:
    """The tone of the first combining mark of `text` that is in `marks`, or an empty string."""
    return next((marks[mark] for mark in unicodedata.normalize("NFD", text) if mark in marks), "")


def split_latin(text: str) -> Parts:
    """Consonants, vowels and the rest of Latin or IPA letters. Other scripts have no parts."""
    match = _PARTS.fullmatch(plain(text))
    return Parts(*match.groups()) if match and match[2] else Parts("", "", "")


def by_member(classes: Mapping[str, str]) -> dict[str, str]:
    """Each member's class, from each class's members separated by spaces."""
    return {member: name for name, members in classes.items() for member in members.split()}


LATIN_ONSETS = by_member(
    {
        "plosive": "p t k c q ʔ",
        "aspirated plosive": "ph th kh pʰ tʰ kʰ",
        "voiced plosive": "b d g ɓ ɗ",
        "affricate": "ts ch tɕ tʃ",
        "aspirated affricate": "tsh tɕh tʃh",
        "fricative": "f s sh h x ʃ ɕ",
        "voiced fricative": "v z",
        "nasal": "m n ng ny ŋ ɲ",
        "liquid": "l r",
        "glide": "w y j",
    }
)


def rhyme_by_coda(vowel: str, coda: str) -> str:
    if not coda:
        return "open" if vowel else "unknown"
    if coda in {"m", "n", "ng", "nh", "ŋ", "ɲ"}:
        return "nasal"
    return "checked" if coda in {"p", "t", "k", "c", "ch", "b", "d", "g", "ʔ"} else "glide"


@dataclass(frozen=True, eq=False)
class Profile:
    code: str
    name: str
    # For HTML's `lang` attribute.
    tag: str
    tones: tuple[Tone, ...] = ()
    # The parts of a syllable that has no tone number.
    parts: Callable[[str], Parts] = split_latin
    # The tone that a syllable's spelling shows, or an empty string.
    spelled_tone: Callable[[str], str] = lambda text: ""
    # The tone of a bare syllable among others that have a mark or a number.
    unmarked_tone: str = ""
    onset_classes: Mapping[str, str] = field(default_factory=lambda: LATIN_ONSETS)
    rhyme_class: Callable[[str, str], str] = rhyme_by_coda
    script: Script | None = None
    # The syllables of a romanised word that has no tone numbers; none if it is not one.
    syllabify: Callable[[str], list[str]] | None = None
    # The spoken tones, from the dictionary's and the break level after each syllable.
    # A level of 0.5 parts two words inside one prosodic word.
    sandhi: Callable[[Sequence[Said], Sequence[float]], list[str]] | None = None
    # Matches a dictionary tone that is written before the spoken one, as 6- is in haa6-2.
    replaced_tone: re.Pattern[str] | None = None
    # Patterns that people type for want of a key or by habit, and what they mean by them.
    mistyped: tuple[tuple[str, str], ...] = ()
    # A romanised syllable, marked as uncertain if the language cannot have it as it is spelled.
    checked: Callable[[Said], Said] = lambda said: said
    # The numbers, signs and abbreviations of a text, in order.
    aloud: Callable[[str], Iterable[Aloud]] | None = None
    # Where tones are diacritics: whether a syllable cannot be right without more of them.
    lacks_marks: Callable[[str], bool] | None = None
    # For the aligner: a vowel is short unless doubled or marked; a bare vowel starts with ʔ.
    spells_length: bool = False
    glottal_onset: bool = False

    @cached_property
    def _tones(self) -> dict[str, Tone]:
        return {
            plain(spelling): tone
            for tone in self.tones
            for spelling in (tone.label, tone.name, *tone.aliases)
        }

    def tone(self, label: str) -> Tone | None:
        """The tone that `label` names, in any spelling: 3, T3 and Tone 3 are the same."""
        key = plain(label)
        return self._tones.get(key) or self._tones.get(re.sub(r"^t(one)?[ _-]?(?=\d)", "", key))

    def normalise_tone(self, label: str) -> str:
        """The profile's own label for a tone. A label that it does not know is kept."""
        tone = self.tone(label)
        return tone.label if tone else unicodedata.normalize("NFC", label.strip())

    def tone_name(self, label: str) -> str:
        tone = self.tone(label)
        return tone.name if tone else label or "No tone"

    def sort_tones(self, labels: Iterable[str]) -> list[str]:
        """The distinct labels: the profile's tones in their order, then any others."""
        order = {tone.label: index for index, tone in enumerate(self.tones)}
        return sorted(set(labels), key=lambda label: (order.get(label, len(order)), label))

    def retyped(self, text: str) -> str:
        """The visible text, with the letters that were meant."""
        text = visible(text)
        for typed, meant in self.mistyped:
            text = re.sub(typed, meant, text)
        return text

    def as_spoken(self, text: str) -> str:
        """The text with one tone to a syllable: haa6-2 is haa2."""
        return self.replaced_tone.sub("", text) if self.replaced_tone else text

    def split_tone(self, label: str) -> tuple[str, str]:
        """A syllable's label as its text and its tone: from ma3, maa_falling or má."""
        if (named := NAMED_TONE.search(label)) and named.start():
            return label[: named.start()], self.normalise_tone(named[1])
        text, number = split_number(self.as_spoken(label))
        if number:
            return text, self.normalise_tone(number)
        stem, _, suffix = text.rpartition("_")
        if stem and (tone := self.tone(suffix)):
            return stem, tone.label
        return text, self.spelled_tone(text)

    def label(self, sounds: str, tone: str) -> str:
        """The label that `split_tone` reads as these: ma3, maa_falling or ma_{entering}."""
        if not self.tone(tone):
            return f"{sounds}_{{{tone}}}"
        return sounds + ("" if tone.isdigit() else "_") + tone

    def split(self, label: str) -> Parts:
        """Onset, vowel and coda. All are empty when the label does not spell its sounds."""
        return self.parts(self.split_tone(label)[0].partition("_")[0])

    def onset_class(self, onset: str) -> str:
        """The manner of an onset, or of a cluster's first consonant."""
        for length in range(len(onset), 0, -1):
            if onset[:length] in self.onset_classes:
                return self.onset_classes[onset[:length]]
        return "unknown" if onset else "zero"

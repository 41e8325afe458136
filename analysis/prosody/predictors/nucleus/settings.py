"""What a user can set about the tone nucleus models, and what sets the three apart."""

from dataclasses import dataclass

from analysis.prosody.languages.features import FEATURES, Feature
from analysis.prosody.options import option

# Table 1 of the paper.
TABLE_1 = (
    "onset",
    "next_onset",
    "vowel",
    "previous_vowel",
    "coda",
    "previous_coda",
    "tone",
    "next_tone",
    "previous_tone",
    "duration",
    "pos",
    "position_type",
    "syllable_in_word_number",
    "syllables_in_word",
    "words_in_utterance",
)
# What `extended` adds.
POSITIONS = (
    "onset_class",
    "break_before",
    "break_after",
    "syllable_in_phrase_share",
    "syllable_in_utterance_share",
)
NUCLEUS_DURATION = Feature("nucleus_duration", "nucleus duration (share of the syllable)", False)
PREVIOUS_TEMPLATE = Feature("previous_template", "previous tone and template", True)
QUESTIONS = FEATURES | {each.name: each for each in (NUCLEUS_DURATION, PREVIOUS_TEMPLATE)}

# A tone's five trees, in the order in which they are asked.
PARAMETERS = ("onset", "duration", "height", "range", "template")


@dataclass(frozen=True)
class NucleusSettings:
    features: str = option(
        "extended",
        "Features",
        "Those of the paper's Table 1, or those with breaks, relative positions and the "
        "onset's class.",
        choices=("extended", "table-1"),
    )
    selection: str = option(
        "none",
        "Feature selection",
        "The published method is stepwise, on 30 % of the syllables that the tree then lacks. "
        "With stepwise-refit it is grown again on all.",
        choices=("none", "stepwise", "stepwise-refit"),
    )
    shrinkage: float = option(
        30.0,
        "Shrinkage",
        "A branch is drawn to its parent as if by this many syllables. The published method has 0.",
        minimum=0,
        maximum=1000,
    )
    leaf_size: int = option(10, "Fewest syllables in a leaf", minimum=1, maximum=10_000)
    templates: int = option(
        10,
        "Most templates for a tone",
        "A tone gets no more than one for every 20 syllables.",
        minimum=1,
        maximum=10,
    )
    shape: str = option(
        "blend",
        "Shape",
        "The published method takes the likeliest template. A blend weights all by their chances.",
        choices=("blend", "likeliest"),
    )

    @property
    def questions(self) -> tuple[str, ...]:
        return TABLE_1 + (POSITIONS if self.features == "extended" else ())


@dataclass(frozen=True)
class WholeSyllableSettings(NucleusSettings):
    span: str = option(
        "voiced",
        "Span",
        "The syllable's whole voiced part, whose timing is predicted, or the syllable from "
        "end to end, as published.",
        choices=("voiced", "syllable"),
    )


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    summary: str
    settings: type[NucleusSettings] = NucleusSettings
    # The height is the mean, not the minimum, and later trees may ask about earlier answers.
    modified: bool = False

    def extra_questions(self, parameter: str) -> tuple[str, ...]:
        if not self.modified or parameter in ("onset", "duration"):
            return ()
        if parameter == "template":
            return NUCLEUS_DURATION.name, PREVIOUS_TEMPLATE.name
        return (NUCLEUS_DURATION.name,)


WH = Method(
    "wh",
    "Whole syllable",
    "Trees choose a template, a height and a range for each syllable's whole contour.",
    WholeSyllableSettings,
)
TN = Method(
    "tn",
    "Tone nucleus",
    "Trees place a template on each syllable's tone nucleus, and the nuclei are joined smoothly.",
)
MTN = Method(
    "mtn",
    "Modified tone nucleus",
    "The tone nucleus model, predicting timing first, then mean height, range and template.",
    modified=True,
)

"""What a user can set about PENTA with CART."""

from dataclasses import dataclass

from analysis.prosody.languages.features import NESTINGS
from analysis.prosody.options import option

# Section 3.2 of the paper.
QUESTIONS = (
    *(
        side + name
        for name in ("tone", "onset_class", "rhyme_class", "onset", "rhyme")
        for side in ("", "previous_", "next_")
    ),
    "break_before",
    "break_after",
    *(
        f"{unit}_in_{whole}{kind}"
        for unit, whole in NESTINGS
        if whole != "intonation_phrase"
        for kind in ("", "_share")
    ),
)


@dataclass(frozen=True)
class PentaCartSettings:
    targets: str = option(
        "corpus",
        "Targets are fitted to",
        "Each leaf's mean contour, as published, or then also to the whole corpus as it is "
        "synthesised.",
        choices=("corpus", "leaf-mean"),
    )
    declination: bool = option(
        True,
        "Take out declination first",
        "The trees then model F0 about a line that falls through the word, the phrase and the "
        "utterance. The published method has none.",
    )
    shrinkage: float = option(
        10.0,
        "Shrinkage",
        "A branch is drawn to its parent as if by this many syllables. The published method has 0.",
        minimum=0,
        maximum=1000,
    )
    leaf_size: int = option(25, "Fewest syllables in a leaf", minimum=1, maximum=10_000)
    points: int = option(10, "Points per syllable", "The paper's M.", minimum=4, maximum=50)
    boundary: str = option(
        "phrase",
        "F0 restarts after a",
        "It also restarts after a pause and at a voiceless onset.",
        choices=("phrase", "word"),
    )
    clusters: int = option(
        9,
        "K-means clusters for a tone",
        "For the view of each tone's contours. It does not change the prediction.",
        minimum=1,
        maximum=200,
    )

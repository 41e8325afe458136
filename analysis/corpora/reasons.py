"""Why a recording is unusable or doubtful, and what mends that."""

from typing import NamedTuple

UNUSABLE, DOUBTFUL = "unusable", "doubtful"


class Reason(NamedTuple):
    grade: str
    title: str
    remedy: str


_UNUSABLE = {
    "audio": ("The audio was not imported", "Mend or rename the file, and upload it again."),
    "failed": (
        "The pitch analysis failed",
        "Remove the cause, then press Save and analyse under Speakers and pitch.",
    ),
    "pending": ("Not analysed yet", "Wait for the import, or finish it if it was stopped."),
    "voiceless": (
        "No voice was found",
        "Listen to it. If there is speech, widen the range under Speakers and pitch; if the speech "
        "is on one channel, delete it and import that channel.",
    ),
    "waiting": (
        "The transcript is not aligned yet",
        "Wait, or press Align now on the corpus's page.",
    ),
    "not-aligned": (
        "The transcript could not be aligned",
        "Correct the transcript on the recording's page, or upload timed labels.",
    ),
    "foreign": (
        "All its words were taken as foreign",
        "Check the corpus's language, or write the words as the syllables that were spoken.",
    ),
    "refused": ("Its labels or text were refused", "Mend that file, and upload it again."),
    "no-tier": (
        "Its labels have no syllables",
        "Upload the labels again and choose the tier of syllables, or add a transcript.",
    ),
    "unpaired": (
        "No label file or row of text fits its name",
        "Mend the files that were not used, or name each file or row as its audio, and upload "
        "them again.",
    ),
    "bare": (
        "No labels or transcript",
        "Upload a label file or a text of the same name, or give single syllables a tone.",
    ),
}
_DOUBTFUL = {
    "outdated": (
        "The last analysis failed, so the earlier F0 is used",
        "Remove the cause, then press Save and analyse under Speakers and pitch.",
    ),
    "toneless": (
        "Syllables without a tone",
        "Add a tier named tone or a text that shows the tones, or give the recordings a tone.",
    ),
    "unknown-tone": (
        "Tone labels that the language lacks",
        "Say what they mean, or give them a name, under Rename tones.",
    ),
    "noise": (
        "Noise may have cost F0",
        "Check the contour against the sound, or record again in a quieter place.",
    ),
    "boundaries": (
        "The syllable boundaries may be wrong",
        "Check that the text is what was said, and correct or confirm them under Review.",
    ),
    "pitch": (
        "The sound or its F0 needs a look",
        "Check the contour, and correct it in the editor.",
    ),
    "reading": (
        "Guessed or uncertain readings",
        "Choose the right reading in the editor, or add the word to the corpus's word list.",
    ),
}
# The gravest first.
REASONS = {
    key: Reason(grade, *texts)
    for grade, table in ((UNUSABLE, _UNUSABLE), (DOUBTFUL, _DOUBTFUL))
    for key, texts in table.items()
}

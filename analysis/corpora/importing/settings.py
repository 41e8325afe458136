"""What a user may say about the files of one upload."""

from dataclasses import dataclass

from analysis.prosody.formats.laryngograph_files import USE, WISHES
from analysis.prosody.options import option

# In place of a tier's name: no tier has this role.
NO_TIER = "-"
PAUSES = "pauses"
KEEP, REPLACE, SHARE = "keep", "replace", "share"
AUTO, NO_PART = "auto", "none"
NAME_PARTS = tuple(str(number) for number in range(-8, 9) if number)
_TIER = "Its name or number, or - for none. By default found by its labels or name."


@dataclass(frozen=True)
class ImportSettings:
    speaker: str = option("", "Speaker", "For all these files. By default each folder is one.")
    syllable_tier: str = option("", "Syllable tier", f"{_TIER} Phones are merged.")
    tone_tier: str = option("", "Tone tier", _TIER)
    channel: int = option(0, "Channel", "1 is left, 2 is right, 0 mixes.", minimum=0, maximum=64)
    word_tier: str = option("", "Word tier", _TIER)
    break_tier: str = option("", "Break tier", _TIER)
    tone_labels: str = option("", "Tone labels", "What they mean, as in: 1=mid, 2=low, 5=keep.")
    file_names: str = option(
        "auto",
        "File names",
        "Whether a name such as ma3 labels a recording of one syllable.",
        choices=("auto", "use", "ignore"),
    )
    split: str = option(
        "", "Split long recordings", f"Over 30 s: at “{PAUSES}”, or by the tier of this name."
    )
    columns: str = option(
        "",
        "Columns",
        "What the columns of tables are, by header or number, as in: word=text, list.csv:3=tone.",
    )
    transcripts: str = option(
        KEEP,
        "Earlier transcripts",
        f"Whether a table may replace a recording's transcript: {KEEP} or {REPLACE}.",
        choices=(KEEP, REPLACE),
    )
    shared_rows: str = option(
        SHARE,
        "Rows that fit several speakers",
        f"Whether a row's text is that of every recording of its name: {SHARE} or refuse.",
        choices=(SHARE, "refuse"),
    )
    speaker_part: str = option(
        AUTO,
        "Speaker in file names",
        f"The part that names the speaker, from 1 or back from -1, or {NO_PART}.",
        choices=(AUTO, NO_PART, *NAME_PARTS),
    )
    laryngograph_files: str = option(
        USE,
        "Laryngograph files",
        "Those named as X_EGG.wav or X.egg: use them for F0, ignore them, or take them for speech.",
        choices=WISHES,
    )

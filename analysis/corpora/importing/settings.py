"""What a user may say about the files of one upload."""

from dataclasses import dataclass

from analysis.prosody.options import option


@dataclass(frozen=True)
class ImportSettings:
    speaker: str = option("", "Speaker", "For all these files. By default each folder is one.")
    syllable_tier: str = option("", "Syllable tier", "By default found by its name or labels.")
    tone_tier: str = option("", "Tone tier", "By default found by its name, or read from labels.")
    channel: int = option(0, "Channel", "1 is left, 2 is right, 0 mixes.", minimum=0, maximum=64)

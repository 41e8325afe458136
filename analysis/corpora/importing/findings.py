"""What a survey finds in an upload, and its preview shows."""

from dataclasses import dataclass, field

from analysis.corpora.importing.forecast import Forecast
from analysis.corpora.importing.table_survey import TableSeen


@dataclass
class TierSeen:
    """A tier of the sample. `key` chooses it: its name, or its number where that is no help."""

    key: str
    name: str
    examples: list[str]
    files: int = 0


@dataclass
class RoleSeen:
    """Where most files have a role. `tier` is empty if no tier of theirs has it."""

    role: str
    tier: str
    merged: bool
    files: int
    examples: list[str]


@dataclass
class ToneSeen:
    written: str
    read: str
    count: int
    examples: list[str]


@dataclass
class TextSeen:
    """A recording's transcript or file name, and the syllables that it gives."""

    name: str
    text: str
    syllables: list[str]
    tones: list[str]


@dataclass
class Problem:
    path: str
    message: str


@dataclass
class Survey:
    counts: dict[str, int] = field(default_factory=dict)
    speakers: dict[str, int] = field(default_factory=dict)
    sampled: int = 0
    tiers: list[TierSeen] = field(default_factory=list)
    roles: list[RoleSeen] = field(default_factory=list)
    tones: list[ToneSeen] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    transcripts: list[TextSeen] = field(default_factory=list)
    names: list[TextSeen] = field(default_factory=list)
    uses_names: bool = False
    # What holds for the whole upload, a sentence each.
    notes: list[str] = field(default_factory=list)
    doubt: str = ""
    problems: list[Problem] = field(default_factory=list)
    tables: list[TableSeen] = field(default_factory=list)
    # What the corpus has and these files will replace, a sentence for each kind of thing.
    replaces: list[str] = field(default_factory=list)
    # How many recordings have a transcript that a table's differs from.
    differing: int = 0
    # How many rows of tables are each taken for several recordings of one name.
    shared: int = 0
    # The parts of one audio file's name, and the number of that which names the speaker, or 0.
    name_parts: list[str] = field(default_factory=list)
    speaker_part: int = 0
    # The first files that are named as a laryngograph's, each with its audio's path or nothing.
    laryngographs: list[list[str]] = field(default_factory=list)
    account: Forecast | None = None

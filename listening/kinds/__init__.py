"""The kinds of task. Each has a script of its name in static/listening/tasks/."""

from listening.kinds.cmos import Cmos
from listening.kinds.identification.kind import Identification
from listening.kinds.mos import Mos
from listening.kinds.shared.kind import TaskKind
from listening.kinds.shared.rating import Rating
from listening.kinds.tone_error.kind import ToneError

# Columns, screening rules and sentences on statistics come in this order.
KINDS: dict[str, TaskKind] = {
    "mos": Mos(),
    "cmos": Cmos(),
    "tone-error": ToneError(),
    "identification": Identification(),
}
RATINGS = {name: kind for name, kind in KINDS.items() if isinstance(kind, Rating)}

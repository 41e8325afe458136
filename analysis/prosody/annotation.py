"""Tiers of labels on a recording's time axis."""

from dataclasses import dataclass, replace
from typing import Any, Literal


@dataclass(frozen=True)
class Interval:
    """A labelled stretch in seconds. On a point tier, start equals end."""

    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Tier:
    """Intervals in time order, without overlap. Unlabelled stretches may be left out."""

    name: str
    intervals: tuple[Interval, ...]
    kind: Literal["interval", "point"] = "interval"
    # Made by a program and not yet confirmed by a person.
    automatic: bool = False

    @property
    def labelled(self) -> tuple[Interval, ...]:
        return tuple(interval for interval in self.intervals if interval.label.strip())


@dataclass(frozen=True)
class Annotation:
    """A recording's tiers. `syllable`, `tone`, `break`, `word` and `pos` are known by name."""

    tiers: tuple[Tier, ...]
    start: float
    end: float

    def tier(self, name: str) -> Tier | None:
        """The first tier of that name, in any letter case."""
        wanted = name.casefold()
        return next((tier for tier in self.tiers if tier.name.strip().casefold() == wanted), None)

    def with_tier(self, new: Tier) -> "Annotation":
        """A copy in which `new` replaces the tier of its name, or comes last."""
        old = self.tier(new.name)
        if old is None:
            return replace(self, tiers=(*self.tiers, new))
        return replace(self, tiers=tuple(new if tier is old else tier for tier in self.tiers))

    def to_json(self) -> dict[str, Any]:
        """The stored form."""
        return {
            "start": self.start,
            "end": self.end,
            "tiers": [
                {
                    "name": tier.name,
                    "kind": tier.kind,
                    "automatic": tier.automatic,
                    "intervals": [[each.start, each.end, each.label] for each in tier.intervals],
                }
                for tier in self.tiers
            ],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Annotation":
        tiers = tuple(
            Tier(
                tier["name"],
                tuple(Interval(*each) for each in tier["intervals"]),
                tier["kind"],
                tier["automatic"],
            )
            for tier in data["tiers"]
        )
        return cls(tiers, data["start"], data["end"])

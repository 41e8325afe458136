"""A table of pitch targets, and synthesis from it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from analysis.prosody import options
from analysis.prosody.contour import Contour
from analysis.prosody.contours import qta
from analysis.prosody.contours.named_rows import at_bounds
from analysis.prosody.languages.features import layer_labels
from analysis.prosody.predictors import stored
from analysis.prosody.predictors.base import Curve, Plot, Prediction, Table, Tree
from analysis.prosody.predictors.penta.settings import PentaSettings
from analysis.prosody.predictors.speakers import SpeakerMeans
from analysis.prosody.utterance import Utterance

# A label for each layer. A shorter one is a back-off, which holds for any label on the rest.
Combination = tuple[str, ...]

# Of slope, height, strength and initial.
BOUNDS = (qta.SLOPE_BOUNDS, qta.HEIGHT_BOUNDS, qta.STRENGTH_BOUNDS, qta.HEIGHT_BOUNDS)
PARAMETERS = ("m", "b", "lambda", "initial")
# Stands in the target table for any label or any speaker.
ANY = "(any)"
# A steep target on a syllable far longer than any in training would leave the voice's range.
_REACH = 36.0
# Target curves are drawn over a syllable this long, in seconds, and only for the commonest.
_SHOWN_SECONDS = 0.25
_SHOWN_TARGETS = 60


class Entry(NamedTuple):
    """A combination's target. Heights are in semitones from the reference."""

    slope: float
    height: float
    strength: float
    # Where F0 starts when the syllable follows a pause.
    initial: float
    # How many voiced training syllables it was learned from.
    syllables: int = 0


Targets = Mapping[Combination, Entry]

# Where learning starts, and the last back-off.
NEUTRAL = Entry(0.0, 0.0, 30.0, 0.0)


def held_at_bounds(values: Sequence[float]) -> str:
    """The names of those of a target's `PARAMETERS` that are at a bound."""
    named = dict(zip(PARAMETERS, values, strict=True))
    return " ".join(at_bounds(named, dict(zip(PARAMETERS, BOUNDS, strict=True))))


def combinations(utterance: Utterance, layers: Sequence[str]) -> list[Combination]:
    """Each syllable's labels. They are empty on a layer that the utterance lacks."""
    blank = [""] * len(utterance.syllables)
    return list(zip(*(layer_labels(utterance, layer) or blank for layer in layers), strict=True))


@dataclass(frozen=True)
class PentaModel:
    settings: PentaSettings
    # Each speaker's mean F0, or mean first F0 if that is the reference.
    references: SpeakerMeans
    targets: Targets
    speaker_targets: Mapping[str, Targets]
    # RMSE in semitones over all training frames: at the start, then after each iteration.
    learning_curve: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()

    def predict(self, utterance: Utterance) -> Prediction:
        return self.predict_from(utterance, None)

    def predict_from(self, utterance: Utterance, first_f0: float | None) -> Prediction:
        if not utterance.syllables:
            return Prediction(Contour(np.empty(0), np.empty(0)))
        entries, notes = self._entries(utterance)
        if first_f0 is not None and self.settings.reference == "first-f0":
            reference = first_f0
        else:
            reference = self.references.mean(utterance.speaker)
            notes.extend(self.references.notes(utterance.speaker))
        values = np.array(entries, dtype=np.float64)
        if self.settings.hears_first_f0 and first_f0 is None:
            notes.append("The recording's first F0 was not known, so a learned one stands in.")
        elif self.settings.start == "first-f0" and first_f0 is not None:
            values[0, 3] = first_f0 - reference
        with np.errstate(over="ignore", divide="ignore"):
            relative = qta.synthesise(utterance.spans, values[:, :3], values[:, 3])
            levels = relative.semitones
        if np.abs(levels).max() > _REACH:
            notes.append("A target led more than three octaves away, so F0 was held there.")
        levels = reference + np.clip(levels, -_REACH, _REACH)
        contour = Contour.from_semitones(relative.times, levels)
        return Prediction(contour, tuple(dict.fromkeys(notes)))

    def _entries(self, utterance: Utterance) -> tuple[list[Entry], list[str]]:
        layers, own = self.settings.layers, self.speaker_targets.get(utterance.speaker, {})
        entries = []
        notes = [
            f"The recording has no layer {layer!r}, so its syllables count as unlabelled on it."
            for layer in layers
            if layer_labels(utterance, layer) is None
        ]
        for wanted in combinations(utterance, layers):
            used = wanted
            while used and used not in own and used not in self.targets:
                used = used[:-1]
            entries.append(own.get(used) or self.targets.get(used, NEUTRAL))
            if used != wanted:
                found = used in own or used in self.targets
                other = f"that of {self._name(used)}" if found else "a level one at the reference"
                notes.append(f"There is no target for {self._name(wanted)}, so {other} stands in.")
            elif self.speaker_targets and used not in own:
                notes.append(
                    f"{utterance.speaker!r} has no own target for {self._name(used)}, so the "
                    "shared one stands in."
                )
        return entries, notes

    def _name(self, combination: Combination) -> str:
        pairs = zip(self.settings.layers, combination, strict=False)
        return " with ".join(f"{layer} {label!r}" for layer, label in pairs) or "all syllables"

    def _rows(self) -> list[tuple[str | None, Combination, Entry]]:
        sets = [(None, self.targets), *sorted(self.speaker_targets.items())]
        return [(name, *row) for name, targets in sets for row in sorted(targets.items())]

    def target_table(self) -> Table:
        layers = self.settings.layers
        rows: tuple[tuple[str | float, ...], ...] = tuple(
            (ANY if name is None else name, *labels, *[ANY] * (len(layers) - len(labels)), *entry)
            for name, labels, entry in self._rows()
        )
        return Table("targets", "Pitch targets", ("speaker", *layers, *PARAMETERS, "n"), rows)

    def tables(self) -> list[Table]:
        columns, rows = ("iteration", "training RMSE (st)"), tuple(enumerate(self.learning_curve))
        curve = [Table("learning-curve", "Learning curve", columns, rows)] if rows else []
        return [self.target_table(), *curve]

    def plots(self) -> list[Plot]:
        plots = self._target_plots()
        if self.learning_curve:
            steps = tuple(map(float, range(len(self.learning_curve))))
            curves = (Curve(self.settings.optimiser, steps, self.learning_curve),)
            axes = ("Iteration", "Training RMSE (st)")
            plots.append(Plot("learning", "Learning curve", *axes, curves))
        return plots

    def trees(self) -> list[Tree]:
        return []

    def _target_plots(self) -> list[Plot]:
        """The first layer's targets together, then a plot for each label that others refine."""
        times, layers = np.linspace(0, _SHOWN_SECONDS, 26), self.settings.layers
        rows = sorted(self._rows(), key=lambda row: (len(row[1]), -row[2].syllables))
        shown = rows[:_SHOWN_TARGETS]
        panels: dict[Combination, list[Curve]] = {}
        for speaker, labels, entry in sorted(shown, key=lambda row: (len(row[1]) > 1, row[1])):
            panel = labels[:1] if len(labels) > 1 else ()
            name = ", ".join([*labels[len(panel) :], *([] if speaker is None else [speaker])])
            toned = labels and not panel and speaker is None and layers[0].casefold() == "tone"
            levels = qta.level_at(entry[:3], (0.0, 0.0, 0.0), times).tolist()
            panels.setdefault(panel, []).append(
                Curve(
                    name or ANY, tuple(times.tolist()), tuple(levels), labels[0] if toned else None
                )
            )
        note = "Each curve starts at rest at the reference and approaches its target."
        if len(rows) > len(shown):
            note += f" Only the {len(shown)} commonest of {len(rows):,} targets are drawn."
        return [
            Plot(
                f"target-curves-{number}",
                f"{layers[0]} {panel[0]}" if panel else f"Target curves by {layers[0]}",
                "Time in the syllable (s)",
                "F0 (st from the reference)",
                tuple(curves),
                "" if number else note,
                f"Target curves by {', '.join(layers[1:])}" if panel else "",
            )
            for number, (panel, curves) in enumerate(panels.items())
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "settings": {**asdict(self.settings), "layers": list(self.settings.layers)},
            "references": self.references.to_json(),
            "targets": [
                {
                    "speaker": speaker,
                    "labels": list(labels),
                    **dict(zip((*PARAMETERS, "n"), entry, strict=True)),
                }
                for speaker, labels, entry in self._rows()
            ],
            "learning_curve": list(self.learning_curve),
            "notes": list(self.notes),
        }

    @classmethod
    def from_json(cls, data: Any) -> "PentaModel":
        settings = options.parse(PentaSettings, stored.field(data, "settings", dict))
        sets: dict[str | None, dict[Combination, Entry]] = {}
        for row in stored.field(data, "targets", list):
            labels = stored.strings(row, "labels")
            if len(labels) > len(settings.layers):
                raise stored.damaged("a target has more labels than there are layers")
            speaker = None if row.get("speaker") is None else stored.field(row, "speaker", str)
            slope, height, strength, initial = (
                stored.number(row.get(name), name, *bounds)
                for name, bounds in zip(PARAMETERS, BOUNDS, strict=True)
            )
            count = int(stored.number(row.get("n"), "n", 0, 1e9))
            sets.setdefault(speaker, {})[labels] = Entry(slope, height, strength, initial, count)
        if not sets:
            raise stored.damaged("it has no targets")
        return cls(
            settings,
            SpeakerMeans.from_json(data.get("references")),
            sets.get(None, {}),
            {speaker: targets for speaker, targets in sets.items() if speaker is not None},
            stored.numbers(data, "learning_curve", 0, 1e9),
            stored.strings(data, "notes"),
        )

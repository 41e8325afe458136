"""Split, train, predict and score. Each function may run twice with the same result."""

import hashlib
import math
from collections.abc import Hashable
from dataclasses import asdict
from datetime import datetime
from functools import lru_cache

from django.db import transaction

from analysis.corpora.jobs import Progress
from analysis.experiments import models
from analysis.experiments.dashboards import learned
from analysis.experiments.models import Experiment, Item, Rendition, System, TrainedModel
from analysis.experiments.running import snapshot, summary
from analysis.prosody.errors import InputError
from analysis.prosody.predictors import predict_held_out, predictor, save_model
from analysis.prosody.predictors.diagnostics import diagnose
from analysis.prosody.scoring import Score, mean_score, score
from analysis.prosody.utterance import Example


def assign_folds(experiment: Experiment, progress: Progress) -> None:
    """Leave out the recordings that cannot be scored, and split the rest."""
    usable = experiment.items.filter(left_out="")
    total, found = usable.count(), {}
    prints: list[tuple[str, int, tuple[Hashable, ...]]] = []
    for done, item in enumerate(snapshot.each_with_revisions(usable)):
        progress(done, total)
        example = snapshot.example(item, experiment.language)
        if reason := _fault(example):
            found[item.pk] = reason
        else:
            # The contour also tells a copy that was saved in another lossless format.
            keys = (item.audio, item.channel), hashlib.sha256(example.contour.to_bytes()).digest()
            prints.append((item.name, item.pk, keys))
    found |= _copies(prints, set(experiment.splitting.test))
    for pk, reason in found.items():
        Item.objects.filter(pk=pk).update(left_out=reason)
    folds = split_usable(experiment, dict(experiment.items.values_list("name", "left_out")))
    items = [
        Item(pk=pk, fold=folds.get(name)) for pk, name in experiment.items.values_list("pk", "name")
    ]
    for first in range(0, len(items), 200):
        Item.objects.bulk_update(items[first : first + 200], ["fold"])


def _copies(prints: list[tuple[str, int, tuple[Hashable, ...]]], test: set[str]) -> dict[int, str]:
    """Why each second copy is left out: it would teach a model the F0 that it is tested on."""
    first: dict[Hashable, str] = {}
    found = {}
    for name, pk, keys in sorted(prints, key=lambda each: (each[0] not in test, each[0])):
        if twin := next((first[key] for key in keys if key in first), None):
            found[pk] = f"It is the same speech as {twin}, which is used in its place."
        first |= dict.fromkeys(keys, twin or name)
    return found


def split_usable(experiment: Experiment, reasons: dict[str, str]) -> dict[str, int]:
    """Each held-out recording's fold. `reasons` says, by name, why a recording is left out."""
    split = experiment.splitting
    lost = sorted(name for name, reason in reasons.items() if reason)
    if wanted := [name for name in lost if name in split.test]:
        raise InputError(f"{wanted[0]} cannot be tested. {reasons[wanted[0]]}")
    try:
        return split.assign((name for name in reasons if not reasons[name]), experiment.seed)
    except InputError as error:
        if not lost:
            raise
        raise InputError(
            f"{error} Left out: {len(lost)} of {len(reasons)}, such as {lost[0]}. "
            f"{reasons[lost[0]]}"
        ) from error


def _fault(example: Example) -> str:
    if not any(syllable.tone for syllable in example.utterance.syllables):
        return "No syllable has a tone; add a tone tier, or end each label with its digit."
    if not len(example.contour.within(example.utterance.spans)):
        return "No voiced frame lies inside a syllable; check that the labels fit the audio."
    return ""


@lru_cache(maxsize=1)
def _examples(pk: int, created: datetime) -> list[tuple[int, int | None, Example]]:
    """Item id, fold and example, read once in each worker. `created` tells a reused id apart."""
    experiment = Experiment.objects.get(pk=pk)
    items = snapshot.each_with_revisions(experiment.items.filter(left_out=""))
    rows = [(item.pk, item.fold, snapshot.example(item, experiment.language)) for item in items]
    # Sorted here, since databases differ in their collation.
    return sorted(rows, key=lambda row: row[2].utterance.name)


def train_fold(system: System, fold: int, progress: Progress) -> None:
    """Train without one fold and predict it. A model that cannot be trained stops no other."""
    experiment = system.experiment
    rows = _examples(experiment.pk, experiment.created)
    training = [example for _, held_out_by, example in rows if held_out_by != fold]
    testing = [(pk, example) for pk, held_out_by, example in rows if held_out_by == fold]
    trained, renditions = TrainedModel(system=system, fold=fold), []
    try:
        train = predictor(system.predictor).train
        model = train(
            training,
            system.parsed_settings,
            seed=experiment.seed,
            progress=lambda done, total: progress(len(training) * done / (total or 1), len(rows)),
        )
        for done, (pk, example) in enumerate(testing):
            progress(len(training) + done, len(rows))
            prediction = predict_held_out(model, example)
            result = score(prediction.contour, example)
            if result.rmse_st is None or not math.isfinite(result.rmse_st):
                raise InputError(f"It gave no contour for {example.utterance.name}.")
            renditions.append(
                Rendition(
                    system=system,
                    item_id=pk,
                    contour_data=example.keeping_foreign(prediction.contour).to_bytes(),
                    syllable_data=summary.syllable_errors(prediction.contour, example)
                    .astype("<f8")
                    .tobytes(),
                    notes=list(prediction.notes),
                    **asdict(result),
                )
            )
        trained.diagnostics = diagnose(model, (example for _, example in testing))
        trained.learned = learned.describe(model)
        trained.data, trained.notes = save_model(system.predictor, model), list(model.notes)
    except InputError as error:
        trained.error, renditions = str(error), []
    with transaction.atomic():
        TrainedModel.objects.bulk_create([trained], ignore_conflicts=True)
        Rendition.objects.bulk_create(renditions, batch_size=100, ignore_conflicts=True)


def summarise(experiment: Experiment) -> None:
    """Average each system's scores. One that failed in any fold gets none: it saw other data."""
    systems = list(experiment.systems.all())
    for system in systems:
        folds = list(system.trained.values_list("notes", "error"))
        system.notes = list(dict.fromkeys(note for notes, _ in folds for note in notes))
        system.error = next((error for _, error in folds if error), "")
        if system.error:
            system.renditions.all().only("pk").delete()
        # In the order of names, since a sum's last digit depends on its order.
        rows = sorted(system.renditions.values_list("item__name", *models.SCORES))
        system.utterances = len(rows)
        for name, value in asdict(mean_score(Score(*row[1:]) for row in rows)).items():
            setattr(system, name, value)
        system.save(force_update=True)
    if all(system.error for system in systems):
        raise InputError(f"{systems[0].name}: {systems[0].error}")
    ranked = sorted((each for each in systems if not each.error), key=lambda s: s.rmse_st or 0)
    examples = _examples(experiment.pk, experiment.created)
    held_out = {pk: example.utterance for pk, fold, example in examples if fold}
    data = summary.summarise(ranked, held_out, (each.utterance for *_, each in examples))
    models.Summary.objects.update_or_create(experiment=experiment, defaults={"data": data})
    Experiment.objects.filter(pk=experiment.pk).update(scored=True)

"""Start, resume and delete an experiment."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction

from analysis.corpora.models import Corpus
from analysis.experiments import steps
from analysis.experiments.models import Experiment, Item, Rendition, System, current_version
from analysis.experiments.running import snapshot, training
from analysis.experiments.running.design import DEFAULT_FOLDS, MAX_SEED, Split, full_settings
from analysis.prosody.errors import InputError
from toneweb import storage
from toneweb.jobs import steps as jobs

MAX_NAME = 120


def start_experiment(
    corpus: Corpus,
    models: Iterable[str],
    *,
    settings: Mapping[str, Mapping[str, Any]] | None = None,
    folds: int = DEFAULT_FOLDS,
    share: float | None = None,
    test: Iterable[str] = (),
    seed: int = 0,
    name: str = "",
    audio: bool = True,
    here: bool = False,
) -> Experiment:
    """Freeze the corpus and queue the work. `settings` holds, by model, what is not default."""
    chosen = full_settings(models, settings or {})
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"The seed must be from 0 to {MAX_SEED}, not {seed}.")
    if len(name := name.strip()) > MAX_NAME:
        raise InputError(f"An experiment's name has at most {MAX_NAME} characters; shorten it.")
    experiment = Experiment(
        project=corpus.project,
        corpus=corpus,
        name=name or _free_name(corpus),
        language=corpus.language,
        split=Split(folds, share, tuple(test)).to_json(),
        seed=seed,
    )
    items = snapshot.freeze(corpus, experiment)
    # Refuses at once a corpus that is too small even if every labelled recording is usable.
    training.split_usable(experiment, {item.name: item.left_out for item in items})
    with transaction.atomic():
        experiment.save()
        Item.objects.bulk_create(items, batch_size=500)
        for model, values in chosen.items():
            System.objects.create(
                experiment=experiment, name=model, predictor=model, settings=values
            )
        _queue(experiment, audio=audio, here=here)
    return experiment


def run_experiment(corpus: Corpus, models: Iterable[str], **design: Any) -> Experiment:
    """`start_experiment`, run to its end in this process."""
    experiment = start_experiment(corpus, models, here=True, **design)
    assert experiment.job
    jobs.run_here(experiment.job)
    experiment.refresh_from_db()
    return experiment


def can_resume(experiment: Experiment) -> bool:
    """Whether it has stopped with scores or audio still to make."""
    if experiment.job and experiment.job.active:
        return False
    silent = Rendition.objects.filter(system__experiment=experiment, audio="")
    return not experiment.scored or silent.exists()


@transaction.atomic
def resume(experiment: Experiment) -> None:
    """Queue what a cancelled or failed experiment still lacks."""
    Experiment.objects.select_for_update().filter(pk=experiment.pk).first()
    experiment.refresh_from_db()
    if not can_resume(experiment):
        raise InputError("This experiment is running or complete, so there is nothing to resume.")
    if not experiment.scored and experiment.version != current_version():
        raise InputError(
            f"This experiment began in toneweb {experiment.version}, whose models may differ; "
            "run it again instead."
        )
    _queue(experiment)


def delete_experiment(experiment: Experiment) -> None:
    folder = experiment.folder
    if experiment.job:
        jobs.cancel(experiment.job)
    with transaction.atomic():
        if experiment.job:
            experiment.job.delete()
        Experiment.objects.filter(pk=experiment.pk).delete()
    storage.delete_folder(folder)


def _queue(experiment: Experiment, *, audio: bool = True, here: bool = False) -> None:
    planned = steps.plan(experiment, audio=audio)
    experiment.job = jobs.start(experiment.project, experiment.name, planned, here=here)
    experiment.save(update_fields=["job"])


def _free_name(corpus: Corpus) -> str:
    taken = set(corpus.project.experiments.values_list("name", flat=True))
    names = (f"{corpus.name[:100]}, run {number}" for number in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)

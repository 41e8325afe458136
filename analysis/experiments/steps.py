"""An experiment as a job: split, train per model and fold, summarise, resynthesise."""

from analysis.corpora.steps import batches
from analysis.experiments.models import Experiment, Synthesis, System, TrainedModel
from analysis.experiments.running import resynthesis, training
from analysis.experiments.saved_models import applying
from toneweb.jobs.steps import Planned, Run, step

BATCH_SECONDS = 60
BATCH_RECORDINGS = 20


def plan(experiment: Experiment, *, audio: bool = True) -> list[Planned]:
    """The steps that remain, all at once, so that the progress bar has its full length."""
    about = {"experiment": experiment.pk}
    planned = []
    if not experiment.scored:
        trained = TrainedModel.objects.filter(system__experiment=experiment)
        done = set(trained.values_list("system", "fold"))
        if not done:
            planned.append(Planned("experiments.split", about, 0))
        planned += [
            Planned("experiments.train", {"system": system, "fold": fold}, 1)
            for system in experiment.systems.values_list("pk", flat=True)
            for fold in range(1, experiment.splitting.count + 1)
            if (system, fold) not in done
        ]
        planned.append(Planned("experiments.summarise", about, 2))
    if audio:
        durations = experiment.items.filter(left_out="").values_list("pk", "duration")
        planned += [
            Planned("experiments.resynthesise", about | {"items": items}, 3)
            for items in batches(durations, BATCH_SECONDS, BATCH_RECORDINGS)
        ]
    return planned


@step("experiments.split")
def split(run: Run, experiment: int) -> None:
    training.assign_folds(Experiment.objects.get(pk=experiment), run.progress)


@step("experiments.train")
def train(run: Run, system: int, fold: int) -> None:
    training.train_fold(System.objects.get(pk=system), fold, run.progress)


@step("experiments.summarise")
def summarise(run: Run, experiment: int) -> None:
    training.summarise(Experiment.objects.get(pk=experiment))


@step("experiments.resynthesise")
def resynthesise(run: Run, experiment: int, items: list[int]) -> None:
    resynthesis.resynthesise(Experiment.objects.get(pk=experiment), items, run.progress)


@step("experiments.apply")
def apply(run: Run, synthesis: int) -> None:
    if made := Synthesis.objects.filter(pk=synthesis).first():
        applying.synthesise(made)

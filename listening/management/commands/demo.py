"""`demo`: a project that shows the whole path, on synthetic speech."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.files import locks
from django.db import transaction

from analysis.demo import mandarin, thai, vietnamese
from analysis.demo.corpus import demo_corpus, demo_experiment
from analysis.experiments.models import Experiment
from analysis.prosody.predictors import PREDICTORS
from listening.making.building import create_mos_test, delete_test, publish
from listening.making.presets import create_study
from listening.models import ListeningTest
from listening.taking.simulation import simulate_ratings
from toneweb import commands
from toneweb.projects.lifecycle import site_project

PROJECT = "Demo"
THAI_MODELS = ("penta", "tn", "mtn", "tone-mean")
# Invented, to give the results page something to show; they favour no model.
SIMULATED_MEANS = {"natural": 4.2, **dict.fromkeys(THAI_MODELS, 3.4)}
SIMULATED_LISTENERS = 30
_STUDY = "Thai tone errors, naturalness and preference"


class Command(commands.Command):
    help = "Make a project with synthetic speech, experiments and listening tests."
    uses_database = True

    def handle(self, *args: Any, **options: Any) -> None:
        with (settings.DATA_DIR / "demo.lock").open("w") as lock:
            locks.lock(lock, locks.LOCK_EX)
            project = site_project(PROJECT)
            if not ListeningTest.objects.filter(project=project).exists():
                self.stdout.write("Making the demo; the first time can take a minute.")
                self.stdout.flush()
            corpus = demo_corpus(project, thai.VOICE)
            study = demo_experiment(corpus, "Models of Thai tones", THAI_MODELS)
            # The newest tests are listed first, and those should be the ones to take.
            simulated = _test(create_study, study, f"{_STUDY}, simulated", simulated=True)
            with transaction.atomic():
                if not simulated.sessions.exists():
                    simulate_ratings(simulated, SIMULATED_MEANS, listeners=SIMULATED_LISTENERS)
            _test(create_study, study, _STUDY)

            corpus = demo_corpus(project, mandarin.VOICE)
            pair = demo_experiment(corpus, "PENTA against the baseline", ("penta", "tone-mean"))
            _test(create_mos_test, pair, "Mandarin naturalness")

            # The workers do the rest, so that the site is up sooner.
            demo_corpus(project, vietnamese.VOICE, from_text=True)
            demo_experiment(corpus, "Every model", PREDICTORS, here=False)
        self.stdout.write(f"The demo is in the project “{PROJECT}”.")


def _test(
    create: Callable[..., ListeningTest],
    experiment: Experiment,
    name: str,
    *,
    simulated: bool = False,
) -> ListeningTest:
    tests = ListeningTest.objects.filter(project=experiment.project)
    if test := tests.filter(name=name, synthetic=True, simulated=simulated).order_by("pk").first():
        if test.published:
            return test
        delete_test(test)
    trials = 20 if simulated else 6
    test = create(experiment, name, sentences=10, trials_per_listener=trials, simulated=simulated)
    return publish(test, here=True)

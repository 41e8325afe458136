"""`demo`: a project that shows the whole path, on synthetic speech."""

from typing import Any

from django.conf import settings
from django.core.files import locks
from django.db import transaction

from analysis.demo.corpus import demo_corpus, demo_experiment
from analysis.experiments.models import Experiment
from listening.building import create_mos_test, delete_test, publish
from listening.models import ListeningTest
from listening.simulation import simulate_ratings
from toneweb import commands
from toneweb.projects.services import site_project

PROJECT = "Demo"
# Invented, to give the results page something to show; they favour neither model.
SIMULATED_MEANS = {"natural": 4.2, "penta": 3.4, "tone-mean": 3.4}


class Command(commands.Command):
    help = "Make a project with synthetic speech, an experiment and listening tests."
    uses_database = True

    def handle(self, *args: Any, **options: Any) -> None:
        with (settings.DATA_DIR / "demo.lock").open("w") as lock:
            locks.lock(lock, locks.LOCK_EX)
            project = site_project(PROJECT)
            if not ListeningTest.objects.filter(project=project).exists():
                self.stdout.write("Making the demo; the first time can take a minute.")
                self.stdout.flush()
            experiment = demo_experiment(demo_corpus(project))
            # The newest test is listed first, and that should be the one to take.
            simulated = _test(experiment, "Naturalness, with simulated ratings", simulated=True)
            with transaction.atomic():
                if not simulated.sessions.exists():
                    simulate_ratings(simulated, SIMULATED_MEANS)
            _test(experiment, "Naturalness", simulated=False)
        self.stdout.write(f"The demo is in the project “{PROJECT}”.")


def _test(experiment: Experiment, name: str, *, simulated: bool) -> ListeningTest:
    tests = ListeningTest.objects.filter(project=experiment.project)
    if test := tests.filter(name=name, synthetic=True, simulated=simulated).order_by("pk").first():
        if test.published:
            return test
        delete_test(test)
    test = create_mos_test(
        experiment, name, sentences=12, trials_per_listener=12, simulated=simulated
    )
    return publish(test, here=True)

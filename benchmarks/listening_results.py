"""The time of the results pages at 50,000 answers. Run as `python -m benchmarks.listening_results`.

Each test has 4 systems and 100 sentences of 20 syllables, and 500 listeners of 100 trials.
"""

import os
import random
import statistics
import time
from typing import Any

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from django.contrib.auth import get_user_model  # noqa: E402
from django.core.management import call_command  # noqa: E402
from django.test import Client  # noqa: E402
from django.test.utils import setup_test_environment  # noqa: E402
from django.urls import reverse  # noqa: E402

from listening.models import Answer, Kind, ListeningTest, Session, Trial  # noqa: E402
from tests.listening import stored  # noqa: E402
from tests.results.study import empty_test  # noqa: E402
from toneweb.projects.models import Project, Role  # noqa: E402

SYSTEMS = ("natural", "wh", "tn", "mtn")
rng = random.Random(0)


def answer(kind: str) -> dict[str, Any]:
    if kind == Kind.TONE_ERROR:
        wrong = [n for n in range(20) if rng.random() < 0.05]
        return {
            "response": {"marks": [{"position": n, "heard": rng.choice("1234")} for n in wrong]}
        }
    return {"score": rng.randint(1, 5)}


def filled(project: Project, add_task: Any) -> ListeningTest:
    test = empty_test(project)
    task = add_task(test, SYSTEMS, 100)
    for each in test.stimuli.all():
        each.syllables = stored.syllables(rng.choices("12345", k=20), rmse=rng.uniform(0, 4))
        each.save()
    items = list(task.items.all())
    for number in range(1, 501):
        fields = {"number": number, "total": 100, "answered": 100, "excluded": number % 50 == 0}
        session = Session.objects.create(test=test, **fields)
        trials = Trial.objects.bulk_create(
            Trial(session=session, position=position, item=item)
            for position, item in enumerate(rng.sample(items, 100))
        )
        Answer.objects.bulk_create(Answer(trial=trial, **answer(task.kind)) for trial in trials)
    return test


def main() -> None:
    call_command("migrate", verbosity=0)
    setup_test_environment()
    project, client = Project.objects.create(name="Benchmark"), Client()
    owner = get_user_model().objects.create_user("owner")
    project.memberships.create(user=owner, role=Role.OWNER)
    client.force_login(owner)
    mos, tones = (filled(project, add).pk for add in (stored.mos_task, stored.tone_error_task))
    pages = {
        "MOS results": reverse("listening:results", args=[mos]),
        "MOS listeners": reverse("listening:listeners", args=[mos]),
        "Tone-error results": reverse("listening:results", args=[tones]),
        "Tone errors in detail": reverse("listening:tone-errors", args=[tones, 1]),
    }
    for name, url in pages.items():
        times = []
        for _ in range(7):
            began = time.process_time()
            assert client.get(url).status_code == 200
            times.append(time.process_time() - began)
        print(f"{name}: {1000 * statistics.median(times):.0f} ms of CPU")


if __name__ == "__main__":
    main()

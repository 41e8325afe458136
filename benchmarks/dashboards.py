"""Time the experiment pages at the size of the largest published corpus.

    TONEWEB_DATA=scratch python benchmarks/dashboards.py CORPUS [--recordings 5445]

Every model is cross-validated on CORPUS, an imported one. Its recordings and their results are
then repeated, so use a data folder that can be thrown away.
"""

import argparse
import os
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import django


def clones(rows: list[Any], changes: list[dict[str, Any]]) -> list[Any]:
    kind = type(rows[0])
    names = [field.attname for field in kind._meta.concrete_fields if not field.primary_key]
    made = [
        kind(**{name: getattr(row, name) for name in names} | change)
        for row, change in zip(rows, changes, strict=True)
    ]
    return kind.objects.bulk_create(made, batch_size=100)


def grow(experiment: Any, size: int) -> None:
    from analysis.experiments import training
    from analysis.experiments.models import Rendition

    items = list(experiment.items.exclude(fold=None).select_related("recording"))
    results = {item.pk: list(Rendition.objects.filter(item=item)) for item in items}
    while (count := experiment.items.count()) < size:
        batch = items[: size - count]
        names = [{"name": f"{item.name}-{count}"} for item in batch]
        recordings = clones([item.recording for item in batch], names)
        copies = clones(batch, [{"name": r.name, "recording_id": r.pk} for r in recordings])
        pairs = [(r, new) for old, new in zip(batch, copies, strict=True) for r in results[old.pk]]
        clones([row for row, _ in pairs], [{"item_id": new.pk} for _, new in pairs])
    training._examples.cache_clear()
    began = time.process_time()
    training.summarise(experiment)
    print(f"reading and summarising: {time.process_time() - began:.1f} CPU s")


def time_pages(client: Any, experiment: Any) -> None:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    base, tones = experiment.get_absolute_url(), f"/corpora/{experiment.corpus_id}/tones/"
    urls = [base, f"{base}?page=200", f"{base}errors/", f"{base}learned/", f"{base}design/"]
    urls += [f"{base}learned/?model={system.name}" for system in experiment.systems.all()]
    urls += [experiment.items.last().get_absolute_url(), tones, f"{tones}?by=next&scale=z-score"]
    for url in urls:
        seconds = []
        for _ in range(3):
            began = time.process_time()
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            seconds.append(time.process_time() - began)
        print(f"{url:50} {1000 * statistics.median(seconds):4.0f} CPU ms, {len(queries)} queries")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus")
    parser.add_argument("--recordings", type=int, default=5445)
    given = parser.parse_args()
    if not os.environ.get("TONEWEB_DATA"):
        parser.error("set TONEWEB_DATA to a folder that can be thrown away")
    sys.path.insert(0, str(Path(__file__).parent.parent))
    os.environ["DJANGO_SETTINGS_MODULE"] = "toneweb.settings"
    django.setup()

    from django.contrib.auth import get_user_model
    from django.test import Client

    from analysis.corpora.services import find_corpus
    from analysis.experiments import services, tones
    from analysis.prosody.predictors import PREDICTORS
    from toneweb.jobs.steps import run_here

    corpus = find_corpus(given.corpus)
    experiment = corpus.experiments.filter(name="benchmark").first() or services.run_experiment(
        corpus, PREDICTORS, name="benchmark", audio=False
    )
    grow(experiment, given.recordings)
    if job := tones.state(corpus).job:
        began = time.process_time()
        run_here(job)
        print(f"measuring the tones: {time.process_time() - began:.1f} CPU s")
    user, _ = get_user_model().objects.get_or_create(username="benchmark")
    corpus.project.memberships.get_or_create(user=user, defaults={"role": "editor"})
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    time_pages(client, experiment)


if __name__ == "__main__":
    main()

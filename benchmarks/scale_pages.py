"""The time and the query count of every route that answers GET."""

import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from django.core.files.base import ContentFile
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from analysis.editor import prompts
from analysis.experiments.models import Rendition
from analysis.experiments.saved_models import applying, storing
from analysis.measurements import measure_cache, tone_cache
from analysis.studio import edits, fits, marks, renditions
from benchmarks.scale_server import Server
from listening.making import building, drafts, presets, uploads
from listening.making.sources import MAX_SECONDS
from listening.models import Kind, ListeningTest
from listening.taking import sessions, simulation
from tests.security.routes import routes, rows_around
from toneweb.jobs.models import ACTIVE, Job
from toneweb.jobs.steps import cancel

ROUNDS = 3
MEANS = {"natural": 4.5, "wh": 3.0, "tn": 3.4, "mtn": 3.7}
# These stream a whole corpus, and are no pages.
ARCHIVES = {"corpora:export", "api-corpus-export", "experiments:archive", "api-experiment-archive"}
ARCHIVES |= {"api-measured-syllables", "api-measured-contours"}


def _repeated(start: Callable[[], Any], compute: Callable[..., None]) -> Any:
    """A fit or comparison of the whole corpus, in which every row has the first row's result."""
    with transaction.atomic():
        work = start()
        cancel(work.job)
    first = work.results.values_list("pk", flat=True)[0]
    compute([first], lambda done, total: None)
    result = work.results.values().get(pk=first)
    work.results.update(**{name: v for name, v in result.items() if not name.endswith("id")})
    Job.objects.filter(pk=work.job_id).update(state="done")
    return work


def _rows(server: Server, experiment: Any) -> dict[str, Any]:
    """One of everything, as `Route.url` wants it. The tests are small; see `time_answers`."""
    corpus, project = experiment.corpus, experiment.project
    recording = corpus.recordings.first()
    tone_cache.state(corpus)
    measure_cache.state(corpus)
    trained = experiment.systems.get(name="penta").trained.first()
    model = storing.copy(trained)
    synthesis, edit = applying.apply(model, recording), edits.opened(recording)
    fit = _repeated(lambda: fits.start_fit(corpus, "xu"), fits.fit)
    prompt_list = prompts.create_prompt_list(corpus, "reader", ["ma1 ma5"] * prompts.MAX_PROMPTS)
    design: dict[str, Any] = {"sentences": 5, "headphone_check": "record"}
    test = presets.create_study(experiment, "Study", simulated=True, **design)
    for item in experiment.items.filter(duration__gt=MAX_SECONDS):
        drafts.remove_stimuli(test, utterance=item.name)
    building.publish(test)
    draft = presets.create_study(experiment, "Draft", sentences=min(experiment.items.count(), 100))
    stimuli = uploads.begin(draft, system="other")
    uploads.receive(stimuli, [("notes.txt", ContentFile(b"ma1"))])
    for job in Job.objects.filter(project=project, state__in=ACTIVE).values_list("pk", flat=True):
        server.finish(job)
    test.refresh_from_db()
    simulation.simulate_ratings(test, MEANS, listeners=3)
    test.status = "open"
    test.save(update_fields=["status"])
    said = edit.syllables()[0]
    return rows_around(experiment, recording, fit, prompt_list, test, draft) | {
        "uploads": corpus.uploads.first(),
        "renditions": Rendition.objects.filter(item=experiment.items.first()).first(),
        "trained-models": experiment.systems.get(name="mtn").trained.only("pk", "system").first(),
        "saved-models": model,
        "syntheses": synthesis,
        "mark-comparisons": _repeated(
            lambda: marks.start_comparison(corpus, "epm", marks.STORED), marks.compare
        ),
        "studio-renditions": renditions.save_rendition(edit, "Edited"),
        "continua": renditions.build_continuum(
            edit, at=said.end - 0.05, first="2", last="4", steps=3, source="learned", name="Steps"
        ),
        "stimulus-uploads": stimuli,
        "listeners": sessions.start(test, participant="one", agreed=True, screening=[]),
        "marked": test.stimuli.filter(system="mtn").first(),
    }


def addresses(rows: dict[str, Any]) -> Iterator[str]:
    yield from (r.url(rows) for r in routes() if "get" in r.methods and r.name not in ARCHIVES)
    experiment, corpus, item = rows["experiments"], rows["corpora"], rows["utterances"]
    base = experiment.get_absolute_url()
    yield from (f"{base}?page=9999", f"/api{base}renditions/?page=last")
    yield from (f"{base}learned/?model={each.name}" for each in experiment.systems.all())
    yield f"{base}learned/?model=mtn&fold={item.fold}&recording={item.name}"
    yield f"/api/renditions/{item.renditions.get(system__name='mtn').pk}/overlays/"
    charts = ("by=next&scale=z-score", "show=contours&split=tier:pos", "clusters=6&split=tone")
    for query in ("?page=9999", "?q=ma", *(f"tones/?{each}" for each in charts)):
        yield corpus.get_absolute_url() + query
    yield f"/projects/{corpus.project_id}/experiments/new/?corpus={corpus.pk}"
    yield f"/projects/{corpus.project_id}/listening-tests/new/?experiment={experiment.pk}"
    for route in ("window", "spectrogram", "mark-sets"):
        yield f"/api/recordings/{item.recording_id}/{route}/?start=0.5&end=10"


def time_pages(server: Server, client: Any, experiment: Any, folder: Path) -> None:
    kept = folder / f"addresses-{experiment.pk}.txt"
    if not kept.exists():
        kept.write_text("\n".join(dict.fromkeys(addresses(_rows(server, experiment)))))
    _time(server, client, kept.read_text().splitlines())


def time_answers(server: Server, client: Any, experiment: Any) -> None:
    """Four systems, 100 sentences, and listeners who each give 100 answers."""
    for kind in (Kind.MOS, Kind.TONE_ERROR):
        for listeners in (50, 500):
            name = f"{kind.label}, {100 * listeners:,} answers"
            test = experiment.project.listening_tests.filter(name=name).first()
            test = test or _answered(server, experiment, name, kind, listeners)
            print(name)
            paths = ["", "results/", "listeners/"] + ["results/tasks/1/"] * (kind != Kind.MOS)
            urls = [test.get_absolute_url() + path for path in paths]
            urls += [f"/api{urls[0]}{path}" for path in ("results/", "listeners/", "answers/")]
            _time(server, client, [*urls, f"/projects/{test.project_id}/listening-tests/"])


def _answered(server: Server, experiment: Any, name: str, kind: str, count: int) -> ListeningTest:
    with building.new_draft(experiment.project, name, simulated=True) as test:
        drafts.add_experiment(test, experiment, list(MEANS), 100)
        drafts.add_task(test, kind, trials_per_listener=100)
        server.finish(building.publish(test).job_id or 0)
        test.refresh_from_db()
        simulation.simulate_ratings(test, MEANS, listeners=count)
    return test


def _time(server: Server, client: Any, urls: Iterable[str]) -> None:
    """The slowest first. The first request is shown apart, since it may import modules."""
    found = []
    with server.timed("pages"):
        for url in urls:
            seconds = []
            for _ in range(1 + ROUNDS):
                began = time.monotonic()
                with server.ask(url) as response:
                    status, size = response.status, len(response.read())
                seconds.append(time.monotonic() - began)
            if status >= 500:
                raise SystemExit(f"{url}: {status}\n{server.running.output}")
            with CaptureQueriesContext(connection) as queries:
                client.get(url).getvalue()
            typical = statistics.median(seconds[1:])
            found.append((typical, seconds[0], len(queries), size, status, url))
    for typical, first, count, size, status, url in sorted(found, reverse=True):
        if status != 405:
            print(
                f"{1000 * typical:6.0f} ms (first {1000 * first:5.0f}) {count:3} queries "
                f"{size / 1000:7.0f} kB {status} {url}"
            )

"""toneweb at size, on a real `serve` with two workers.

    python -m benchmarks.scale FOLDER [CASE ...] [--only PART ...]

A case is a number of sentences, `hour` for an hour in one recording at 48 kHz, or `files` for
10,000 short recordings with a TextGrid each. These two get two models and two folds.

FOLDER keeps the generated speech and the server's data, so that parts can be run one at a time.
5,445 sentences need 18 GB; delete it afterwards.
"""

import argparse
import os
import shutil
import time
import zipfile
from pathlib import Path
from typing import Any

import django

from benchmarks.scale_server import Server
from tests.toneweb.serving.instance import NOT_INHERITED, Instance

PARTS = ("run", "pages", "answers", "zip", "split")


def generated(folder: Path, case: str) -> Path:
    from benchmarks.scale_speech import Reader, write_zip

    if not (path := folder / f"{case}.zip").exists():
        reader = Reader(48_000 if case == "hour" else 16_000)
        if case == "hour":
            write_zip(path, [reader.reading(3600), *(reader.sentence() for _ in range(4))])
        elif case == "files":
            write_zip(path, (reader.sentence(2) for _ in range(10_000)))
        else:
            write_zip(path, (reader.sentence() for _ in range(int(case))))
    return path


def run(server: Server, case: str, speech: Path) -> None:
    """From the upload to the last rendition's audio, through the REST API."""
    models, folds = [each["name"] for each in server.api("predictors/")], 5
    if not case.isdigit():
        models, folds = ["penta", "mtn"], 2
    project = server.api("projects/", {"name": case})["id"]
    corpus = server.api(f"projects/{project}/corpora/", {"name": case, "language": "cmn"})["id"]
    began = time.monotonic()
    with server.timed("upload, import, F0 and marks"):
        server.finish(server.upload(corpus, speech)["job"]["id"])
    with server.timed(f"{len(models)} models, {folds} folds"):
        design = {"corpus": corpus, "models": models, "folds": folds, "audio": False}
        made = server.api(f"projects/{project}/experiments/", design)
        server.finish(made["job"]["id"])
    print(f"{'upload to RMSE table':36} {time.monotonic() - began:7.1f} s")
    with server.timed("resynthesis of every rendition"):
        server.finish(server.api(f"experiments/{made['id']}/resume/", {})["job"]["id"])
    size = server.api(f"corpora/{corpus}/")
    print(f"{size['syllable_count']:,} syllables in {size['seconds'] / 3600:.1f} hours")
    with zipfile.ZipFile(speech) as archive:
        count = len(archive.namelist()) // 2
    for each in server.api(f"experiments/{made['id']}/")["systems"]:
        assert each["utterances"] == count, each
        print(f"{each['name']} {each['rmse_st']:.2f} st", end="; ")
    print()


def download(server: Server, experiment: Any, target: Path) -> None:
    """The zip of all renditions, read to its end and checked."""
    path = f"/api/experiments/{experiment.pk}/renditions.zip"
    with server.timed("zip of all renditions"), server.ask(path) as sent, target.open("wb") as file:
        shutil.copyfileobj(sent, file, 2**20)
    with zipfile.ZipFile(target) as archive:
        sounds = sum(name.endswith(".wav") for name in archive.namelist())
        assert sounds == experiment.items.count() * (experiment.systems.count() + 1)
        assert archive.testzip() is None
    print(f"{sounds:,} sounds in {target.stat().st_size / 1e9:.2f} GB")
    target.unlink()


def split(server: Server, corpus: Any) -> None:
    longest = corpus.recordings.latest("duration")
    if longest.duration > 60 and not longest.was_split:
        with server.timed("split at pauses"):
            server.finish(server.api(f"recordings/{longest.pk}/split/", {})["id"])
        print(f"{longest.parts.count():,} parts")


def signed_in() -> tuple[Any, dict[str, str]]:
    """A test client, which can count queries, and the headers for the real server."""
    from django.contrib.auth import get_user_model
    from django.test import Client
    from rest_framework.authtoken.models import Token

    owner, _ = get_user_model().objects.get_or_create(username="owner", is_superuser=True)
    client = Client(SERVER_NAME="localhost")
    client.force_login(owner)
    return client, {
        "Authorization": f"Token {Token.objects.get_or_create(user=owner)[0].key}",
        "Cookie": "; ".join(f"{name}={each.value}" for name, each in client.cookies.items()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("cases", nargs="*", default=["545", "5445"], metavar="CASE")
    parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS, metavar="PART")
    given = parser.parse_args()
    with Instance(given.folder.resolve()) as instance:
        for name in [name for name in os.environ if name.startswith(NOT_INHERITED)]:
            del os.environ[name]
        os.environ.update(instance.environment, DJANGO_SETTINGS_MODULE="toneweb.settings")
        django.setup()
        speech = {case: generated(instance.folder, case) for case in given.cases}
        running = instance.serve("--workers", "2")

        from analysis.experiments.models import Experiment
        from benchmarks import scale_pages

        client, headers = signed_in()
        server = Server(running, headers)
        for case in given.cases:
            print(f"\n{case}", flush=True)
            if "run" in given.only:
                run(server, case, speech[case])
            if not set(given.only) - {"run"}:
                continue
            experiment = Experiment.objects.filter(project__name=case).latest("pk")
            if "pages" in given.only:
                scale_pages.time_pages(server, client, experiment, instance.folder)
            if "answers" in given.only and case == given.cases[0]:
                scale_pages.time_answers(server, client, experiment)
            if "zip" in given.only:
                download(server, experiment, instance.folder / "renditions.zip")
            if "split" in given.only:
                split(server, experiment.corpus)


if __name__ == "__main__":
    main()

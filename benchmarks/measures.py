"""The CPU time of `measure` and of its page, on generated sentences.

    python -m benchmarks.measures [--sentences 5445] [--measured 5445]

The corpus repeats 25 sentences of about 18 syllables. With fewer `--measured` than `--sentences`,
the command's time is extrapolated, and the page is timed on copies of the stored measures.
"""

import argparse
import io
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import django

from tests.toneweb.serving.instance import NOT_INHERITED

DISTINCT = 25


def cpu(work: Callable[[], Any]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def grow(corpus: Any, size: int) -> None:
    """Add recordings that share the first ones' audio, revisions and any stored measures."""
    from analysis.corpora.models import Recording
    from analysis.measurements.models import MeasuredRecording

    originals = list(corpus.recordings.order_by("pk").values()[:DISTINCT])
    stored = {row["recording_id"]: row for row in MeasuredRecording.objects.values()}
    sources = {n: originals[n % DISTINCT] for n in range(corpus.recordings.count(), size)}
    copies = Recording.objects.bulk_create(
        Recording(**row | {"id": None, "name": f"copy-{n}"}) for n, row in sources.items()
    )
    MeasuredRecording.objects.bulk_create(
        MeasuredRecording(**stored[row["id"]] | {"id": None, "recording_id": copy.pk})
        for copy, row in zip(copies, sources.values(), strict=True)
        if row["id"] in stored
    )


def run(folder: Path, sentences: int, measured: int) -> None:
    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from analysis.corpora.models import Corpus
    from analysis.measurements.measuring import measure_recordings
    from benchmarks.scale_speech import Reader, write_zip

    def command(*arguments: Any) -> None:
        call_command(*arguments, stdout=io.StringIO())

    reader = Reader()
    write_zip(folder / "speech.zip", [reader.sentence() for _ in range(DISTINCT)])
    command("import_corpus", folder / "speech.zip", "--name", "c", "--language", "cmn")
    corpus = Corpus.objects.get()
    grow(corpus, measured)
    measure_recordings(corpus, [corpus.recordings.latest("pk").pk])  # loads the libraries
    whole = cpu(lambda: command("measure", "c", "--out", folder))
    again = cpu(lambda: command("measure", "c", "--out", folder))
    scale, how = sentences / measured, f", extrapolated from {measured}" * (measured < sentences)
    print(f"measure: {whole * scale:.0f} s, of which the two files {again * scale:.0f} s{how}")

    grow(corpus, sentences)
    user, client = User.objects.create_user("reader"), Client(SERVER_NAME="localhost")
    corpus.project.memberships.update_or_create(user=user, defaults={"role": "viewer"})
    client.force_login(user)
    for address in (f"/corpora/{corpus.pk}/measures/", f"/api/corpora/{corpus.pk}/measures/"):
        assert b"Means by tone" in client.get(address).content
        seconds = statistics.median(cpu(partial(client.get, address)) for _ in range(5))
        print(f"{address}: {1000 * seconds:.0f} ms")
    hours = sum(corpus.recordings.values_list("duration", flat=True)) / 3600
    print(f"{client.get(address).json()['count']:,} syllables, {hours:.1f} hours")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sentences", type=int, default=5445)
    parser.add_argument("--measured", type=int, default=5445)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in [name for name in os.environ if name.startswith(NOT_INHERITED)]:
            del os.environ[name]
        os.environ.update(TONEWEB_DATA=f"{folder}/data", DJANGO_SETTINGS_MODULE="toneweb.settings")
        django.setup()
        run(Path(folder), given.sentences, max(min(given.measured, given.sentences), DISTINCT))


if __name__ == "__main__":
    main()

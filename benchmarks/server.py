"""Wall-clock time to start, and from upload to RMSE. Run as `python -m benchmarks.server CORPUS`.

CORPUS holds `audio/`, `syllables/` and a `limits.json` that names the language.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from analysis.prosody.formats.textgrid import read_textgrid
from analysis.prosody.languages.syllables import utterance_of
from benchmarks.instance import MANAGE, Instance, instance, wait

RUNS = 3


def commands(corpus: Path, out: str) -> None:
    """Each on one recording, so that start-up is nearly all of it."""
    audio = min(corpus.glob("audio/*"))
    labels = corpus / f"syllables/{audio.stem}.TextGrid"
    language = json.loads((corpus / "limits.json").read_text())["language"]
    annotation = read_textgrid(labels.read_bytes(), language=language)
    said = utterance_of(annotation, name="", speaker="", language=language).syllables
    text, ratings = Path(out, f"{audio.stem}.txt"), Path(out, "ratings.csv")
    text.write_text(" ".join(each.text for each in said), encoding="utf-8")
    rows = (f"L{n // 10},S{n % 2},U{n % 5},{1 + n * n % 7 % 5}\n" for n in range(100))
    ratings.write_text("listener,system,utterance,score\n" + "".join(rows))
    lines: dict[str, list] = {
        "pitch": [*MANAGE, "pitch", audio, "--out", f"{out}/pitch"],
        "resynthesize": [*MANAGE, "resynthesize", audio, "--pitch", f"{out}/pitch", "--out", out],
        "fit qta": [*MANAGE, "fit", "qta", audio, labels, "--out", out],
        "convert_labels": [*MANAGE, "convert_labels", labels, "--out", out],
        "align": [*MANAGE, "align", audio, text, "--language", language, "--out", out],
        "analyse_ratings": [*MANAGE, "analyse_ratings", ratings, "--kind", "mos"],
        "Praat's pitch, from Python": [
            *(sys.executable, "-c"),
            *("import sys, parselmouth; parselmouth.Sound(sys.argv[1]).to_pitch()", audio),
        ],
    }
    for name, line in lines.items():
        seconds = []
        for _ in range(RUNS):
            began = time.perf_counter()
            subprocess.run(line, check=True, stdout=subprocess.DEVNULL)
            seconds.append(time.perf_counter() - began)
        print(f"{name}: {statistics.median(seconds):.2f} s")


def starts(site: Instance) -> None:
    seconds = []
    for _ in range(RUNS):
        began = time.perf_counter()
        with site.serving():
            seconds.append(time.perf_counter() - began)
    print(f"serve to healthy: {statistics.median(seconds):.2f} s")


def upload_to_rmse(site: Instance, corpus: Path) -> None:
    with site.serving():
        began = time.perf_counter()
        uploaded = site.upload(corpus)
        print(f"uploaded and analysed: {time.perf_counter() - began:.1f} s")
        experiment = site.experiment(uploaded)
        route = f"experiments/{experiment['id']}/"
        wait(lambda: site.done(experiment["job"]) or site.api(route)["scored"], pause=0.5)
        print(f"RMSE for all models: {time.perf_counter() - began:.1f} s")
        wait(lambda: site.done(experiment["job"]), pause=0.5)
        print(f"all resynthesised: {time.perf_counter() - began:.1f} s")
        for system in site.api(route)["systems"]:
            print(f"  {system['name']}: {system['error'] or format(system['rmse_st'], '.3f')} st")


def main(corpus: Path) -> None:
    with instance() as site, tempfile.TemporaryDirectory() as out:
        commands(corpus, out)
        starts(site)
        upload_to_rmse(site, corpus)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

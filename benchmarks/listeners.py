"""Many listeners at once on SQLite, while experiments keep every worker busy.

    python -m benchmarks.listeners CORPUS [--listeners 200] [--answers 20] [--arrival 10]

CORPUS holds `audio/`, `syllables/` and a `limits.json` that names the language. Each listener
opens the page and its files, starts a session, and then gives an answer and fetches a sound
every 2 s on one kept connection. The run fails unless exactly the acknowledged answers are stored.
"""

import argparse
import asyncio
import json
import random
import resource
import secrets
import threading
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import soxr

from analysis.prosody.formats.audio import read_audio
from analysis.prosody.sound import Sound
from benchmarks.instance import HOST, Instance, instance

PACE, SOUND_SECONDS, RATE = 2.0, 1.5, 48_000
# The connections that a browser opens for the page's files, and then keeps.
IDLE = 5
STATIC = Path(__file__).resolve().parents[1] / "static"
FILES = [
    *("icon.svg", "css/toneweb.css", "listening/listen.css"),
    *(
        path.relative_to(STATIC).as_posix()
        for path in STATIC.glob("listening/**/*.js")
        if path.stem != "results"
    ),
]


class Crowd:
    """Speaks HTTP itself, since it shares the cores with the server that it measures."""

    def __init__(self, port: int, token: str) -> None:
        self.port, self.token = port, token
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.acknowledged: set[tuple[str, int, float]] = set()

    async def listen(self, delay: float, rng: random.Random) -> None:
        await asyncio.sleep(delay)
        reader, writer = await asyncio.open_connection(HOST, self.port, limit=2**20)

        async def ask(kind: str, method: str, path: str, fields: Any = None) -> bytes:
            body = json.dumps(fields).encode() if fields else b""
            began = time.perf_counter()
            writer.write(
                f"{method} {path} HTTP/1.1\r\nHost: {HOST}\r\nContent-Type: application/json\r\n"
                f"Content-Length: {len(body)}\r\n\r\n".encode()
                + body
            )
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            content = await reader.readexactly(int(head.split(b"content-length:")[1].split()[0]))
            self.seconds[kind].append(time.perf_counter() - began)
            if not head.startswith(b"http/1.1 20"):
                raise RuntimeError(f"{path}: {head[9:12]!r} {content[:200]!r}")
            return content

        await ask("page", "GET", f"/listen/{self.token}/")
        idle = [(await asyncio.open_connection(HOST, self.port))[1] for _ in range(IDLE)]
        for name in FILES:
            await ask("page's files", "GET", f"/static/{name}")
        key, loaded = secrets.token_urlsafe(), set()
        reply = await ask("start", "POST", f"/api/listen/{self.token}/sessions/", {"key": key})
        due = time.perf_counter()
        while trials := json.loads(reply)["trials"]:
            # A slow reply does not slow the pace, as long as there is time to hear the sound.
            due = max(due + PACE, time.perf_counter() + SOUND_SECONDS)
            for url in (sound["url"] for trial in trials for sound in trial["sounds"]):
                if url not in loaded:
                    await ask("sound", "GET", url)
                    loaded.add(url)
            await asyncio.sleep(due - time.perf_counter())
            given = {"score": rng.randint(1, 5), "plays": [1]}
            reply = await ask("answer", "PUT", trials[0]["answer_url"], given)
            self.acknowledged.add((key, trials[0]["position"], given["score"]))
        for each in (writer, *idle):
            each.close()

    async def run(self, count: int, arrival: float, limit: float) -> None:
        rng = random.Random(0)
        async with asyncio.timeout(limit):
            await asyncio.gather(*(self.listen(rng.uniform(0, arrival), rng) for _ in range(count)))


def published(site: Instance, corpus: Path, trials: int) -> Any:
    """A MOS test on the middles of the corpus's recordings."""
    from listening.making import building
    from listening.making.own_sounds import OwnSound, send_sounds

    sounds = []
    for path in sorted(corpus.glob("audio/*"))[:trials]:
        whole = read_audio(path)
        start = max(whole.duration - SOUND_SECONDS, 0) / 2
        samples = soxr.resample(whole.part(start, start + SOUND_SECONDS).samples, whole.rate, RATE)
        sounds.append(OwnSound("natural", path.stem, Sound(samples, RATE)))
    return building.publish(send_sounds(site.project, sounds), here=True)


def keep_busy(site: Instance, corpus: int, stop: threading.Event) -> None:
    """Two experiments at a time, so that the workers never wait for the next."""
    from toneweb.jobs.models import ACTIVE, Job

    while not stop.is_set():
        if Job.objects.filter(state__in=ACTIVE).count() < 2:
            site.experiment(corpus)
        stop.wait(1)


def cpu_seconds(supervisor: int, role: str) -> float:
    children = (each for each in psutil.Process(supervisor).children() if role in each.cmdline())
    return sum(sum(each.cpu_times()[:2]) for each in children)


def report(crowd: Crowd) -> None:
    from listening.models import Answer

    everything = [each for seconds in crowd.seconds.values() for each in seconds]
    for kind, seconds in (crowd.seconds | {"all": everything}).items():
        p50, p95, p99, most = 1000 * np.percentile(seconds, [50, 95, 99, 100])
        print(
            f"{kind:13}{len(seconds):6} requests  median {p50:5.0f}  p95 {p95:5.0f}  "
            f"p99 {p99:5.0f}  longest {most:5.0f} ms"
        )
    stored = set(Answer.objects.values_list("trial__session__key", "trial__position", "score"))
    lost = crowd.acknowledged - stored
    print(f"{len(crowd.acknowledged)} answers acknowledged, {len(stored)} stored, {len(lost)} lost")
    if stored != crowd.acknowledged:
        raise SystemExit("The stored answers are not those that were acknowledged.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--listeners", type=int, default=200)
    parser.add_argument("--answers", type=int, default=20, help="from each listener")
    parser.add_argument("--arrival", type=float, default=10, help="seconds in which all arrive")
    parser.add_argument("--alone", action="store_true", help="run no experiment")
    options = parser.parse_args()
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 10_240) if most > 0 else 10_240, most))
    with instance() as site:
        crowd = Crowd(site.port, published(site, options.corpus, options.answers).token)
        stop = threading.Event()
        with site.serving() as server:
            if not options.alone:
                work = (site, site.upload(options.corpus), stop)
                threading.Thread(target=keep_busy, args=work, daemon=True).start()
            before = {role: cpu_seconds(server.pid, role) for role in ("web", "worker")}
            began, limit = time.perf_counter(), 30 + options.arrival + 2 * PACE * options.answers
            try:
                asyncio.run(crowd.run(options.listeners, options.arrival, limit))
            finally:
                stop.set()
            print(f"{options.listeners} listeners in {time.perf_counter() - began:.1f} s")
            for role, seconds in before.items():
                print(f"{role}: {cpu_seconds(server.pid, role) - seconds:.1f} CPU s")
        # With the server stopped, so that only what reached the database counts.
        report(crowd)


if __name__ == "__main__":
    main()

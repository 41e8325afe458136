"""A real `serve` as a client sees it, with the CPU time and memory of its processes."""

import http.client
import json
import re
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil


class Server:
    """Linux only, which keeps each process's peak memory."""

    def __init__(self, running: Any, headers: dict[str, str]) -> None:
        self.running, self.headers = running, headers
        self._cpu: dict[int, float] = {}
        self._peaks: dict[str, int] = {}
        self._lock = threading.Lock()
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        # The supervisor may replace a worker, whose figures would go with it.
        while self.running.process.poll() is None:
            self._sample()
            time.sleep(2)

    def _sample(self, *, reset: bool = False) -> None:
        with self._lock, suppress(psutil.Error):
            if reset:
                self._peaks.clear()
            for child in psutil.Process(self.running.process.pid).children(recursive=True):
                with suppress(psutil.Error, OSError, IndexError):
                    folder = Path(f"/proc/{child.pid}")
                    if reset:
                        (folder / "clear_refs").write_text("5")
                    self._cpu[child.pid] = sum(child.cpu_times()[:2])
                    peak = int(re.findall(r"VmHWM:\s*(\d+)", (folder / "status").read_text())[0])
                    for role in {"web", "worker"} & set(child.cmdline()):
                        self._peaks[role] = max(self._peaks.get(role, 0), 1024 * peak)

    @contextmanager
    def timed(self, title: str) -> Iterator[None]:
        self._sample(reset=True)
        began, used = time.monotonic(), sum(self._cpu.values())
        yield
        self._sample()
        seconds, cpu = time.monotonic() - began, sum(self._cpu.values()) - used
        peaks = "  ".join(f"{role} {n / 1e6:4.0f} MB" for role, n in sorted(self._peaks.items()))
        print(f"{title:36} {seconds:7.1f} s {cpu:7.1f} CPU s  {peaks}", flush=True)

    @contextmanager
    def ask(
        self, path: str, method: str = "GET", body: Any = None, **headers: str
    ) -> Iterator[http.client.HTTPResponse]:
        host = self.running.url.removeprefix("http://")
        with closing(http.client.HTTPConnection(host, timeout=900)) as connection:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request(method, path, body, self.headers | named)
            yield connection.getresponse()

    def api(self, path: str, data: Any = None) -> Any:
        sent = ("GET", None) if data is None else ("POST", json.dumps(data))
        with self.ask(f"/api/{path}", *sent, Content_Type="application/json") as response:
            return _answer(response)

    def upload(self, corpus: int, path: Path) -> Any:
        head = f'--part\r\nContent-Disposition: form-data; name="files"; filename="{path.name}"'
        first, last = f"{head}\r\n\r\n".encode(), b"\r\n--part--\r\n"

        def body() -> Iterator[bytes]:
            yield first
            with path.open("rb") as file:
                yield from iter(lambda: file.read(2**20), b"")
            yield last

        with self.ask(
            f"/api/corpora/{corpus}/uploads/",
            "POST",
            body(),
            Content_Type="multipart/form-data; boundary=part",
            Content_Length=str(len(first) + path.stat().st_size + len(last)),
        ) as response:
            return _answer(response)

    def finish(self, job: int) -> None:
        while (found := self.api(f"jobs/{job}/"))["state"] in ("queued", "running"):
            time.sleep(1)
        if found["state"] != "done":
            raise SystemExit(f"{found}\n{self.running.output}")


def _answer(response: http.client.HTTPResponse) -> Any:
    body = response.read()
    if response.status >= 300:
        raise SystemExit(f"{response.status}: {body[:500]!r}")
    return json.loads(body)

"""The web server of `serve`."""

import gc
import json
import logging
import os
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import waitress
from django.urls import get_resolver
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.utilities import Error

from toneweb import body_limit, faults, storage
from toneweb.serving import sockets


def serve(host: str, port: int, listener: socket.socket | None) -> None:
    from toneweb.wsgi import application

    get_resolver().reverse_dict  # noqa: B018 (imports the views now, not in the first request)
    # Or every full collection would walk all that was imported, while listeners wait.
    gc.freeze()
    _allow_many_open_files()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    HTTPChannel.parser_class = Parser
    options: dict[str, Any] = {"sockets": [listener]} if listener else {"host": host, "port": port}
    if proxy := os.environ.get("TONEWEB_TRUSTED_PROXY"):
        options.update(
            trusted_proxy=proxy, trusted_proxy_headers={"x-forwarded-for", "x-forwarded-proto"}
        )
    dispatchers: dict[int, Any] = {}
    server = waitress.create_server(
        application,
        map=dispatchers,
        ident="toneweb",
        threads=16,  # many of them wait for a commit
        connection_limit=500 if sys.platform == "win32" else 4000,
        recv_bytes=2**18,
        max_request_body_size=32 * 2**30,
        **options,
    )
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        sockets.loop(dispatchers)
    finally:
        server.task_dispatcher.shutdown()  # lets the requests under way finish


class Body(OverflowableBuffer):
    """Without room, it drops what comes: a browser reads no answer until it has sent all."""

    dropped = False

    def append(self, s: bytes) -> None:
        try:
            if not self.dropped:
                super().append(s)
        except OSError as error:
            if not faults.disk_is_full(error):
                raise
            self.dropped = True
            with suppress(OSError):
                self.close()

    def __len__(self) -> int:
        return 0 if self.dropped else super().__len__()


class DiskFull(Error):
    def to_response(self, ident: str | None = None) -> Any:
        body = json.dumps({"detail": self.body}).encode()
        return "507 Insufficient Storage", [("Content-Type", "application/json")], body


class Parser(body_limit.Parser):
    error: Any

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = body = Body(self.adj.inbuf_overflow)
            if self.content_length >= self.adj.inbuf_overflow:
                try:
                    storage.need_room(Path(tempfile.gettempdir()), self.content_length)
                except OSError:
                    body.dropped = True

    def received(self, data: bytes) -> int:
        taken = super().received(data)
        body = getattr(self.body_rcv, "buf", None)
        if self.completed and not self.error and isinstance(body, Body) and body.dropped:
            self.error = DiskFull(faults.DISK_FULL)
        return taken


def _allow_many_open_files() -> None:
    """Each listener's connection and each large file of an upload takes one."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 10_240 if hard == resource.RLIM_INFINITY else hard
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))

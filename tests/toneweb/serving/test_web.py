"""The socket loop and the request parser, with a small application in place of the site."""

import errno
import json
import socket
import threading
from http.client import HTTPConnection

import pytest
import waitress
from waitress import wasyncore
from waitress.buffers import FileBasedBuffer
from waitress.channel import HTTPChannel

from tests.toneweb.serving.instance import until
from toneweb import faults
from toneweb.serving import sockets, web


def repeat(environ, start_response):
    """Answers with the body, as many times as the path says."""
    body, times = environ["wsgi.input"].read(), int(environ["PATH_INFO"][1:])
    start_response("200 OK", [("Content-Length", str(len(body) * times))])
    return (body for _ in range(times))


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(HTTPChannel, "parser_class", web.Parser)
    # A connection that the loop overlooks then hangs, rather than being served late.
    monkeypatch.setattr(sockets, "SWEEP_SECONDS", 1_000_000)
    dispatchers = {}
    server = waitress.create_server(repeat, map=dispatchers, host="127.0.0.1", port=0)
    loop = threading.Thread(target=sockets.loop, args=[dispatchers], daemon=True)
    loop.start()
    yield server
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: wasyncore.close_all(dispatchers))
    loop.join(60)
    assert not loop.is_alive()


def connect(server):
    return HTTPConnection("127.0.0.1", int(server.effective_port), timeout=60)


def ask(client, body, times=1):
    client.request("POST", f"/{times}", body)
    response = client.getresponse()
    return response.status, response.read()


def test_connections_are_kept_closed_and_replaced(server):
    for _ in range(5):
        clients = [connect(server) for _ in range(8)]
        for number, client in enumerate(clients * 2):
            assert ask(client, b"%d" % number) == (200, b"%d" % number)
        for client in clients:
            client.close()
    until(lambda: not server.active_channels)


def test_an_answer_larger_than_all_buffers_arrives_whole(server):
    client, body = connect(server), bytes(range(256)) * 1000
    assert ask(client, body, 160) == (200, body * 160)
    assert ask(client, b"next") == (200, b"next")
    client.close()


def test_an_idle_connection_is_closed_in_time(server, monkeypatch):
    monkeypatch.setattr(sockets, "SWEEP_SECONDS", 0.05)
    server.adj.channel_timeout = server.adj.cleanup_interval = server.next_channel_cleanup = 0
    with socket.create_connection(("127.0.0.1", int(server.effective_port)), 60) as idle:
        assert idle.recv(1) == b""


@pytest.mark.parametrize("foreseen", [True, False])
def test_a_body_without_room_gets_507(server, settings, monkeypatch, foreseen):
    append = FileBasedBuffer.append

    def fill(buffer, data):
        if len(buffer) > 600_000:
            raise OSError(errno.ENOSPC, "No space left on device")
        append(buffer, data)

    if foreseen:
        settings.KEEP_FREE_BYTES = 2**62
    else:
        monkeypatch.setattr(FileBasedBuffer, "append", fill)
    client = connect(server)
    status, body = ask(client, bytes(1_000_000), 0)
    assert (status, json.loads(body)) == (507, {"detail": faults.DISK_FULL})
    assert ask(client, b"small") == (200, b"small")
    client.close()

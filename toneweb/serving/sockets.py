"""waitress's socket loop, at a cost that idle connections do not add to.

Its own asks every connection what it wants at every event, and a browser keeps up to six open.
"""

import selectors
import time
from typing import Any

from waitress import wasyncore
from waitress.channel import HTTPChannel

SWEEP_SECONDS = 1.0


def loop(sockets: dict[int, Any]) -> None:
    """Serve waitress's map of descriptors to dispatchers until it is empty."""
    with selectors.DefaultSelector() as selector:
        watched: dict[int, tuple[Any, int]] = {}
        # Only these can want something else than they did at the last event.
        stirring: set[int] = set()
        swept = float("-inf")
        while sockets:
            if time.monotonic() - swept >= SWEEP_SECONDS:  # waitress marks idle ones for closing
                stirring.update(sockets)
                swept = time.monotonic()
            timeout = SWEEP_SECONDS
            for number in list(stirring):
                dispatcher: Any = sockets.get(number)
                is_channel = isinstance(dispatcher, HTTPChannel)
                # Read first: a thread may finish its request at any moment.
                serving = is_channel and bool(dispatcher.requests)
                events = _wanted(dispatcher) if dispatcher else 0
                if serving and events & selectors.EVENT_WRITE and _is_sending(dispatcher):
                    events, timeout = events & ~selectors.EVENT_WRITE, 0.005
                if watched.get(number) != (dispatcher, events):
                    if watched.pop(number, (None, 0))[1]:
                        selector.unregister(number)
                    if events:
                        selector.register(number, events, dispatcher)
                    if dispatcher:
                        watched[number] = dispatcher, events
                if not dispatcher or (is_channel and not serving):
                    stirring.discard(number)
            for key, events in selector.select(timeout):
                stirring.add(key.fd)
                if events & selectors.EVENT_READ and sockets.get(key.fd) is key.data:
                    wasyncore.read(key.data)
                if events & selectors.EVENT_WRITE and sockets.get(key.fd) is key.data:
                    wasyncore.write(key.data)
                if key.data.accepting:
                    stirring.update(sockets.keys() - watched.keys())


def _wanted(dispatcher: Any) -> int:
    reads = selectors.EVENT_READ if dispatcher.readable() else 0
    writes = selectors.EVENT_WRITE if dispatcher.writable() and not dispatcher.accepting else 0
    return reads | writes


def _is_sending(channel: Any) -> bool:
    """Whether its thread is. Waiting to write as well would spin, and slow that thread."""
    if not channel.outbuf_lock.acquire(blocking=False):
        return True
    channel.outbuf_lock.release()
    return False

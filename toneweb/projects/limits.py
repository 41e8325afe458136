"""Rate limits. The counts are in the database, so all web processes share them."""

import ipaddress
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta

from django.conf import settings
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac
from rest_framework.exceptions import Throttled

from toneweb import write_queue
from toneweb.projects.models import Tally

WINDOW = timedelta(minutes=10)
FAILURES_OF_NAME_AT_ADDRESS = 10
FAILURES_AT_ADDRESS = 200
FAILURES_OF_NAME = 100


class TooMany(Throttled):
    def __init__(self, what: str, seconds: float) -> None:
        minutes = math.ceil(seconds / 60)
        super().__init__(detail=f"There were too many {what}; try again in {minutes} min.")
        self.wait = math.ceil(seconds)


@contextmanager
def signing_in(request: HttpRequest, username: str) -> Iterator[None]:
    """Counts as a failure unless the block ends without an error.

    The count comes first, or attempts made at once would all pass.
    """
    place, name = _place(request), _digest(username)[:32]
    limits = {
        f"sign-in {place} {name}": FAILURES_OF_NAME_AT_ADDRESS,
        f"sign-in {place}": FAILURES_AT_ADDRESS,
        f"sign-in {name}": FAILURES_OF_NAME,
    }
    _count(limits, "failed sign-ins")
    yield
    Tally.objects.filter(key__in=limits, count__gt=0).update(count=F("count") - 1)


def new_listener(request: HttpRequest, test: int) -> None:
    if settings.NEW_LISTENERS:
        limit = {f"listen {_place(request)} {test}": settings.NEW_LISTENERS}
        _count(limit, "new listeners from your network")


def _count(limits: Mapping[str, int], what: str) -> None:
    """Add one to every tally, or to none if one is full."""
    now = timezone.now()

    def check(tally: Tally) -> None:
        if tally.count >= limits[tally.key]:
            raise TooMany(what, (tally.expires - now).total_seconds())

    # Refusing takes no write lock, so a flood does not hold up listeners' answers.
    for tally in Tally.objects.filter(key__in=limits, expires__gt=now):
        check(tally)
    with write_queue.in_turn():
        Tally.objects.filter(expires__lte=now).delete()
        for key in limits:
            rows = Tally.objects.select_for_update()
            check(rows.get_or_create(key=key, defaults={"expires": now + WINDOW})[0])
        Tally.objects.filter(key__in=limits).update(count=F("count") + 1)


def _place(request: HttpRequest) -> str:
    """16 bits of a keyed hash: a whole one could be undone by trying every IPv4 address."""
    try:
        address = ipaddress.ip_address(request.META.get("REMOTE_ADDR", ""))
    except ValueError:
        return "none"
    if isinstance(address, ipaddress.IPv6Address):
        # One household has a whole /64.
        address = address.ipv4_mapped or ipaddress.IPv6Address(int(address) >> 64 << 64)
    return _digest(str(address))[:4]


def _digest(text: str) -> str:
    return salted_hmac("limits", text, algorithm="sha256").hexdigest()

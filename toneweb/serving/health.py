"""`GET /healthz`."""

import os

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from toneweb.jobs.models import Worker
from toneweb.jobs.queue import STALE
from toneweb.serving import waking

# `serve` names its workers here, so that rows left by a killed run do not count for them.
WORKERS_VARIABLE = "TONEWEB_OWN_WORKERS"


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """200 once the database, the broker and this server's own workers are up, else 503."""
    try:
        seen = Worker.objects.filter(seen__gt=timezone.now() - STALE)
        workers, database = set(seen.values_list("name", flat=True)), True
    except Error:
        workers, database = set(), False
    broker_up = waking.answers()
    own = os.environ.get(WORKERS_VARIABLE, "").split()
    ok = database and broker_up and workers.issuperset(own)
    response = JsonResponse(
        {"ok": ok, "database": database, "broker": broker_up, "workers": len(workers)},
        status=200 if ok else 503,
    )
    # Polling a server that is starting should not fill its log.
    response._has_been_logged = True  # type: ignore[attr-defined]
    return response

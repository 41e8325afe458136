"""What templates/jobs/progress.html asks for."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from toneweb.jobs import queue, steps
from toneweb.jobs.models import Job, State, Worker
from toneweb.projects.access import require


@require_safe
@never_cache
def status(request: HttpRequest, pk: int) -> JsonResponse:
    job = require(request, Job, pk)
    return JsonResponse(
        {
            "active": job.active,
            "percent": job.percent,
            "status": _in_words(job),
            "can_cancel": request.can_edit,  # type: ignore[attr-defined]
        }
    )


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    steps.cancel(require(request, Job, pk))
    return HttpResponse(status=204)


def _in_words(job: Job) -> str:
    if not job.active:
        return job.get_state_display()
    workers = Worker.objects.filter(seen__gt=timezone.now() - queue.STALE)
    if not job.here and not workers.exists():
        return "No worker is running"
    return "Waiting for a worker" if job.state == State.QUEUED else f"{job.percent} %"

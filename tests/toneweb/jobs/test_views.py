import pytest
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.template import engines
from django.urls import include, path
from playwright.sync_api import expect

from tests.cast import api_as, sign_in, signed_in
from toneweb.jobs import queue
from toneweb.jobs.models import Job
from toneweb.jobs.steps import Planned, start

PAGE = (
    '{% extends "base.html" %}{% block content %}{% include "jobs/progress.html" %}{% endblock %}'
)


@login_required
def show(request, pk):
    template = engines["django"].from_string(PAGE)
    return HttpResponse(template.render({"job": Job.objects.get(pk=pk)}, request))


urlpatterns = [path("show/<int:pk>/", show), path("", include("toneweb.urls"))]


@pytest.fixture
def job(project):
    return start(project, "Import <b>one</b>", [Planned("test.note")])


def test_viewers_read_editors_cancel_and_outsiders_find_nothing(job, viewer, editor, outsider):
    for user, read, cancel in [(outsider, 404, 404), (viewer, 200, 403)]:
        assert api_as(user).get(f"/api/jobs/{job.pk}/").status_code == read
        assert signed_in(user).get(f"/jobs/{job.pk}/status/").status_code == read
        assert api_as(user).post(f"/api/jobs/{job.pk}/cancel/").status_code == cancel
        assert signed_in(user).post(f"/jobs/{job.pk}/cancel/").status_code == cancel
    assert api_as(viewer).get(f"/api/jobs/{job.pk}/").json()["state"] == "queued"
    assert api_as(editor).post(f"/api/jobs/{job.pk}/cancel/").json()["state"] == "cancelled"


@pytest.mark.urls(__name__)
def test_the_bar_follows_a_job_and_cancels_it(live_server, page, job, editor):
    sign_in(page, live_server, editor)
    page.goto(f"{live_server.url}/show/{job.pk}/")
    expect(page.get_by_text("No worker is running")).to_be_visible()
    queue.report(queue.claim_next("one"), 0.4)
    expect(page.get_by_role("progressbar")).to_have_attribute("value", "40")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Import <b>one</b> was cancelled.")).to_be_visible()

from django.urls import path

from toneweb.jobs.views import progress

urlpatterns = [
    path("jobs/<int:pk>/status/", progress.status, name="job-status"),
    path("jobs/<int:pk>/cancel/", progress.cancel, name="job-cancel"),
]

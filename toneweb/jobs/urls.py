from django.urls import path

from toneweb.jobs import views

urlpatterns = [
    path("jobs/<int:pk>/status/", views.status, name="job-status"),
    path("jobs/<int:pk>/cancel/", views.cancel, name="job-cancel"),
]

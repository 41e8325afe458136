from django.urls import include, path

from listening import views

app_name = "listening"
urlpatterns = [
    path("projects/<int:pk>/listening-tests/", views.index, name="list"),
    path("projects/<int:pk>/listening-tests/new/", views.new, name="new"),
    path("listening-tests/<int:pk>/", views.detail, name="detail"),
    path("listening-tests/<int:pk>/edit/", views.edit, name="edit"),
    path("listening-tests/<int:pk>/publish/", views.publish, name="publish"),
    path("listening-tests/<int:pk>/status/", views.status, name="status"),
    path("listening-tests/<int:pk>/delete/", views.delete, name="delete"),
    path("stimuli/<int:pk>/audio/", views.stimulus_audio, name="stimulus-audio"),
    path("listen/<slug:token>/", views.listen, name="listen"),
    path("", include("listening.results.urls")),
]

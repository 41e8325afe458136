from django.urls import path

from listening.results import views

TEST = "listening-tests/<int:pk>/"
TASK = f"{TEST}results/tasks/<int:number>/"

urlpatterns = [
    path(f"{TEST}results/", views.show_results, name="results"),
    path(TASK, views.tone_errors, name="tone-errors"),
    path(f"{TASK}sentence/", views.marked_sentence, name="marked-sentence"),
    path(f"{TEST}listeners/", views.listeners, name="listeners"),
    path(f"{TEST}screening/", views.screen, name="screen"),
    path("listeners/<int:pk>/", views.change_listener, name="change-listener"),
    path("projects/<int:pk>/listening-tests/ratings/", views.import_ratings, name="import-ratings"),
]

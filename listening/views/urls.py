from django.urls import path

from listening.views import builder, listen, results, tests

TEST = "listening-tests/<int:pk>/"
TASK = f"{TEST}results/tasks/<int:number>/"

app_name = "listening"
urlpatterns = [
    path("projects/<int:pk>/listening-tests/", tests.index, name="list"),
    path("projects/<int:pk>/listening-tests/new/", tests.new, name="new"),
    path(TEST, tests.detail, name="detail"),
    path(f"{TEST}edit/", tests.edit, name="edit"),
    path(f"{TEST}publish/", tests.publish, name="publish"),
    path(f"{TEST}status/", tests.status, name="status"),
    path(f"{TEST}delete/", tests.delete, name="delete"),
    path(f"{TEST}copy/", tests.copy, name="copy"),
    path(f"{TEST}preview/", listen.preview, name="preview"),
    path(f"{TEST}preview/tones/<int:number>/", listen.preview_tones, name="preview-tones"),
    path(f"{TEST}sounds/add/", builder.add_experiment, name="add-experiment"),
    path(f"{TEST}sounds/remove/", builder.remove_stimuli, name="remove-stimuli"),
    path(f"{TEST}study/", builder.add_study, name="add-study"),
    path(f"{TEST}tasks/<slug:kind>/", builder.new_task, name="new-task"),
    path(f"{TEST}questions/", builder.question, name="question"),
    path(f"{TEST}questions/<int:index>/", builder.question, name="question"),
    path("stimulus-uploads/<int:pk>/", builder.read_upload, name="upload"),
    path("listening-tasks/<int:pk>/", builder.edit_task, name="edit-task"),
    path("listening-tasks/<int:pk>/arrange/", builder.arrange_task, name="arrange-task"),
    path("stimuli/<int:pk>/audio/", tests.stimulus_audio, name="stimulus-audio"),
    path("listen/<slug:token>/", listen.listen, name="listen"),
    path("projects/<int:pk>/listening-tests/from-studio/", builder.from_studio, name="from-studio"),
    path(f"{TEST}results/", results.show_results, name="results"),
    path(TASK, results.task_details, name="tone-errors"),
    path(f"{TASK}sentence/", results.task_sentence, name="marked-sentence"),
    path(f"{TEST}listeners/", results.listeners, name="listeners"),
    path(f"{TEST}screening/", results.screen, name="screen"),
    path("listeners/<int:pk>/", results.change_listener, name="change-listener"),
    path(
        "projects/<int:pk>/listening-tests/ratings/", results.import_ratings, name="import-ratings"
    ),
]

from django.urls import include, path

from listening.from_studio import from_studio
from listening.views import builder, listen, tests

app_name = "listening"
urlpatterns = [
    path("projects/<int:pk>/listening-tests/", tests.index, name="list"),
    path("projects/<int:pk>/listening-tests/new/", tests.new, name="new"),
    path("listening-tests/<int:pk>/", tests.detail, name="detail"),
    path("listening-tests/<int:pk>/edit/", tests.edit, name="edit"),
    path("listening-tests/<int:pk>/publish/", tests.publish, name="publish"),
    path("listening-tests/<int:pk>/status/", tests.status, name="status"),
    path("listening-tests/<int:pk>/delete/", tests.delete, name="delete"),
    path("listening-tests/<int:pk>/copy/", tests.copy, name="copy"),
    path("listening-tests/<int:pk>/preview/", listen.preview, name="preview"),
    path(
        "listening-tests/<int:pk>/preview/tones/<int:number>/",
        listen.preview_tones,
        name="preview-tones",
    ),
    path("listening-tests/<int:pk>/sounds/add/", builder.add_experiment, name="add-experiment"),
    path("listening-tests/<int:pk>/sounds/remove/", builder.remove_stimuli, name="remove-stimuli"),
    path("listening-tests/<int:pk>/study/", builder.add_study, name="add-study"),
    path("listening-tests/<int:pk>/tasks/<slug:kind>/", builder.new_task, name="new-task"),
    path("listening-tests/<int:pk>/questions/", builder.question, name="question"),
    path("listening-tests/<int:pk>/questions/<int:index>/", builder.question, name="question"),
    path("stimulus-uploads/<int:pk>/", builder.read_upload, name="upload"),
    path("listening-tasks/<int:pk>/", builder.edit_task, name="edit-task"),
    path("listening-tasks/<int:pk>/arrange/", builder.arrange_task, name="arrange-task"),
    path("stimuli/<int:pk>/audio/", tests.stimulus_audio, name="stimulus-audio"),
    path("listen/<slug:token>/", listen.listen, name="listen"),
    path("projects/<int:pk>/listening-tests/from-studio/", from_studio, name="from-studio"),
    path("", include("listening.results.urls")),
]

from django.urls import path

from listening.api import builder, listener, results, tests

TEST = "listening-tests/<int:pk>/"
SESSION = "listening-sessions/<slug:key>/"
TRIAL = f"{SESSION}trials/<int:position>/"
ROUND = f"{SESSION}headphones/<int:position>/"
UPLOAD = "stimulus-uploads/<int:pk>/"

urlpatterns = [
    path(f"{TRIAL}sounds/<int:index>/", listener.TrialSound.as_view(), name="api-trial-sound"),
    path(f"{TRIAL}answer/", listener.TrialAnswer.as_view(), name="api-trial-answer"),
    path(f"{ROUND}sound/", listener.RoundSound.as_view(), name="api-round-sound"),
    path(f"{ROUND}answer/", listener.RoundAnswer.as_view(), name="api-round-answer"),
    path(SESSION, listener.State.as_view(), name="api-listen-session"),
    path("listen/<slug:token>/sessions/", listener.Start.as_view(), name="api-listen-start"),
    path("listen/<slug:token>/", listener.Welcome.as_view(), name="api-listen"),
    path("projects/<int:pk>/listening-tests/", tests.Tests.as_view(), name="api-listening-tests"),
    path(TEST, tests.TestDetail.as_view(), name="api-listening-test"),
    path(f"{TEST}publish/", tests.Publish.as_view(), name="api-listening-publish"),
    path(f"{TEST}stimuli/", tests.Stimuli.as_view(), name="api-listening-stimuli"),
    path(f"{TEST}preview/", tests.Preview.as_view(), name="api-listening-preview"),
    path(f"{TEST}copy/", tests.Copy.as_view(), name="api-listening-copy"),
    path(f"{TEST}tasks/", builder.Tasks.as_view(), name="api-listening-tasks"),
    path(f"{TEST}study/", builder.Study.as_view(), name="api-listening-study"),
    path(f"{TEST}uploads/", builder.Uploads.as_view(), name="api-stimulus-uploads"),
    path("listening-tasks/<int:pk>/", builder.TaskDetail.as_view(), name="api-listening-task"),
    path(UPLOAD, builder.UploadDetail.as_view(), name="api-stimulus-upload"),
    path(f"{UPLOAD}files/", builder.UploadFiles.as_view(), name="api-stimulus-files"),
    path(f"{UPLOAD}start/", builder.UploadStart.as_view(), name="api-stimulus-start"),
    path("stimuli/<int:pk>/audio/", tests.StimulusAudio.as_view(), name="api-stimulus-audio"),
    path(
        "projects/<int:pk>/listening-tests/from-studio/",
        tests.FromStudio.as_view(),
        name="api-from-studio",
    ),
    path(f"{TEST}listeners/", results.Listeners.as_view(), name="api-listening-listeners"),
    path(f"{TEST}results/", results.Results.as_view(), name="api-listening-results"),
    path(f"{TEST}answers/", results.Answers.as_view(), name="api-listening-answers"),
    path(f"{TEST}exports/<str:name>", results.Export.as_view(), name="api-listening-export"),
    path("listeners/<int:pk>/", results.ListenerDetail.as_view(), name="api-listener"),
    path(f"{TEST}screening/", results.Screening.as_view(), name="api-listening-screening"),
    path("projects/<int:pk>/ratings/", results.RatingsUpload.as_view(), name="api-import-ratings"),
]

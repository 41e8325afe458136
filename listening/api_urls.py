from django.urls import include, path

from listening import api, builder_api, listener_api
from listening.from_studio import FromStudio

TEST = "listening-tests/<int:pk>/"
SESSION = "listening-sessions/<slug:key>/"
TRIAL = f"{SESSION}trials/<int:position>/"
ROUND = f"{SESSION}headphones/<int:position>/"
UPLOAD = "stimulus-uploads/<int:pk>/"

urlpatterns = [
    path(f"{TRIAL}sounds/<int:index>/", listener_api.TrialSound.as_view(), name="api-trial-sound"),
    path(f"{TRIAL}answer/", listener_api.TrialAnswer.as_view(), name="api-trial-answer"),
    path(f"{ROUND}sound/", listener_api.RoundSound.as_view(), name="api-round-sound"),
    path(f"{ROUND}answer/", listener_api.RoundAnswer.as_view(), name="api-round-answer"),
    path(SESSION, listener_api.State.as_view(), name="api-listen-session"),
    path("listen/<slug:token>/sessions/", listener_api.Start.as_view(), name="api-listen-start"),
    path("listen/<slug:token>/", listener_api.Welcome.as_view(), name="api-listen"),
    path("projects/<int:pk>/listening-tests/", api.Tests.as_view(), name="api-listening-tests"),
    path(TEST, api.TestDetail.as_view(), name="api-listening-test"),
    path(f"{TEST}publish/", api.Publish.as_view(), name="api-listening-publish"),
    path(f"{TEST}stimuli/", api.Stimuli.as_view(), name="api-listening-stimuli"),
    path(f"{TEST}preview/", api.Preview.as_view(), name="api-listening-preview"),
    path(f"{TEST}copy/", api.Copy.as_view(), name="api-listening-copy"),
    path(f"{TEST}tasks/", builder_api.Tasks.as_view(), name="api-listening-tasks"),
    path(f"{TEST}study/", builder_api.Study.as_view(), name="api-listening-study"),
    path(f"{TEST}uploads/", builder_api.Uploads.as_view(), name="api-stimulus-uploads"),
    path("listening-tasks/<int:pk>/", builder_api.TaskDetail.as_view(), name="api-listening-task"),
    path(UPLOAD, builder_api.UploadDetail.as_view(), name="api-stimulus-upload"),
    path(f"{UPLOAD}files/", builder_api.UploadFiles.as_view(), name="api-stimulus-files"),
    path(f"{UPLOAD}start/", builder_api.UploadStart.as_view(), name="api-stimulus-start"),
    path("stimuli/<int:pk>/audio/", api.StimulusAudio.as_view(), name="api-stimulus-audio"),
    path(
        "projects/<int:pk>/listening-tests/from-studio/",
        FromStudio.as_view(),
        name="api-from-studio",
    ),
    path("", include("listening.results.api_urls")),
]

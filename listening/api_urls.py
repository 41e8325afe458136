from django.urls import include, path

from listening import api, listener_api

TEST = "listening-tests/<int:pk>/"
SESSION = "listening-sessions/<slug:key>/"
TRIAL = f"{SESSION}trials/<int:position>/"

urlpatterns = [
    path("projects/<int:pk>/listening-tests/", api.Tests.as_view(), name="api-listening-tests"),
    path(TEST, api.TestDetail.as_view(), name="api-listening-test"),
    path(f"{TEST}publish/", api.Publish.as_view(), name="api-listening-publish"),
    path(f"{TEST}stimuli/", api.Stimuli.as_view(), name="api-listening-stimuli"),
    path("stimuli/<int:pk>/audio/", api.StimulusAudio.as_view(), name="api-stimulus-audio"),
    path("listen/<slug:token>/", listener_api.Welcome.as_view(), name="api-listen"),
    path("listen/<slug:token>/sessions/", listener_api.Start.as_view(), name="api-listen-start"),
    path(SESSION, listener_api.State.as_view(), name="api-listen-session"),
    path(f"{TRIAL}answer/", listener_api.TrialAnswer.as_view(), name="api-trial-answer"),
    path(f"{TRIAL}sounds/<int:index>/", listener_api.TrialSound.as_view(), name="api-trial-sound"),
    path("", include("listening.results.api_urls")),
]

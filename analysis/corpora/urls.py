from django.urls import path

from analysis.corpora.views import corpus, recording

app_name = "corpora"
urlpatterns = [
    path("projects/<int:pk>/corpora/", corpus.corpora, name="list"),
    path("corpora/<int:pk>/", corpus.corpus, name="corpus"),
    path("recordings/<int:pk>/", recording.recording, name="recording"),
    path("recordings/<int:pk>/audio.wav", recording.audio, name="audio"),
]

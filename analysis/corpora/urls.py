from django.urls import path

from analysis.corpora.views import corpus, editing, recording, upload

app_name = "corpora"
urlpatterns = [
    path("projects/<int:pk>/corpora/", corpus.corpora, name="list"),
    path("corpora/<int:pk>/", corpus.corpus, name="corpus"),
    path("corpora/<int:pk>/pitch/", corpus.pitch, name="pitch"),
    path("corpora/<int:pk>/rename/", corpus.rename, name="rename"),
    path("corpora/<int:pk>/delete/", corpus.delete, name="delete"),
    path("corpora/<int:pk>/uploads/", upload.uploads, name="uploads"),
    path("speakers/<int:pk>/range/", corpus.pitch_range, name="range"),
    path("uploads/<int:pk>/", upload.report, name="report"),
    path("uploads/<int:pk>/start/", upload.start, name="start-upload"),
    path("uploads/<int:pk>/discard/", upload.discard, name="discard-upload"),
    path("recordings/<int:pk>/", recording.recording, name="recording"),
    path("recordings/<int:pk>/audio.wav", recording.audio, name="audio"),
    path("recordings/<int:pk>/original", recording.original, name="original"),
    path("recordings/<int:pk>/delete/", recording.delete, name="delete-recording"),
    path("corpora/<int:pk>/export.zip", corpus.export, name="export"),
    path("corpora/<int:pk>/align/", editing.align, name="align"),
    path("corpora/<int:pk>/speakers/", editing.speakers, name="speakers"),
    path("corpora/<int:pk>/speakers/merge/", editing.merge_speakers, name="merge-speakers"),
    path("speakers/<int:pk>/rename/", editing.rename_speaker, name="rename-speaker"),
    path("uploads/<int:pk>/preview/", upload.preview, name="preview"),
    path("recordings/<int:pk>/transcript/", editing.transcript, name="transcript"),
    path("recordings/<int:pk>/split/", editing.split, name="split"),
]

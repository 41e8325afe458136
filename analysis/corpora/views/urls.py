from django.urls import path

from analysis.corpora.views import changes, corpus, recording, speakers, upload

app_name = "corpora"
urlpatterns = [
    path("projects/<int:pk>/corpora/", corpus.corpora, name="list"),
    path("corpora/<int:pk>/", corpus.corpus, name="corpus"),
    path("corpora/<int:pk>/pitch/", speakers.pitch, name="pitch"),
    path("corpora/<int:pk>/rename/", corpus.rename, name="rename"),
    path("corpora/<int:pk>/delete/", corpus.delete, name="delete"),
    path("corpora/<int:pk>/uploads/", upload.uploads, name="uploads"),
    path("speakers/<int:pk>/range/", speakers.pitch_range, name="range"),
    path("uploads/<int:pk>/", upload.report, name="report"),
    path("uploads/<int:pk>/start/", upload.start, name="start-upload"),
    path("uploads/<int:pk>/discard/", upload.discard, name="discard-upload"),
    path("recordings/<int:pk>/", recording.recording, name="recording"),
    path("recordings/<int:pk>/audio.wav", recording.audio, name="audio"),
    path("recordings/<int:pk>/original", recording.original, name="original"),
    path("recordings/<int:pk>/delete/", recording.delete, name="delete-recording"),
    path("corpora/<int:pk>/export.zip", corpus.export, name="export"),
    path("corpora/<int:pk>/change/", changes.change, name="change"),
    path("corpora/<int:pk>/tone-labels/", changes.tones, name="tones"),
    path("recordings/<int:pk>/attributes/", changes.recording_attributes, name="attributes"),
    path("speakers/<int:pk>/attributes/", changes.speaker_attributes, name="speaker-attributes"),
    path("corpora/<int:pk>/align/", corpus.align, name="align"),
    path("corpora/<int:pk>/speakers/", speakers.listing, name="speakers"),
    path("corpora/<int:pk>/speakers/merge/", speakers.merge_speakers, name="merge-speakers"),
    path("speakers/<int:pk>/rename/", speakers.rename_speaker, name="rename-speaker"),
    path("uploads/<int:pk>/preview/", upload.preview, name="preview"),
    path("recordings/<int:pk>/transcript/", recording.transcript, name="transcript"),
    path("recordings/<int:pk>/restore/", recording.restore_transcript, name="restore-transcript"),
    path("recordings/<int:pk>/split/", recording.split, name="split"),
]

from django.urls import path

from analysis.corpora.api import changes, corpus, recording, upload

urlpatterns = [
    path(route, view.as_view(), name=f"api-{name}")
    for route, view, name in (
        ("projects/<int:pk>/corpora/", corpus.Corpora, "corpora"),
        ("corpora/<int:pk>/", corpus.CorpusDetail, "corpus"),
        ("corpora/<int:pk>/analyse/", corpus.CorpusAnalyse, "corpus-analyse"),
        ("corpora/<int:pk>/speakers/", corpus.Speakers, "speakers"),
        ("speakers/<int:pk>/range/", corpus.SpeakerRange, "speaker-range"),
        ("corpora/<int:pk>/align/", corpus.CorpusAlign, "corpus-align"),
        ("corpora/<int:pk>/account/", corpus.CorpusAccount, "corpus-account"),
        ("corpora/<int:pk>/change/", changes.BulkChange, "corpus-change"),
        ("corpora/<int:pk>/tone-labels/", changes.Tones, "tone-labels"),
        ("corpora/<int:pk>/export/", corpus.CorpusExport, "corpus-export"),
        ("speakers/<int:pk>/", corpus.SpeakerDetail, "speaker"),
        ("speakers/<int:pk>/merge/", corpus.SpeakerMerge, "speaker-merge"),
        ("corpora/<int:pk>/uploads/", upload.Uploads, "uploads"),
        ("uploads/<int:pk>/", upload.UploadDetail, "upload"),
        ("uploads/<int:pk>/files/", upload.UploadFiles, "upload-files"),
        ("uploads/<int:pk>/account/", upload.UploadAccount, "upload-account"),
        ("uploads/<int:pk>/start/", upload.UploadStart, "upload-start"),
        ("uploads/<int:pk>/preview/", upload.UploadPreview, "upload-preview"),
        ("corpora/<int:pk>/recordings/", recording.Recordings, "recordings"),
        ("recordings/<int:pk>/", recording.RecordingDetail, "recording"),
        ("recordings/<int:pk>/annotation/", recording.RecordingAnnotation, "annotation"),
        ("recordings/<int:pk>/pitch/", recording.RecordingPitch, "pitch"),
        ("recordings/<int:pk>/window/", recording.RecordingWindow, "window"),
        ("recordings/<int:pk>/audio/", recording.RecordingAudio, "recording-audio"),
        ("recordings/<int:pk>/transcript/", recording.RecordingTranscript, "transcript"),
        ("recordings/<int:pk>/transcript/earlier/", recording.Earlier, "earlier-transcripts"),
        ("recordings/<int:pk>/transcript/restore/", recording.Restore, "restore-transcript"),
        ("recordings/<int:pk>/split/", recording.RecordingSplit, "split"),
    )
]

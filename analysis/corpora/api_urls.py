from django.urls import path

from analysis.corpora import api, api_editing

urlpatterns = [
    path("projects/<int:pk>/corpora/", api.Corpora.as_view(), name="api-corpora"),
    path("corpora/<int:pk>/", api.CorpusDetail.as_view(), name="api-corpus"),
    path("corpora/<int:pk>/analyse/", api.CorpusAnalyse.as_view(), name="api-corpus-analyse"),
    path("corpora/<int:pk>/speakers/", api.Speakers.as_view(), name="api-speakers"),
    path("corpora/<int:pk>/uploads/", api.Uploads.as_view(), name="api-uploads"),
    path("corpora/<int:pk>/recordings/", api.Recordings.as_view(), name="api-recordings"),
    path("speakers/<int:pk>/range/", api.SpeakerRange.as_view(), name="api-speaker-range"),
    path("uploads/<int:pk>/", api.UploadDetail.as_view(), name="api-upload"),
    path("uploads/<int:pk>/files/", api.UploadFiles.as_view(), name="api-upload-files"),
    path("uploads/<int:pk>/start/", api.UploadStart.as_view(), name="api-upload-start"),
    path("recordings/<int:pk>/", api.RecordingDetail.as_view(), name="api-recording"),
    path(
        "recordings/<int:pk>/annotation/", api.RecordingAnnotation.as_view(), name="api-annotation"
    ),
    path("recordings/<int:pk>/pitch/", api.RecordingPitch.as_view(), name="api-pitch"),
    path("recordings/<int:pk>/window/", api.RecordingWindow.as_view(), name="api-window"),
    path("recordings/<int:pk>/audio/", api.RecordingAudio.as_view(), name="api-recording-audio"),
    path("corpora/<int:pk>/align/", api_editing.CorpusAlign.as_view(), name="api-corpus-align"),
    path("corpora/<int:pk>/export/", api_editing.CorpusExport.as_view(), name="api-corpus-export"),
    path("speakers/<int:pk>/", api_editing.SpeakerDetail.as_view(), name="api-speaker"),
    path("speakers/<int:pk>/merge/", api_editing.SpeakerMerge.as_view(), name="api-speaker-merge"),
    path(
        "uploads/<int:pk>/preview/", api_editing.UploadPreview.as_view(), name="api-upload-preview"
    ),
    path(
        "recordings/<int:pk>/transcript/",
        api_editing.RecordingTranscript.as_view(),
        name="api-transcript",
    ),
    path("recordings/<int:pk>/split/", api_editing.RecordingSplit.as_view(), name="api-split"),
]

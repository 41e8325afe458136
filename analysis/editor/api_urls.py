from django.urls import path

from analysis.editor import api

urlpatterns = [
    path("recordings/<int:pk>/corrections/", api.Corrections.as_view(), name="api-corrections"),
    path("recordings/<int:pk>/history/", api.History.as_view(), name="api-history"),
    path("recordings/<int:pk>/place-marks/", api.PlaceMarks.as_view(), name="api-place-marks"),
    path("recordings/<int:pk>/spectrogram/", api.Spectrogram.as_view(), name="api-spectrogram"),
    path("recordings/<int:pk>/confirm/", api.Confirm.as_view(), name="api-confirm"),
    path("corpora/<int:pk>/review/", api.ReviewQueue.as_view(), name="api-review"),
    path("corpora/<int:pk>/prompt-lists/", api.PromptLists.as_view(), name="api-prompt-lists"),
    path("prompt-lists/<int:pk>/", api.PromptListDetail.as_view(), name="api-prompt-list"),
    path("prompts/<int:pk>/take/", api.Take.as_view(), name="api-take"),
]

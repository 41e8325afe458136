from django.urls import path

from analysis.editor.api import editor, words

urlpatterns = [
    path("recordings/<int:pk>/corrections/", editor.Corrections.as_view(), name="api-corrections"),
    path("recordings/<int:pk>/history/", editor.History.as_view(), name="api-history"),
    path("recordings/<int:pk>/place-marks/", editor.PlaceMarks.as_view(), name="api-place-marks"),
    path("recordings/<int:pk>/spectrogram/", editor.Spectrogram.as_view(), name="api-spectrogram"),
    path("recordings/<int:pk>/confirm/", editor.Confirm.as_view(), name="api-confirm"),
    path("corpora/<int:pk>/review/", editor.ReviewQueue.as_view(), name="api-review"),
    path("corpora/<int:pk>/words/", words.Words.as_view(), name="api-words"),
    path("corpora/<int:pk>/prompt-lists/", editor.PromptLists.as_view(), name="api-prompt-lists"),
    path("prompt-lists/<int:pk>/", editor.PromptListDetail.as_view(), name="api-prompt-list"),
    path("prompts/<int:pk>/take/", editor.Take.as_view(), name="api-take"),
]

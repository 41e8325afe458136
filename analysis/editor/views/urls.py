from django.urls import path

from analysis.editor.views import editor, words

app_name = "editor"
urlpatterns = [
    path("recordings/<int:pk>/edit/", editor.edit, name="edit"),
    path("corpora/<int:pk>/review/", editor.review, name="review"),
    path("corpora/<int:pk>/words/", words.word_list, name="words"),
    path("corpora/<int:pk>/record/", editor.record, name="record"),
    path("prompt-lists/<int:pk>/", editor.recorder, name="recorder"),
    path("prompt-lists/<int:pk>/delete/", editor.delete_prompts, name="delete-prompts"),
]

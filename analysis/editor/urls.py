from django.urls import path

from analysis.editor import views

app_name = "editor"
urlpatterns = [
    path("recordings/<int:pk>/edit/", views.edit, name="edit"),
    path("corpora/<int:pk>/review/", views.review, name="review"),
    path("corpora/<int:pk>/record/", views.record, name="record"),
    path("prompt-lists/<int:pk>/", views.recorder, name="recorder"),
    path("prompt-lists/<int:pk>/delete/", views.delete_prompts, name="delete-prompts"),
]

from django.urls import path

from analysis.experiments import views

app_name = "experiments"
urlpatterns = [
    path("projects/<int:pk>/experiments/", views.experiments, name="list"),
    path("projects/<int:pk>/experiments/new/", views.new, name="new"),
    path("experiments/<int:pk>/", views.detail, name="detail"),
    path("experiments/<int:pk>/design/", views.design, name="design"),
    path("experiments/<int:pk>/status/", views.status, name="status"),
    path("experiments/<int:pk>/utterances.csv", views.scores, name="scores"),
    path("experiments/<int:pk>/resume/", views.resume, name="resume"),
    path("experiments/<int:pk>/delete/", views.delete, name="delete"),
    path("utterances/<int:pk>/", views.utterance, name="utterance"),
    path("utterances/<int:pk>/audio.wav", views.natural_audio, name="natural-audio"),
    path("renditions/<int:pk>/audio.wav", views.rendition_audio, name="rendition-audio"),
    path("renditions/<int:pk>/contour.PitchTier", views.pitch_tier, name="pitch-tier"),
    path("trained-models/<int:pk>/model.json", views.model_file, name="model-file"),
]

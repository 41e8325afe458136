from django.urls import path

from analysis.experiments.views import dashboards, experiment, saved
from analysis.measurements.views import urls as measurements

app_name = "experiments"
urlpatterns = [
    path("projects/<int:pk>/experiments/", experiment.experiments, name="list"),
    path("projects/<int:pk>/experiments/new/", experiment.new, name="new"),
    path("experiments/<int:pk>/", dashboards.detail, name="detail"),
    path("experiments/<int:pk>/errors/", dashboards.errors, name="errors"),
    path("experiments/<int:pk>/learned/", dashboards.what_was_learned, name="learned"),
    path("experiments/<int:pk>/design/", experiment.design, name="design"),
    path("experiments/<int:pk>/status/", experiment.status, name="status"),
    path("experiments/<int:pk>/utterances.csv", experiment.scores, name="scores"),
    path("experiments/<int:pk>/renditions.zip", experiment.archive, name="archive"),
    path("experiments/<int:pk>/resume/", experiment.resume, name="resume"),
    path("experiments/<int:pk>/delete/", experiment.delete, name="delete"),
    path("utterances/<int:pk>/", dashboards.utterance, name="utterance"),
    path("utterances/<int:pk>/audio.wav", experiment.natural_audio, name="natural-audio"),
    path("renditions/<int:pk>/audio.wav", experiment.rendition_audio, name="rendition-audio"),
    path("renditions/<int:pk>/contour.PitchTier", experiment.pitch_tier, name="pitch-tier"),
    path("trained-models/<int:pk>/model.json", experiment.model_file, name="model-file"),
    path("trained-models/<int:pk>/copy/", saved.copy, name="copy-model"),
    path("projects/<int:pk>/saved-models/", saved.saved_models, name="saved-models"),
    path("saved-models/<int:pk>/", saved.saved_model, name="saved-model"),
    path("saved-models/<int:pk>/model.json", saved.model_file, name="saved-model-file"),
    path("saved-models/<int:pk>/delete/", saved.delete, name="delete-saved-model"),
    path("syntheses/<int:pk>/audio.wav", saved.audio, name="synthesis-audio"),
    path("syntheses/<int:pk>/contour.PitchTier", saved.pitch_tier, name="synthesis-pitch-tier"),
    # Released under this app's name, by which they are still reversed.
    *measurements.urlpatterns,
]

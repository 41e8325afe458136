from django.urls import path

from analysis.experiments import api

urlpatterns = [
    path(route, view.as_view(), name=f"api-{name}")
    for route, view, name in (
        ("predictors/", api.Predictors, "predictors"),
        ("projects/<int:pk>/experiments/", api.Experiments, "experiments"),
        ("experiments/<int:pk>/", api.ExperimentDetail, "experiment"),
        ("experiments/<int:pk>/resume/", api.Resume, "experiment-resume"),
        ("experiments/<int:pk>/items/", api.Items, "experiment-items"),
        ("experiments/<int:pk>/renditions/", api.Renditions, "renditions"),
        ("experiments/<int:pk>/trained-models/", api.TrainedModels, "trained-models"),
        ("renditions/<int:pk>/", api.RenditionDetail, "rendition"),
        ("renditions/<int:pk>/audio.wav", api.RenditionAudio, "rendition-audio"),
        ("renditions/<int:pk>/contour.PitchTier", api.RenditionPitchTier, "rendition-pitch-tier"),
        ("trained-models/<int:pk>/model.json", api.ModelFile, "model-file"),
    )
]

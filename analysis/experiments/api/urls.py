from django.urls import path

from analysis.experiments.api import dashboards, experiments, saved

urlpatterns = [
    path(route, view.as_view(), name=f"api-{name}")
    for route, view, name in (
        ("predictors/", experiments.Predictors, "predictors"),
        ("projects/<int:pk>/experiments/", experiments.Experiments, "experiments"),
        ("experiments/<int:pk>/", experiments.ExperimentDetail, "experiment"),
        ("experiments/<int:pk>/resume/", experiments.Resume, "experiment-resume"),
        ("experiments/<int:pk>/items/", experiments.Items, "experiment-items"),
        ("experiments/<int:pk>/renditions/", experiments.Renditions, "renditions"),
        ("experiments/<int:pk>/trained-models/", experiments.TrainedModels, "trained-models"),
        ("renditions/<int:pk>/", experiments.RenditionDetail, "rendition"),
        ("renditions/<int:pk>/audio.wav", experiments.RenditionAudio, "rendition-audio"),
        (
            "renditions/<int:pk>/contour.PitchTier",
            experiments.RenditionPitchTier,
            "rendition-pitch-tier",
        ),
        ("trained-models/<int:pk>/model.json", experiments.ModelFile, "model-file"),
        ("experiments/<int:pk>/results/", dashboards.Results, "experiment-results"),
        ("experiments/<int:pk>/renditions.zip", dashboards.Archive, "experiment-archive"),
        ("trained-models/<int:pk>/learned/", dashboards.Learned, "learned"),
        ("renditions/<int:pk>/overlays/", dashboards.Overlays, "rendition-overlays"),
        ("projects/<int:pk>/saved-models/", saved.SavedModels, "saved-models"),
        ("saved-models/<int:pk>/", saved.SavedModelDetail, "saved-model"),
        ("saved-models/<int:pk>/model.json", saved.SavedModelFile, "saved-model-file"),
        ("saved-models/<int:pk>/learned/", saved.SavedModelLearned, "saved-model-learned"),
        ("saved-models/<int:pk>/targets/", saved.Targets, "saved-model-targets"),
        ("saved-models/<int:pk>/syntheses/", saved.Syntheses, "syntheses"),
        ("syntheses/<int:pk>/", saved.SynthesisDetail, "synthesis"),
        ("syntheses/<int:pk>/audio.wav", saved.SynthesisAudio, "synthesis-audio"),
        ("syntheses/<int:pk>/contour.PitchTier", saved.SynthesisPitchTier, "synthesis-pitch-tier"),
    )
]

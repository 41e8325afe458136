from django.urls import path

from analysis.studio.api import fits, marks, studio

urlpatterns = [
    path(route, view.as_view(), name=f"api-{name}")
    for route, view, name in (
        ("fit-methods/", fits.FitMethods, "fit-methods"),
        ("corpora/<int:pk>/fits/", fits.Fits, "fits"),
        ("fits/<int:pk>/", fits.FitDetail, "fit"),
        ("fits/<int:pk>/resume/", fits.FitResume, "fit-resume"),
        ("fits/<int:pk>/results/", fits.FitResults, "fit-results"),
        ("fits/<int:pk>/parameters.csv", fits.FitParameters, "fit-parameters"),
        ("fit-results/<int:pk>/audio.wav", fits.FittedAudio, "fitted-audio"),
        ("fit-results/<int:pk>/contour.PitchTier", fits.FittedPitchTier, "fitted-pitch-tier"),
        ("recordings/<int:pk>/mark-sets/", marks.RecordingMarks, "mark-sets"),
        ("corpora/<int:pk>/mark-comparisons/", marks.Comparisons, "mark-comparisons"),
        ("mark-comparisons/<int:pk>/", marks.ComparisonDetail, "mark-comparison"),
        ("mark-comparisons/<int:pk>/results/", marks.ComparisonResults, "mark-comparison-results"),
        ("recordings/<int:pk>/studio/", studio.Workbench, "studio"),
        ("recordings/<int:pk>/studio/tone/", studio.ChangeTone, "studio-tone"),
        ("recordings/<int:pk>/studio/model/", studio.FitModel, "studio-model"),
        ("recordings/<int:pk>/studio/audio.wav", studio.EditAudio, "studio-audio"),
        ("recordings/<int:pk>/studio/contour.PitchTier", studio.EditPitchTier, "studio-pitch-tier"),
        ("recordings/<int:pk>/studio/renditions/", studio.SaveRendition, "studio-save"),
        ("recordings/<int:pk>/studio/continua/", studio.BuildContinuum, "studio-build"),
        ("corpora/<int:pk>/studio-renditions/", studio.Renditions, "studio-renditions"),
        ("studio-renditions/<int:pk>/", studio.RenditionDetail, "studio-rendition"),
        ("studio-renditions/<int:pk>/audio.wav", studio.RenditionAudio, "studio-rendition-audio"),
        (
            "studio-renditions/<int:pk>/contour.PitchTier",
            studio.RenditionPitchTier,
            "studio-rendition-pitch-tier",
        ),
        ("corpora/<int:pk>/continua/", studio.Continua, "continua"),
        ("continua/<int:pk>/", studio.ContinuumDetail, "continuum"),
    )
]

from django.urls import path

from analysis.measurements.api import measures, tones

urlpatterns = [
    path("corpora/<int:pk>/tone-chart/", tones.ToneChart.as_view(), name="api-tone-chart"),
    path("corpora/<int:pk>/tone-clusters/", tones.ToneClusters.as_view(), name="api-tone-clusters"),
    path("corpora/<int:pk>/measures/", measures.Measures.as_view(), name="api-measures"),
    path(
        "corpora/<int:pk>/measures/syllables.csv",
        measures.MeasuresFile.as_view(file_name="syllables.csv"),
        name="api-measured-syllables",
    ),
    path(
        "corpora/<int:pk>/measures/contours.csv",
        measures.MeasuresFile.as_view(file_name="contours.csv"),
        name="api-measured-contours",
    ),
]

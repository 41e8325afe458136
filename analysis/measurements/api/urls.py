from django.urls import path

from analysis.measurements.api import tones

urlpatterns = [
    path("corpora/<int:pk>/tone-chart/", tones.ToneChart.as_view(), name="api-tone-chart"),
    path("corpora/<int:pk>/tone-clusters/", tones.ToneClusters.as_view(), name="api-tone-clusters"),
]

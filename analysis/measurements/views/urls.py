from django.urls import path

from analysis.measurements.views import tones

urlpatterns = [
    path("corpora/<int:pk>/tones/", tones.tone_chart, name="tone-chart"),
    path("corpora/<int:pk>/tones/clusters/", tones.save_clusters, name="save-clusters"),
    path("hum.wav", tones.hummed, name="hum"),
]

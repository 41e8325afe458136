from django.urls import path

from analysis.measurements.views import measures, tones

urlpatterns = [
    path("corpora/<int:pk>/tones/", tones.tone_chart, name="tone-chart"),
    path("corpora/<int:pk>/tones/clusters/", tones.save_clusters, name="save-clusters"),
    path("corpora/<int:pk>/measures/", measures.measures, name="measures"),
    path("hum.wav", tones.hummed, name="hum"),
]

from django.urls import path

from analysis.studio.views import fits, marks, studio

app_name = "studio"
urlpatterns = [
    path("corpora/<int:pk>/fits/", fits.listing, name="fits"),
    path("fits/<int:pk>/", fits.detail, name="fit"),
    path("fits/<int:pk>/resume/", fits.resume, name="resume-fit"),
    path("fits/<int:pk>/delete/", fits.delete, name="delete-fit"),
    path("fit-results/<int:pk>/", fits.result, name="fitted"),
    path("corpora/<int:pk>/mark-comparisons/", marks.listing, name="markers"),
    path("mark-comparisons/<int:pk>/", marks.detail, name="comparison"),
    path("mark-comparisons/<int:pk>/delete/", marks.delete, name="delete-comparison"),
    path("recordings/<int:pk>/studio/", studio.studio, name="studio"),
    path("corpora/<int:pk>/studio/", studio.listing, name="renditions"),
    path("studio-renditions/<int:pk>/delete/", studio.delete_rendition, name="delete-rendition"),
    path("continua/<int:pk>/", studio.continuum, name="continuum"),
    path("continua/<int:pk>/steps.zip", studio.continuum_archive, name="continuum-archive"),
    path("continua/<int:pk>/delete/", studio.delete_continuum, name="delete-continuum"),
]

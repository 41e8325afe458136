from django.urls import path

from listening.results import api

TEST = "listening-tests/<int:pk>/"

urlpatterns = [
    path(f"{TEST}listeners/", api.Listeners.as_view(), name="api-listening-listeners"),
    path(f"{TEST}results/", api.Results.as_view(), name="api-listening-results"),
    path(f"{TEST}answers/", api.Answers.as_view(), name="api-listening-answers"),
    path(f"{TEST}exports/<str:name>", api.Export.as_view(), name="api-listening-export"),
    path("listeners/<int:pk>/", api.ListenerDetail.as_view(), name="api-listener"),
    path(f"{TEST}screening/", api.Screening.as_view(), name="api-listening-screening"),
    path("projects/<int:pk>/ratings/", api.RatingsUpload.as_view(), name="api-import-ratings"),
]

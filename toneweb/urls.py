from django.urls import URLPattern, URLResolver, include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from toneweb.serving.health import healthz

api: list[URLPattern | URLResolver] = [
    # First, since routes are tried in turn and most requests are listeners'.
    path("", include("listening.api.urls")),
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    # The split view keeps its script out of the page, as the content security policy requires.
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="swagger.html"),
        name="api-docs",
    ),
    path("", include("toneweb.projects.api.urls")),
    path("", include("toneweb.jobs.api.urls")),
    path("", include("analysis.corpora.api.urls")),
    path("", include("analysis.measurements.api.urls")),
    path("", include("analysis.experiments.api.urls")),
    path("", include("analysis.studio.api.urls")),
    path("", include("analysis.editor.api.urls")),
]

urlpatterns = [
    path("api/", include(api)),
    path("", include("toneweb.projects.views.urls")),
    path("", include("toneweb.jobs.views.urls")),
    path("healthz", healthz, name="healthz"),
    path("", include("analysis.corpora.views.urls")),
    path("", include("analysis.experiments.views.urls")),
    path("", include("analysis.studio.views.urls")),
    path("", include("analysis.editor.views.urls")),
    path("", include("listening.views.urls")),
]

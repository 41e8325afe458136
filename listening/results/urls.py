from django.urls import path

from listening.results import views

urlpatterns = [
    path("listening-tests/<int:pk>/results/", views.show_results, name="results"),
    path("listening-tests/<int:pk>/listeners/", views.listeners, name="listeners"),
    path("listeners/<int:pk>/", views.change_listener, name="change-listener"),
]

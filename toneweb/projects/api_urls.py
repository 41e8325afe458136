from django.urls import path
from rest_framework.authtoken.views import ObtainAuthToken

from toneweb.projects import api

urlpatterns = [
    path("token/", ObtainAuthToken.as_view(authentication_classes=[]), name="api-token"),
    path("projects/", api.Projects.as_view(), name="api-projects"),
    path("projects/<int:pk>/", api.ProjectDetail.as_view(), name="api-project"),
    path("projects/<int:pk>/members/", api.Members.as_view(), name="api-members"),
    path("projects/<int:pk>/invitations/", api.Invitations.as_view(), name="api-invitations"),
    path("members/<int:pk>/", api.MemberDetail.as_view(), name="api-member"),
    path("invitations/<int:pk>/", api.InvitationDetail.as_view(), name="api-invitation"),
    path("join/<slug:token>/", api.Join.as_view(), name="api-join"),
]

from django.urls import path

from toneweb.projects.api import accounts, projects

urlpatterns = [
    path("token/", accounts.ObtainToken.as_view(), name="api-token"),
    path("accounts/", accounts.Accounts.as_view(), name="api-accounts"),
    path("accounts/<int:pk>/reset-link/", accounts.ResetLink.as_view(), name="api-reset-link"),
    path("projects/", projects.Projects.as_view(), name="api-projects"),
    path("projects/<int:pk>/", projects.ProjectDetail.as_view(), name="api-project"),
    path("projects/<int:pk>/members/", projects.Members.as_view(), name="api-members"),
    path("projects/<int:pk>/invitations/", projects.Invitations.as_view(), name="api-invitations"),
    path("members/<int:pk>/", projects.MemberDetail.as_view(), name="api-member"),
    path("invitations/<int:pk>/", projects.InvitationDetail.as_view(), name="api-invitation"),
    path("join/<slug:token>/", projects.Join.as_view(), name="api-join"),
]

from django.urls import path

from toneweb.projects import account_api, api

urlpatterns = [
    path("token/", account_api.ObtainToken.as_view(), name="api-token"),
    path("accounts/", account_api.Accounts.as_view(), name="api-accounts"),
    path("accounts/<int:pk>/reset-link/", account_api.ResetLink.as_view(), name="api-reset-link"),
    path("projects/", api.Projects.as_view(), name="api-projects"),
    path("projects/<int:pk>/", api.ProjectDetail.as_view(), name="api-project"),
    path("projects/<int:pk>/members/", api.Members.as_view(), name="api-members"),
    path("projects/<int:pk>/invitations/", api.Invitations.as_view(), name="api-invitations"),
    path("members/<int:pk>/", api.MemberDetail.as_view(), name="api-member"),
    path("invitations/<int:pk>/", api.InvitationDetail.as_view(), name="api-invitation"),
    path("join/<slug:token>/", api.Join.as_view(), name="api-join"),
]

from django.contrib.auth.views import LogoutView
from django.urls import path

from toneweb.projects import account_views, views

urlpatterns = [
    path("", views.home, name="home"),
    path("sign-in/", account_views.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("setup/<slug:token>/", account_views.setup, name="setup"),
    path("join/<slug:token>/", account_views.join, name="join"),
    path("account/", account_views.account, name="account"),
    path("accounts/", account_views.all_accounts, name="accounts"),
    path(
        "reset/<slug:uidb64>/<slug:token>/",
        account_views.ResetPassword.as_view(),
        name="reset-password",
    ),
    path("projects/<int:pk>/", views.overview, name="project"),
    path("projects/<int:pk>/rename/", views.rename, name="rename-project"),
    path("projects/<int:pk>/delete/", views.delete, name="delete-project"),
    path("projects/<int:pk>/members/", views.members, name="members"),
    path("projects/<int:pk>/invite/", views.invite, name="invite"),
    path("invitations/<int:pk>/withdraw/", views.withdraw, name="withdraw-invitation"),
    path("members/<int:pk>/", views.change_member, name="change-member"),
]

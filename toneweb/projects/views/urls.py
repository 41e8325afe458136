from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from toneweb.projects.views import accounts, projects

urlpatterns = [
    path("", projects.home, name="home"),
    path("sign-in/", accounts.SignIn.as_view(), name="sign-in"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="sign-out"),
    path("setup/<slug:token>/", accounts.setup, name="setup"),
    path("join/<slug:token>/", accounts.join, name="join"),
    path("account/", accounts.account, name="account"),
    path("accounts/", accounts.all_accounts, name="accounts"),
    path(
        "reset/<slug:uidb64>/<slug:token>/",
        accounts.ResetPassword.as_view(),
        name="reset-password",
    ),
    path("projects/<int:pk>/", projects.overview, name="project"),
    path("projects/<int:pk>/rename/", projects.rename, name="rename-project"),
    path("projects/<int:pk>/delete/", projects.delete, name="delete-project"),
    path("projects/<int:pk>/members/", projects.members, name="members"),
    path("projects/<int:pk>/invite/", projects.invite, name="invite"),
    path("invitations/<int:pk>/withdraw/", projects.withdraw, name="withdraw-invitation"),
    path("members/<int:pk>/", projects.change_member, name="change-member"),
]

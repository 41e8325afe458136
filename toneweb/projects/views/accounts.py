"""Getting an account, and looking after it."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import LoginView, PasswordResetConfirmView
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from rest_framework.authtoken.models import Token

from toneweb.pages import page_of, reporting
from toneweb.projects import accounts, membership
from toneweb.projects.views.forms import AccountForm, ResetForm, SignInForm


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    extra_context = {"title": "Sign in", "submit": "Sign in", "site_owner": accounts.site_owner}
    form_class = SignInForm

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        if form.wait:
            response.status_code = 429
            response["Retry-After"] = form.wait
        return response


class ResetPassword(PasswordResetConfirmView):
    template_name = "accounts/reset.html"
    form_class = ResetForm
    post_reset_login = True
    success_url = reverse_lazy("home")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        title = f"New password for {self.user}" if self.validlink else "Reset link"
        return super().get_context_data(**kwargs) | {"title": title, "submit": "Set password"}

    def form_valid(self, form: Any) -> HttpResponse:
        # Whoever knew the old password may have fetched the token.
        Token.objects.filter(user=form.user).delete()
        messages.success(self.request, "Your password is set. Any API token of yours is withdrawn.")
        return super().form_valid(form)


@login_not_required
def setup(request: HttpRequest, token: str) -> HttpResponse:
    expected = accounts.setup_token()
    if not expected or not constant_time_compare(token, expected):
        raise Http404
    form = AccountForm(request.POST or None)
    if form.is_valid():
        with reporting(request):
            login(request, accounts.create_site_owner(form))
        return redirect("home")
    context = {
        "title": "Create the owner's account",
        "lead": "This link works once. Colleagues join later by invitation.",
        "submit": "Create account",
    }
    return render(request, "form.html", {"form": form, **context})


@login_not_required
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = get_object_or_404(membership.open_invitations(), token=token)
    form = None if request.user.is_authenticated else AccountForm(request.POST or None)
    if request.method == "POST" and (form is None or form.is_valid()):
        with transaction.atomic():
            member = membership.accept(invitation, form.save() if form else request.user)
        if form:
            login(request, member.user)
        return redirect(invitation.project)
    context = {
        "title": f"Join {invitation.project.name}",
        "lead": f"You are invited as {invitation.role}.",
        "submit": "Create account and join" if form else "Join",
    }
    return render(request, "accounts/join.html", {"form": form or "", **context})


@never_cache
def account(request: HttpRequest) -> HttpResponse:
    assert request.user.is_authenticated
    action = request.POST.get("action")
    form = PasswordChangeForm(request.user, request.POST if action == "password" else None)
    form.fields["new_password1"].help_text = form.fields["new_password2"].help_text = ""
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Your password is changed.")
        return redirect("account")
    tokens = Token.objects.filter(user=request.user)
    if action == "token":
        with transaction.atomic():
            tokens.delete()
            Token.objects.create(user=request.user)
        return redirect("account")
    return render(request, "accounts/account.html", {"form": form, "token": tokens.first()})


@never_cache
def all_accounts(request: HttpRequest) -> HttpResponse:
    """A POST makes the reset link of one."""
    users = accounts.managed_by(request.user)
    context: dict[str, Any] = {"page": page_of(request, users, 100)}
    if request.method == "POST":
        try:
            chosen = get_object_or_404(users, pk=request.POST.get("account"))
        except ValueError:
            raise Http404 from None
        context.update(chosen=chosen, link=request.build_absolute_uri(accounts.reset_path(chosen)))
    return render(request, "accounts/accounts.html", context)

"""Pages of projects and their members."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from analysis.prosody.errors import InputError
from toneweb.pages import reporting
from toneweb.projects import lifecycle, membership
from toneweb.projects.access import require, visible
from toneweb.projects.models import Invitation, Membership, Project, Role
from toneweb.projects.views.forms import InvitationForm, ProjectForm


def home(request: HttpRequest) -> HttpResponse:
    form = ProjectForm(request.POST or None)
    if form.is_valid():
        return redirect(lifecycle.create_project(form.cleaned_data["name"], request.user))
    projects = visible(request.user, Project)
    return render(request, "projects/home.html", {"projects": projects, "form": form})


def overview(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "projects/overview.html", {"project": require(request, Project, pk)})


def members(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk)
    invitations = membership.open_invitations().filter(project=project)
    context = {
        "project": project,
        "members": project.memberships.select_related("user"),
        "roles": Role.choices,
        "invitations": [
            (each, request.build_absolute_uri(each.get_absolute_url())) for each in invitations
        ],
    }
    return render(request, "projects/members.html", context)


@require_POST
def rename(request: HttpRequest, pk: int) -> HttpResponse:
    form = ProjectForm(request.POST, instance=require(request, Project, pk, Role.OWNER))
    if form.is_valid():
        form.save()
    else:
        messages.error(request, "A project's name has 1 to 120 characters.")
    return redirect("project", pk)


@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.OWNER)
    if request.POST.get("name", "").strip() != project.name:
        messages.error(request, "Nothing was deleted: the name you typed is not the project's.")
        return redirect(project)
    lifecycle.delete_project(project)
    messages.success(request, f"Deleted {project.name}.")
    return redirect("home")


@require_POST
def invite(request: HttpRequest, pk: int) -> HttpResponse:
    project = require(request, Project, pk, Role.OWNER)
    form = InvitationForm(request.POST, instance=Invitation(project=project))
    if form.is_valid():
        form.save()
    else:
        messages.error(request, "Invite someone as editor or as viewer.")
    return redirect("members", pk)


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    invitation = require(request, Invitation, pk, Role.OWNER)
    invitation.delete()
    return redirect("members", invitation.project_id)


@require_POST
def change_member(request: HttpRequest, pk: int) -> HttpResponse:
    member = require(request, Membership, pk, Role.OWNER)
    role = None if "remove" in request.POST else request.POST.get("role", "")
    with reporting(request):
        if role is not None and role not in Role.values:
            raise InputError("A member is an owner, an editor or a viewer.")
        membership.set_role(member, role)
    if not visible(request.user, Project).filter(pk=member.project_id).exists():
        return redirect("home")
    return redirect("members", member.project_id)

"""Joining a project by invitation, changing role and leaving."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from analysis.prosody.errors import InputError
from toneweb.projects.models import Invitation, Membership, Role


def open_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(expires__gt=timezone.now()).select_related("project")


@transaction.atomic
def accept(invitation: Invitation, user: Any) -> Membership:
    """Join, or rise to the invitation's role. A member who gains nothing leaves it unused."""
    member = invitation.project.memberships.filter(user=user).first()
    if member and Role.values.index(member.role) >= Role.values.index(invitation.role):
        return member
    deleted, _ = Invitation.objects.filter(pk=invitation.pk).delete()
    if not deleted:
        raise Http404
    return Membership.objects.update_or_create(
        project=invitation.project, user=user, defaults={"role": invitation.role}
    )[0]


@transaction.atomic
def set_role(member: Membership, role: str | None) -> None:
    """Change a member's role, or with None remove them."""
    owners = Membership.objects.select_for_update().filter(project=member.project, role=Role.OWNER)
    if role != Role.OWNER and list(owners) == [member]:
        raise InputError("A project needs an owner; make another member an owner first.")
    if role is None:
        member.delete()
    else:
        member.role = role
        member.save(update_fields=["role"])

"""Creating and deleting projects."""

import time
from typing import Any

from django.db import IntegrityError, OperationalError, transaction

from toneweb import storage
from toneweb.jobs import queue
from toneweb.jobs.models import ACTIVE
from toneweb.projects.accounts import site_owner
from toneweb.projects.models import Membership, Project, Role

COMMAND_LINE_PROJECT = "Command line"


@transaction.atomic
def create_project(name: str, owner: Any) -> Project:
    project = Project.objects.create(name=name)
    if owner:
        Membership.objects.create(project=project, user=owner, role=Role.OWNER)
    return project


@transaction.atomic
def site_project(name: str = COMMAND_LINE_PROJECT) -> Project:
    """The site owner's project of that name, made if need be. Commands keep their work there."""
    owner = site_owner()
    named = Project.objects.filter(name=name)
    if owner:
        found = named.filter(memberships__user=owner, memberships__role=Role.OWNER).first()
    else:
        found = named.filter(memberships=None).first()
    return found or create_project(name, owner)


def delete_project(project: Project) -> None:
    """Also while a job runs: its worker deletes what the last step wrote."""
    for job in project.jobs.filter(state__in=ACTIVE).values_list("pk", flat=True):
        queue.cancel(job)
    for attempts_left in reversed(range(5)):
        try:
            with transaction.atomic():
                Project.objects.filter(pk=project.pk).delete()
            break
        except (IntegrityError, OperationalError):  # a step added a row meanwhile, or deadlocked
            if not attempts_left:
                raise
            time.sleep(0.5)
    storage.delete_folder(project.folder)

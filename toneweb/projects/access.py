"""The one gate to everything that belongs to a project.

A model reaches its project through a field `project`, or through the lookup in its
`PROJECT_PATH`, such as "corpus__project".
"""

from functools import reduce
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import F, Model, QuerySet
from django.http import Http404
from rest_framework.permissions import SAFE_METHODS

from toneweb.projects.models import Role

M = TypeVar("M", bound=Model)


def _path(model: type[Model]) -> list[str]:
    return [part for part in getattr(model, "PROJECT_PATH", "project").split("__") if part]


def visible(user: Any, source: type[M] | QuerySet[M]) -> QuerySet[M]:
    """The rows in projects of which `user` is a member, each with the `member_role`."""
    rows: Any = source if isinstance(source, QuerySet) else source._default_manager.all()
    if not user.is_authenticated:
        return rows.none()
    memberships = "__".join([*_path(rows.model), "memberships"])
    return rows.filter(**{f"{memberships}__user": user}).annotate(
        member_role=F(f"{memberships}__role")
    )


def require(request: Any, source: type[M] | QuerySet[M], pk: Any, role: Role | None = None) -> M:
    """The row `pk`: 404 for an outsider, 403 for a member below `role`.

    By default reading needs a viewer and any other method an editor. Pages then find
    `request.project`, `request.can_edit` and `request.is_owner`.
    """
    rows = visible(request.user, source)
    path = _path(rows.model)
    if path:
        rows = rows.select_related("__".join(path))
    try:
        found: Any = rows.get(pk=pk)
    except (rows.model.DoesNotExist, ValueError, TypeError):  # type: ignore[attr-defined]
        raise Http404 from None
    request.project = reduce(getattr, path, found)
    request.can_edit = found.member_role != Role.VIEWER
    request.is_owner = found.member_role == Role.OWNER
    needed = role or (Role.VIEWER if request.method in SAFE_METHODS else Role.EDITOR)
    if Role.values.index(found.member_role) < Role.values.index(needed):
        raise PermissionDenied(f"That needs the role of {needed}; yours is {found.member_role}.")
    return found

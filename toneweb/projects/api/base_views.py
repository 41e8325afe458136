"""REST views whose rows pass through `access.require`."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import generics

from toneweb.projects.access import require
from toneweb.projects.models import Project, Role


class MemberView(generics.GenericAPIView):
    """A route about the row `pk` of `queryset`. Mix in DRF's retrieve, update or destroy."""

    read_role = Role.VIEWER
    write_role = Role.EDITOR

    @property
    def role(self) -> Role:
        reading = self.request.method in ("GET", "HEAD", "OPTIONS")
        return self.read_role if reading else self.write_role

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # Before the body is read, so that an outsider learns nothing from any method.
        self.row: Any = require(request, self.guarded(), kwargs["pk"], self.role)

    def guarded(self) -> Any:
        return self.get_queryset()

    def get_object(self) -> Any:
        return self.row


class ChildrenView(MemberView):
    """The rows of `queryset` under the row `pk` of `parent_model`, which is `self.row`."""

    parent_model: Any = Project
    parent_field = "project"

    def guarded(self) -> Any:
        return self.parent_model

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        return queryset.filter(**{self.parent_field: self.row})

"""REST routes of projects, members and invitations."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from toneweb.projects import lifecycle, membership
from toneweb.projects.access import visible
from toneweb.projects.api import serializers
from toneweb.projects.api.base_views import ChildrenView, MemberView
from toneweb.projects.models import Invitation, Membership, Project, Role


class Projects(generics.ListCreateAPIView):
    """Your projects. Whoever creates one is its owner."""

    serializer_class = serializers.ProjectSerializer

    def get_queryset(self) -> QuerySet[Project]:
        return visible(self.request.user, Project)

    def perform_create(self, serializer: Any) -> None:
        name = serializer.validated_data["name"]
        serializer.instance = lifecycle.create_project(name, self.request.user)


class ProjectDetail(MemberView, generics.RetrieveUpdateDestroyAPIView):
    """One project. Deleting it removes its recordings, experiments, tests and answers."""

    queryset = Project.objects.all()
    serializer_class = serializers.ProjectSerializer
    write_role = Role.OWNER

    def perform_destroy(self, instance: Any) -> None:
        lifecycle.delete_project(instance)


class Members(ChildrenView, generics.ListAPIView):
    """A project's members."""

    queryset = Membership.objects.select_related("user")
    serializer_class = serializers.MemberSerializer


class MemberDetail(MemberView, generics.RetrieveUpdateDestroyAPIView):
    """One member. An owner changes the role or removes them."""

    queryset = Membership.objects.all()
    serializer_class = serializers.MemberSerializer
    write_role = Role.OWNER

    def perform_update(self, serializer: Any) -> None:
        membership.set_role(self.row, serializer.validated_data.get("role", self.row.role))

    def perform_destroy(self, instance: Any) -> None:
        membership.set_role(instance, None)


class Invitations(ChildrenView, generics.ListCreateAPIView):
    """Links that each let one person join."""

    serializer_class = serializers.InvitationSerializer
    read_role = write_role = Role.OWNER

    def get_queryset(self) -> QuerySet[Invitation]:
        return membership.open_invitations()

    def perform_create(self, serializer: Any) -> None:
        serializer.save(project=self.row)


class InvitationDetail(MemberView, generics.DestroyAPIView):
    """Withdraw an invitation."""

    queryset = Invitation.objects.all()
    serializer_class = serializers.InvitationSerializer
    read_role = write_role = Role.OWNER


class Join(APIView):
    """Accept an invitation."""

    @extend_schema(request=None, responses=serializers.MemberSerializer)
    def post(self, request: Request, token: str) -> Response:
        invitation = get_object_or_404(membership.open_invitations(), token=token)
        member = membership.accept(invitation, request.user)
        return Response(serializers.MemberSerializer(member).data)

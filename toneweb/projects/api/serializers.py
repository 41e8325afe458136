from django.contrib.auth.models import User
from rest_framework import serializers

from toneweb.projects.models import Invitation, Membership, Project


class AccountSerializer(serializers.ModelSerializer):
    class Meta:
        model = User
        fields = ["id", "username", "last_login"]


class ResetLinkSerializer(serializers.Serializer):
    url = serializers.URLField(help_text="It works once, within a day.")


class ProjectSerializer(serializers.ModelSerializer):
    class Meta:
        model = Project
        fields = ["id", "name", "created"]


class MemberSerializer(serializers.ModelSerializer):
    username = serializers.CharField(source="user.username", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "project", "username", "role"]
        read_only_fields = ["project"]


class InvitationSerializer(serializers.ModelSerializer):
    url = serializers.SerializerMethodField()

    class Meta:
        model = Invitation
        fields = ["id", "role", "token", "url", "expires"]
        read_only_fields = ["token", "expires"]

    def get_url(self, invitation: Invitation) -> str:
        return self.context["request"].build_absolute_uri(invitation.get_absolute_url())

"""REST routes of accounts."""

from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.authtoken.views import ObtainAuthToken
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from toneweb.parsers import JSONParser
from toneweb.projects import accounts, limits
from toneweb.projects.api.serializers import AccountSerializer, ResetLinkSerializer


class ObtainToken(ObtainAuthToken):
    """Your API token. After too many failures the answer is 429, with Retry-After."""

    authentication_classes = ()
    parser_classes = (JSONParser, FormParser, MultiPartParser)

    def post(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        name = request.data.get("username", "") if isinstance(request.data, dict) else ""
        with limits.signing_in(request, str(name).strip()):
            return super().post(request, *args, **kwargs)


class Accounts(generics.ListAPIView):
    """Every account, for the installation's owner."""

    queryset = User.objects.none()
    serializer_class = AccountSerializer

    def get_queryset(self) -> QuerySet[User]:
        return accounts.managed_by(self.request.user)


class ResetLink(APIView):
    @extend_schema(request=None, responses=ResetLinkSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """A link at which the account gets a new password, for the installation's owner."""
        user = get_object_or_404(accounts.managed_by(request.user), pk=pk)
        return Response({"url": request.build_absolute_uri(accounts.reset_path(user))})

"""REST routes to follow and cancel a job."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from toneweb.jobs import steps
from toneweb.jobs.api.serializers import JobSerializer
from toneweb.jobs.models import Job
from toneweb.projects.access import require


class JobDetail(APIView):
    @extend_schema(responses=JobSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Poll this until `state` is done, failed or cancelled."""
        return Response(JobSerializer(require(request, Job, pk)).data)


class JobCancel(APIView):
    @extend_schema(request=None, responses=JobSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Cancel a job. One that has ended stays as it is."""
        job = require(request, Job, pk)
        steps.cancel(job)
        return Response(JobSerializer(job).data)

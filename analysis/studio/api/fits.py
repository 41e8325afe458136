"""REST routes of fits."""

from dataclasses import asdict

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.corpora.api.base_views import CSV, TEXT, WAV, FileView, InCorpus
from analysis.prosody import options
from analysis.prosody.contours.methods import METHODS
from analysis.studio import downloads, fit_reports, fits
from analysis.studio.api import serializers as shapes
from analysis.studio.models import Fit
from toneweb.api import valid
from toneweb.projects.api.base_views import ChildrenView, MemberView


class FitMethods(APIView):
    @extend_schema(responses=shapes.FitMethodSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The fitting methods and their settings."""
        return Response(
            [
                {key: getattr(each, key) for key in ("name", "title", "summary", "needs_syllables")}
                | {"settings": [asdict(option) for option in options.describe(each.settings)]}
                for each in METHODS.values()
            ]
        )


class Fits(InCorpus):
    """A corpus's fits, newest first."""

    queryset = Fit.objects.select_related("job")
    serializer_class = shapes.FitSerializer

    @extend_schema(request=shapes.NewFitSerializer, responses={201: shapes.FitSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Fit some recordings or all, as they are now. Follow the fit's job."""
        fit = fits.start_fit(self.row, **valid(shapes.NewFitSerializer, request.data))
        return Response(shapes.FitSerializer(fit).data, status.HTTP_201_CREATED)


class FitDetail(MemberView, generics.RetrieveDestroyAPIView):
    """One fit, with its errors over the recordings fitted so far."""

    queryset = Fit.objects.all()
    serializer_class = shapes.FitDetailSerializer


class FitResume(MemberView):
    queryset = Fit.objects.all()

    @extend_schema(request=None, responses={202: shapes.FitSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Finish a fit whose job failed or was cancelled."""
        fits.resume(self.row)
        return Response(shapes.FitSerializer(self.row).data, status.HTTP_202_ACCEPTED)


class FitResults(ChildrenView, generics.ListAPIView):
    """Each recording's parameters and fit error."""

    parent_model, parent_field = Fit, "fit"
    queryset = fits.with_revisions().defer(
        "pitch__contour_bytes", "pitch__marks_bytes", "annotation__data"
    )
    serializer_class = shapes.FittedRecordingSerializer


class FitParameters(FileView):
    queryset = Fit.objects.all()

    @extend_schema(responses=CSV)
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The parameters of every recording."""
        return fit_reports.parameters_file(self.row)


class FittedAudio(FileView):
    queryset = fits.with_revisions()

    @extend_schema(
        parameters=[OpenApiParameter("start", float, description="Of a window, if it is long.")],
        responses=WAV,
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The recording, resynthesised with its fitted contour."""
        start = valid(shapes.OpeningSerializer, request.query_params)["start"]
        edit = fits.edit_of(self.row, start if "start" in request.query_params else None)
        return downloads.wav(edit, self.row.stem)


class FittedPitchTier(FileView):
    queryset = fits.with_revisions()

    @extend_schema(responses=TEXT)
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The fitted contour."""
        return downloads.pitch_tier(fits.edit_of(self.row), self.row.stem)

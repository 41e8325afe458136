from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from analysis.corpora.models import Corpus
from toneweb.projects.access import require
from toneweb.projects.models import Project


def corpora(request: HttpRequest, pk: int) -> HttpResponse:
    require(request, Project, pk)
    return render(request, "base.html")


def corpus(request: HttpRequest, pk: int) -> HttpResponse:
    require(request, Corpus, pk)
    return render(request, "base.html")

from drf_spectacular.types import OpenApiTypes

from analysis.corpora.api import AnyAccept
from analysis.corpora.models import Corpus
from toneweb.projects.generics import ChildrenView, MemberView

WAV = {(200, "audio/wav"): OpenApiTypes.BINARY}
TEXT = {(200, "text/plain"): OpenApiTypes.STR}
CSV = {(200, "text/csv"): OpenApiTypes.STR}


class InCorpus(ChildrenView):
    parent_model = Corpus
    parent_field = "corpus"


class FileView(MemberView):
    content_negotiation_class = AnyAccept

import pytest

from tests.analysis.corpora.factories import make_corpus


@pytest.fixture
def corpus(project):
    return make_corpus(project, 4)


@pytest.fixture
def recording(corpus):
    return corpus.recordings.first()

import numpy as np
import pytest

from analysis.corpora.revisions import ConflictError, load_examples, save_annotation
from tests import utterances
from tests.analysis.corpora.factories import make_corpus


def test_examples_come_back_in_the_order_asked(project, django_assert_num_queries):
    corpus = make_corpus(project, 3)
    pairs = list(corpus.recordings.usable().values_list("annotation", "pitch"))[::-1]
    with django_assert_num_queries(2):
        loaded = load_examples(pairs)
    for ours, true in zip(loaded, utterances.make_corpus(3, syllables=4)[::-1], strict=True):
        assert ours.utterance.name == true.utterance.name
        assert ours.utterance.spans == true.utterance.spans
        expected = true.contour.semitones_at(ours.contour.times)
        assert np.allclose(ours.contour.semitones, expected, atol=0.05)


def test_an_edit_leaves_the_earlier_revision_as_it_was(project):
    recording = make_corpus(project, 1).recordings.get()
    frozen = [(recording.annotation_id, recording.pitch_id)]
    before = load_examples(frozen)[0].utterance
    revision = save_annotation(recording, utterances.make_annotation("ma1 ma1 ma3"), base=1)
    assert (revision.number, revision.tones) == (2, {"1": 2, "3": 1})
    assert load_examples(frozen)[0].utterance == before
    with pytest.raises(ConflictError):
        save_annotation(recording, utterances.make_annotation("ma2"), base=1)
    with pytest.raises(TypeError):
        revision.save()

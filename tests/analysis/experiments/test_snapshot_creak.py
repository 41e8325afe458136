import numpy as np

from analysis.corpora.models import PitchRevision
from analysis.experiments.models import Item
from analysis.experiments.running import snapshot
from analysis.prosody.contour import Contour


def test_models_do_not_learn_from_creak_under_the_speakers_range():
    contour = Contour(np.array([0.1, 0.2, 0.3, 0.4]), np.array([200.0, 120, 45, 90]))
    pitch = PitchRevision(contour_bytes=contour.to_bytes(), method={"floor": 100})
    assert snapshot.contour(Item(pitch=pitch)).hertz.tolist() == [200, 120, 45, 90]
    pitch.creak = [[0.15, 0.35]]
    assert snapshot.contour(Item(pitch=pitch)).hertz.tolist() == [200, 120, 90]

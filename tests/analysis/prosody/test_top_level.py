import subprocess
import sys

import pytest

from analysis import prosody
from tests import utterances
from tests.toneweb.serving.instance import ROOT

HEAVY = {"django", "matplotlib", "numba", "numpy", "parselmouth", "scipy", "sklearn", "soundfile"}


def loaded_by(code):
    command = [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"]
    return set(subprocess.check_output(command, cwd=ROOT, text=True).split())


def test_importing_it_loads_nothing_heavy():
    loaded = loaded_by("import analysis.prosody")
    assert not loaded & HEAVY
    assert not [name for name in loaded if name.startswith("analysis.prosody.")]


def test_every_name_loads_without_django():
    assert "django" not in loaded_by("from analysis.prosody import *")
    assert all(callable(getattr(prosody, name)) for name in dir(prosody))


def test_settings_are_keywords_and_an_unknown_one_is_refused():
    examples = utterances.make_corpus(3)
    contour, utterance = examples[0].contour, examples[0].utterance
    model = prosody.train("tone-mean", examples, points=4)
    assert {len(shape) for shape in model.shapes.values()} == {4}
    assert prosody.fit("fujisaki", contour, utterance, alpha=3).parameters["alpha"] == 3
    with pytest.raises(prosody.InputError, match="name"):
        prosody.fit("xu", contour, utterance, name="qta")
    with pytest.raises(prosody.InputError, match="pionts"):
        prosody.train("tone-mean", examples, pionts=4)

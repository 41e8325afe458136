import pytest

from tests.listening.stats.simulated import DESIGNS


def test_a_full_design_keeps_its_promises():
    found = DESIGNS["MOS, full, 30 x 20"](2000)
    assert 0.93 <= found["coverage"] <= 0.98
    assert found["false positives"] <= 0.06
    assert found["Wilcoxon on single ratings"] > 0.3


@pytest.mark.parametrize(
    "name", ["MOS, sparse, 40 x 100", "Tone errors, full, 20 x 30", "Continuum, 20 listeners"]
)
def test_other_designs_do_too(name):
    found = DESIGNS[name](1000)
    found.pop("naive coverage", None)
    assert found.pop("false positives", 0) <= 0.06
    assert all(0.93 <= share <= 0.98 for share in found.values())

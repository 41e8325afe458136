from dataclasses import dataclass

import pytest

from analysis.prosody.errors import InputError
from analysis.prosody.options import option, parse


@dataclass(frozen=True)
class Settings:
    depth: int = option(3, "Depth", minimum=1, maximum=9)
    layers: tuple[str, ...] = option(("tone",), "Layers")
    smooth: bool = option(False, "Smooth")
    method: str = option("a", "Method", choices=("a", "b"))


def test_text_and_typed_values_give_the_same_settings():
    typed = parse(Settings, {"depth": 4, "layers": ["tone", "focus"], "smooth": True})
    text = parse(Settings, {"depth": "4", "layers": "tone, focus", "smooth": "yes"})
    assert typed == text == Settings(4, ("tone", "focus"), True, "a")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"depth": 2.5}, "whole number"),
        ({"depth": "nan"}, "whole number"),
        ({"depth": 10}, "at most 9"),
        ({"method": "c"}, "one of a, b"),
        ({"dept": 1}, "no setting 'dept'"),
    ],
)
def test_a_bad_value_is_named(values, message):
    with pytest.raises(InputError, match=message):
        parse(Settings, values)

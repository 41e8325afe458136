"""Choosing among a character's readings with g2pM's network."""

from collections.abc import Mapping
from functools import cache
from typing import Any

# Characters on each side that the network is shown.
_REACH = 16
# The network is surer than it is right, so its log odds are divided by this.
_TEMPERATURE = 3.0
# A reading with at least this share of the best one's odds is offered beside it.
_CLOSE = 0.05


def known_readings(letter: str) -> list[str]:
    """The readings that the network can choose among; none if it does not know of two."""
    readings = [each.replace("u:", "v") for each in _network().cedict.get(letter, [])]
    return [each for each in readings if each in _classes()] if len(readings) > 1 else []


def likeliest(text: str, place: int, priors: Mapping[str, float]) -> list[str]:
    """The best reading of the character at `place`, then any that come close.

    g2pM learned from a set in which rare readings are frequent, so `priors` weigh its odds.
    """
    import numpy as np

    if len(priors) < 2 or not priors.keys() <= _classes().keys():
        return list(priors)
    logits = _logits(text, place)[[_classes()[each] for each in priors]]
    scores = np.exp((logits - logits.max()) / _TEMPERATURE) * list(priors.values())
    ranked = sorted(zip(scores, priors, strict=True), reverse=True)
    return [reading for score, reading in ranked if score >= _CLOSE * scores.max()]


def _logits(text: str, place: int) -> Any:
    """g2pM's own call gives only its choice, and may choose another character's reading."""
    import numpy as np
    from g2pM.g2pM import BOS_TOKEN, EOS_TOKEN, UNK_TOKEN

    network = _network()
    unknown, ends = network.char2idx[UNK_TOKEN], list[Any]()
    for cell, letters in (
        (network.fw_lstm_cell, BOS_TOKEN + text[max(0, place - _REACH) : place + 1]),
        (network.bw_lstm_cell, (text[place : place + _REACH] + "。" + EOS_TOKEN)[::-1]),
    ):
        state: Any = None
        for row in network.get_embedding([network.char2idx.get(c, unknown) for c in letters]):
            state = cell(row[None], state)
        ends.append(state[0])
    return network.fc_layer(np.concatenate(ends, axis=1))[0]


@cache
def _classes() -> dict[str, int]:
    return {name.replace("u:", "v"): index for index, name in _network().idx2class.items()}


@cache
def _network() -> Any:
    import warnings

    from g2pM import G2pM

    # It leaves its files open, and its arrays were saved by an old numpy.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return G2pM()

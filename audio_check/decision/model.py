"""The fitted model: a few small networks that score the evidence, in nats for the QSO against its absence."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.decision.features import WINDOW_COLUMNS, Mode

Table = NDArray[np.float64]

WEIGHTS = Path(__file__).with_name("weights")
SUREST = 20.0  # nats. Nothing fitted on some thousands of QSOs can be surer


Network = list[list[list[float]]]
"""For each layer, for each unit: its bias and its weights. The last layer also sees the inputs, scaled from -1 to 1."""


class Scorer(Struct, frozen=True):
    ranges: dict[str, tuple[float, float]]  # of each input. Beyond them the model says what it says at their ends
    networks: list[Network]  # fitted apart: where they disagree, the evidence is of a kind that they have not met

    def scores(self, rows: Table) -> Table:
        """Shaped (networks, rows)."""
        inputs = scaled(rows, self.ranges)
        return np.array([score(np, [np.array(layer) for layer in network], inputs) for network in self.networks])


class Model(Struct, frozen=True, kw_only=True):
    format: int = 1
    fitted_on: str
    pairing: Scorer
    window: Scorer
    limits: dict[str, float]  # of the traits of the recordings that it was fitted on

    def knows(self, traits: Mapping[str, float]) -> bool:
        return all(traits[name] <= limit for name, limit in self.limits.items())


def score(xp: Any, layers: Sequence[Any], inputs: Any) -> Any:
    """`xp` is numpy, or torch while the model is fitted. Half of the units bend one way and half the other."""
    units = inputs
    for layer in layers[:-1]:
        sums, half = units @ layer[:, 1:].T + layer[:, 0], len(layer) // 2
        units = xp.hstack((sums[:, :half].clip(0), sums[:, half:].clip(None, 0)))
    total = xp.hstack((units, inputs)) @ layers[-1][0, 1:] + layers[-1][0, 0]
    return SUREST * xp.tanh(total / SUREST)


def scaled(rows: Table, ranges: Mapping[str, tuple[float, float]]) -> Table:
    low, high = np.array(list(ranges.values())).T
    inputs: Table = (2 * (rows - low) / np.maximum(high - low, 1e-9) - 1).clip(-1, 1)
    return inputs


@cache
def load_model(mode: Mode) -> Model:
    path = WEIGHTS / f"{mode.name}.json"
    model = msgspec.json.decode(path.read_bytes(), type=Model)
    if [*model.pairing.ranges, *model.window.ranges] != [*mode.pairing_columns(), *WINDOW_COLUMNS]:
        raise ValueError(f"{path} was fitted to other features than the listeners give; fit it again")
    return model

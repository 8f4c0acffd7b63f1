"""Fitting the networks so that the probabilities, after propagation, make the truth likeliest."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch

from audio_check.decision.assignment import Indices, propagate
from audio_check.decision.features import WINDOW_COLUMNS, Mode
from audio_check.decision.model import Model, Network, Scorer, Table, scaled, score
from audio_check.fitting.examples import Example

_NETWORKS, _PAIRING_UNITS, _WINDOW_UNITS = 3, (24, 12), (4,)  # the fewest that can outvote; small, for small data
_EPOCHS, _BATCH_STATIONS, _RATE, _DECAY = 120, 32, 0.012, 0.6  # set by the loss on held-out simulated stations
_SWEEPS = 4  # of propagation: more cost time, and change the gradient little
_JITTER = 0.04  # of the scaled inputs: no other tape measures just as the simulated ones do
_DEAF_SHARE = 0.015  # of the contacts, about as many as have a correspondent that cannot be heard
_RANGE = 0.002  # of the values, that lie beyond either end of an input's range
_FAMILIAR_SHARE = 0.985  # of the fitted recordings, that count as known


class _Net:
    def __init__(self, columns: Mapping[str, int], units: Sequence[int], bias: float) -> None:
        inputs = [0, *columns.values()]
        directions = [inputs, *([0] + [1] * count for count in units[:-1]), [0] + [1] * units[-1] + inputs[1:]]
        self._directions = [torch.tensor(each, dtype=torch.float32) for each in directions]
        self.layers = [
            torch.randn(count, len(each)) / len(each) ** 0.5
            for count, each in zip([*units, 1], directions, strict=True)
        ]
        for layer, each in zip(self.layers, self._directions, strict=True):
            layer[:] = torch.where(each == 0, layer, layer.abs() * each / 2)
            layer.requires_grad_()
        self.layers[-1].data[0, 0] = bias

    def odds(self, inputs: torch.Tensor) -> torch.Tensor:
        return torch.exp(score(torch, self.layers, inputs).double())

    def keep_directions(self) -> None:
        for layer, directions in zip(self.layers, self._directions, strict=True):
            layer.data.masked_fill_(layer.data * directions < 0, 0)

    def penalty(self) -> torch.Tensor:
        return torch.stack([layer[:, 1:].square().sum() for layer in self.layers]).sum()

    def stored(self) -> Network:
        return [layer.detach().double().round(decimals=3).tolist() for layer in self.layers]


def fit(mode: Mode, examples: Sequence[Example], fitted_on: str) -> Model:
    for each in examples:
        each.candidates.note_order(each.is_right.astype(float))
    ranges = (
        _ranges(mode.pairing_columns(), np.vstack([each.candidates.pairing_rows() for each in examples])),
        _ranges(WINDOW_COLUMNS, np.vstack([each.candidates.window_rows for each in examples])),
    )
    pairs = [_fit_one(mode, examples, ranges, seed) for seed in range(_NETWORKS)]
    pairing, window = (Scorer(each, [pair[n].stored() for pair in pairs]) for n, each in enumerate(ranges))
    traits = [traits for each in examples for traits in each.traits]
    limits = {
        name: round(float(np.quantile([each[name] for each in traits], _FAMILIAR_SHARE)), 3) for name in traits[0]
    }
    return Model(fitted_on=fitted_on, pairing=pairing, window=window, limits=limits)


def _ranges(columns: Mapping[str, int], rows: Table) -> dict[str, tuple[float, float]]:
    lows, highs = np.quantile(rows, (_RANGE, 1 - _RANGE), axis=0)
    highs = np.where(highs > lows, highs, rows.max(0))
    return {
        name: (round(low, 2), round(high, 2))
        for name, low, high in zip(columns, lows.tolist(), highs.tolist(), strict=True)
    }


def _fit_one(
    mode: Mode, examples: Sequence[Example], ranges: Sequence[Mapping[str, tuple[float, float]]], seed: int
) -> tuple[_Net, _Net]:
    torch.manual_seed(seed)
    chance = np.random.default_rng(seed)
    nets = _Net(mode.pairing_columns(), _PAIRING_UNITS, 0.0), _Net(WINDOW_COLUMNS, _WINDOW_UNITS, -4.0)
    optimiser = torch.optim.Adam([each for net in nets for each in net.layers], _RATE)
    batches = max(1, len(examples) // _BATCH_STATIONS)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, total_steps=_EPOCHS * batches, pct_start=0.1)
    claims = sum(each.weights.sum() for each in examples)
    for epoch in range(_EPOCHS):
        for places in np.array_split(chance.permutation(len(examples)), batches):
            batch = [examples[place] for place in places]
            loss, chances = _loss(nets, batch, ranges)
            optimiser.zero_grad()
            ((loss * batches + _DECAY * (nets[0].penalty() + nets[1].penalty())) / claims).backward()  # type: ignore[no-untyped-call]
            torch.nn.utils.clip_grad_norm_([each for net in nets for each in net.layers], 0.5)
            optimiser.step()
            schedule.step()
            for net in nets:
                net.keep_directions()
            if epoch % 10 == 9:  # in use, the order comes from the model's own assignment
                for each, its in zip(
                    batch, np.split(chances, np.cumsum([len(e.is_right) for e in batch])), strict=False
                ):
                    each.candidates.note_order(its)
    return nets


def _loss(
    nets: tuple[_Net, _Net], batch: Sequence[Example], ranges: Sequence[Mapping[str, tuple[float, float]]]
) -> tuple[torch.Tensor, Table]:
    candidates = [each.candidates for each in batch]
    tables = (
        np.vstack([each.pairing_rows() for each in candidates]),
        np.vstack([each.window_rows for each in candidates]),
    )
    contacts = _joined([each.contacts for each in candidates], [len(each.contacts) for each in candidates])
    # A simulated band is seldom quite empty, so now and then all that was received around a contact is taken away.
    is_deaf = (torch.rand(len(contacts)) < _DEAF_SHARE)[contacts].numpy()
    tables[0][np.ix_(is_deaf, np.array([e.startswith(("heard.", "rival.")) for e in ranges[0]]))] = 0
    inputs = [torch.tensor(scaled(*pair), dtype=torch.float32) for pair in zip(tables, ranges, strict=True)]
    odds, unheard = (net.odds(each + _JITTER * torch.randn_like(each)) for net, each in zip(nets, inputs, strict=True))
    claims = _joined([each.claims for each in candidates], [len(each.qsos) for each in candidates])
    chances, absent = propagate(torch, odds, unheard, claims, contacts, _SWEEPS)
    is_there, is_right = (
        torch.tensor(np.concatenate(each)) for each in zip(*((e.is_there, e.is_right) for e in batch), strict=True)
    )
    right = absent.new_zeros(len(absent)).index_add(0, claims, chances * is_right)
    # The verdict rests on whether the QSO is there; which contact it is matters for the evidence shown.
    there = torch.where(is_there, 1 - absent, absent)
    where = torch.where(is_there, torch.where(right > 0, right, absent * unheard), absent)
    weights = torch.tensor(np.concatenate([each.weights for each in batch]))
    return -(torch.log(there + 1e-6) + torch.log(where + 1e-6)) @ weights / 2, chances.detach().numpy()


def _joined(indices: Sequence[Indices], counts: Sequence[int]) -> torch.Tensor:
    return torch.tensor(
        np.concatenate([each + first for each, first in zip(indices, np.cumsum([0, *counts]), strict=False)])
    )

"""Assigning the contacts to the claims of a whole log at once.

A claim is one of its contacts, or was made unheard, or is absent; and a contact is at most one claim. Belief
propagation gives the probability of each pairing under both constraints. Those probabilities show the log's order on
the tape, which goes back into the scores.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
from msgspec.structs import astuple
from numpy.typing import NDArray

from audio_check.clock import Window
from audio_check.decision.features import WINDOW_COLUMNS, Mode, PlaceFeatures
from audio_check.decision.model import Model, Table
from audio_check.decision.observations import Contact, Observations, Pairing
from log_check.records import Qso

Indices = NDArray[np.intp]

LATE_S = 150.0  # outside its window by up to this, a QSO is still the logged one: the cross-check allows minutes too
_SWEEPS = 12  # of belief propagation: rivalry seldom reaches further than a few QSOs
_ROUNDS = 3  # of scoring by the order
_NEIGHBOURS, _NEIGHBOUR_S = 10, 150.0  # on either side, whose order counts
_HELD = 0.05  # smaller probabilities tell nothing of the order
_SCRAMBLED = 0.2  # a log with this share of neighbours out of order is in some other order than that of time
_FILE_APART_S = 1e6  # puts the files on one axis of time: longer than any recording
_PLACE_COLUMNS = len(astuple(PlaceFeatures()))
_ORDER = slice(-3, None)  # the columns of PlaceFeatures that depend on the assignment


class Candidates:
    """The claims, in the log's order, and their pairings as arrays."""

    def __init__(
        self, qsos: Sequence[Qso], observed: Sequence[Observations], windows: Mapping[Qso, Sequence[Window]]
    ) -> None:
        modes = {qso: index for index, each in enumerate(observed) for qso in each.windows}
        self.qsos = [qso for qso in dict.fromkeys(qsos) if qso in modes]
        # Of the copies of one sound, a claim is tried against that which lies nearest to its time.
        nearest: dict[tuple[Qso, Contact], Pairing] = {}
        for pairing in (pairing for each in observed for pairing in each.pairings):
            other = nearest.setdefault(key := (pairing.qso, pairing.contact.sound), pairing)
            if other is not pairing and _timing(pairing, windows[pairing.qso]) < _timing(other, windows[pairing.qso]):
                nearest[key] = pairing
        self.pairings = list(nearest.values())
        places = {qso: place for place, qso in enumerate(self.qsos)}
        contacts = {contact: n for n, contact in enumerate(dict.fromkeys(each.contact.sound for each in self.pairings))}
        files = {file: n for n, file in enumerate(dict.fromkeys(each.contact.file for each in self.pairings))}
        self.modes = np.array([modes[qso] for qso in self.qsos], np.intp)
        self.claims = np.array([places[each.qso] for each in self.pairings], np.intp)
        self.contacts = np.array([contacts[each.contact.sound] for each in self.pairings], np.intp)
        self.times_s = np.array([files[e.contact.file] * _FILE_APART_S + e.contact.start_s for e in self.pairings])
        self.radios = np.array([each.contact.radio for each in self.pairings])
        self.bands = np.array([each.qso.band for each in self.pairings])
        self.is_refuted = np.array([each.facts.is_refuted for each in self.pairings], bool)
        timing = [_timing(each, windows[each.qso]) for each in self.pairings]
        self.late_s = np.array([late_s for late_s, _ in timing])
        self._places = place_rows(timing)
        by_mode = (compress(self.pairings, self.modes[self.claims] == mode) for mode in range(len(observed)))
        self._rows = [feature_rows(each.mode, its) for each, its in zip(observed, by_mode, strict=True)]
        features = [astuple(observed[modes[qso]].windows[qso].features) for qso in self.qsos]
        self.window_rows = np.array(features, float).reshape(-1, len(WINDOW_COLUMNS))

    def pairing_rows(self, mode: int = 0) -> Table:
        """The model's inputs for the pairings of one mode."""
        return np.hstack((self._rows[mode], self._places[self.modes[self.claims] == mode]))

    def note_order(self, chances: Table) -> None:
        """Fill in how each pairing would fit among those that are likely."""
        held = np.flatnonzero(chances > _HELD)
        if not len(held):
            return
        held = held[np.argsort(self.times_s[held], kind="stable")]
        places = np.searchsorted(self.times_s[held], self.times_s)[:, np.newaxis] + np.arange(-_NEIGHBOURS, _NEIGHBOURS)
        near = held[places.clip(0, len(held) - 1)]
        apart_s = self.times_s[near] - self.times_s[:, np.newaxis]
        apart = self.claims[near] - self.claims[:, np.newaxis]
        weights = chances[near] * (places >= 0) * (places < len(held)) * (abs(apart_s) < _NEIGHBOUR_S)
        weights *= (apart_s != 0) & (apart != 0)
        is_same = self.bands[near] == self.bands[:, np.newaxis]
        columns = []
        for related in (weights * is_same, weights * ~is_same):
            disorder = (related * (apart_s * apart < 0)).sum(1)
            usual = chances @ disorder / (chances @ related.sum(1) + 1)
            columns.append(np.log1p(disorder) * max(0.0, 1 - usual / _SCRAMBLED))
        elsewhere = (weights * is_same * (self.radios[near] != self.radios[:, np.newaxis])).sum(1)
        self._places[:, _ORDER] = np.array([*columns, elsewhere / ((weights * is_same).sum(1) + 1)]).T

    def is_in_order(self, pairing: int) -> bool:
        return bool(self._places[pairing, _ORDER][:2] @ (1, 0.5) < 0.5)


class Assignment:
    """The probabilities, by the networks together and by each alone."""

    def __init__(self, candidates: Candidates, models: Sequence[Model]) -> None:
        self._candidates, modes = candidates, candidates.modes
        unheard, odds = (np.zeros((len(models[0].pairing.networks), len(each))) for each in (modes, candidates.claims))
        for mode, model in enumerate(models):
            unheard[:, modes == mode] = np.exp(model.window.scores(candidates.window_rows[modes == mode]))
        self._barred = candidates.is_refuted.copy()
        for turn in range(_ROUNDS):
            if turn:
                candidates.note_order(self.of_pairings)
                self._part_twins()
            for mode, model in enumerate(models):
                odds[:, modes[candidates.claims] == mode] = np.exp(model.pairing.scores(candidates.pairing_rows(mode)))
            networks = zip(odds * ~self._barred, unheard, strict=True)
            each = [propagate(np, *pair, candidates.claims, candidates.contacts) for pair in networks]
            self.of_pairings: Table = np.mean([chances for chances, _ in each], axis=0)
            self.opinions: Table = 1 - np.array([absent for _, absent in each])  # that each claim is there, by network
        self.of_claims: Table = self.opinions.mean(0)

    def _part_twins(self) -> None:
        """Two lines with one call may have equal right to a contact. Then the better, or else the first, gets it."""
        candidates, holders = self._candidates, dict[tuple[int, str], int]()
        chosen: dict[int, int] = {}
        contested = np.flatnonzero(self.of_pairings > 4 * _HELD)
        for index in sorted(
            contested.tolist(), key=lambda n: (-round(float(self.of_pairings[n]), 1), candidates.claims[n])
        ):
            claim = candidates.claims[index]
            key = (candidates.contacts[index], candidates.qsos[candidates.claims[index]].call)
            if key in holders:
                self._barred[index] = True
            elif chosen.setdefault(claim, index) == index:
                holders[key] = claim


def feature_rows(mode: Mode, pairings: Iterable[Pairing]) -> Table:
    """The model's inputs, but for those of the place."""
    rows = [astuple(e.contact.features) + astuple(e.said) + astuple(e.heard) + astuple(e.rival) for e in pairings]
    return np.array(rows, float).reshape(-1, len(mode.pairing_columns()) - _PLACE_COLUMNS)


def place_rows(timing: Sequence[tuple[float, float]]) -> Table:
    """With nothing yet known of the order."""
    places = (PlaceFeatures(late=math.log1p(min(late_s, LATE_S) / 10), off_centre=off) for late_s, off in timing)
    return np.array(list(map(astuple, places)), float).reshape(-1, _PLACE_COLUMNS)


def propagate(xp: Any, odds: Any, unheard: Any, claims: Any, contacts: Any, sweeps: int = _SWEEPS) -> tuple[Any, Any]:
    """The probability of each pairing, and of each claim's absence, from their odds against that absence.

    `xp` is numpy, or torch while the model is fitted.
    """

    def summed(values: Any, groups: Any, count: int) -> Any:
        if xp is np:
            return np.bincount(groups, values, count)
        return values.new_zeros(count).index_add(0, groups, values)

    free = xp.ones_like(odds)  # the chance that the other claims leave the contact alone
    for _ in range(sweeps):
        others = (summed(odds * free, claims, len(unheard))[claims] - odds * free).clip(0)
        wants = odds / (1 + unheard[claims] + others)
        free = 1 / (1 + (summed(wants, contacts, len(odds))[contacts] - wants).clip(0))
    totals = 1 + unheard + summed(odds * free, claims, len(unheard))
    return odds * free / totals[claims], 1 / totals


def _timing(pairing: Pairing, windows: Sequence[Window]) -> tuple[float, float]:
    """The seconds by which a contact misses its claim's window, and how far it is from the middle, up to 1."""
    contact, best = pairing.contact, (math.inf, 1.0)
    for window in windows:
        if window.file == contact.file:
            late_s = max(window.start_s - contact.end_s, contact.start_s - window.end_s, 0)
            off = abs(2 * contact.end_s - window.start_s - window.end_s) / (window.end_s - window.start_s + 1)
            best = min(best, (late_s, min(off, 1.0) if window.whole else 0.5))
    return best

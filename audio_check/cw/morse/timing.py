"""How long marks and gaps may be, and the speed that best explains a signal, letter by letter.

Costs are negative log likelihoods, in nats.
"""

from itertools import pairwise

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.arrays import Floats, Ints
from audio_check.cw.morse.code import DAH, DIT, DIT_S_AT_1_WPM, INNER_GAP, LETTER_GAP, WORD_GAP
from audio_check.kernels import inlined, kernel

FRAME_S = 0.004  # five frames to a dit at 60 WPM
STEPS_A_DIT = 16  # of the table of lengths: a third of the narrowest spread below
MAX_DITS = 12  # the last length in LENGTH_COSTS

PRIOR_COSTS = -np.log(np.array([0.5, 0.5, 0.68, 0.24, 0.08], np.float32))
"""Of each symbol in free text, counted on contest messages."""

# In noise many nearby edges give the same text, and only the best of them is counted; this makes up for the others.
# On simulated signals at 0 dB it raised the QSOs found by a tenth, and cost nothing on stronger ones.
_PLACING_COST = -0.3
# For each symbol, in dits: the range that costs nothing, and the spread below and above it. Keyers keep to 1, 3 and 7;
# the spreads are those of a fair hand, and loggers send word gaps of 5 to 7.
_LENGTHS = {
    DIT: (1.0, 1.0, 0.2, 0.25),
    DAH: (2.9, 3.2, 0.38, 0.55),
    INNER_GAP: (1.0, 1.0, 0.22, 0.27),
    LETTER_GAP: (2.7, 3.3, 0.35, 0.65),
    WORD_GAP: (5.0, np.inf, 0.4, 1.0),
}
_TAIL = 3.5  # spreads; beyond this a cost grows in a straight line, for a hand slips more often than a bell curve says

_SPEEDS = 16  # fill one vector of the processor, and lie 13% apart, which is well inside a dit's spread
_SPEEDS_WPM = np.geomspace(10, 64, _SPEEDS)  # from a slow hand to a fast keyer's 5NN
_DIT_FRAMES = (DIT_S_AT_1_WPM / FRAME_S / _SPEEDS_WPM).astype(np.float32)
# Slow Morse has fewer symbols to pay for, so a weak signal would be read with each whole letter as one dah. Each
# symbol below this speed pays for the time that it takes.
_SLOW_WPM, _SLOW_COST = 24.0, 1.2
_LONGEST = 170  # frames; any longer gap is a word gap at every speed
_DRIFT_COST = 2.0  # to the next speed, between letters
_LEAP_COST = 6.0  # to any other: loggers speed up for "5NN", and another station may take over the note


def _length_costs() -> Floats:
    dits = np.arange(MAX_DITS * STEPS_A_DIT + 1) / STEPS_A_DIT
    costs = []
    for symbol, (shortest, longest, below, above) in _LENGTHS.items():
        off = np.maximum(np.maximum((shortest - dits) / below, (dits - longest) / above), 0)
        misfit = np.where(off < _TAIL, off**2 / 2, _TAIL * (off - _TAIL / 2))
        costs.append(misfit + PRIOR_COSTS[symbol] + _PLACING_COST)
    return np.array(costs, np.float32)


LENGTH_COSTS = _length_costs()
"""By symbol and length, in steps of 1 / STEPS_A_DIT dit."""


def _frame_costs(*symbols: int) -> Floats:
    """The cost of the cheapest of these symbols, by length in frames and by speed."""
    steps = np.rint(np.arange(_LONGEST + 1)[:, None] / _DIT_FRAMES * STEPS_A_DIT).astype(int)
    costs: Floats = LENGTH_COSTS[list(symbols)].min(0)[np.minimum(steps, MAX_DITS * STEPS_A_DIT)]
    costs += _SLOW_COST * (_SLOW_WPM / _SPEEDS_WPM - 1).clip(0)
    return costs


_FRAME_COSTS = np.array([_frame_costs(DIT, DAH), _frame_costs(INNER_GAP), _frame_costs(LETTER_GAP, WORD_GAP)])


class Keying(Struct, frozen=True):
    """The evidence on signals that are laid end to end."""

    edges: Ints  # the frames where a mark may begin or end
    rising: NDArray[np.bool_]  # which of the two
    gains: Floats  # at each edge, the running sum through its signal of the log likelihood ratio that the key is down


class Marks(Struct, frozen=True):
    """Dits and dahs, in frames."""

    starts: Ints
    ends: Ints
    dits: Floats  # the length of a dit at each mark

    @property
    def is_dah(self) -> NDArray[np.bool_]:
        return self.ends - self.starts > 2 * self.dits

    def key_down(self, frames: int) -> Floats:
        changes = np.zeros(frames + 1, np.float32)
        np.add.at(changes, self.starts, 1)
        np.subtract.at(changes, self.ends, 1)
        return changes[:-1].cumsum()


def find_marks(keying: Keying, bounds: Ints) -> Marks:
    """The likeliest keying of each signal. Signal `i` is frames `bounds[i]` to `bounds[i + 1]`."""
    firsts = np.searchsorted(keying.edges, bounds)
    shape = (2, np.diff(firsts).max(initial=0), _SPEEDS)
    (score, turned), (back, turned_back) = np.empty(shape, np.float32), np.empty(shape, np.int32)
    work = (score, turned, back, turned_back)
    speeds = np.full(len(keying.edges), -1)
    for first, end in pairwise(firsts.tolist()):
        part = slice(first, end)
        _best_path(keying.edges[part], keying.rising[part], keying.gains[part], _FRAME_COSTS, *work, speeds[part])
    path = np.flatnonzero(speeds >= 0)
    return Marks(keying.edges[path[::2]], keying.edges[path[1::2]], _DIT_FRAMES[speeds[path[::2]]])


@kernel
def _best_path(
    edges: Ints,
    rising: NDArray[np.bool_],
    gains: Floats,
    costs: Floats,
    score: Floats,
    turned: Floats,
    back: Ints,
    turned_back: Ints,
    path_speeds: Ints,
) -> None:
    """Viterbi's method over edges and speeds. Fills in the speed at each edge of the best path.

    `score` is that of the best path to an edge at a speed; `turned` lets the speed change first, between letters.
    """
    count, speeds = len(edges), _SPEEDS
    best, best_state, rested, rested_state, oldest = 0.0, -1, 0.0, -1, 0
    for edge in range(count):
        while edges[edge] - edges[oldest] > _LONGEST:
            for speed in range(0 if rising[oldest] else speeds):
                if score[oldest, speed] > rested:
                    rested, rested_state = score[oldest, speed], oldest * speeds + speed
            oldest += 1
        for speed in range(speeds):
            score[edge, speed] = rested - _LEAP_COST if rising[edge] else -1e9
            back[edge, speed] = rested_state
        for before in range(oldest, edge):
            if rising[before] == rising[edge]:
                continue
            frames = edges[edge] - edges[before]
            kind, gain = (1, np.float32(0)) if rising[edge] else (0, gains[edge] - gains[before])
            # Written without branches, so that all speeds are worked out at once.
            for speed in range(speeds):
                reached = score[before, speed] + gain - costs[kind, frames, speed]
                state = np.int32(before * speeds + speed)
                back[edge, speed] = state if reached > score[edge, speed] else back[edge, speed]
                score[edge, speed] = max(reached, score[edge, speed])
            for speed in range(speeds if rising[edge] else 0):
                reached, state = turned[before, speed] - costs[2, frames, speed], turned_back[before, speed]
                back[edge, speed] = state if reached > score[edge, speed] else back[edge, speed]
                score[edge, speed] = max(reached, score[edge, speed])
        if not rising[edge]:
            top = _turn(score[edge], turned[edge], turned_back[edge], edge * speeds)
            if score[edge, top] > best:
                best, best_state = score[edge, top], edge * speeds + top
    while best_state >= 0:
        path_speeds[best_state // speeds] = best_state % speeds
        best_state = back[best_state // speeds, best_state % speeds]


@inlined
def _turn(score: Floats, turned: Floats, origin: Ints, first_state: int) -> int:
    """Fill in the best score at each speed once the speed may change, and its origin. Returns the best speed."""
    top = 0
    for speed in range(len(score)):
        if score[speed] > score[top]:
            top = speed
    for speed in range(len(score)):
        turned[speed], origin[speed] = score[top] - _LEAP_COST, first_state + top
        for near in range(max(speed - 1, 0), min(speed + 2, len(score))):
            reached = score[near] - _DRIFT_COST * abs(near - speed)
            if reached > turned[speed]:
                turned[speed], origin[speed] = reached, first_state + near
    return top


def misfits(marks: Marks) -> Floats:
    """For each mark, how far its length and that of the gap after it are from those of Morse, in nats."""
    lengths = np.array([marks.ends - marks.starts, np.append(marks.starts[1:] - marks.ends[:-1], _LONGEST)])
    steps = np.minimum(np.rint(lengths / marks.dits * STEPS_A_DIT).astype(int), MAX_DITS * STEPS_A_DIT)
    excess = LENGTH_COSTS - LENGTH_COSTS.min(1, keepdims=True)
    costs: Floats = excess[[DIT, DAH]].min(0)[steps[0]] + excess[INNER_GAP:].min(0)[steps[1]]
    return costs

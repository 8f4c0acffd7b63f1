"""Every plausible reading of one transmission, as a graph of marks and gaps.

An arc's cost is how much it adds to the cost of the best reading. So the cost of a path that spells a claimed call is
the log likelihood ratio between the best rival text and that call: 0 when the call is what the decoder heard.
"""

from functools import lru_cache
from typing import Final

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.arrays import Floats, Ints
from audio_check.cw.morse.code import DAH, DIT, INNER_GAP, WORD_GAP
from audio_check.cw.morse.timing import LENGTH_COSTS, STEPS_A_DIT
from audio_check.kernels import inlined, kernel

BEAM: Final = 20.0
"""Readings that cost more than this are dropped: no verdict needs to tell them from impossible ones."""

_MAX_MISFIT = 18.0  # of a single length
_MAX_GAP_FRAMES = 300  # a longer pause ends the transmission
_SOURCE, _TARGET, _SYMBOL = 0, 1, 2  # the columns of an arc
_ARC, _MOVE, _ALIVE = 0, 1, 2  # the columns of the search's notes
_UNREACHED = 1e9  # stands for infinity, which the compiler's fast arithmetic may not meet
_LEAST_ROOM = 256  # nodes and states: most searches fit, and so share one workspace


class Lattice(Struct, frozen=True, gc=False):
    """Node 0 is the silence before the transmission, the last node the silence after it, the others its edges."""

    times_s: NDArray[np.float64]  # of each node
    exit_costs: Floats  # of going on from each node to the end
    arcs: NDArray[np.int16]  # rows of source, target and symbol, in order of source
    costs: Floats


def build_lattice(
    times_s: NDArray[np.float64], edges: Ints, shifts: Floats, rising: NDArray[np.bool_], gains: Floats, dits: Floats
) -> Lattice:
    """`shifts` correct the edges' frames, and `dits` is the length of a dit at each; see `timing` for the rest."""
    count = len(edges)
    room = 3 * int(np.searchsorted(edges, edges + _MAX_GAP_FRAMES + 1).sum() - count * (count - 3) // 2)
    arcs, costs = np.empty((room, 3), np.int16), np.empty(room, np.float32)
    size = _all_arcs(edges, shifts, rising, gains, dits, LENGTH_COSTS, arcs, costs)
    exit_costs = np.empty(count + 2, np.float32)
    size = _reweigh(arcs, costs, size, np.empty(count + 2), np.empty(count + 2), exit_costs)
    return Lattice(
        np.concatenate((times_s[:1], times_s, times_s[-1:])), exit_costs, arcs[:size].copy(), costs[:size].copy()
    )


@kernel
def _all_arcs(
    edges: Ints,
    shifts: Floats,
    rising: NDArray[np.bool_],
    gains: Floats,
    dits: Floats,
    length_costs: Floats,
    arcs: NDArray[np.int16],
    costs: Floats,
) -> int:
    count, last_step, size = len(edges), length_costs.shape[1] - 1, 0
    for edge in range(count):
        if rising[edge]:
            size = _add(arcs, costs, size, 0, edge + 1, WORD_GAP, length_costs[WORD_GAP, last_step])
    for edge in range(count):
        for later in range(edge + 1, count):
            if edges[later] - edges[edge] > _MAX_GAP_FRAMES:
                break
            frames = edges[later] - edges[edge] + shifts[later] - shifts[edge]
            if rising[later] == rising[edge] or frames <= 0:
                continue
            gain = gains[later] - gains[edge] if rising[edge] else 0.0
            # Where the speed changes, the gap may be at the old speed or at the new.
            old = min(int(frames / dits[edge] * STEPS_A_DIT + 0.5), last_step)
            new = min(int(frames / dits[later] * STEPS_A_DIT + 0.5), last_step)
            for symbol in range(DIT if rising[edge] else INNER_GAP, (DAH if rising[edge] else WORD_GAP) + 1):
                cost = min(length_costs[symbol, old], length_costs[symbol, new])
                if cost < _MAX_MISFIT:
                    size = _add(arcs, costs, size, edge + 1, later + 1, symbol, cost - gain)
        if not rising[edge]:
            size = _add(arcs, costs, size, edge + 1, count + 1, WORD_GAP, 0.0)
    return size


@inlined
def _add(arcs: NDArray[np.int16], costs: Floats, size: int, source: int, target: int, symbol: int, cost: float) -> int:
    arcs[size, _SOURCE], arcs[size, _TARGET], arcs[size, _SYMBOL], costs[size] = source, target, symbol, cost
    return size + 1


@kernel
def _reweigh(
    arcs: NDArray[np.int16], costs: Floats, size: int, before: Floats, after: Floats, exit_costs: Floats
) -> int:
    """Make `costs` relative to the best reading, and move the arcs within the beam to the front. Returns how many."""
    nodes, kept = len(exit_costs), 0
    for node in range(nodes):
        before[node] = after[node] = _UNREACHED
    before[0] = after[nodes - 1] = 0.0
    for arc in range(size):
        before[arcs[arc, _TARGET]] = min(before[arcs[arc, _TARGET]], before[arcs[arc, _SOURCE]] + costs[arc])
    for arc in range(size - 1, -1, -1):
        after[arcs[arc, _SOURCE]] = min(after[arcs[arc, _SOURCE]], after[arcs[arc, _TARGET]] + costs[arc])
    for node in range(nodes):
        exit_costs[node] = before[node] + after[node] - after[0]
    for arc in range(size if after[0] < _UNREACHED / 2 else 0):
        source, target = arcs[arc, _SOURCE], arcs[arc, _TARGET]
        cost = before[source] + costs[arc] - before[target]
        if cost + exit_costs[target] < BEAM:
            kept = _add(arcs, costs, kept, source, target, arcs[arc, _SYMBOL], cost)
    return kept


def best_path(lattice: Lattice, moves: Ints, move_costs: Floats, *, anywhere: bool) -> Ints:
    """The cheapest path through the lattice that an automaton accepts, as rows of arc and move; empty if none.

    `moves[symbol, state]` holds up to a few next states, ended by -1, and a move is an index into the flattened array.
    The automaton starts in state 0 and accepts in state 1. With `anywhere`, it may start and stop at any node.
    """
    nodes, states = len(lattice.exit_costs), moves.shape[1]
    path = np.empty((nodes, 2), np.int32)
    work = _workspace(max(_LEAST_ROOM, 1 << nodes.bit_length()), max(_LEAST_ROOM, 1 << states.bit_length()))
    return path[_best_path(lattice.arcs, lattice.costs, lattice.exit_costs, moves, move_costs, anywhere, *work, path) :]


@lru_cache(maxsize=4)
def _workspace(nodes: int, states: int) -> tuple[Floats, Ints]:
    """Few of the states are ever reached, so the search clears those after itself rather than all of them before."""
    return np.full((nodes, states), _UNREACHED, np.float32), np.zeros((nodes, states, 3), np.int32)


@kernel
def _best_path(
    arcs: NDArray[np.int16],
    costs: Floats,
    exit_costs: Floats,
    moves: Ints,
    move_costs: Floats,
    anywhere: bool,
    cost: Floats,
    notes: Ints,
    path: Ints,
) -> int:
    """`notes` holds the arc and the move that reached each node and state, and each node's list of reached states."""
    nodes, states, width = len(exit_costs), moves.shape[1], moves.shape[2]
    for node in range(nodes):
        notes[node, states, _ALIVE] = anywhere or node == 0
        if anywhere or node == 0:
            cost[node, 0], notes[node, 0, _ALIVE] = 0.0, 0
    for arc in range(len(arcs)):
        source, target, symbol = arcs[arc, _SOURCE], arcs[arc, _TARGET], arcs[arc, _SYMBOL]
        limit = BEAM - costs[arc] - exit_costs[target] if anywhere else _UNREACHED
        for index in range(notes[source, states, _ALIVE]):
            state = notes[source, index, _ALIVE]
            if cost[source, state] >= limit:
                continue
            for choice in range(width):
                following = moves[symbol, state, choice]
                if following < 0:
                    break
                reached = cost[source, state] + costs[arc] + move_costs[symbol, state, choice]
                if reached < cost[target, following] and reached - costs[arc] < limit:
                    if cost[target, following] == _UNREACHED:
                        notes[target, notes[target, states, _ALIVE], _ALIVE] = following
                        notes[target, states, _ALIVE] += 1
                    cost[target, following] = reached
                    notes[target, following, _ARC] = arc
                    notes[target, following, _MOVE] = (symbol * states + state) * width + choice
    node, state = nodes - 1, 1
    for other in range(nodes if anywhere else 0):
        if cost[other, 1] + exit_costs[other] < cost[node, 1] + exit_costs[node]:
            node = other
    first = nodes
    while state != 0 and cost[node, state] < _UNREACHED:
        first -= 1
        path[first, 0], path[first, 1] = notes[node, state, _ARC], notes[node, state, _MOVE]
        node, state = arcs[path[first, 0], _SOURCE], path[first, 1] // width % states
    for node in range(nodes):
        for index in range(notes[node, states, _ALIVE]):
            cost[node, notes[node, index, _ALIVE]] = _UNREACHED
    return first

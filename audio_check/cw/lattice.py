"""Every plausible reading of one transmission, as a graph of marks and gaps.

An arc's cost is how much it adds to the cost of the best reading. So the cost of a path that spells a claimed call is
the log likelihood ratio between the best rival text and that call: 0 when the call is what the decoder heard.
"""

from typing import Final

import numpy as np
from msgspec import Struct
from numba import njit
from numpy.typing import NDArray

from audio_check.cw.filters import Floats
from audio_check.cw.morse import DAH, DIT, INNER_GAP, WORD_GAP
from audio_check.cw.timing import LENGTH_COSTS, STEPS_A_DIT, Ints

BEAM: Final = 24.0
"""Readings that cost more than this are dropped: no verdict needs to tell them from impossible ones."""

_MAX_MISFIT = 22.0  # of a single length
_MAX_GAP_FRAMES = 300  # a longer pause ends the transmission
_SOURCE, _TARGET, _SYMBOL = 0, 1, 2
_UNREACHED = 1e9


class Lattice(Struct, frozen=True, gc=False):
    """Node 0 is the silence before the transmission, the last node the silence after it, the others its edges."""

    times_s: NDArray[np.float64]  # of each node
    exit_costs: Floats  # of going on from each node to the end
    arcs: NDArray[np.int16]  # rows of source, target and symbol, in order of source
    costs: Floats


def build_lattice(
    times_s: NDArray[np.float64], edges: Floats, rising: NDArray[np.bool_], gains: Floats, dits: Floats
) -> Lattice:
    """`dits` is the length of a dit at each edge; see `timing` for the rest."""
    arcs, costs = _all_arcs(edges, rising, gains, dits, LENGTH_COSTS)
    kept, exit_costs = _reweigh(arcs, costs, len(edges) + 2)
    node_times_s = np.concatenate((times_s[:1], times_s, times_s[-1:]))
    return Lattice(node_times_s, exit_costs, arcs[kept], costs[kept])


@njit(cache=True)
def _all_arcs(
    edges: Floats, rising: NDArray[np.bool_], gains: Floats, dits: Floats, length_costs: Floats
) -> tuple[NDArray[np.int16], Floats]:
    count, last_step = len(edges), length_costs.shape[1] - 1
    room = 2 * count
    for edge in range(count):
        for later in range(edge + 1, count):
            if edges[later] - edges[edge] > _MAX_GAP_FRAMES:
                break
            room += 3
    arcs, costs, size = np.empty((room, 3), np.int16), np.empty(room, np.float32), 0
    for edge in range(count):
        if rising[edge]:
            size = _add(arcs, costs, size, 0, edge + 1, WORD_GAP, length_costs[WORD_GAP, last_step])
    for edge in range(count):
        for later in range(edge + 1, count):
            frames = edges[later] - edges[edge]
            if frames > _MAX_GAP_FRAMES:
                break
            if rising[later] == rising[edge] or frames <= 0:
                continue
            gain = gains[later] - gains[edge] if rising[edge] else 0.0
            for symbol in range(DIT, DAH + 1) if rising[edge] else range(INNER_GAP, WORD_GAP + 1):
                # Where the speed changes, the gap may be at the old speed or at the new.
                cost = min(
                    length_costs[symbol, min(int(frames / dits[edge] * STEPS_A_DIT + 0.5), last_step)],
                    length_costs[symbol, min(int(frames / dits[later] * STEPS_A_DIT + 0.5), last_step)],
                )
                if cost < _MAX_MISFIT:
                    size = _add(arcs, costs, size, edge + 1, later + 1, symbol, cost - gain)
        if not rising[edge]:
            size = _add(arcs, costs, size, edge + 1, count + 1, WORD_GAP, 0.0)
    return arcs[:size], costs[:size]


@njit(inline="always")
def _add(arcs: NDArray[np.int16], costs: Floats, size: int, source: int, target: int, symbol: int, cost: float) -> int:
    arcs[size, _SOURCE], arcs[size, _TARGET], arcs[size, _SYMBOL], costs[size] = source, target, symbol, cost
    return size + 1


@njit(cache=True)
def _reweigh(arcs: NDArray[np.int16], costs: Floats, nodes: int) -> tuple[NDArray[np.bool_], Floats]:
    """Make `costs` relative to the best reading. Returns which arcs lie within the beam, and the exit costs."""
    before, after = np.empty(nodes), np.empty(nodes)
    for node in range(nodes):
        before[node] = after[node] = _UNREACHED
    before[0] = after[nodes - 1] = 0.0
    for arc in range(len(arcs)):
        before[arcs[arc, _TARGET]] = min(before[arcs[arc, _TARGET]], before[arcs[arc, _SOURCE]] + costs[arc])
    for arc in range(len(arcs) - 1, -1, -1):
        after[arcs[arc, _SOURCE]] = min(after[arcs[arc, _SOURCE]], after[arcs[arc, _TARGET]] + costs[arc])
    kept, exit_costs = np.empty(len(arcs), np.bool_), np.empty(nodes, np.float32)
    for node in range(nodes):
        exit_costs[node] = before[node] + after[node] - after[0]
    for arc in range(len(arcs)):
        costs[arc] = before[arcs[arc, _SOURCE]] + costs[arc] - before[arcs[arc, _TARGET]]
        kept[arc] = after[0] < _UNREACHED / 2 and costs[arc] + exit_costs[arcs[arc, _TARGET]] < BEAM
    return kept, exit_costs


@njit(cache=True)
def best_path(
    arcs: NDArray[np.int16], costs: Floats, exit_costs: Floats, moves: Ints, move_costs: Floats, anywhere: bool
) -> Ints:
    """The cheapest path through the lattice that an automaton accepts, as rows of arc and move; empty if none.

    `moves[symbol, state]` holds up to a few next states, ended by -1, and a move is an index into the flattened array.
    The automaton starts in state 0 and accepts in state 1. With `anywhere`, it may start and stop at any node.
    """
    nodes, states, width = len(exit_costs), moves.shape[1], moves.shape[2]
    cost, back = np.empty((nodes, states), np.float32), np.empty((nodes, states, 2), np.int32)
    alive, alive_count = np.empty((nodes, states), np.int32), np.empty(nodes, np.int32)
    for node in range(nodes):
        for state in range(states):
            cost[node, state] = _UNREACHED
        alive_count[node] = 0
        if anywhere or node == 0:
            cost[node, 0], alive[node, 0], alive_count[node] = 0.0, 0, 1
    for arc in range(len(arcs)):
        source, target, symbol = arcs[arc, _SOURCE], arcs[arc, _TARGET], arcs[arc, _SYMBOL]
        for index in range(alive_count[source]):
            state = alive[source, index]
            for choice in range(width):
                following = moves[symbol, state, choice]
                if following < 0:
                    break
                reached = cost[source, state] + costs[arc] + move_costs[symbol, state, choice]
                if reached < cost[target, following] and (not anywhere or reached + exit_costs[target] < BEAM):
                    if cost[target, following] == _UNREACHED:
                        alive[target, alive_count[target]] = following
                        alive_count[target] += 1
                    cost[target, following] = reached
                    back[target, following, 0] = arc
                    back[target, following, 1] = (symbol * states + state) * width + choice
    node, state = nodes - 1, 1
    for other in range(nodes if anywhere else 0):
        if cost[other, 1] + exit_costs[other] < cost[node, 1] + exit_costs[node]:
            node = other
    path, first = np.empty((nodes, 2), np.int32), nodes
    while state != 0 and cost[node, state] < _UNREACHED:
        first -= 1
        path[first, 0], path[first, 1] = back[node, state, 0], back[node, state, 1]
        node, state = arcs[path[first, 0], _SOURCE], path[first, 1] // width % states
    return path[first:]

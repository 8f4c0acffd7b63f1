"""Running and grouped statistics, which spare the check the slow import of a general library."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
"""Single precision on the hot path."""
Ints = NDArray[np.signedinteger[Any]]


def running(extreme: np.ufunc, values: Floats, reach: int) -> Floats:
    """`np.minimum` or `np.maximum` of all that lies within `reach` places, along the first axis."""
    result = np.concatenate((values[:1].repeat(reach, 0), values, values[-1:].repeat(reach, 0)))
    covered, width = 1, 2 * reach + 1
    while covered < width:
        step = min(covered, width - covered)
        result = extreme(result[:-step], result[step:])
        covered += step
    return result


def running_mean(values: Floats, reach: int) -> Floats:
    """The mean of all that lies within `reach` places, counting zeros beyond the ends."""
    width = 2 * reach + 1
    sums = np.zeros(len(values) + width)
    sums[reach + 1 : reach + 1 + len(values)] = values
    sums = sums.cumsum()
    return ((sums[width:] - sums[:-width]) / width).astype(np.float32)


def mean_of(arrays: Sequence[Floats]) -> Floats:
    """Without first stacking them."""
    total = arrays[0] + arrays[1]
    for each in arrays[2:]:
        total += each
    return total / np.float32(len(arrays))


def median(values: Floats) -> float:
    """The upper median: on a short array, many times faster than numpy's."""
    return float(np.sort(values)[len(values) // 2])


def ramps(firsts: Ints, lengths: Ints) -> Ints:
    """Runs of consecutive numbers, one after another."""
    runs: Ints = np.arange(lengths.sum()) + (firsts - lengths.cumsum() + lengths).repeat(lengths)
    return runs


def quantiles(values: Floats, groups: Ints, count: int, share: float) -> Floats:
    """Of each of `count` groups, numbered from 0, the value that this share of it lies below; 0 for an empty one."""
    sizes = np.bincount(groups, minlength=count)
    # One sort of plain numbers is several times faster than sorting by two keys.
    lifts = groups * (2 * float(np.abs(values).max(initial=0)))
    ordered = np.append(np.sort(values + lifts) - np.sort(lifts), 0)
    return ordered[np.where(sizes, sizes.cumsum() - sizes + (sizes * share).astype(np.intp), -1)]

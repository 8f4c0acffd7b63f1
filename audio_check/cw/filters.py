"""Running minima, maxima and means, which spare the check the slow import of a general library."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
"""Single precision on the hot path."""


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


def median(values: Floats) -> float:
    """The upper median: on a short array, many times faster than numpy's."""
    return float(np.sort(values)[len(values) // 2])

"""Wald's sequential probability ratio test, for drawing without replacement.

The hypothesis to refute is tried at its value nearest to the limit, against a mixture of all values on the other side.
By Ville's inequality, the ratio then ever reaches 1 / risk with no more than that probability, however long one draws.
"""

import math
from functools import lru_cache

# Of the mixture, on a recording that lacks nothing. More would hardly shorten an honest log's sample, and would
# lengthen the others'.
_FLAWLESS = 0.85


def is_within(lines: int, allowed: int, drawn: int, absent: int, risk: float) -> bool:
    """Whether the sample shows that no more than `allowed` of the lines are absent."""
    if absent > allowed or absent + lines - drawn <= allowed:
        return absent <= allowed
    prior = {0: _FLAWLESS if allowed else 1.0} | _harmonic(range(1, allowed + 1), 1 - _FLAWLESS)
    return _ratio(prior, allowed + 1, lines, drawn, absent) * risk >= 1


def is_beyond(lines: int, allowed: int, drawn: int, absent: int, risk: float) -> bool:
    """Whether it shows that more are."""
    if absent > allowed or absent + lines - drawn <= allowed:
        return absent > allowed
    return _ratio(_harmonic(range(allowed + 1, lines + 1), 1.0), allowed, lines, drawn, absent) * risk >= 1


@lru_cache(maxsize=4096)
def sample_size(lines: int, allowed: int, absent: int, risk: float) -> int:
    """The fewest draws that show a log to be within the limit, with so many of them absent; or else all."""
    low, high = min(absent, lines), lines
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if is_within(lines, allowed, middle, absent, risk) else (middle + 1, high)
    return low


@lru_cache(maxsize=4096)
def refuting_size(lines: int, allowed: int, absent: int, risk: float) -> int:
    """The most draws among which so many absent ones show a log to be over the limit; 0 if they never do."""
    low, high = absent - 1, lines
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if is_beyond(lines, allowed, middle, absent, risk) else (low, middle - 1)
    return low if low >= absent else 0


def _harmonic(counts: range, mass: float) -> dict[int, float]:
    """A prior by which the more a recording lacks, the rarer it is."""
    total = sum(1 / count for count in counts)
    return {count: mass / count / total for count in counts}


def _ratio(prior: dict[int, float], null: int, lines: int, drawn: int, absent: int) -> float:
    def log_likelihood(count: int) -> float:
        return _log_arrangements(count, absent) + _log_arrangements(lines - count, drawn - absent)

    base = log_likelihood(null)
    return sum(weight * math.exp(min(log_likelihood(count) - base, 100)) for count, weight in prior.items())


def _log_arrangements(count: int, taken: int) -> float:
    return math.lgamma(count + 1) - math.lgamma(count - taken + 1) if taken <= count else -math.inf

"""Telling how far a long step has got."""

from collections.abc import Callable, Iterator, Sequence

Progress = Callable[[float], None]
"""Is told the share of a step that is done, from 0 to 1."""


def split_progress(progress: Progress, costs: Sequence[float]) -> Iterator[Progress]:
    """The progress of each of the parts of a step, which come in turn and take so long."""

    def part(done: float, cost: float) -> Progress:
        return lambda share: progress((done + cost * share) / (sum(costs) or 1))

    return (part(sum(costs[:place]), cost) for place, cost in enumerate(costs))

"""The geometry of the charts. Positions are percentages of a chart's width and height."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

from msgspec import Struct

from log_check.records import format_minute, minute_of
from log_check.results import Contest, QsoRow
from site_gen.text.wording import band_order

# About three pixels each on a phone: finer steps would only make the pages heavier.
_MOST_STEPS = 96
_MOST_TIME_TICKS = 4  # as many as fit on a phone
_TICK_STEPS_MIN = (15, 30, 60, 120, 240, 360, 720, 1440)
_SCORE_GRID_LINES = 4

Activity = Counter[tuple[int, int]]
"""QSOs by band and step of time."""


class Tick(Struct, frozen=True):
    position: float
    value: str


class ScorePlot(Struct, frozen=True, kw_only=True):
    own: str  # the points of an SVG polyline
    rival: str
    grid: list[tuple[float, int]]  # height and score


class TimeAxis:
    """The contest's tours laid end to end, without the breaks between them."""

    def __init__(self, contest: Contest) -> None:
        self._tours = [range(minute_of(tour.start), minute_of(tour.end) + 1) for tour in contest.tours]
        self._minutes = sorted({minute for tour in self._tours for minute in tour})
        step_min = math.ceil(len(self._minutes) / _MOST_STEPS)
        self._step_starts = [format_minute(minute) for minute in self._minutes[::step_min]]
        self.steps = len(self._step_starts)
        self.tour_breaks = [self._position(tour.start) for tour in self._tours[1:]]
        self.ticks = self._ticks()

    def running_scores(self, rows: Sequence[QsoRow]) -> list[int]:
        """The score at the start and after each step."""
        gains = [0] * self.steps
        score = 0
        for row in rows:
            if row.time and row.running_score > score:
                gains[self._step(row.time)] += row.running_score - score
                score = row.running_score
        return list(accumulate(gains, initial=0))

    def activity(self, rows: Sequence[QsoRow]) -> Activity:
        return Counter((row.band, self._step(row.time)) for row in rows if row.tour)

    def _step(self, time: str) -> int:
        return max(0, bisect_right(self._step_starts, time) - 1)

    def _position(self, minute: int) -> float:
        return round(100 * bisect_left(self._minutes, minute) / len(self._minutes), 2)

    def _ticks(self) -> list[Tick]:
        least_min = len(self._minutes) / _MOST_TIME_TICKS
        step_min = _TICK_STEPS_MIN[min(bisect_right(_TICK_STEPS_MIN, least_min - 1), len(_TICK_STEPS_MIN) - 1)]
        minutes = self._minutes[: len(self._minutes) - step_min // 2 : step_min]
        return [Tick(self._position(minute), format_minute(minute)[11:]) for minute in minutes]


def score_plot(own: Sequence[int], rival: Sequence[int]) -> ScorePlot | None:
    highest = max([*own, *rival])
    if not highest:
        return None
    step = _round_step(highest / _SCORE_GRID_LINES)
    top = math.ceil(highest / step) * step
    return ScorePlot(
        own=_polyline(own, top),
        rival=_polyline(rival, top),
        grid=[(round(100 * score / top, 1), score) for score in range(step, top + 1, step)],
    )


def _round_step(least: float) -> int:
    magnitude = int(10 ** max(0, math.floor(math.log10(least))))
    return next(factor * magnitude for factor in (1, 2, 5, 10) if factor * magnitude >= least)


def _polyline(scores: Sequence[int], top: int) -> str:
    return " ".join(
        f"{100 * index / (len(scores) - 1):.1f},{100 - 100 * score / top:.1f}" for index, score in enumerate(scores)
    )


def activity_bars(activity: Activity, bands: Sequence[int], steps: int) -> dict[int, list[float]]:
    """For each band that was used, the height of each step's bar, from 0 to 1."""
    busiest = max(activity.values(), default=1)
    bars = {
        band: [round(activity[band, step] / busiest, 2) for step in range(steps)]
        for band in sorted(bands, key=band_order)
    }
    return {band: heights for band, heights in bars.items() if any(heights)}

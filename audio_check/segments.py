"""Fitting a file's time to the log's, from the places where its QSOs were heard.

A log time is a whole minute, so one sighting fixes a file's offset to within a minute and many fix it to seconds.
"""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from log_check.records import Qso

# A logger stamps a QSO anywhere from its first call to its last "TU"; this is about half a slow QSO.
STAMP_SLACK_S = 15.0
_STEP_S = 5.0  # offsets are tried in steps well below what one sighting can tell
# A jump must explain more than two sure sightings: one or two stray ones are just QSOs logged at the wrong time.
_JUMP_COST = 2.5
_MIN_WEIGHT = 0.9  # one sure sighting times a file
MAX_DRIFT = 0.01  # a sound card that runs 11,100 Hz for 11,025 is off by 0.007, the worst in common use
_USUAL_DRIFT = 3e-4  # other recorders keep well within this, so a short file's drift is pulled towards none
_MINUTE_SPREAD_S = 18.0  # the standard deviation of a time that was cut to the minute
_JUMP_MISFIT, _CHANCE_MISFIT = 40.0, 12.0  # in squares of that: a jump, and what splitting a run gains by chance
_STRAY_MISFIT = 9.0  # of a sighting that a fit leaves out: three standard deviations
_USUAL_STEP_S, _MIN_STEPS = 40.0, 10  # four in five steps between times cut to the minute are smaller than this
_SLOPPY_QUANTILE = 0.99  # one slip in a long log does not widen every window
_MAX_SLOPPINESS_S = 210.0  # further out, a sighting is another QSO with the same station
_SLOPE_S, _SPEEDS = 900.0, (0.45, 2.2)  # between sightings that measure a speed; a header may be wrong twofold


class Sighting(Struct, frozen=True):
    """A place where a claimed QSO seems to be. A claim may have several; the clock keeps those that agree."""

    qso: Qso
    file: str  # Recording.name
    time_s: float  # about when the exchange ends
    weight: float = 1.0  # 1 when sure, less for a likeness that could be chance


class Segment(Struct, frozen=True):
    """A part of a file through which the clock runs evenly."""

    file: str
    first_s: float  # of its sightings
    last_s: float
    offset_s: float  # the log's time, in seconds since 1970, at the file's first sample
    drift: float
    doubt_s: float  # how far the offset may be wrong
    weight: float
    speed: float = 1.0  # the part of 1 + drift that comes of a wrong sample rate in the header

    def file_s(self, log_s: float) -> float:
        return (log_s - self.offset_s) / (1 + self.drift)

    def log_s(self, file_s: float) -> float:
        return self.offset_s + file_s * (1 + self.drift)


class _Chain(Struct, frozen=True):
    score: float
    last: Sighting
    earlier: "_Chain | None"
    jumps: bool  # between the earlier chain and the last sighting


def fit_file(sightings: Sequence[Sighting], step_min: int) -> tuple[Segment, ...]:
    """`step_min` is what the log's times are cut to. A file that plays at the wrong speed is not taken to jump."""
    sightings = sorted(sightings, key=lambda sighting: (sighting.time_s, sighting.qso.line))
    fits = [_Fit(sightings, step_min, 1.0)]
    if abs((speed := _speed(sightings)) - 1) > MAX_DRIFT:
        fits.append(_Fit(sightings, step_min, speed))
    return min(fits, key=_Fit.cost).segments()


def _speed(sightings: Sequence[Sighting]) -> float:
    """The median slope between sightings some way apart (Theil and Sen), which a few jumps do not move."""
    sure = [(each.time_s, each.qso.minute * 60.0) for each in sightings if each.weight >= _MIN_WEIGHT]
    if len(sure) < _MIN_STEPS:
        return 1.0
    times_s, logs_s = np.array(sure).T
    reach_s = min(_SLOPE_S, (times_s[-1] - times_s[0]) / 2) + 1
    later = np.searchsorted(times_s, times_s + reach_s)
    earlier = np.flatnonzero(later < len(sure))
    slopes = (logs_s[later[earlier]] - logs_s[earlier]) / (times_s[later[earlier]] - times_s[earlier])
    speed = float(np.median(slopes)) if len(slopes) else 1.0
    return speed if _SPEEDS[0] < speed < _SPEEDS[1] else 1.0


class _Fit:
    """The even runs of a file that is taken to play at one speed. Its times are those of the air."""

    def __init__(self, sightings: Sequence[Sighting], step_min: int, speed: float) -> None:
        self._sightings = [replace(each, time_s=each.time_s * speed) for each in sightings]
        self._step_min, self._speed, self._spread_s = step_min, speed, _MINUTE_SPREAD_S * step_min
        self._agree_s = 30 * step_min + STAMP_SLACK_S  # from the middle of a logged time: half its step, and the slack
        self._looseness = self._measure_looseness()
        self._runs: list[list[Sighting]] = []
        for run in self._agreeing_runs():
            if self._runs and self._is_drift(self._runs[-1], run):
                self._runs[-1] += run
            else:
                self._runs.append(run)

    def cost(self) -> float:
        strays = sum(each.weight for each in self._sightings) - sum(each.weight for run in self._runs for each in run)
        changes = len(self._runs) + (self._speed != 1)
        return (
            sum(map(self._misfit, self._runs)) / self._looseness**2 + _CHANCE_MISFIT * changes + _STRAY_MISFIT * strays
        )

    def segments(self) -> tuple[Segment, ...]:
        speed = self._speed
        return tuple(
            replace(
                each,
                first_s=each.first_s / speed,
                last_s=each.last_s / speed,
                drift=(1 + each.drift) * speed - 1,
                doubt_s=each.doubt_s + self._sloppiness_s(each),
                speed=speed,
            )
            for each in map(self._line, self._runs)
            if each.weight >= _MIN_WEIGHT
        )

    def _offset_s(self, sighting: Sighting) -> float:
        return sighting.qso.minute * 60 + 30 * self._step_min - sighting.time_s

    def _measure_looseness(self) -> float:
        """How many times looser than their step the log's times are, from one sighting to the next."""
        steps_s = np.abs(np.diff([self._offset_s(each) for each in self._sightings if each.weight >= _MIN_WEIGHT]))
        steps_s = steps_s[steps_s < _MAX_SLOPPINESS_S * self._step_min] / self._step_min
        return max(1.0, float(np.quantile(steps_s, 0.8)) / _USUAL_STEP_S) if len(steps_s) >= _MIN_STEPS else 1.0

    def _sloppiness_s(self, segment: Segment) -> float:
        """How far beyond its minute this log's QSOs stray: not at all with a computer, by minutes on paper."""
        errors_s: dict[Qso, float] = {}
        for each in self._sightings:
            if segment.first_s <= each.time_s <= segment.last_s and each.weight >= _MIN_WEIGHT:
                errors_s[each.qso] = min(abs(self._error_s(segment, each)), errors_s.get(each.qso, np.inf))
        reach_s = _MAX_SLOPPINESS_S + 30 * (self._step_min - 1)
        strays_s = [max(0.0, each - self._agree_s) for each in errors_s.values() if each < reach_s]
        return float(np.quantile(strays_s or [0.0], _SLOPPY_QUANTILE))

    def _error_s(self, segment: Segment, sighting: Sighting) -> float:
        return segment.log_s(sighting.time_s) - sighting.time_s - self._offset_s(sighting)

    def _agreeing_runs(self) -> list[list[Sighting]]:
        """The heaviest chain of sightings whose offset is constant but for a few jumps, found by Viterbi's method."""
        best: _Chain | None = None
        chains: dict[int, _Chain] = {}  # the best for each offset
        reach = round(self._agree_s * self._looseness / _STEP_S)
        for sighting in self._sightings:
            jump_from, centre = best, round(self._offset_s(sighting) / _STEP_S)
            for step in range(centre - reach, centre + reach + 1):
                earlier = chains.get(step)
                if earlier and earlier.last.qso is sighting.qso:
                    continue
                chain = _Chain(sighting.weight + (earlier.score if earlier else 0), sighting, earlier, jumps=False)
                if jump_from and (score := jump_from.score - _JUMP_COST + sighting.weight) > chain.score:
                    chain = _Chain(score, sighting, jump_from, jumps=True)
                chains[step] = chain
                if not best or chain.score > best.score:
                    best = chain
        runs: list[list[Sighting]] = [[]]
        while best:
            runs[-1].append(best.last)
            if best.jumps:
                runs.append([])
            best = best.earlier
        return [run[::-1] for run in reversed(runs) if run]

    def _is_drift(self, before: Sequence[Sighting], after: Sequence[Sighting]) -> bool:
        """Whether one line fits two runs about as well as a line for each."""
        apart = self._misfit(before) + self._misfit(after)
        return self._misfit([*before, *after]) <= apart + _JUMP_MISFIT * self._looseness**2

    def _misfit(self, run: Sequence[Sighting]) -> float:
        line = self._line(run)
        return sum((self._error_s(line, each) / self._spread_s) ** 2 for each in run)

    def _line(self, run: Sequence[Sighting]) -> Segment:
        times_s, offsets_s, weights = np.array([(each.time_s, self._offset_s(each), each.weight) for each in run]).T
        mid_s, mean_s = np.average(times_s, weights=weights), np.average(offsets_s, weights=weights)
        spread = float(weights @ (times_s - mid_s) ** 2)
        trend = float(weights @ ((times_s - mid_s) * (offsets_s - mean_s)))
        is_plain = trend**2 > 9 * self._spread_s**2 * spread  # a slope of three standard errors needs no pulling
        drift = trend / (spread + 1 if is_plain or self._speed != 1 else spread + (self._spread_s / _USUAL_DRIFT) ** 2)
        most = MAX_DRIFT if self._speed == 1 else 2 * MAX_DRIFT  # the speed is only a first guess
        drift = min(max(drift, -most), most)
        weight = float(weights.sum())
        doubt_s = min(30.0 * self._step_min, 2 * self._spread_s / weight**0.5)
        offset_s = float(mean_s - drift * mid_s)
        return Segment(run[0].file, float(times_s[0]), float(times_s[-1]), offset_s, drift, doubt_s, weight)

"""The clock of each file, inferred from where the logged QSOs were heard, whatever their mode.

A log time is a whole minute, so one sighting fixes a file's offset to within a minute and many fix it to seconds.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from audio_check.recording import Recording
from log_check.records import Qso

# A logger stamps a QSO anywhere from its first call to its last "TU"; this is about half a slow QSO.
STAMP_SLACK_S = 15.0
_AGREE_S = 30 + STAMP_SLACK_S  # from the middle of a logged minute: half of it, and that slack
_STEP_S = 5.0  # offsets are tried in steps well below what one sighting can tell
# A jump must explain more than two sure sightings: one or two stray ones are just QSOs logged at the wrong time.
_JUMP_COST = 2.5
_MIN_WEIGHT = 0.9  # one sure sighting times a file
_MAX_DRIFT = 0.01  # a sound card that runs 11,100 Hz for 11,025 is off by 0.007, the worst in common use
_USUAL_DRIFT = 3e-4  # other recorders keep well within this, so a short file's drift is pulled towards none
_MINUTE_SPREAD_S = 18.0  # the standard deviation of a time that was cut to the minute
_JUMP_MISFIT = 40.0  # in squares of that; chance alone gains about 12 by splitting a long run at its best place
_USUAL_STEP_S, _MIN_STEPS = 40.0, 10  # four in five steps between times cut to the minute are smaller than this
_SLOPPY_QUANTILE = 0.99  # one slip in a long log does not widen every window
_MANY_SKIPS, _LONGEST_SKIP_S = 2, 600.0  # a longer jump is a pause between tours, or a break
_MAX_SLOPPINESS_S = 210.0  # further out, a sighting is another QSO with the same station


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

    def file_s(self, log_s: float) -> float:
        return (log_s - self.offset_s) / (1 + self.drift)

    def log_s(self, file_s: float) -> float:
        return self.offset_s + file_s * (1 + self.drift)


class Window(Struct, frozen=True):
    """Where a QSO should end, by its logged minute. Its first call may be half a minute before `start_s`."""

    file: str
    start_s: float
    end_s: float
    whole: bool  # False when part of it is cut off by the file's edge, a jump or damage: absence then proves nothing
    intact: bool = True  # no jump or damage, though the file may begin or end inside it


class _Chain(Struct, frozen=True):
    score: float
    last: Sighting
    earlier: "_Chain | None"
    jumps: bool  # between the earlier chain and the last sighting


class Clock:
    def __init__(self, recordings: Sequence[Recording], sightings: Sequence[Sighting] = ()) -> None:
        self._recordings = {recording.name: recording for recording in recordings}
        self.segments: dict[str, tuple[Segment, ...]] = {
            name: _fit_file([sighting for sighting in sightings if sighting.file == name]) for name in self._recordings
        }

    def is_timed(self, file: str) -> bool:
        return bool(self.segments[file])

    def keeps_skipping(self, file: str) -> bool:
        """A voice-activated recorder drops the quiet times. Most such gaps are too short to show as jumps."""
        skips_s = [
            after.log_s(after.first_s) - before.log_s(after.first_s) for before, after in pairwise(self.segments[file])
        ]
        is_fast = any(segment.drift >= _MAX_DRIFT for segment in self.segments[file])
        return is_fast or sum(0 < skip_s < _LONGEST_SKIP_S for skip_s in skips_s) >= _MANY_SKIPS

    def is_skipped(self, minute: int) -> bool:
        """Whether the minute may lie in a stretch that a recorder left out of a file."""
        if any(map(self.keeps_skipping, self.segments)):
            return True
        return any(
            before.log_s(before.last_s) < minute * 60 + 60 and minute * 60 < after.log_s(after.first_s)
            for before, after in self.jumps()
        )

    def windows(self, minute: int, slack_s: float = STAMP_SLACK_S) -> list[Window]:
        """Empty when no timed file covers the minute. The check itself then gives the verdict, not a listener."""
        windows = []
        for name, segments in self.segments.items():
            recording, skips = self._recordings[name], self.keeps_skipping(name)
            for index, segment in enumerate(segments):
                # A jump lies somewhere between the sightings on either side of it.
                earliest_s = segments[index - 1].last_s if index else 0.0
                latest_s = segments[index + 1].first_s if index + 1 < len(segments) else recording.duration_s
                start_s = segment.file_s(minute * 60) - slack_s - segment.doubt_s
                end_s = segment.file_s(minute * 60 + 60) + slack_s + segment.doubt_s
                if start_s < latest_s and end_s > earliest_s:
                    damaged = any(lost_s <= end_s and start_s <= back_s for lost_s, back_s in recording.damage)
                    jumps = (index > 0 and start_s < segment.first_s) or (
                        index + 1 < len(segments) and end_s > segment.last_s
                    )
                    intact = not (damaged or jumps or skips)
                    whole = intact and earliest_s <= start_s and end_s <= latest_s
                    windows.append(Window(name, max(start_s, earliest_s), min(end_s, latest_s), whole, intact))
        return windows

    def is_lost(self, minute: int) -> bool:
        """Whether the minute may lie in sound that is lost: where a file is cut short, or jumps at a damaged place."""
        for name, segments in self.segments.items():
            for lost_s, back_s in self._recordings[name].damage if segments else ():
                before = next((each for each in reversed(segments) if each.first_s <= lost_s), segments[0])
                after = next((each for each in segments if each.last_s >= back_s), segments[-1])
                # Nobody knows how much is lost from the end of a file that promised no length.
                is_open = lost_s == back_s == self._recordings[name].duration_s
                if before.log_s(lost_s) <= minute * 60 + 60 and (is_open or minute * 60 <= after.log_s(back_s)):
                    return True
        return False

    def jumps(self) -> list[tuple[Segment, Segment]]:
        """The segments before and after each place where a file's clock jumps."""
        return [pair for segments in self.segments.values() for pair in pairwise(segments)]


def _offset_s(sighting: Sighting) -> float:
    return sighting.qso.minute * 60 + 30 - sighting.time_s


def _fit_file(sightings: Sequence[Sighting]) -> tuple[Segment, ...]:
    sightings = sorted(sightings, key=lambda sighting: (sighting.time_s, sighting.qso.line))
    looseness = _looseness(sightings)
    runs: list[list[Sighting]] = []
    for run in _agreeing_runs(sightings, _AGREE_S * looseness):
        if runs and _is_drift(runs[-1], run, looseness):
            runs[-1] += run
        else:
            runs.append(run)
    segments = [segment for run in runs if (segment := _fit_line(run)).weight >= _MIN_WEIGHT]
    return tuple(replace(each, doubt_s=each.doubt_s + _sloppiness_s(each, sightings)) for each in segments)


def _looseness(sightings: Sequence[Sighting]) -> float:
    """How many times looser than a computer's the log's times are, from the steps between neighbouring sightings."""
    steps_s = np.abs(np.diff([_offset_s(each) for each in sightings if each.weight >= _MIN_WEIGHT]))
    steps_s = steps_s[steps_s < _MAX_SLOPPINESS_S]
    return max(1.0, float(np.quantile(steps_s, 0.8)) / _USUAL_STEP_S) if len(steps_s) >= _MIN_STEPS else 1.0


def _sloppiness_s(segment: Segment, sightings: Sequence[Sighting]) -> float:
    """How far beyond its minute this log's QSOs stray: not at all with a computer, by minutes on paper."""
    errors_s: dict[Qso, float] = {}
    for each in sightings:
        if segment.first_s <= each.time_s <= segment.last_s and each.weight >= _MIN_WEIGHT:
            errors_s[each.qso] = min(abs(_error_s(segment, each)), errors_s.get(each.qso, np.inf))
    strays_s = [max(0.0, error_s - _AGREE_S) for error_s in errors_s.values() if error_s < _MAX_SLOPPINESS_S]
    return float(np.quantile(strays_s or [0.0], _SLOPPY_QUANTILE))


def _error_s(segment: Segment, sighting: Sighting) -> float:
    return segment.log_s(sighting.time_s) - sighting.time_s - _offset_s(sighting)


def _agreeing_runs(sightings: Sequence[Sighting], agree_s: float) -> list[list[Sighting]]:
    """The heaviest chain of sightings whose offset is constant but for a few jumps, found by Viterbi's method."""
    best: _Chain | None = None
    chains: dict[int, _Chain] = {}  # the best for each offset
    reach = round(agree_s / _STEP_S)
    for sighting in sightings:
        jump_from, centre = best, round(_offset_s(sighting) / _STEP_S)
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


def _is_drift(before: Sequence[Sighting], after: Sequence[Sighting], looseness: float) -> bool:
    """Whether one line fits two runs about as well as a line for each."""
    together = [*before, *after]
    return _misfit(together) <= _misfit(before) + _misfit(after) + _JUMP_MISFIT * looseness**2


def _misfit(run: Sequence[Sighting]) -> float:
    line = _fit_line(run)
    return sum((_error_s(line, each) / _MINUTE_SPREAD_S) ** 2 for each in run)


def _fit_line(run: Sequence[Sighting]) -> Segment:
    times_s, offsets_s, weights = np.array([(each.time_s, _offset_s(each), each.weight) for each in run]).T
    mid_s, mean_s = np.average(times_s, weights=weights), np.average(offsets_s, weights=weights)
    spread = float(weights @ (times_s - mid_s) ** 2)
    trend = float(weights @ ((times_s - mid_s) * (offsets_s - mean_s)))
    is_plain = trend**2 > 9 * _MINUTE_SPREAD_S**2 * spread  # a slope of three standard errors needs no pulling
    drift = trend / (spread if is_plain else spread + (_MINUTE_SPREAD_S / _USUAL_DRIFT) ** 2)
    drift = min(max(drift, -_MAX_DRIFT), _MAX_DRIFT)
    weight = float(weights.sum())
    doubt_s = min(30.0, 2 * _MINUTE_SPREAD_S / weight**0.5)
    offset_s = float(mean_s - drift * mid_s)
    return Segment(run[0].file, float(times_s[0]), float(times_s[-1]), offset_s, drift, doubt_s, weight)

"""The clock of each file, whatever the mode that timed it, and where it puts a logged QSO."""

from collections.abc import Sequence
from itertools import pairwise

from msgspec import Struct

from audio_check.recording import Recording
from audio_check.segments import MAX_DRIFT, STAMP_SLACK_S, Segment, Sighting, fit_file
from log_check.records import Qso

_MANY_SKIPS, _LONGEST_SKIP_S = 2, 600.0  # a longer jump is a pause between tours, or a break
_EVEN_WEIGHT = 30.0  # sightings. Fewer cannot show that a file runs fast evenly, and not by dropping the quiet times
_PAPER_STEPS_MIN, _PAPER_SHARE = (10, 5), 0.9  # a paper log has times on these steps, but for a few
_FEWEST_ROUNDED = 8  # so many times fall on a step by chance in no log


class Window(Struct, frozen=True):
    """Where a QSO should end, by its logged minute. Its first call may be half a minute before `start_s`."""

    file: str
    start_s: float
    end_s: float
    whole: bool  # False when part of it is cut off by the file's edge, a jump or damage: absence then proves nothing
    intact: bool = True  # no jump or damage, though the file may begin or end inside it


class Clock:
    def __init__(self, recordings: Sequence[Recording], sightings: Sequence[Sighting] = (), step_min: int = 1) -> None:
        self._step_s = 60 * step_min
        # How far the log's clock may be from the true one, since nobody knows which way a paper log rounds.
        self.slack_s = STAMP_SLACK_S + self._step_s - 60
        self._recordings = {recording.name: recording for recording in recordings}
        self.segments: dict[str, tuple[Segment, ...]] = {
            name: fit_file([each for each in sightings if each.file == name], step_min) for name in self._recordings
        }

    def is_timed(self, file: str) -> bool:
        return bool(self.segments[file])

    def minute(self, segment: Segment, file_s: float) -> int:
        """That the log would give to this time."""
        return int(segment.log_s(file_s) // self._step_s * self._step_s / 60)

    def keeps_skipping(self, file: str) -> bool:
        """A voice-activated recorder drops the quiet times. Most such gaps are too short to show as jumps."""
        skips_s = [
            after.log_s(after.first_s) - before.log_s(after.first_s) for before, after in pairwise(self.segments[file])
        ]
        is_fast = any(e.drift >= MAX_DRIFT and (e.speed == 1 or e.weight < _EVEN_WEIGHT) for e in self.segments[file])
        return is_fast or sum(0 < skip_s < _LONGEST_SKIP_S for skip_s in skips_s) >= _MANY_SKIPS

    def is_skipped(self, minute: int) -> bool:
        """Whether the minute may lie in a stretch that a recorder left out of a file."""
        if any(map(self.keeps_skipping, self.segments)):
            return True
        return any(
            before.log_s(before.last_s) < minute * 60 + self._step_s and minute * 60 < after.log_s(after.first_s)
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
                end_s = segment.file_s(minute * 60 + self._step_s) + slack_s + segment.doubt_s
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
                if before.log_s(lost_s) <= minute * 60 + self._step_s and (
                    is_open or minute * 60 <= after.log_s(back_s)
                ):
                    return True
        return False

    def jumps(self) -> list[tuple[Segment, Segment]]:
        """The segments before and after each place where a file's clock jumps."""
        return [pair for segments in self.segments.values() for pair in pairwise(segments)]


def step_of(qsos: Sequence[Qso]) -> int:
    """The minutes to which a log's times are rounded."""
    least = max(_FEWEST_ROUNDED, _PAPER_SHARE * len(qsos))
    steps = (step for step in _PAPER_STEPS_MIN if sum(qso.minute % step == 0 for qso in qsos) >= least)
    return next(steps, 1) if len({qso.minute for qso in qsos}) > 2 else 1

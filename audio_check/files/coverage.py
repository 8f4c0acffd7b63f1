"""Whether a time that no file holds was left unrecorded, or may only have failed to reach us."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath

from msgspec.structs import replace

from audio_check.clock import Clock
from audio_check.options import ListenOptions
from audio_check.outcome import unplaced
from audio_check.recording import Recording
from log_check.audio_records import AudioQso
from log_check.problems import Text, tr
from log_check.records import Qso

_NUMBERED = re.compile(r"(.*[\W_]|.*(?:part|tour|часть|тур)|)0*(\d{1,2})\)?", re.IGNORECASE).fullmatch
_SHORT_FILE_S = 140.0  # fits into one clip

_NO_LISTENER = tr("The program cannot listen to this mode.")
_NOT_COVERED = tr("No recording covers that time.")
_LOST = tr("That time falls in a part of the file that is lost.")
_UNREADABLE = tr("The QSO may be in a file that could not be read.")
_UNTIMED = tr("The QSO may be in a file whose time could not be established.")
_SKIPPED = tr(
    "The recording skips about that time: the recorder was paused, is voice-activated, or a part was cut out."
)
_OTHER_TRACK = tr("The QSO was not heard, but it may be on another sound track or channel of the file.")
_PART_ABSENT = tr("No file covers that time, and the numbers in the files' names show that a part has not arrived.")


class Coverage:
    """Has the last word on the QSOs that lie, or may lie, outside the timed files."""

    def __init__(
        self, recordings: Sequence[Recording], clock: Clock, options: ListenOptions, *, has_unreadable: bool
    ) -> None:
        self._recordings, self._clock, self._hint_minute = recordings, clock, options.start_hint_minute
        self._untimed = [each for each in recordings if not clock.is_timed(each.name) and not each.is_silent]
        self._has_unreadable, self._lacks_part = has_unreadable, _lacks_part([each.name for each in recordings])
        self._has_unheard = any(each.source.has_others for each in recordings)
        self.is_known = not (has_unreadable or self._untimed or self._lacks_part)

    def settle(self, qso: Qso, verdict: AudioQso | None) -> AudioQso:
        windows = self._clock.windows(qso.minute)
        if self._has_unheard and (verdict.verdict == "missing" if verdict else not windows):
            return replace(
                verdict or unplaced(qso, "unclear", {}), verdict="unclear", reason=_OTHER_TRACK, confidence=0.0
            )
        is_sure = any(window.whole for window in windows) or not (self._untimed or self._doubt(qso.minute))
        if verdict and (verdict.verdict != "missing" or is_sure):
            return verdict
        if not verdict and windows:
            return in_window(qso, _NO_LISTENER, self._clock)
        if self._untimed:
            return self._with_likely_place(qso, unplaced(qso, "unclear", _UNTIMED))
        if doubt := self._doubt(qso.minute):
            return replace(verdict or unplaced(qso, "unclear", doubt), verdict="unclear", reason=doubt, confidence=0.0)
        return unplaced(qso, "missing", _NOT_COVERED)

    def _doubt(self, minute: int) -> Text | None:
        """Why the station may have recorded a time that no file holds."""
        doubts = (
            (self._has_unreadable, _UNREADABLE),
            (self._clock.is_lost(minute), _LOST),
            (self._clock.is_skipped(minute), _SKIPPED),
            (self._lacks_part, _PART_ABSENT),
        )
        return next((reason for holds, reason in doubts if holds), None)

    def _with_likely_place(self, qso: Qso, verdict: AudioQso) -> AudioQso:
        """Where a judge should listen: all through a short file, or where the stated start, unproven, puts the QSO."""
        first = self._untimed[0]
        if len(self._untimed) == 1 and first.duration_s <= _SHORT_FILE_S:
            return replace(verdict, file=first.name, start_s=0.0, end_s=round(first.duration_s, 1))
        if self._hint_minute is None or first is not self._recordings[0]:
            return verdict
        start_s = (qso.minute - self._hint_minute) * 60.0
        if not 0 <= start_s < first.duration_s:
            return verdict
        return replace(verdict, file=first.name, start_s=start_s, end_s=min(start_s + 60, first.duration_s))


def in_window(qso: Qso, reason: Text, clock: Clock) -> AudioQso:
    """For a QSO that was not listened to. Where another mode has timed the file, a judge is told where to listen."""
    verdict = unplaced(qso, "unclear", reason)
    for window in clock.windows(qso.minute)[:1]:
        return replace(verdict, file=window.file, start_s=round(window.start_s, 1), end_s=round(window.end_s, 1))
    return verdict


def _lacks_part(names: Sequence[str]) -> bool:
    """`ua3azz-1.mp3` and `ua3azz-3.mp3` have lost one between them, and `ua3azz-2.mp3` alone one before it."""
    series = defaultdict(set)
    for name in names:
        if numbered := _NUMBERED(PurePosixPath(name).stem):
            series[numbered[1].casefold()].add(int(numbered[2]))
    unnumbered = len(names) - sum(map(len, series.values()))
    # A number far beyond the count of the files is a date or a band.
    parts = [numbers for numbers in series.values() if max(numbers) <= 2 * len(numbers) + 1]
    return sum(len(set(range(1, max(numbers))) - numbers) for numbers in parts) > unnumbered

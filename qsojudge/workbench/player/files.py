"""A recording file as the player knows it, and where on a station's files a QSO is to be heard."""

from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from log_check.audio_records import AudioQso, AudioReport, Finding, RecordingFile
from log_check.records import minute_of
from log_check.results import QsoRow, Report
from qsojudge.workbench.player.streams import BOTH_CHANNELS

# A log gives the minute in which a QSO ended, more or less.
_BEFORE_MINUTE_S, _AFTER_MINUTE_S = 20, 10


class PlayerFile(Struct, frozen=True):
    name: str  # from audio/
    path: Path
    duration_s: float
    channels: int
    heard: RecordingFile | None  # None until a run has listened to it


class Cue(Struct, frozen=True, kw_only=True):
    """Where the player opens."""

    file: int = 0  # an index into the station's files
    start_s: float = 0.0
    end_s: float = 0.0
    channel: int = BOTH_CHANNELS
    by_clock: bool = False  # nothing was found here; this is only the logged time
    spans: Sequence[tuple[float, float]] = ()  # all that is played of it, where that is not the whole


def cue_of(place: AudioQso | Finding | None, files: Sequence[PlayerFile]) -> Cue | None:
    if place is None or place.start_s is None:
        return None
    used = {place.channel, *(turn.channel for turn in place.turns)} - {None} if isinstance(place, AudioQso) else set()
    channel = used.pop() or 0 if len(used) == 1 else BOTH_CHANNELS
    for at, file in enumerate(files):
        if file.heard and file.heard.file == place.file:
            return Cue(file=at, start_s=place.start_s, end_s=place.end_s or place.start_s, channel=channel)
    return None


def cue_by_clock(row: QsoRow, report: Report, files: Sequence[PlayerFile]) -> Cue | None:
    """Where the time of a row, which may be of another station's log, falls on the recordings of `report`."""
    if not row.time:
        return None
    minute = minute_of(row.time)
    # A recording is timed by its log's own clock, and rows by that clock as the panel has corrected it.
    timed = [(minute_of(each.time), each.ref) for each in report.qsos if each.time and each.ref]
    if nearest := min(timed, key=lambda pair: abs(pair[0] - minute), default=None):
        minute += minute_of(nearest[1].time) - nearest[0]
    for at, file in enumerate(files):
        if file.heard and file.heard.start_minute is not None:
            time_s = (minute - file.heard.start_minute) * 60 / (1 + file.heard.drift_ppm / 1e6)
            if -60 < time_s < file.duration_s:
                end_s = min(file.duration_s, time_s + 60 + _AFTER_MINUTE_S)
                return Cue(file=at, start_s=max(0.0, time_s - _BEFORE_MINUTE_S), end_s=end_s, by_clock=True)
    return None


def placed_on(file: PlayerFile, report: AudioReport | None) -> list[AudioQso]:
    qsos = report.qsos if report and file.heard else ()
    return [qso for qso in qsos if file.heard and qso.file == file.heard.file and qso.start_s is not None]

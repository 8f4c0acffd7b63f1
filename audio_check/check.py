"""One station's recordings against its log."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from audio_check.clock import Clock, Sighting
from audio_check.findings import file_findings
from audio_check.listener import Hearing, Listener, Progress, part_of
from audio_check.options import ListenOptions
from audio_check.outcome import decide_outcome, unplaced
from audio_check.recording import Recording, RecordingError
from log_check.audio_records import AudioQso, AudioReport, AudioTerms, Finding, RecordingFile
from log_check.problems import Problem, both, warning
from log_check.records import Qso

_PHONE_MODES = ("PH", "FM")
_CW_COST, _PHONE_COST = 1.0, 20.0  # of a QSO, in time: only the progress bar depends on them
_CW_SIGHTING_SHARE, _PHONE_SIGHTING_SHARE = 0.9, 0.3
_CLIPS_SHARE = 0.1
_SHORT_FILE_S = 140.0  # fits into one clip

_NO_LISTENER = both("The program cannot listen to this mode.", "Программа не умеет прослушивать этот вид работы.")
_NOT_COVERED = both("No recording covers that time.", "За это время записи нет.")
_LOST = both("That time falls in a part of the file that is lost.", "Это время приходится на утраченную часть файла.")
_UNREADABLE = both(
    "The QSO may be in a file that could not be read.", "Связь может быть в файле, который не удалось прочитать."
)
_UNTIMED = both(
    "The QSO may be in a file whose time could not be established.",
    "Связь может быть в файле, время которого не удалось установить.",
)


def check_station(
    call: str,
    qsos: Sequence[Qso],
    paths: Sequence[Path],
    terms: AudioTerms,
    options: ListenOptions,
    *,
    clips_dir: Path | None = None,
    progress: Progress | None = None,
) -> AudioReport:
    """A verdict for each QSO, in the order given. A bad file becomes a problem in the report, never an exception."""
    progress = progress or (lambda _: None)
    problems: list[Problem] = []
    opened = list(_open(paths, problems))
    listening = part_of(progress, 0, 1 - _CLIPS_SHARE * bool(clips_dir))
    recordings, clock, hearings = _listen(qsos, opened, terms, options, problems, listening)
    coverage = _Coverage(recordings, clock, options, has_unreadable=bool(problems))
    heard = {(each.log, each.line): each for hearing in hearings for each in hearing.verdicts}
    verdicts = tuple(coverage.settle(qso, heard.get((qso.file, qso.line))) for qso in qsos)
    findings = [finding for hearing in hearings for finding in hearing.findings]
    unable = [problem for hearing in hearings for problem in hearing.problems]
    problems += unable or _why_untimed(recordings, clock, findings)
    report = AudioReport(
        call=call,
        outcome=decide_outcome(verdicts, terms.missing_limit_percent),
        missing_limit_percent=terms.missing_limit_percent,
        qsos=verdicts,
        files=tuple(_describe(recording, clock) for recording in recordings),
        findings=(*findings, *file_findings(recordings, qsos, clock, terms, all_timed=coverage.is_known)),
        problems=tuple(problems),
    )
    if clips_dir:
        from audio_check.clips import cut_clips  # librosa takes seconds to import

        report = cut_clips(report, recordings, clips_dir)
    progress(1.0)
    return report


def _open(paths: Sequence[Path], problems: list[Problem]) -> Iterator[Recording]:
    """Files of one name, in different folders, are told apart by those folders."""
    paths = list(dict.fromkeys(paths))
    uses = Counter(path.name for path in paths)
    for path in paths:
        name = path.name
        if uses[name] > 1:
            root = os.path.commonpath([other.absolute() for other in paths if other.name == name])
            name = path.absolute().relative_to(root).as_posix()
        try:
            yield Recording(path, name)
        except RecordingError as fault:
            problems += fault.problems


def _listeners(
    qsos: Sequence[Qso], recordings: Sequence[Recording], terms: AudioTerms, options: ListenOptions
) -> Iterator[tuple[Listener, float, float]]:
    """Each with the cost of its sighting and of its judging. Their libraries are imported only when needed."""
    if cw := [qso for qso in qsos if qso.mode == "CW"]:
        from audio_check.cw.listener import CwListener

        cost = _CW_COST * len(cw)
        yield CwListener(cw, recordings, terms, options), cost * _CW_SIGHTING_SHARE, cost * (1 - _CW_SIGHTING_SHARE)
    if phone := [qso for qso in qsos if qso.mode in _PHONE_MODES]:
        from audio_check.speech.listener import SpeechListener

        cost = _PHONE_COST * len(phone)
        listener = SpeechListener(phone, recordings, terms, options)
        yield listener, cost * _PHONE_SIGHTING_SHARE, cost * (1 - _PHONE_SIGHTING_SHARE)


def _listen(
    qsos: Sequence[Qso],
    opened: Sequence[Recording],
    terms: AudioTerms,
    options: ListenOptions,
    problems: list[Problem],
    progress: Progress,
) -> tuple[list[Recording], Clock, list[Hearing]]:
    """Returns the recordings that could be read to the end, their clock, and each listener's answer."""
    # CW is read in one whole pass, which measures a file as well; speech seeks, and needs the true length first.
    has_phone = any(qso.mode in _PHONE_MODES for qso in qsos)
    recordings = list(_measured(opened, problems) if has_phone else opened)
    listeners = list(_listeners(qsos, recordings, terms, options)) if recordings else []
    total, done = sum(sighting + judging for _, sighting, judging in listeners), 0.0
    sightings: list[Sighting] = []
    for listener, cost, _ in listeners:
        sightings += listener.sight(Clock(recordings, sightings), part_of(progress, done / total, cost / total))
        done += cost
    recordings = list(_measured(recordings, problems))
    clock, hearings = Clock(recordings, sightings), []
    for listener, _, cost in listeners:
        hearings.append(listener.judge(clock, part_of(progress, done / total, cost / total)))
        done += cost
    return recordings, clock, hearings


def _measured(recordings: Sequence[Recording], problems: list[Problem]) -> Iterator[Recording]:
    for recording in recordings:
        try:
            recording.measure()
        except RecordingError as fault:
            problems += fault.problems
        else:
            yield recording


class _Coverage:
    """Has the last word on the QSOs that lie, or may lie, outside the timed files."""

    def __init__(
        self, recordings: Sequence[Recording], clock: Clock, options: ListenOptions, *, has_unreadable: bool
    ) -> None:
        self._recordings, self._clock, self._hint_minute = recordings, clock, options.start_hint_minute
        self._untimed = [each for each in recordings if not clock.is_timed(each.name) and not each.is_silent]
        self.is_known = not (has_unreadable or self._untimed)

    def settle(self, qso: Qso, verdict: AudioQso | None) -> AudioQso:
        windows = self._clock.windows(qso.minute)
        if verdict and (verdict.verdict != "missing" or self.is_known or any(window.whole for window in windows)):
            return verdict
        if not verdict and windows:
            window = windows[0]
            unheard = unplaced(qso, "unclear", _NO_LISTENER)
            return replace(unheard, file=window.file, start_s=round(window.start_s, 1), end_s=round(window.end_s, 1))
        if self._untimed:
            return self._with_likely_place(qso, unplaced(qso, "unclear", _UNTIMED))
        if not self.is_known:
            return unplaced(qso, "unclear", _UNREADABLE)
        if self._clock.is_lost(qso.minute):
            return unplaced(qso, "unclear", _LOST)
        return unplaced(qso, "missing", _NOT_COVERED)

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


def _why_untimed(recordings: Sequence[Recording], clock: Clock, findings: Sequence[Finding]) -> Iterator[Problem]:
    foreign = {finding.file for finding in findings if finding.kind == "wrong-station"}
    for recording in recordings:
        if recording.is_silent:
            yield warning(recording.name, 0, "the recording is silent", "на записи тишина")
        elif not clock.is_timed(recording.name) and recording.name not in foreign:
            yield warning(
                recording.name,
                0,
                "no logged QSO was recognised in the file, so its time is unknown",
                "в файле не распознано ни одной связи из отчёта, поэтому его время неизвестно",
            )


def _describe(recording: Recording, clock: Clock) -> RecordingFile:
    segments = clock.segments[recording.name]
    return RecordingFile(
        file=recording.name,
        format=recording.format,
        size_bytes=recording.size_bytes,
        duration_s=round(recording.duration_s, 1),
        channels=recording.channels,
        sample_rate_hz=recording.sample_rate_hz,
        start_minute=round(segments[0].offset_s / 60, 2) if segments else None,
        drift_ppm=round(segments[0].drift * 1e6, 1) if segments else 0.0,
    )

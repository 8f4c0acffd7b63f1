"""One station's recordings against its log."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from audio_check.clock import Clock, Sighting
from audio_check.decision.verdicts import decide
from audio_check.files.coverage import Coverage
from audio_check.findings import file_findings
from audio_check.listening.breaches import two_signals
from audio_check.listening.listener import Hearing, Listener, Progress, part_of
from audio_check.options import ListenOptions
from audio_check.outcome import decide_outcome
from audio_check.recording import Recording, RecordingError
from log_check.audio_records import AudioReport, AudioTerms, Finding, RecordingFile
from log_check.problems import Problem, warning
from log_check.records import Qso

_PHONE_MODES = ("PH", "FM")
_CW_COST, _PHONE_COST = 1.0, 20.0  # of a QSO, in time: only the progress bar depends on them
_CW_SIGHTING_SHARE, _PHONE_SIGHTING_SHARE = 0.9, 0.95
_CLIPS_SHARE = 0.1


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
    coverage = Coverage(recordings, clock, options, has_unreadable=bool(problems))
    decision = decide(qsos, [each.observations for each in hearings.values() if each.observations], clock, terms)
    given = [*decision.verdicts.values(), *(each for hearing in hearings.values() for each in hearing.verdicts)]
    heard = {(each.log, each.line): each for each in given}
    verdicts = tuple(coverage.settle(qso, heard.get((qso.file, qso.line))) for qso in qsos)
    findings = [
        *decision.findings,
        *two_signals(each for hearing in hearings.values() for each in hearing.emissions),
        *(each for listener in hearings for each in listener.findings(decision.confirmed, clock)),
    ]
    unable = [problem for hearing in hearings.values() for problem in hearing.problems]
    problems += unable or _why_untimed(recordings, clock, findings)
    signers = {file: call for hearing in hearings.values() for file, call in hearing.signers.items()}
    report = AudioReport(
        call=call,
        outcome=decide_outcome(verdicts, terms.missing_limit_percent),
        missing_limit_percent=terms.missing_limit_percent,
        qsos=verdicts,
        files=tuple(_describe(recording, clock, signers.get(recording.name, "")) for recording in recordings),
        findings=(*findings, *file_findings(recordings, qsos, clock, terms, all_timed=coverage.is_known)),
        problems=tuple(problems),
    )
    if clips_dir:
        from audio_check.clips import cut_clips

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
    # With no log at all, the sidetone may still tell whose recording it is.
    if (cw := [qso for qso in qsos if qso.mode == "CW"]) or not qsos:
        from audio_check.cw.listener import CwListener

        cost = _CW_COST * (len(cw) + 1)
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
) -> tuple[list[Recording], Clock, dict[Listener, Hearing]]:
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
    clock, hearings = Clock(recordings, sightings), {}
    for listener, _, cost in listeners:
        hearings[listener] = listener.observe(clock, part_of(progress, done / total, cost / total))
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


def _describe(recording: Recording, clock: Clock, signed_by: str) -> RecordingFile:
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
        signed_by=signed_by,
    )

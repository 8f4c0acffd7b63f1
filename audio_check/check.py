"""One station's recordings against its log."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from audio_check.audit.seeds import secret_seed
from audio_check.audit.self_test import self_test
from audio_check.clock import Clock, step_of
from audio_check.decision.observations import Observations
from audio_check.decision.verdicts import decide
from audio_check.editing.fingerprints import Traces
from audio_check.editing.insertions import insertion_findings
from audio_check.editing.splices import SpliceFinder
from audio_check.files.coverage import Coverage, in_window
from audio_check.files.names import short_names
from audio_check.findings import file_findings
from audio_check.listening.breaches import two_signals
from audio_check.listening.listener import Listener
from audio_check.options import ListenOptions
from audio_check.outcome import settled
from audio_check.progress import Progress, split_progress
from audio_check.recording import Recording, RecordingError
from audio_check.segments import Sighting
from log_check.audio_records import PHONE_MODES, AudioReport, AudioTerms, Finding, RecordingFile, Sample, has_phone
from log_check.problems import Problem, tr, warning
from log_check.records import Qso

_CLIPS_COST = 0.1  # against that of listening; only the progress bar depends on it
_NO_MODEL = tr("Phone QSOs were not listened to: there is no speech model.")


def check_station(
    call: str,
    qsos: Sequence[Qso],
    paths: Sequence[Path],
    terms: AudioTerms,
    options: ListenOptions,
    *,
    clips_dir: Path | None = None,
    progress: Progress | None = None,
    names: Sequence[str] | None = None,
) -> AudioReport:
    """A verdict for each QSO, in the order given. A bad file becomes a problem in the report, never an exception.

    `names` are what the report calls the files, if not their own names.
    """
    return examine(call, qsos, paths, terms, options, clips_dir=clips_dir, progress=progress, names=names)[0]


def examine(
    call: str,
    qsos: Sequence[Qso],
    paths: Sequence[Path],
    terms: AudioTerms,
    options: ListenOptions,
    *,
    clips_dir: Path | None = None,
    progress: Progress | None = None,
    names: Sequence[str] | None = None,
) -> tuple[AudioReport, Traces]:
    """As `check_station`, with what is needed to compare the recordings with the partners'."""
    progress = progress or (lambda _: None)
    problems: list[Problem] = []
    opened = list(_open(paths, names, problems))
    splices = {recording.name: SpliceFinder() for recording in opened}
    for recording in opened:
        recording.watch = splices[recording.name].watch
    listening, _ = split_progress(progress, (1, _CLIPS_COST * bool(clips_dir)))
    recordings, clock, listeners, observations = _listen(qsos, opened, terms, options, problems, listening)
    coverage = Coverage(recordings, clock, options, has_unreadable=bool(problems))
    decision = decide(qsos, list(observations.values()), clock, terms)
    unheard = {qso: in_window(qso, _NO_MODEL, clock) for each in listeners if each.problems for qso in each.claims.of}
    heard = {**decision.verdicts, **unheard}
    verdicts = tuple(coverage.settle(qso, heard.get(qso)) for qso in qsos)
    findings = [
        *decision.findings,
        *insertion_findings(decision.fingerprints),
        *(
            each
            for recording in recordings
            if not recording.damage
            for each in splices[recording.name].findings(recording.name)
        ),
        *two_signals(each for listener in listeners for each in listener.emissions()),
        *(each for listener in listeners for each in listener.findings(decision.confirmed, clock)),
    ]
    problems += [each for listener in listeners for each in listener.problems] or _why_untimed(
        recordings, clock, findings
    )
    problems += [each for recording in recordings for each in _how_it_was_read(recording, clock)]
    signers = {file: signer.call for listener in listeners for file, signer in listener.signers.items()}
    report = AudioReport(
        call=call,
        outcome="review",
        missing_limit_percent=terms.missing_limit_percent,
        qsos=verdicts,
        files=tuple(_describe(recording, clock, signers.get(recording.name, "")) for recording in recordings),
        findings=(*findings, *file_findings(recordings, qsos, clock, terms, all_timed=coverage.is_known)),
        problems=tuple(problems),
        self_test=self_test(qsos, observations, clock, coverage, terms),
        sample=Sample(seed=options.seed or secret_seed(f"{call} {min((qso.minute for qso in qsos), default=0)}")),
    )
    report = settled(report)
    if clips_dir:
        from audio_check.clips import cut_clips

        report = cut_clips(report, recordings, clips_dir)
    progress(1.0)
    # A damaged file has lost time that nobody cut, and one at the wrong speed has every mark of another length.
    sound = {e.name for e in recordings if not e.damage and all(its.speed == 1 for its in clock.segments[e.name])}
    breaks_s = {file: tuple(each.at_s for each in finder.breaks) for file, finder in splices.items()}
    return report, Traces(tuple(each for each in decision.fingerprints if each.file in sound), breaks_s)


def _open(paths: Sequence[Path], names: Sequence[str] | None, problems: list[Problem]) -> Iterator[Recording]:
    paths = paths if names else list(dict.fromkeys(paths))
    for path, name in zip(paths, names or short_names([path.absolute().as_posix() for path in paths]), strict=True):
        try:
            yield Recording(path, name)
        except RecordingError as fault:
            problems += fault.problems


def _listeners(qsos: Sequence[Qso]) -> Iterator[tuple[type[Listener], list[Qso]]]:
    """Each with its claims. Their libraries are imported only when needed."""
    # With no log at all, the sidetone may still tell whose recording it is.
    if (cw := [qso for qso in qsos if qso.mode == "CW"]) or not qsos:
        from audio_check.cw.listener import CwListener

        yield CwListener, cw
    if phone := [qso for qso in qsos if qso.mode in PHONE_MODES]:
        from audio_check.speech.listener import PhoneListener

        yield PhoneListener, phone


def _listen(
    qsos: Sequence[Qso],
    opened: Sequence[Recording],
    terms: AudioTerms,
    options: ListenOptions,
    problems: list[Problem],
    progress: Progress,
) -> tuple[list[Recording], Clock, list[Listener], dict[Listener, Observations]]:
    """Returns the recordings that could be read to the end, their clock, the listeners, and what they observed."""
    # CW is read in one whole pass, which measures a file as well; speech seeks, and needs the true length first.
    recordings = list(_measured(opened, problems) if has_phone(qsos) else opened)
    listeners = [kind(its, recordings, terms, options) for kind, its in _listeners(qsos) if recordings]
    steps = split_progress(progress, [e.costs[step] * (len(e.claims.all) + 1) for step in (0, 1) for e in listeners])
    sightings: list[Sighting] = []
    for listener in listeners:
        sightings += listener.sight(Clock(recordings, sightings, step_of(qsos)), next(steps))
    recordings = list(_measured(recordings, problems))
    clock = Clock(recordings, sightings, step_of(qsos))
    return (
        recordings,
        clock,
        listeners,
        {each: each.observe(clock, next(steps)) for each in listeners if not each.problems},
    )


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
            yield warning(recording.name, 0, tr("the recording is silent"))
        elif not clock.is_timed(recording.name) and recording.name not in foreign:
            yield warning(recording.name, 0, tr("no logged QSO was recognised in the file, so its time is unknown"))


def _how_it_was_read(recording: Recording, clock: Clock) -> Iterator[Problem]:
    name, source = recording.name, recording.source
    if not source.is_usual:
        track, channels = source.track + 1, ", ".join(str(each + 1) for each in source.channels)
        message = tr(
            "the file has several sound tracks or channels; track %(track)s, channels %(channels)s were checked",
            track=track,
            channels=channels,
        )
        yield warning(name, 0, message)
    for segment in (each for each in clock.segments[name][:1] if each.speed != 1):
        percent, way = round(abs(segment.drift) * 100), tr("fast") if segment.drift > 0 else tr("slow")
        message = tr(
            "the file runs about %(percent)s%% %(way)s, as with a wrong sample rate in its header; this is allowed for",
            percent=percent,
            way=way,
        )
        yield warning(name, 0, message)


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

"""Commands on one station's files, which entrants can run too."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from log_check.audio_records import DEFAULT_RISK_PERCENT, AudioTerms, HeardTurn, has_phone
from log_check.problems import JudgingError, Problem, error, pick, raise_if_any, tr
from log_check.records import Log, Qso
from qsojudge.commands.common import (
    EXIT_LINT_ERRORS,
    Jobs,
    JsonFile,
    Language,
    RulesName,
    SpeechLanguage,
    WhisperModel,
    reporting,
)
from qsojudge.files import files_under, natural_order, shown_name, write_json
from qsojudge.terminal import Terminal

_LINT_FORMAT = _DECODE_FORMAT = 1


def lint(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Logs, or folders of them.")],
    rules: RulesName = None,
    json_file: JsonFile = None,
    language: Language = None,
) -> None:
    """Say what is wrong with a log, as file:line: message."""
    with reporting(language) as terminal:
        from log_check.lint import lint_logs
        from log_check.rules import load_rules

        contest_rules = load_rules(rules) if rules else None
        paths = _expand(logs)
        _require_not_an_input(json_file, paths)
        entries, failed = [], False
        for path in filter(Path.is_file, paths):
            for log in lint_logs(path, contest_rules):
                place = path.parent / log.file  # a log in an archive seems to lie in a folder of that name
                _show_lint(place, log, terminal)
                entries.append(_lint_entry(shown_name(place, path.parent), log, terminal.language))
                failed |= any(problem.severity == "error" for problem in log.problems)
        if json_file:
            write_json(json_file, {"format": _LINT_FORMAT, "logs": entries})
        _require_files(paths)  # last, so that one wrong name does not stop the batch
        raise typer.Exit(EXIT_LINT_ERRORS if failed else 0)


def audio(
    log_file: Annotated[Path, typer.Argument(metavar="LOG", help="The station's log.")],
    recordings: Annotated[list[Path], typer.Argument(metavar="AUDIO...", help="Its recording: files, or a folder.")],
    rules: RulesName = None,
    jobs: Jobs = None,
    json_file: JsonFile = None,
    whisper_model: WhisperModel = None,
    speech_language: SpeechLanguage = None,
    language: Language = None,
    seed: Annotated[str, typer.Option(help="Repeat an earlier draw of QSOs to hear.", show_default=False)] = "",
    risk: Annotated[
        float, typer.Option(min=0.01, max=50, help="Of the sample accepting a recording over the limit, in percent.")
    ] = DEFAULT_RISK_PERCENT,
) -> None:
    """Find one station's QSOs on its recording."""
    with reporting(language) as terminal:
        from qsojudge.workers import Crew, limit_threads

        threads = Crew(jobs).cores()
        limit_threads(threads)
        from audio_check.check import check_station
        from audio_check.options import ListenOptions
        from audio_check.outcome import overrule
        from log_check.reader import read_log
        from log_check.rules import load_rules
        from qsojudge.audio.file_names import is_recording
        from qsojudge.audio.plan import find_model, with_unread_parts
        from qsojudge.audio.unpacking import unpack_recordings
        from qsojudge.summary import show_audio_report

        paths = sorted(
            {path for path in _expand(recordings) if path in recordings or is_recording(path)}, key=natural_order
        )
        _require_files([log_file, *(paths or recordings)])
        _require_not_an_input(json_file, [log_file, *paths])
        contest_rules = load_rules(rules) if rules else None
        log = read_log(log_file, contest_rules, name=shown_name(log_file, log_file.parent))
        qsos = _claimed_qsos(log, terminal)
        terms = contest_rules.audio_terms() if contest_rules else AudioTerms()
        options = ListenOptions(whisper_model=whisper_model, language=speech_language, threads=threads, seed=seed)
        if has_phone(qsos):
            find_model(whisper_model, terminal)
        with tempfile.TemporaryDirectory(prefix="qsojudge-") as scratch:
            unpacked = unpack_recordings(paths, log_file.parent, Path(scratch))
            files = [*unpacked.files.values(), *(path for path in paths if not is_recording(path))]
            if not files:
                raise JudgingError(*unpacked.problems)
            with terminal.stage(tr("Listening to the recording")) as advance:
                report = check_station(log.call, qsos, files, terms, options, progress=advance)
        report = overrule(with_unread_parts(report) if unpacked.unread else report, {}, risk_percent=risk)
        report = msgspec.structs.replace(report, problems=(*unpacked.problems, *report.problems))
        if json_file:
            write_json(json_file, report)
        show_audio_report(report, terminal)


def decode(
    recording: Annotated[Path, typer.Argument(metavar="AUDIO", help="An MP3, AAC, WMA or WAV file.")],
    language: Language = None,
    phone: Annotated[bool, typer.Option("--phone", help="Read the letters and numbers that were spelled.")] = False,
    json_file: JsonFile = None,
    whisper_model: WhisperModel = None,
    speech_language: SpeechLanguage = None,
    jobs: Jobs = None,
) -> None:
    """Print the CW or the speech on a recording as timed text. TX marks what the station itself sent."""
    with reporting(language) as terminal:
        from audio_check.cw.decode import Decoded, decode_file
        from audio_check.options import ListenOptions
        from audio_check.speech.decode import decode_speech
        from audio_check.speech.whisper.checkpoints import listening_model
        from qsojudge.summary import clock_time
        from qsojudge.workers import Crew

        _require_files([recording])
        _require_not_an_input(json_file, [recording])
        heard: Iterable[Decoded | HeardTurn] = decode_file(recording)
        if phone:
            model = str(listening_model(whisper_model, terminal.stage))
            heard = decode_speech(recording, ListenOptions(model, speech_language, threads=Crew(jobs).cores()))
        transmissions = []
        for each in heard:
            tone = f" {each.pitch_hz:4.0f} Hz {each.wpm:2.0f} WPM" if isinstance(each, Decoded) else ""
            terminal.say(
                f"{clock_time(each.start_s)}  ch{each.channel}{tone}  {'TX' if each.own else 'RX'}  {each.text}"
            )
            times = {"start_s": round(float(each.start_s), 2), "end_s": round(float(each.end_s), 2)}
            transmissions.append(times | {"channel": int(each.channel), "own": bool(each.own), "text": each.text})
        if json_file:
            write_json(json_file, {"format": _DECODE_FORMAT, "transmissions": transmissions})


def _claimed_qsos(log: Log, terminal: Terminal) -> list[Qso]:
    """A line that could not be read is not looked for, so it is named first."""
    errors = [problem for problem in log.problems if problem.severity == "error"]
    qsos = [qso for qso in log.qsos if not qso.excluded]
    if not qsos:
        raise JudgingError(*errors[:1] or [error(log.file, 0, tr("The log claims no QSO."))])
    for problem in errors:
        terminal.problem(problem)
    return qsos


def _show_lint(path: Path, log: Log, terminal: Terminal) -> None:
    for problem in log.problems:
        terminal.problem(msgspec.structs.replace(problem, file=str(path)))
    errors = sum(problem.severity == "error" for problem in log.problems)
    call, qsos, warnings = log.call or "?", len(log.qsos), len(log.problems) - errors
    message = tr(
        "%(path)s: %(call)s, QSOs: %(qsos)s, errors: %(errors)s, warnings: %(warnings)s",
        path=path,
        call=call,
        qsos=qsos,
        errors=errors,
        warnings=warnings,
    )
    terminal.say(message, "bold" if log.problems else "green")


def _lint_entry(file: str, log: Log, language: str) -> dict[str, object]:
    problems = [
        {"line": problem.line, "severity": problem.severity, "message": pick(problem.message, language)}
        for problem in log.problems
    ]
    return {
        "file": file,
        "call": log.call,
        "qsos": len(log.qsos),
        "unreadable_qsos": len(log.unreadable_lines),
        "problems": problems,
    }


def _expand(paths: Sequence[Path]) -> list[Path]:
    """A folder stands for its files. An empty one stays, to be refused as not a file."""
    return [file for path in paths for file in files_under(path) or [path]]


def _require_files(paths: Sequence[Path]) -> None:
    raise_if_any(_not_a_file(path) for path in paths if not path.is_file())


def _not_a_file(path: Path) -> Problem:
    if path.is_dir():
        return error(str(path), 0, tr("This is a folder with no suitable file."))
    return error(str(path), 0, tr("There is no such file."))


def _require_not_an_input(json_file: Path | None, inputs: Sequence[Path]) -> None:
    if json_file and json_file.resolve() in map(Path.resolve, inputs):
        raise JudgingError.at(json_file, tr("--json would overwrite this input file."))

"""Reads a Cabrillo 2, Cabrillo 3 or ERMAK log. Any bytes give a Log: what cannot be read is in its problems."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from msgspec import structs

from log_check.calls import is_call, is_listener_call, mend_call, normalise_call, to_latin
from log_check.containers import HEAD_BYTES, Member, Unpacker, is_container
from log_check.formats import converted_lines
from log_check.input_limits import (
    MAX_FILE_BYTES,
    MAX_LINE_CHARS,
    MAX_QSOS_PER_LOG,
    MAX_UNPACKED_LOGS_BYTES,
    MAX_WARNINGS_PER_LOG,
)
from log_check.letters import read_letter
from log_check.logs.columns import Layout
from log_check.logs.line_context import follow_habits, habit_warnings
from log_check.logs.lines import END, START, Lines, sort_lines
from log_check.logs.operators import parse_operators
from log_check.logs.qso_line import LineReader, Reading
from log_check.logs.qtc_lines import take_qtcs
from log_check.problems import JudgingError, Problem, error, tr, warning
from log_check.records import Header, Log, Qso
from log_check.text_files import cannot_open, decode_text

if TYPE_CHECKING:
    from log_check.rules import Rules

_MAIL_QUOTE = re.compile(r"^[> ]*>", re.MULTILINE)
_USABLE_CALL = re.compile(r"[A-Z0-9][A-Z0-9/-]{1,18}[A-Z0-9]")
_MOST_WRAPS = 3  # lines that one QSO may run on to


def read_log(path: Path, rules: "Rules | None" = None, *, name: str | None = None) -> Log:
    """Read a file, which problems and QSOs will call `name`. Of the logs in a container, this gives the longest."""
    logs = read_logs(path, rules, name=name)
    log = max(logs, key=lambda log: len(log.qsos))
    rest = [
        warning(other.file, 0, tr("only %(file)s is read", file=log.file)) if other.qsos else other.problems[0]
        for other in logs
        if other is not log
    ]
    return structs.replace(log, problems=(*rest, *log.problems)) if rest else log


def read_logs(path: Path, rules: "Rules | None" = None, *, name: str | None = None) -> list[Log]:
    """The log in a file, or each log in a ZIP archive, a gzip file or a letter. There is always at least one."""
    name = name or path.name
    try:
        with path.open("rb") as stream:
            head = stream.read(HEAD_BYTES)
            if not is_container(head):
                rest = stream.read(min(path.stat().st_size, MAX_FILE_BYTES)) if len(head) == HEAD_BYTES else b""
                return [structs.replace(_decode_log(head + rest, name, rules), letter=read_letter(head))]
            stream.seek(0)
            return _read_members(Unpacker(MAX_UNPACKED_LOGS_BYTES).members(stream, name), name, rules)
    except OSError as cause:
        return [Log(name, "", problems=(cannot_open(name, cause),))]


def _read_members(members: Iterator[Member | Problem], name: str, rules: "Rules | None") -> list[Log]:
    logs = []
    for member in members:
        if isinstance(member, Problem):
            logs.append(Log(member.file, "", problems=(member,)))
        elif (
            log := _decode_log(member.stream.read(MAX_FILE_BYTES + 1), member.name, rules)
        ).qsos or not member.is_letter_text:
            logs.append(structs.replace(log, letter=member.letter))
    if not any(log.qsos for log in logs):
        return logs or [Log(name, "", problems=(error(name, 0, tr("there is no log in it")),))]
    # A photograph or a summary sheet beside the log is no error.
    return [log if log.headers or log.qsos else _as_warning(log) for log in logs]


def _as_warning(log: Log) -> Log:
    return structs.replace(log, problems=tuple(structs.replace(each, severity="warning") for each in log.problems))


def _decode_log(data: bytes, name: str, rules: "Rules | None") -> Log:
    try:
        return parse_log(decode_text(data, name, keep_controls=True), name, rules)
    except JudgingError as refusal:
        return Log(name, "", problems=refusal.problems)


def parse_log(text: str, name: str, rules: "Rules | None" = None) -> Log:
    if not text.strip():
        return Log(name, "", problems=(error(name, 0, tr("the file is empty")),))
    converted = converted_lines(text, name, rules.fields if rules else (), rules.bands if rules else ())
    lines = converted or sort_lines(text, name)
    if not converted and not lines.qsos and ">" in text:  # a forwarded letter quotes every line
        lines = sort_lines(_MAIL_QUOTE.sub("", text), name)
    headers, problems = lines.headers, lines.problems
    if refusal := _refusal(name, headers, len(lines.qsos)):
        return Log(name, "", problems=(refusal,))
    listener = is_listener_log(headers)
    header = next((header for header in headers if header.key == "CALLSIGN" and header.value), Header("", "", 0))
    stated = _stated_call(header, lines)
    layout = Layout(station=stated if is_call(stated) and not listener else "", listener=listener)
    if rules:
        layout = layout._replace(fields=rules.fields, minutes=rules.tour_by_minute, days=rules.days, modes=rules.modes)
    qsos, fragments, unreadable = _read_qsos(lines, LineReader(name, layout))
    if not converted and qsos and qsos[-1].line == text.count("\n") + 1 and not text[-1].isspace():
        # The file ends within this line, so its last word may have lost its end.
        qsos[-1] = structs.replace(
            qsos[-1], smudged=(*qsos[-1].smudged, f"{to_latin(text[-MAX_LINE_CHARS:].split()[-1])}???")
        )
    as_written = [] if listener else follow_habits(qsos, layout.fields, layout.station)
    headers, qtcs = take_qtcs(headers, name, rules, problems)
    call = _station_call(name, stated, header.line, [] if listener else qsos, problems)
    problems += (*lines.repairs.warnings(name), *habit_warnings(name, as_written))
    problems += [warning(name, number, tr("the line is neither a header nor a QSO")) for number in lines.loose]
    problems += _frame_problems(name, headers, lines.qsos[-1][0] if lines.qsos else 0)
    operators = [person for header in headers if header.key == "OPERATORS" for person in parse_operators(header.value)]
    return Log(
        name,
        call,
        tuple(headers),
        tuple(operators),
        tuple(qsos),
        tuple(unreadable),
        tidy_problems(problems),
        tuple(fragments),
        as_written=tuple(as_written),
        qtcs=qtcs,
    )


def _read_qsos(lines: Lines, reader: LineReader) -> tuple[list[Qso], list[Qso], list[int]]:
    """The QSOs, what is left of the lines that give none, and the numbers of those lines."""
    tidy = reader.read_tidy(lines.qsos)
    if len(tidy) == len(lines.qsos) and not lines.loose:
        return tidy, [], []
    by_line = {qso.line: qso for qso in tidy}
    qsos: list[Qso] = []
    fragments: list[Qso] = []
    unreadable = []
    for number, text, excluded in lines.qsos:
        if text is None:
            unreadable.append(number)
        elif number + 1 not in lines.loose and (qso := by_line.get(number)):
            qsos.append(qso)
        else:
            reading = _read_wrapped(text, number, excluded, lines, reader)
            lines.repairs.add(number, *reading.repairs)
            lines.problems += [reading.problem] if reading.problem else []
            (qsos if reading.is_readable else fragments).append(reading.qso)
            unreadable += [] if reading.is_readable else [number]
    return qsos, fragments, unreadable


def _read_wrapped(text: str, number: int, excluded: bool, lines: Lines, reader: LineReader) -> Reading:
    """A mail program breaks a long line at a space, or anywhere. The lines that follow belong to it if they help."""
    best, last = reader.read(text, number, excluded), number
    texts = [text]
    for following in range(number + 1, number + 1 + _MOST_WRAPS):
        if following not in lines.loose:
            break
        more = lines.loose[following]
        gaps = (" ", "") if more in ("0", "1") else ("", " ")  # a lone 0 or 1 is the transmitter
        texts = [start.removesuffix("=") + gap + more for start in texts for gap in gaps]
        joined = min((reader.read(longer, number, excluded) for longer in texts), key=lambda reading: reading.cost)
        if joined.cost <= best.cost and joined.is_readable:
            best, last = joined._replace(repairs=(*joined.repairs, "wrapped")), following
    for used in range(number + 1, last + 1):
        del lines.loose[used]
    return best


def is_listener_log(headers: "list[Header] | tuple[Header, ...]") -> bool:
    return any(
        (header.key.startswith("CATEGORY") and "SWL" in to_latin(header.value))
        or (header.key == "CALLSIGN" and is_listener_call(normalise_call(header.value)))
        for header in headers
    )


def tidy_problems(problems: list[Problem]) -> tuple[Problem, ...]:
    """In order of lines, with every error and the first warnings."""
    ordered = sorted(problems, key=lambda problem: problem.line)
    warnings = [problem for problem in ordered if problem.severity == "warning"]
    if surplus := warnings[MAX_WARNINGS_PER_LOG:]:
        first, count = surplus[0], len(surplus)
        more = warning(first.file, first.line, tr("%(count)s more warnings from here on", count=count))
        errors = [problem for problem in ordered if problem.severity == "error"]
        ordered = sorted([*errors, *warnings[:MAX_WARNINGS_PER_LOG], more], key=lambda problem: problem.line)
    return tuple(ordered)


def _refusal(name: str, headers: list[Header], qso_count: int) -> Problem | None:
    if qso_count > MAX_QSOS_PER_LOG:
        limit = MAX_QSOS_PER_LOG
        return error(
            name, 0, tr("the log has %(qso_count)s QSOs; the limit is %(limit)s", qso_count=qso_count, limit=limit)
        )
    if qso_count or any(header.key in (START, "CALLSIGN") for header in headers):
        return None
    return error(name, 0, tr("this is not a log: it has no CALLSIGN and no QSO lines"))


def _stated_call(header: Header, lines: Lines) -> str:
    stated = normalise_call(header.value)
    if is_call(first_word := normalise_call(header.value.partition(" ")[0])):
        stated = first_word
    if "/QRP" in to_latin(header.value):
        lines.repairs.add(header.line, "qrp")
    if mended := mend_call(stated):
        lines.repairs.add(header.line, "letters")
    return mended or stated


def call_in_name(file: str) -> str:
    """The call that a file is named after, if it is."""
    named = re.sub("[-_]", "/", normalise_call(PurePath(file.removesuffix(".gz")).stem))
    return named if is_call(named) else ""


def _station_call(name: str, stated: str, line: int, qsos: list[Qso], problems: list[Problem]) -> str:
    """The header's call, unless the QSO lines and the file's name agree on another."""
    on_lines = Counter([qso.own_call for qso in qsos])
    used = min(on_lines, key=lambda call: (-on_lines[call], call), default="")
    named = call_in_name(name)
    header_is_slip = stated not in on_lines and used == named and is_call(used)
    candidates = (used,) if header_is_slip else (stated, used, named)
    call = next((call for call in candidates if _USABLE_CALL.fullmatch(call)), "")
    if not call:
        problems.append(error(name, line, tr("the log names no station: fill in CALLSIGN")))
    elif call != stated:
        problems.append(warning(name, line, tr("CALLSIGN is empty or wrong; the log is taken as %(call)s", call=call)))
    elif not is_call(call) and not is_listener_call(call):
        problems.append(warning(name, line, tr("%(call)s does not look like a call", call=call)))
    if call and on_lines.keys() != {call} and (others := [qso for qso in qsos if qso.own_call not in (call, "")]):
        own, count = others[0].own_call, len(others)
        message = tr("the own call is %(own)s, not %(call)s (lines: %(count)s)", own=own, call=call, count=count)
        problems.append(warning(name, others[0].line, message))
    return call


def _frame_problems(name: str, headers: list[Header], last_qso_line: int) -> Iterator[Problem]:
    keys = {header.key for header in headers}
    if START not in keys:
        yield warning(name, 1, tr("there is no START-OF-LOG line"))
    if END not in keys:
        last_line = max(last_qso_line, headers[-1].line if headers else 0)
        yield warning(name, last_line, tr("there is no END-OF-LOG line: the file may be truncated"))
    if not last_qso_line:
        yield error(name, 0, tr("the log has no QSO lines"))

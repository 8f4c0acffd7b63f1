"""Reads a Cabrillo 2, Cabrillo 3 or ERMAK log. Any bytes give a Log: what cannot be read is in its problems."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from log_check.calls import is_call, is_listener_call, normalise_call, to_latin
from log_check.limits import MAX_LINE_CHARS, MAX_QSOS_PER_LOG, MAX_WARNINGS_PER_LOG
from log_check.logs.operators import parse_operators
from log_check.logs.qso_line import Layout, parse_qso
from log_check.problems import JudgingError, Problem, error, warning
from log_check.records import Header, Log, Qso
from log_check.text_files import read_text

if TYPE_CHECKING:
    from log_check.rules import Rules

# The tag may have look-alike letters, a zero for its O, or no colon.
_QSO_TAG = re.compile(r"\s*([XХ]\s?-\s?)?QS[OО0]\s*(?::|(?=\s\d))", re.IGNORECASE)
_UNTAGGED_QSO = re.compile(r"\s*\d[\d.,]*\s+\w{2,4}\s+\d+[-./]\d+[-./]\d+\s")
_HEADER = re.compile(r"\s*([^\W\d_][\w\s-]{0,40}?)\s*:(.*)")
_BARE_MARKER = re.compile(r"\s*((?:START|END)[-_ ]OF[-_ ]LOG)\b(.*)", re.IGNORECASE)
_MAIL_QUOTE = re.compile(r"^[> ]*>", re.MULTILINE)
_KEY_ALIASES = {"CALL": "CALLSIGN", "CALL-SIGN": "CALLSIGN", "OPERATOR": "OPERATORS", "ARRL-SECTION": "SECTION"}
_USABLE_CALL = re.compile(r"[A-Z0-9][A-Z0-9/-]{1,18}[A-Z0-9]")
_START, _END = "START-OF-LOG", "END-OF-LOG"


def read_log(path: Path, rules: "Rules | None" = None, *, name: str | None = None) -> Log:
    """Read a file, which problems and QSOs will call `name`."""
    name = name or path.name
    try:
        return parse_log(read_text(path, name), name, rules)
    except JudgingError as refusal:
        return Log(name, "", problems=refusal.problems)


def parse_log(text: str, name: str, rules: "Rules | None" = None) -> Log:
    if not text.strip():
        return Log(name, "", problems=(error(name, 0, "the file is empty", "файл пуст"),))
    headers, qso_lines, problems = _sort_lines(text, name)
    if not qso_lines and ">" in text:  # a forwarded letter quotes every line
        headers, qso_lines, problems = _sort_lines(_MAIL_QUOTE.sub("", text), name)
    if refusal := _refusal(text, name, headers, len(qso_lines)):
        return Log(name, "", problems=(refusal,))
    listener = is_listener_log(headers)
    layout = Layout(rules.exchange, rules.period, listener) if rules else Layout(listener=listener)
    qsos, unreadable = [], []
    for number, line, excluded in qso_lines:
        qso, problem = parse_qso(line, name, number, layout, excluded=excluded) if line is not None else (None, None)
        if qso:
            qsos.append(qso)
        else:
            unreadable.append(number)
        if problem:
            problems.append(problem)
    call = _station_call(name, headers, [] if listener else qsos, problems)
    problems += _frame_problems(name, headers, qso_lines[-1][0] if qso_lines else 0)
    operators = [person for header in headers if header.key == "OPERATORS" for person in parse_operators(header.value)]
    return Log(name, call, tuple(headers), tuple(operators), tuple(qsos), tuple(unreadable), tidy_problems(problems))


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
        more = warning(
            first.file, first.line, f"{count} more warnings from here on", f"далее ещё предупреждений: {count}"
        )
        errors = [problem for problem in ordered if problem.severity == "error"]
        ordered = sorted([*errors, *warnings[:MAX_WARNINGS_PER_LOG], more], key=lambda problem: problem.line)
    return tuple(ordered)


def _sort_lines(text: str, name: str) -> tuple[list[Header], list[tuple[int, str | None, bool]], list[Problem]]:
    """Headers; QSO lines as number, text (None if too long to read) and whether it is an X-QSO; and problems."""
    headers: list[Header] = []
    qso_lines: list[tuple[int, str | None, bool]] = []
    problems: list[Problem] = []
    inside = ended = False
    for number, line in enumerate(text.split("\n"), 1):
        tag = _QSO_TAG.match(line[:20])
        if len(line) > MAX_LINE_CHARS:
            limit = MAX_LINE_CHARS
            problems.append(
                error(name, number, f"the line is over {limit} characters", f"строка длиннее {limit} знаков")
            )
            qso_lines += [(number, None, False)] if tag else []
        elif tag:
            qso_lines.append((number, line[tag.end() :], bool(tag[1])))
        elif _UNTAGGED_QSO.match(line):
            qso_lines.append((number, line, False))
            problems.append(warning(name, number, "the line lacks its QSO: tag", "в начале строки нет метки QSO:"))
        elif match := _HEADER.match(line) or _BARE_MARKER.match(line):
            key = re.sub(r"[\s_-]+", "-", to_latin(match[1]))
            if key == _START and qso_lines and (inside or ended):
                en = "a second log starts here and was not read; put it in a file of its own"
                problems.append(error(name, number, en, "здесь начинается второй отчёт; вынесите его в отдельный файл"))
                break
            if key == _START:  # whatever came before is the letter that brought the log
                headers, inside, ended = [], True, False
            if not ended:
                headers.append(Header(_KEY_ALIASES.get(key, key), " ".join(match[2].split()), number))
            if key == _END:
                inside, ended = False, True
        elif inside and line.strip():
            problems.append(
                warning(name, number, "the line is neither a header nor a QSO", "строка — не заголовок и не QSO")
            )
    return headers, qso_lines, problems


def _refusal(text: str, name: str, headers: list[Header], qso_count: int) -> Problem | None:
    if qso_count > MAX_QSOS_PER_LOG:
        limit = MAX_QSOS_PER_LOG
        return error(
            name,
            0,
            f"the log has {qso_count} QSOs; the limit is {limit}",
            f"в отчёте {qso_count} QSO при пределе {limit}",
        )
    if qso_count or any(header.key in (_START, "CALLSIGN") for header in headers):
        return None
    if "<EOR>" in text.upper():
        return error(
            name,
            0,
            "this is an ADIF file; export the log as Cabrillo",
            "это файл ADIF; нужен формат Ермак или Cabrillo",
        )
    return error(
        name, 0, "this is not a log: it has no CALLSIGN and no QSO lines", "это не отчёт: нет ни CALLSIGN, ни строк QSO"
    )


def _station_call(name: str, headers: list[Header], qsos: list[Qso], problems: list[Problem]) -> str:
    """The header's call, unless the QSO lines and the file's name agree on another."""
    header = next((header for header in headers if header.key == "CALLSIGN" and header.value), Header("", "", 0))
    stated = normalise_call(header.value)
    if is_call(first_word := normalise_call(header.value.partition(" ")[0])):
        stated = first_word
    on_lines = Counter(qso.own_call for qso in qsos)
    used = min(on_lines, key=lambda call: (-on_lines[call], call), default="")
    named = re.sub("[-_]", "/", normalise_call(PurePath(name).stem))
    header_is_slip = stated not in on_lines and used == named and is_call(used)
    candidates = (used,) if header_is_slip else (stated, used, named if is_call(named) else "")
    call = next((call for call in candidates if _USABLE_CALL.fullmatch(call)), "")
    if not call:
        problems.append(
            error(
                name,
                header.line,
                "the log names no station: fill in CALLSIGN",
                "не указан позывной: заполните CALLSIGN",
            )
        )
    elif call != stated:
        en, ru = (
            f"CALLSIGN is empty or wrong; the log is taken as {call}",
            f"CALLSIGN пуст или неверен; отчёт принят как {call}",
        )
        problems.append(warning(name, header.line, en, ru))
    elif not is_call(call) and not is_listener_call(call):
        problems.append(
            warning(name, header.line, f"{call} does not look like a call", f"{call} не похоже на позывной")
        )
    if call and (others := [qso for qso in qsos if qso.own_call != call]):
        own, count = others[0].own_call, len(others)
        en, ru = (
            f"the own call is {own}, not {call} (lines: {count})",
            f"свой позывной указан как {own}, а не {call} (строк: {count})",
        )
        problems.append(warning(name, others[0].line, en, ru))
    return call


def _frame_problems(name: str, headers: list[Header], last_qso_line: int) -> Iterator[Problem]:
    keys = {header.key for header in headers}
    if _START not in keys:
        yield warning(name, 1, "there is no START-OF-LOG line", "нет строки START-OF-LOG")
    if _END not in keys:
        last_line = max(last_qso_line, headers[-1].line if headers else 0)
        yield warning(
            name,
            last_line,
            "there is no END-OF-LOG line: the file may be truncated",
            "нет строки END-OF-LOG: возможно, файл оборван",
        )
    if not last_qso_line:
        yield error(name, 0, "the log has no QSO lines", "в отчёте нет строк QSO")

"""`QTC:` lines: frequency, mode, date, time, receiver, series, sender, and the time, call and serial reported."""

import re
from typing import TYPE_CHECKING

from log_check.calls import mend_call, normalise_call, to_latin
from log_check.logs.bands import parse_frequency
from log_check.logs.fields import AS_DIGITS, plain
from log_check.logs.lines import QTC_KEYS
from log_check.logs.repairs import about_lines
from log_check.logs.times import parse_days, parse_time
from log_check.problems import Problem, error, tr
from log_check.records import Header, Qtc

if TYPE_CHECKING:
    from log_check.rules import Rules

# Operators write the reported QSO as they send it: 1200/G4ZZA/007, and with cut numbers.
_LINE = re.compile(
    r"(\S+) \S+ (\S+) (\S+) (\S+) (\d+) ?[-/] ?(\d+) (\S+) ([\d:]+)[ /-](\S+)[ /-]([\dOTNAE]+)(?: \d)?", re.ASCII
)


def take_qtcs(
    headers: list[Header], name: str, rules: "Rules | None", problems: list[Problem]
) -> tuple[list[Header], tuple[Qtc, ...]]:
    """The other headers, and the QTCs. What cannot be read or scored is added to `problems`."""
    lines = [header for header in headers if header.key in QTC_KEYS and header.value]
    if not lines or rules is None:
        return headers, ()
    if rules.qtcs is None:
        problems.append(about_lines(name, (each.line for each in lines), tr("these rules do not score QTC lines")))
        return headers, ()
    read = [(line, _read(line, name)) for line in lines]
    unreadable = tr("the QTC cannot be read; write it like 14020 CW 2024-08-10 1206 DL1ZZA 1/10 K1ZZA 1200 G4ZZA 007")
    problems += [error(name, line.line, unreadable) for line, qtc in read if not qtc and line.key == "QTC"]
    return [header for header in headers if header.key not in QTC_KEYS], tuple(qtc for _, qtc in read if qtc)


def _read(line: Header, name: str) -> Qtc | None:
    if not (match := _LINE.fullmatch(to_latin(line.value))):
        return None
    frequency, date, time, one, number, size, other, its_time, its_call, serial = match.groups()
    place, days, minutes, its_minutes = (
        parse_frequency(frequency),
        parse_days(date),
        parse_time(time),
        parse_time(its_time),
    )
    if not place or len(days) != 1 or minutes is None or its_minutes is None:
        return None
    one, other, its_call = (mend_call(call) or call for call in map(normalise_call, (one, other, its_call)))
    series, serial = f"{plain(number)}/{plain(size)}", plain(serial.translate(AS_DIGITS))
    minute, excluded = days[0] + minutes, line.key != "QTC"
    return Qtc(name, line.line, minute, place[1], (one, other), series, its_minutes, its_call, serial, excluded)

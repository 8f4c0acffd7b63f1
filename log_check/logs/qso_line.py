"""One QSO line."""

import re
from typing import NamedTuple

from msgspec import structs

from log_check.calls import is_call, to_latin
from log_check.logs.bands import MODES, parse_frequency
from log_check.logs.exchange import parse_sides
from log_check.logs.times import MINUTES_A_DAY, parse_days, parse_time
from log_check.problems import Problem, error, warning
from log_check.records import FieldKind, Qso

_UNIT_AFTER_SPACE = re.compile(r"(?<=\d) (?=(?:M|[KM]HZ|[KM]ГЦ) )")
_LEAST_WORDS = 6  # frequency, mode, date, time and two calls


class Layout(NamedTuple):
    """What the rules tell the reader about a line."""

    exchange: tuple[FieldKind, ...] = ()
    period: range = range(0)  # in minutes; it settles a date that can be read in two ways
    listener: bool = False  # a listener may leave one exchange out


def parse_qso(text: str, file: str, line: int, layout: Layout, *, excluded: bool) -> tuple[Qso | None, Problem | None]:
    """Read what follows `QSO:`. A line that gives no QSO gives an error; one that gives a QSO may give a warning."""
    words = to_latin(text).split()
    if len(words) > 1 and words[1] not in MODES:
        words = _UNIT_AFTER_SPACE.sub("", " ".join(words), count=1).split()
    if len(words) < _LEAST_WORDS:
        return None, error(file, line, "the QSO line is cut short", "строка QSO оборвана")
    place, mode = parse_frequency(words[0]), MODES.get(words[1])
    days, time = parse_days(words[2]), parse_time(words[3])
    if len(days) > 1:
        days = (
            tuple(day for day in days if day < layout.period.stop and day + MINUTES_A_DAY > layout.period.start) or days
        )
    if place is None or mode is None or len(days) != 1 or time is None:
        return None, error(file, line, *_column_fault(words, days))
    sides = parse_sides(" ".join(words[4:]), layout.exchange, mode)
    if sides is None:
        return None, error(file, line, "the correspondent's call is missing", "нет позывного корреспондента")
    own_call, sent, call, received, transmitter, regular = structs.astuple(sides)
    qso = Qso(
        file, line, days[0] + time, place[0], place[1], mode, own_call, sent, call, received, transmitter, excluded
    )
    if not regular and not layout.listener:
        fields = " + ".join(layout.exchange)
        return qso, warning(
            file,
            line,
            f"an exchange is incomplete or is not {fields}: {' '.join(words[4:])}",
            f"контрольный номер неполон или не имеет вида {fields}: {' '.join(words[4:])}",
        )
    if not is_call(call):
        return qso, warning(file, line, f"{call} does not look like a call", f"{call} не похоже на позывной")
    return qso, None


def _column_fault(words: list[str], days: tuple[int, ...]) -> tuple[str, str]:
    frequency, mode, day, time = words[:4]
    if parse_frequency(frequency) is None:
        return f"{frequency} is not a frequency or a band", f"{frequency} — не частота и не диапазон"
    if mode not in MODES:
        return f"{mode} is not a mode; write CW or PH", f"{mode} — не вид работы; укажите CW или PH"
    if days[1:]:
        return (
            f"the date {day} can be read in two ways; write it as YYYY-MM-DD",
            f"дату {day} можно понять двояко; запишите её как ГГГГ-ММ-ДД",
        )
    if not days:
        return f"{day} is not a date; write it as YYYY-MM-DD", f"{day} — не дата; запишите её как ГГГГ-ММ-ДД"
    return f"{time} is not a time; write it as HHMM", f"{time} — не время; запишите его как ЧЧММ"

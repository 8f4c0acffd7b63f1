"""The start of a QSO line: frequency, mode, date and time, each known by its form and by the contest."""

import re
from collections.abc import Container, Sequence
from functools import partial
from typing import NamedTuple

from log_check.calls import is_call
from log_check.logs.bands import MODES, RIG_MODES, parse_frequency
from log_check.logs.fields import Fields
from log_check.logs.repairs import Repair
from log_check.logs.times import MINUTES_A_DAY, parse_days, parse_time, spells_day
from log_check.problems import Text, mark, tr
from log_check.records import NO_TIME

_MODE = "|".join(sorted(map(re.escape, (*MODES, *RIG_MODES)), key=len, reverse=True))
_DATE = r"\d{4}[-./]\d\d[-./]\d\d|\d\d[-./]\d\d[-./]20\d\d"
# Each puts a space back, or takes one away, where the columns on both sides show that it belongs.
_RESPACINGS = [
    (re.compile(pattern, re.ASCII), replacement)
    for pattern, replacement in (
        (rf"^(\S*\d)({_MODE})(?=[ \d])", r"\1 \2"),
        (rf"^(\S+ (?:{_MODE}))(?=\d{{2}})", r"\1 "),
        (rf"(?<!\d)({_DATE})[T_,]?(?=\d\d:?\d\d)", r"\1 "),
        (r"^((?:\S+ ){3}\d\d:?\d\d)(?=\d?[A-Z]+\d+[A-Z])", r"\1 "),
        (rf"^(\d\d?) (\d{{3}}(?:[.,]\d+)? (?:{_MODE}) )", r"\1\2"),
        (r"^(\S+ \S+ )(20\d\d|\d\d?) ?[-./ ] ?(\d\d?|[A-Z]{3}) ?[-./ ] ?(20\d\d|\d\d?)(?= )", r"\1\2-\3-\4"),
        (r"^((?:\S+ ){3}\d\d) ?[: ] ?(\d\d)(?= \d?[A-Z])", r"\1\2"),
    )
]
_UNIT_AFTER_SPACE = re.compile(r"(?<=\d) (?=(?:M|[KM]HZ|[KM]ГЦ|UTC|Z) )")
_HALF_DAY = re.compile(r"(?<= )(\d\d?):(\d\d)(?::\d\d)? ?([AP])M(?= )", re.ASCII)
_DIGITS_AND_O = re.compile(r"(?=.*\d)[\dO]+(?:[-./:,][\dO]+)*")
_HHMM = re.compile(r"(?:[01]\d|2[0-3]):?[0-5]\d")
_COLUMNS = 4
_MOST_COLUMNS = 7  # the four, and a line's number or an empty cell beside them


class Layout(NamedTuple):
    """What the rules and the header tell the reader about a line."""

    fields: Fields = ()
    minutes: Container[int] = ()  # those of the tours
    days: tuple[int, ...] = ()  # the first minute of each day of the contest
    modes: tuple[str, ...] = ()
    station: str = ""  # the log's call; "" in a listener's log, whose lines hold two other stations
    listener: bool = False  # a listener may leave one exchange out


class Columns(NamedTuple):
    frequency_khz: float | None
    band: int
    mode: str  # "" when it cannot be read
    minute: int  # NO_TIME when it cannot be read
    rest: tuple[str, ...]  # the words that follow
    repairs: tuple[Repair, ...]
    fault: Text | None  # why the line gives no QSO


def read_columns(words: Sequence[str], layout: Layout) -> Columns:
    repairs: list[Repair] = []
    text = written = _HALF_DAY.sub(_full_day, _UNIT_AFTER_SPACE.sub("", " ".join(words)))
    for pattern, replacement in _RESPACINGS:
        text = pattern.sub(partial(_respaced, replacement), text, count=1)
    repairs += ["spacing"] if text != written else []
    words = text.split()
    end = next((at for at, word in enumerate(words[: _MOST_COLUMNS + 1]) if _is_station(word, layout)), _COLUMNS)
    if (
        end < _COLUMNS
        and len(words) > end + 1
        and _HHMM.fullmatch(words[end + 1])
        and not any(map(_HHMM.fullmatch, words[1:end]))
    ):
        words[end : end + 2] = words[end + 1], words[end]
        end += 1
        repairs.append("order")
    bare = [word.strip(".,:/_-") or word for word in words[:end]]
    head = [word.replace("O", "0") if _DIGITS_AND_O.fullmatch(word) else word for word in bare]
    repairs += ["stray"] if bare != words[:end] else []
    repairs += ["letters"] if head != bare else []
    places = _find_columns(head, layout)
    found = [at for at in places if at is not None]
    if len(found) == len(places):
        end = end if words[end : end + 1] == [layout.station] else max(found) + 1
        repairs += ["padded"] if end > len(found) else []
    repairs += ["order"] if found != sorted(found) else []
    spare = (word for at, word in enumerate(head[:end]) if at not in found)
    frequency, mode, date, time = (next(spare, "") if at is None else head[at] for at in places)
    place = parse_frequency(frequency)
    mode_read, (minute, time_fault) = _read_mode(mode, layout, repairs), _read_moment(date, time, layout, repairs)
    fault = time_fault
    if place is None:
        fault = _not_a(frequency, mark("%(word)s is not a frequency or a band"), tr("the line has no frequency"))
    elif not mode_read:
        fault = _not_a(mode, mark("%(word)s is not a mode; write CW or PH"), tr("the line has no mode"))
    return Columns(*(place or (None, 0)), mode_read, minute, tuple(words[end:]), tuple(repairs), fault)


def _respaced(replacement: str, match: re.Match[str]) -> str:
    """Only spaces may come or go: 01/02/2017 keeps its slashes, which say that it can be read in two ways."""
    changed = match.expand(replacement)
    return changed if changed.count(" ") != match[0].count(" ") else match[0]


def _full_day(match: re.Match[str]) -> str:
    return f"{int(match[1]) % 12 + (12 if match[3] == 'P' else 0):02}{match[2]}"


def _is_station(word: str, layout: Layout) -> bool:
    return word == layout.station or (is_call(word) and word not in MODES and not _DIGITS_AND_O.fullmatch(word))


def _find_columns(head: list[str], layout: Layout) -> tuple[int | None, ...]:
    """Where the frequency, the mode, the date and the time stand."""
    mode = next((at for at, word in enumerate(head) if word in MODES or word in RIG_MODES), None)
    dates = [at for at, word in enumerate(head) if _days(word, layout)]
    date = min(dates, key=lambda at: abs(at - 2), default=None)
    free = [at for at in range(len(head)) if at not in (mode, date)]
    frequencies = [at for at in free if (place := parse_frequency(head[at])) and place[1]]
    times = [at for at in free if _minutes(head[at]) is not None]
    middle = date if date is not None else mode if mode is not None else 1

    def doubt(pair: tuple[int | None, int | None]) -> tuple[int, ...]:
        """1820 is both a frequency and a time, and 20 both a band and a line's number: then the place decides."""
        frequency, time = pair
        moved = (frequency is not None and frequency > middle) + (time is not None and time < middle)
        short = sum(len(head[at]) < 3 for at in pair if at is not None)
        return 2 * pair.count(None) + (3 if None in pair else 1) * moved, short, abs((time or 0) - middle)

    pairs = [(one, other) for one in (*frequencies, None) for other in (*times, None) if one is None or one != other]
    frequency, time = min(pairs, key=doubt)
    return frequency, mode, date, time


def _read_mode(word: str, layout: Layout, repairs: list[Repair]) -> str:
    if word in MODES:
        return MODES[word]
    if word in RIG_MODES:
        repairs.append("mode-name")
        return RIG_MODES[word]
    if len(layout.modes) == 1:
        repairs.append("mode-assumed")
        return layout.modes[0]
    return ""


def _days(word: str, layout: Layout) -> tuple[int, ...]:
    """The contest's dates settle the order of day, month and year."""
    usual = parse_days(word)
    return (
        tuple(day for day in usual if day in layout.days)
        or tuple(day for day in layout.days if spells_day(word, day))
        or usual
    )


def _minutes(word: str) -> int | None:
    return MINUTES_A_DAY if word in ("2400", "24:00", "24:00:00") else parse_time(word)


def _read_moment(date: str, time: str, layout: Layout, repairs: list[Repair]) -> tuple[int, Text | None]:
    days, minutes = _days(date, layout), _minutes(time)
    if days and days[0] not in parse_days(date):
        repairs.append("date-order")
    if len(days) != 1 and minutes is not None:
        possible = [day for day in days or layout.days if day + minutes in layout.minutes]
        if len(possible) == 1:
            repairs.append("date-order" if days else "date-assumed")
            days = (possible[0],)
    if days[1:]:
        return NO_TIME, tr("the date %(date)s can be read in two ways; write it as YYYY-MM-DD", date=date)
    if minutes is None and (days or layout.days):
        return NO_TIME, _not_a(time, mark("%(word)s is not a time; write it as HHMM"), tr("the line has no time"))
    if not days or minutes is None:
        return NO_TIME, _not_a(date, mark("%(word)s is not a date; write it as YYYY-MM-DD"), tr("the line has no date"))
    repairs += ["midnight"] if minutes == MINUTES_A_DAY else []
    return days[0] + minutes, None


def _not_a(word: str, wrong: str, absent: Text) -> Text:
    return tr(wrong, word=word) if word else absent

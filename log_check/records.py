"""A log as it was read. Every record knows the file and line that it came from."""

from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from msgspec import Struct, structs

from log_check.letters import Letter
from log_check.memo import pool
from log_check.problems import Problem

FieldKind = Literal[
    "report",
    "serial",
    "square",
    "zone",
    "code",
    "zone-or-code",
    "region",
    "age",
    "cq-zone",
    "subject",
    "locator",
    "power",
    "year",
]
"""The kinds of field that an exchange is made of."""

NO_TIME = -1
"""The minute of a fragment whose date or time cannot be read."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_minute(moment: datetime) -> int:
    """Whole minutes since 1970. A time without a zone is UTC."""
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH) // timedelta(minutes=1)


def from_minute(minute: float) -> datetime:
    return _EPOCH + timedelta(minutes=minute)


def format_minute(minute: float) -> str:
    """The form in which results and rulings write a time: `2017-01-14 15:02`."""
    return from_minute(minute).isoformat(" ", "minutes")[:16]


def minute_of(time: str) -> int:
    """The inverse of `format_minute`."""
    return to_minute(datetime.fromisoformat(time))


class Qso(Struct, frozen=True, gc=False):
    """One QSO line.

    Read under rules, `sent` and `received` hold one value for each field of the rules' exchange, in upper case and
    with the zeros that the log wrote, or "" where the line has none. Read without rules, they are the log's own words.
    """

    file: str
    line: int
    minute: int  # see to_minute
    frequency_khz: float | None  # None when the log names only the band
    band: int  # metres, or MHz from 222 up; 0 when the frequency is in no amateur band
    mode: str  # CW, PH, FM, RY or DG
    own_call: str
    sent: tuple[str, ...]
    call: str
    received: tuple[str, ...]
    transmitter: int | None = None
    excluded: bool = False  # X-QSO: it confirms the partner's QSO and claims nothing
    smudged: tuple[str, ...] = ()  # the words that had stray characters, with ? for each


AsWritten = tuple[Literal["sides", "placeholder"], Qso]
"""A kind of repair that goes by the log's other lines, and a line as it was before it."""


class Qtc(Struct, frozen=True, gc=False):
    """A QTC line: one station's report to another of a QSO that it made earlier."""

    file: str
    line: int
    minute: int
    band: int
    calls: tuple[str, str]  # of the two stations; loggers differ on which comes first
    series: str
    qso_time: int  # minutes since midnight
    qso_call: str
    qso_serial: str
    excluded: bool = False  # X-QTC: it confirms the partner's QTC and claims nothing


class Operator(Struct, frozen=True):
    name: str = ""  # surname, name, patronymic
    call: str = ""
    birth_year: int | None = None
    rank: str = ""  # б/р, 3, 2, 1, КМС, МС, МСМК or ЗМС
    licence: str = ""
    coach: bool = False


class Header(Struct, frozen=True):
    key: str  # upper case
    value: str
    line: int


class Log(Struct, frozen=True):
    file: str
    call: str  # "" when the file names no station
    headers: tuple[Header, ...] = ()
    operators: tuple[Operator, ...] = ()
    qsos: tuple[Qso, ...] = ()
    unreadable_lines: tuple[int, ...] = ()  # QSO lines that could not be read; each has a problem
    problems: tuple[Problem, ...] = ()
    # What is left of the unreadable lines, with NO_TIME, band 0 or "" for what is lost. It still confirms the partners.
    fragments: tuple[Qso, ...] = ()
    signed_call: str = ""  # the call that the file itself gives, where a ruling or the draw has put another
    letter: Letter | None = None  # the one that brought it
    as_written: tuple[AsWritten, ...] = ()
    qtcs: tuple[Qtc, ...] = ()

    def header(self, key: str) -> str:
        """The first value that is not empty."""
        return next((header.value for header in self.headers if header.key == key and header.value), "")

    def is_named(self, name: str) -> bool:
        """The judges may name a log by the letter or the archive that it came in."""
        return f"{self.file}/".casefold().startswith(f"{name}/".casefold())

    def __reduce__(self) -> tuple[Any, ...]:
        """The QSOs are pickled as columns, which passes them between processes several times as fast."""
        columns: list[Any] = list(zip(*map(structs.astuple, self.qsos), strict=True))
        widths = set(map(len, columns[_SENT] + columns[_RECEIVED])) if columns else {0}
        is_even = len(widths) == 1 and 0 not in widths  # as it is under rules; then each field is a column too
        for at in (_SENT, _RECEIVED) if is_even else ():
            columns[at] = list(zip(*columns[at], strict=True))
        return _from_columns, (structs.astuple(structs.replace(self, qsos=())), columns, is_even)


_SENT, _RECEIVED = map(Qso.__struct_fields__.index, ("sent", "received"))
pooled_exchanges = pool()
# Each value comes out of a pickle as an object of its own.
_POOLS = {Qso.__struct_fields__.index(name): pool() for name in ("minute", "frequency_khz", "call")}
_POOLS |= {_SENT: pooled_exchanges, _RECEIVED: pooled_exchanges}


def _from_columns(fields: tuple[Any, ...], columns: list[Any], is_even: bool) -> Log:
    for at in (_SENT, _RECEIVED) if is_even else ():
        columns[at] = zip(*columns[at], strict=True)
    for at, pooled in _POOLS.items() if columns else ():
        columns[at] = pooled(columns[at])
    return structs.replace(Log(*fields), qsos=tuple(map(Qso, *columns)) if columns else ())

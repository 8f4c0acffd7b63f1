"""`entrants.csv`: what the judges know about an entrant that its log does not say."""

import re
from pathlib import Path

from msgspec import Struct

from log_check.calls import normalise_call, to_latin
from log_check.csv_files import Column, one_of, parse_whole, read_table
from log_check.logs.operators import parse_operators, parse_rank
from log_check.logs.times import parse_moment
from log_check.problems import Problem, error, raise_if_any, tr
from log_check.records import Operator


class Entrant(Struct, frozen=True, kw_only=True):
    """One row. Times are minutes in UTC."""

    line: int = 0
    call: str = ""
    file: str = ""  # the row is about this log alone
    received: int | None = None
    sex: str = ""  # female or male
    category: str = ""
    subject: str = ""
    arctic: str = ""  # yes or no
    citizen: str = ""  # yes or no
    club: str = ""
    name: str = ""
    public_name: str = ""  # published as it stands
    birth_year: int | None = None
    rank: str = ""
    operators: tuple[Operator, ...] = ()
    team: str = ""  # the draw: whose call this is, in which tour, and with which code
    tour: int | None = None
    code: str = ""
    recording_start: int | None = None
    recording_received: int | None = None
    email: str = ""
    language: str = ""  # of the panel's letters


class Entrants(Struct, frozen=True):
    file: str = "entrants.csv"
    rows: tuple[Entrant, ...] = ()
    problems: tuple[Problem, ...] = ()


def _parse_call(text: str) -> str | None:
    call = normalise_call(text)
    return call if re.fullmatch(r"[A-Z0-9/-]*\d[A-Z0-9/-]*", call) else None


def _parse_year(text: str) -> int | None:
    match = re.search(r"\b(19|20)\d\d\b", text)
    return int(match[0]) if match else None


SEX_COLUMN = Column("gender, пол", one_of(female="f w yl woman ж жен женский", male="m om man муж мужской"), "F, M")
_YES_OR_NO = one_of(yes="y true 1 да истина", no="n false 0 нет ложь")
_TIME_EXAMPLE = "2017-01-18 09:59"
COLUMNS = {
    "call": Column("callsign, позывной", _parse_call, "UA3AZZ"),
    "file": Column("log, файл, отчёт"),
    "received": Column(
        "time received, log received, получен, время получения, дата получения", parse_moment, _TIME_EXAMPLE
    ),
    "sex": SEX_COLUMN,
    "category": Column("категория, группа, подгруппа, вид программы"),
    "subject": Column("location, субъект, субъект РФ, область, регион"),
    "arctic": Column("polar, заполярье, за полярным кругом", _YES_OR_NO, "yes, no"),
    "citizen": Column("гражданин РФ, граждане РФ", _YES_OR_NO, "yes, no"),
    "club": Column("клуб"),
    "name": Column("фио, имя"),
    "public_name": Column("имя на сайте, публикуемое имя"),
    "birth_year": Column("born, год рождения, дата рождения", _parse_year, "1999"),
    "rank": Column("разряд, звание", lambda text: parse_rank(text) or None, "КМС, 1, б/р"),
    "operators": Column("операторы, состав", lambda text: tuple(parse_operators(text))),
    "team": Column("команда"),
    "tour": Column("тур", parse_whole, "1"),
    "code": Column("код, сочетание", to_latin),
    "recording_start": Column("начало записи", parse_moment, _TIME_EXAMPLE),
    "recording_received": Column("запись получена", parse_moment, _TIME_EXAMPLE),
    "email": Column("e-mail, почта, эл. почта, электронная почта"),
    "language": Column("язык"),
}


def read_entrants(path: Path) -> Entrants:
    """Raises JudgingError for cells that cannot be read and for rows that contradict each other."""
    rows, warnings = read_table(path, COLUMNS, "call")
    first_rows: dict[tuple[str, str], int] = {}
    errors = []
    for at, row in enumerate(rows):
        call = row.values["call"]
        first = rows[first_rows.setdefault((call, row.values.get("file", "")), at)]
        if first.values != row.values:
            message = tr(
                "%(call)s is already on line %(line)s; keep one row, or name each row's log in a `file` column",
                call=call,
                line=first.line,
            )
            errors.append(error(path.name, row.line, message))
    raise_if_any(errors)
    entrants = (Entrant(line=rows[at].line, **rows[at].values) for at in first_rows.values())
    return Entrants(path.name, tuple(entrants), tuple(warnings))

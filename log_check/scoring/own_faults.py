"""What a log loses by itself, whatever the other logs say."""

from collections import defaultdict
from collections.abc import Iterator

from log_check.logs.repairs import about_lines
from log_check.problems import Problem, warning
from log_check.results import Verdict
from log_check.scoring.qso_value import Tariff
from log_check.scoring.scoresheet import Scoresheet

OUT_OF_BOUNDS: dict[Verdict, tuple[str, str]] = {
    "outside-period": (
        "the time is outside the contest; times are UTC",
        "время вне зачётного; время указывается по UTC",
    ),
    "outside-segment": (
        "the rules do not allow this band, mode or frequency",
        "диапазон, вид работы или частота не разрешены",
    ),
    "outside-category": ("the QSO does not score in this log's category", "связь не идёт в зачёт в заявленной группе"),
    "time-limit": ("the QSO is past the limit of operating time", "связь проведена сверх разрешённого времени работы"),
    "band-change-limit": ("the QSO is past the limit of band changes", "связь проведена сверх предела переходов"),
}
_UNPLACED = {
    "country": ("is of no country in cty.dat", "не относится ни к одной стране в cty.dat"),
    "subject": (
        "gives no federal subject; the entrant list can give it one",
        "не даёт субъекта РФ; его можно указать в списке участников",
    ),
}


def bounds_warnings(sheet: Scoresheet) -> Iterator[Problem]:
    """One for each cause in each file."""
    lines: dict[tuple[str, Verdict], list[int]] = defaultdict(list)
    for line in sheet.lines:
        if line.checked.worth is None and line.checked.verdict in OUT_OF_BOUNDS:
            lines[line.side.qso.file, line.checked.verdict].append(line.side.qso.line)
    return (about_lines(file, numbers, *OUT_OF_BOUNDS[verdict]) for (file, verdict), numbers in lines.items())


def place_warnings(sheet: Scoresheet, tariff: Tariff) -> Iterator[Problem]:
    """One for each call that has counted, but whose country or subject is not known."""
    lacks = dict(tariff.unplaced(line.side.qso.call for line in sheet.lines if line.checked.worth))
    for qso in (line.side.qso for line in sheet.lines if line.checked.worth) if lacks else ():
        if what := lacks.pop(qso.call, None):
            en, ru = _UNPLACED[what]
            yield warning(qso.file, qso.line, f"{qso.call} {en}", f"{qso.call} {ru}")

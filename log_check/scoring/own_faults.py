"""What a log loses by itself, whatever the other logs say."""

from collections import defaultdict
from collections.abc import Iterator

from log_check.logs.repairs import about_lines
from log_check.problems import Problem, mark, tr, warning
from log_check.results import Verdict
from log_check.scoring.qso_value import Tariff
from log_check.scoring.scoresheet import Scoresheet

OUT_OF_BOUNDS: dict[Verdict, str] = {
    "outside-period": mark("the time is outside the contest; times are UTC"),
    "outside-segment": mark("the rules do not allow this band, mode or frequency"),
    "outside-category": mark("the QSO does not score in this log's category"),
    "time-limit": mark("the QSO is past the limit of operating time"),
    "band-change-limit": mark("the QSO is past the limit of band changes"),
}
_UNPLACED = {
    "country": mark("%(call)s is of no country in cty.dat"),
    "subject": mark("%(call)s gives no federal subject; the entrant list can give it one"),
}


def bounds_warnings(sheet: Scoresheet) -> Iterator[Problem]:
    """One for each cause in each file."""
    lines: dict[tuple[str, Verdict], list[int]] = defaultdict(list)
    for line in sheet.lines:
        if line.checked.worth is None and line.checked.verdict in OUT_OF_BOUNDS:
            lines[line.side.qso.file, line.checked.verdict].append(line.side.qso.line)
    return (about_lines(file, numbers, tr(OUT_OF_BOUNDS[verdict])) for (file, verdict), numbers in lines.items())


def place_warnings(sheet: Scoresheet, tariff: Tariff) -> Iterator[Problem]:
    """One for each call that has counted, but whose country or subject is not known."""
    lacks = dict(tariff.unplaced(line.side.qso.call for line in sheet.lines if line.checked.worth))
    for qso in (line.side.qso for line in sheet.lines if line.checked.worth) if lacks else ():
        if what := lacks.pop(qso.call, None):
            yield warning(qso.file, qso.line, tr(_UNPLACED[what], call=qso.call))

"""What a log loses by itself, whatever the other logs say."""

from collections import defaultdict
from collections.abc import Iterator

from log_check.entries.competitor import Competitor
from log_check.logs.repairs import about_lines
from log_check.problems import Problem, mark, tr, warning
from log_check.results import Verdict
from log_check.scoring.bounds import scores_apart
from log_check.scoring.qso_value import Tariff
from log_check.scoring.scoresheet import Scoresheet

OUT_OF_BOUNDS: dict[Verdict, str] = {
    "outside-period": mark("the time is outside the contest; times are UTC"),
    "outside-segment": mark("the rules do not allow this band, mode or frequency"),
    "outside-category": mark("the QSO does not score in this log's category"),
    "outside-rules": mark("the rules do not let these two stations work each other"),
    "time-limit": mark("the QSO is past the limit of operating time"),
    "band-change-limit": mark("the QSO is past the limit of band changes"),
}
_UNPLACED = {
    "country": mark("%(call)s is of no country in cty.dat"),
    "subject": mark("%(call)s gives no federal subject; the entrant list can give it one"),
}


def bounds_warnings(one: Competitor, sheet: Scoresheet) -> Iterator[Problem]:
    """One for each cause in each file."""
    lines: dict[tuple[str, Verdict], list[int]] = defaultdict(list)
    for at, posting in sorted(sheet.as_checked.postings.items()):
        if posting.verdict in OUT_OF_BOUNDS and not scores_apart(one, sheet.sides[at].qso, posting.verdict):
            lines[sheet.sides[at].qso.file, posting.verdict].append(sheet.sides[at].qso.line)
    return (about_lines(file, numbers, tr(OUT_OF_BOUNDS[verdict])) for (file, verdict), numbers in lines.items())


def place_warnings(sheet: Scoresheet, tariff: Tariff) -> Iterator[Problem]:
    """One for each call whose country or subject is not known, if it has counted or was refused for that."""
    lacks = dict(tariff.unplaced(side.qso.call for side in sheet.sides))
    for at, side in enumerate(sheet.sides) if lacks else ():
        posting, qso = sheet.as_checked.posting(at), side.qso
        if (posting.counts or posting.verdict == "outside-rules") and (what := lacks.pop(qso.call, None)):
            yield warning(qso.file, qso.line, tr(_UNPLACED[what], call=qso.call))

"""The missing QSOs that cost a place, an award or a recording on the program's word alone."""

from collections.abc import Iterator, Mapping, Sequence, Set

from msgspec.structs import replace

from log_check.audio_records import AudioReport
from log_check.decisions import Ruling
from log_check.entries.competitor import Competitor
from log_check.entries.ruled_lines import as_ruled
from log_check.entries.rulings import QsoKey
from log_check.judging import CheckedContest, judge
from log_check.panel_records import Stake, Unheard
from log_check.problems import Problem, Text, joined, tr, warning
from log_check.results import Results

_STAKES: dict[Stake, Text] = {
    "place": tr("a place"),
    "award": tr("an award"),
    "recording": tr("its recording’s outcome"),
}


def find_unheard(
    checked: CheckedContest, audio: Mapping[str, AudioReport], results: Results, only: str | None = None
) -> tuple[Unheard, ...]:
    """Each station is tried alone, as if all its unheard QSOs were found: any one of them may be the one too many."""
    ones = [one for one in checked.competitors if one.id in audio and only in (None, one.id)]
    unheard = {one.id: lines for one in ones if (lines := _unheard_lines(checked, one, audio[one.id]))}
    scoring = {
        one.id: lines for one in ones if one.id in unheard and (lines := unheard[one.id] & _confirmed(checked, one))
    }
    stakes = {entry: _differences(results, tried) for entry, tried in _judge_as_found(checked, audio, scoring)}
    found = []
    for entry in (entry for entry in results.entries if entry.id in unheard):
        lines, at_stake = scoring.get(entry.id, set()), stakes.get(entry.id, [])
        if entry.audio and not entry.audio.ruled and _is_refused_unheard(audio[entry.id]):
            lines, at_stake = unheard[entry.id], [*at_stake, "recording"]
        if at_stake:
            found.append(Unheard(entry=entry.id, stakes=tuple(at_stake), qsos=tuple(sorted(lines))))
    return tuple(found)


def describe(unheard: Unheard) -> Text:
    return tr(
        "QSOs not found on its recording that no judge has heard: %(count)s. They decide %(stakes)s.",
        count=len(unheard.qsos),
        stakes=joined(", ", *(_STAKES[stake] for stake in unheard.stakes)),
    )


def warnings(unheard: Sequence[Unheard]) -> Iterator[Problem]:
    """For results that are made final past them."""
    for each in unheard:
        for log in dict.fromkeys(log for log, _ in each.qsos):
            lines = ", ".join(str(line) for file, line in each.qsos if file == log)
            message = tr(
                "%(call)s: the results are final on the program’s word alone. %(what)s Lines: %(lines)s.",
                call=each.entry,
                what=describe(each),
                lines=lines,
            )
            yield warning(log, 0, message)


def as_left_unheard(one: Competitor, lines: Set[QsoKey]) -> dict[QsoKey, str]:
    """These QSOs as the `qsos` of a `leave-unheard` ruling name them."""
    ruling = Ruling.model_construct(action="leave-unheard")
    return {
        (q.file, q.line): as_ruled(q, ruling, ()) for log in one.logs for q in log.qsos if (q.file, q.line) in lines
    }


def _unheard_lines(checked: CheckedContest, one: Competitor, report: AudioReport) -> set[QsoKey]:
    """Without those that a ruling has decided in any way."""
    missing = {(qso.log, qso.line) for qso in report.qsos if qso.verdict == "missing" and not qso.ruled}
    missing -= {line for line in missing if any(ruling.qso for ruling in checked.qso_rulings.get(line, ()))}
    for ruling in one.ruled("leave-unheard"):
        missing = {
            line for line, qso in as_left_unheard(one, missing).items() if ruling.qsos and qso not in ruling.qsos
        }
    return missing


def _confirmed(checked: CheckedContest, one: Competitor) -> set[QsoKey]:
    """The lines that would count but for the recording."""
    pairs = zip(checked.sides[one.id], checked.checks[one.id], strict=True)
    return {(side.qso.file, side.qso.line) for side, check in pairs if check.counts}


def _is_refused_unheard(report: AudioReport) -> bool:
    heard_missing = sum(qso.ruled and qso.verdict == "missing" for qso in report.qsos)
    is_heard = 100 * heard_missing > report.missing_limit_percent * len(report.qsos)
    return report.outcome == "rejected" and not is_heard and not (report.sample and report.sample.outcome)


def _judge_as_found(
    checked: CheckedContest, audio: Mapping[str, AudioReport], found: Mapping[str, Set[QsoKey]]
) -> Iterator[tuple[str, Results]]:
    for entry, lines in found.items():
        qsos = (replace(qso, verdict="found") if (qso.log, qso.line) in lines else qso for qso in audio[entry].qsos)
        yield entry, judge(checked, {**audio, entry: replace(audio[entry], qsos=tuple(qsos))})[0]


def _differences(now: Results, tried: Results) -> list[Stake]:
    def places(results: Results) -> set[tuple[str, str, int]]:
        teams = {(table.id, team.key, team.place) for table in results.team_tables for team in table.rows}
        return teams | {(table.id, row.entry, row.place) for table in results.tables for row in table.rows}

    def awards(results: Results) -> set[tuple[str, object]]:
        prizes = {(award.id, award.kind != "participation" and award.place) for award in results.awards}
        return prizes | {(entry.id, entry.rank_achieved) for entry in results.entries}

    changed: dict[Stake, bool] = {"place": places(now) != places(tried), "award": awards(now) != awards(tried)}
    return [stake for stake, is_changed in changed.items() if is_changed]

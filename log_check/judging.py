"""Judges a contest in two steps, with the audio check between them: `check_contest`, then `judge`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from msgspec import structs

from log_check.audio_records import AudioReport, AudioVerdict
from log_check.checked_contest import CheckedContest, Station
from log_check.decisions import Ruling
from log_check.entrants import Entrants
from log_check.entries.categories import scores_as
from log_check.entries.competitor import Competitor
from log_check.entries.public_names import public_names
from log_check.entries.rulings import QsoKey, applied
from log_check.logs.fields import position
from log_check.names import club_name
from log_check.places.subjects import district_name
from log_check.problems import JudgingError, Problem, tr
from log_check.ranking.honours import Honours
from log_check.ranking.recording_status import summarise_audio
from log_check.ranking.standings import Contender
from log_check.reader import read_logs
from log_check.records import format_minute
from log_check.results import Contest, Entry, Note, Report, Results, Tour
from log_check.rules import Rules
from log_check.rules.competition import Category
from log_check.scoring.own_faults import bounds_warnings, place_warnings
from log_check.scoring.removal import removal_note
from log_check.scoring.reports import build_report
from log_check.scoring.scoresheet import Scoresheet, score_entry

__all__ = ["CheckedContest", "Station", "check_contest", "judge"]


def check_contest(
    rules: Rules,
    log_files: Mapping[str, Path],
    *,
    entrants: Entrants | None = None,
    rulings: Sequence[Ruling] = (),
    tables_dir: Path | None = None,
) -> CheckedContest:
    """`log_files` are by the names that reports will show. `tables_dir` may hold the committee's own tables."""
    logs = [log for name, path in log_files.items() for log in read_logs(path, rules, name=name)]
    return CheckedContest(rules, logs, entrants or Entrants(), rulings, tables_dir)


def judge(
    checked: CheckedContest, audio: Mapping[str, AudioReport], *, final: bool = False
) -> tuple[Results, Iterator[Report]]:
    """The results, and each entry's report as it is asked for. `audio` is by Station.id.

    Raises JudgingError for final results while a recording's review is open.
    """
    heard = {station.id: _heard(station, audio.get(station.id)) for station in checked.stations}
    sheets = {one.id: _score(checked, one, one.category, heard[one.id]) for one in checked.competitors}
    entries = {one.id: _entry(one, sheets[one.id]) for one in checked.competitors}
    classified = [one for one in checked.competitors if entries[one.id].status == "classified"]
    contenders = [_contender(checked, one, entries[one.id], sheets[one.id], heard[one.id]) for one in classified]
    honours = Honours(checked.rules, contenders, checked.norms, checked.places.subjects)
    for one in checked.competitors:
        summary = summarise_audio(one, audio.get(one.id), required=one.id in honours.owing)
        entries[one.id] = structs.replace(entries[one.id], rank_achieved=honours.ranks.get(one.id, ""), audio=summary)
    if final:
        _require_no_review(entries.values())
    events = checked.rules.events
    finest = max(events, key=lambda event: len(event.tours))
    results = Results(
        final=final,
        contest=_describe(checked, finest, list(entries.values())),
        entries=tuple(
            sorted(entries.values(), key=lambda entry: (entry.status != "classified", -entry.score, entry.id))
        ),
        tables=honours.tables,
        team_tables=honours.team_tables,
        awards=tuple(honours.awards(entries)),
        problems=(*checked.problems, *_scoring_warnings(checked, sheets)),
    )
    reports = (
        build_report(
            one,
            sheets[one.id],
            tours=finest.tour_by_minute,
            audio=audio.get(one.id),
            heard=heard[one.id],
            rulings=checked.qso_rulings,
        )
        for one in checked.competitors
    )
    return results, reports


def _heard(station: Station, report: AudioReport | None) -> dict[QsoKey, AudioVerdict]:
    """A verdict given by ear holds even in a run that has no audio."""
    return {(qso.log, qso.line): qso.verdict for qso in (report.qsos if report else ())} | station.audio_rulings


def _score(
    checked: CheckedContest, one: Competitor, category: Category | None, heard: Mapping[QsoKey, AudioVerdict]
) -> Scoresheet:
    sides, checks = checked.sides[one.id], checked.checks[one.id]
    scored = one.scored_in(category) if category and one.categories[1:] else one
    return score_entry(scored, sides, checks, heard=heard, rulings=checked.qso_rulings, tariff=checked.tariff(one))


def _scoring_warnings(checked: CheckedContest, sheets: Mapping[str, Scoresheet]) -> Iterator[Problem]:
    """A call with no known place is named once, in the first log that it scores in."""
    named: set[str] = set()
    for one in checked.competitors:
        yield from bounds_warnings(sheets[one.id])
        for problem in place_warnings(sheets[one.id], checked.tariff(one)):
            if problem.message["en"] not in named:
                named.add(problem.message["en"])
                yield problem


def _entry(one: Competitor, sheet: Scoresheet) -> Entry:
    removal = removal_note(one, sheet) if one.status == "classified" and not one.ruled("classify") else None
    place = one.traits.place
    name, people, left_out = public_names(one)
    return Entry(
        id=one.id,
        call=one.call,
        name=one.name,
        public_name=name,
        categories=one.traits.categories,
        club=one.listed.club or club_name(one.logs[0].header("CLUB")),
        category=one.traits.category,
        status="disqualified" if removal else one.status,
        claimed_qsos=sum(sum(not qso.excluded for qso in log.qsos) + len(log.unreadable_lines) for log in one.logs),
        counted_qsos=sheet.checked.qsos,
        score=sheet.checked.score,
        claimed=sheet.claimed,
        checked=sheet.checked,
        files=tuple(log.file for log in one.logs),
        calls=one.calls if one.listed.team else (),
        people=people,
        country=place.country,
        subject=place.subject,
        district=place.district,
        penalty_percent=sheet.penalty_percent,
        notes=(
            *one.notes,
            *(Note("limit", breach.message()) for breach in sheet.breaches if one.status == "classified"),
            *filter(None, [removal, left_out]),
        ),
        rulings=tuple(map(applied, one.rulings)),
    )


def _contender(
    checked: CheckedContest, one: Competitor, entry: Entry, sheet: Scoresheet, heard: Mapping[QsoKey, AudioVerdict]
) -> Contender:
    at = position(one.rules.fields, "code")
    coded = [line for line in sheet.lines if line.side.qso.received[at][:1].isalpha()] if at is not None else []
    counted = sum(line.checked.worth is not None for line in coded)
    own, *others = one.categories
    apart = (category for category in others if not scores_as(category, own, one.rules))
    tallies = {category.code: _score(checked, one, category, heard).checked for category in apart}
    return Contender(entry, one.traits, one.rules, one.listed.received, counted, len(coded), tallies)


def _require_no_review(entries: Iterable[Entry]) -> None:
    if calls := ", ".join(entry.call for entry in entries if entry.audio and entry.audio.status == "review"):
        raise JudgingError.at(
            "decisions.toml",
            tr("the results cannot be final while these recordings await a ruling: %(calls)s", calls=calls),
        )


def _describe(checked: CheckedContest, finest: Rules, entries: list[Entry]) -> Contest:
    """Of two events on one air, the one with more tours lends them to the reports."""
    rules = checked.rules
    return Contest(
        title=rules.title,
        rules=rules.name,
        tours=tuple(
            Tour(start=format_minute(t.minutes[0]), end=format_minute(t.minutes[-1]), name=t.name) for t in finest.tours
        ),
        bands=rules.bands,
        modes=rules.modes,
        exchange=rules.exchange,
        tolerance_min=rules.cross_check.tolerance_min,
        missing_limit_percent=finest.audio.missing_limit_percent,
        categories={category.code: category.name for event in rules.events for category in event.categories},
        subjects={
            code: checked.places.subjects.by_code[code].name for code in sorted({e.subject for e in entries} - {""})
        },
        districts={code: district_name(code) for code in sorted({e.district for e in entries} - {""})},
    )

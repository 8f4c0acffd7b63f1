"""The second half of judging: each entry is scored, and then all are ranked."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

from msgspec import structs

from log_check.audio_records import AudioReport, AudioVerdict
from log_check.checked_contest import CheckedContest
from log_check.cross_check.stations import verdicts_by_ear
from log_check.entries.categories import scores_as
from log_check.entries.competitor import Competitor
from log_check.entries.public_names import public_names
from log_check.entries.rulings import QsoKey, applied
from log_check.forking import map_forked
from log_check.logs.fields import position
from log_check.names import club_name
from log_check.places.subjects import district_name
from log_check.problems import Problem
from log_check.ranking.honours import Honours
from log_check.ranking.recording_status import summarise_audio
from log_check.ranking.standings import Contender
from log_check.records import format_minute
from log_check.results import Contest, Entry, Note, Report, Results, Tour
from log_check.rules import Rules
from log_check.rules.competition import Category
from log_check.scoring.own_faults import bounds_warnings, place_warnings
from log_check.scoring.removal import removal_note
from log_check.scoring.reports import build_report
from log_check.scoring.scoresheet import Scoresheet, score_entry


class _Scored(NamedTuple):
    """What the ranking needs of an entry."""

    entry: Entry
    contender: Contender | None  # if it is classified
    own_faults: list[Problem]
    unplaced: list[Problem]


class Judgement:
    def __init__(self, checked: CheckedContest, audio: Mapping[str, AudioReport]) -> None:
        """`audio` is by Station.id."""
        self._checked, self._audio = checked, audio
        self.competitors = {one.id: one for one in checked.competitors}
        self._finest = max(checked.rules.events, key=lambda event: len(event.tours))

    @cached_property
    def results(self) -> Results:
        checked, audio = self._checked, self._audio
        scored = {one.id: self._scored(one) for one in checked.competitors}
        contenders = [each.contender for each in scored.values() if each.contender]
        honours = Honours(checked.rules, contenders, checked.norms, checked.places.subjects)
        entries = {
            one.id: structs.replace(
                scored[one.id].entry,
                rank_achieved=honours.ranks.get(one.id, ""),
                audio=summarise_audio(one, audio.get(one.id), required=one.id in honours.owing),
            )
            for one in checked.competitors
        }
        return Results(
            contest=_describe(checked, self._finest, list(entries.values())),
            entries=tuple(sorted(entries.values(), key=lambda e: (e.status != "classified", -e.score, e.id))),
            tables=honours.tables,
            team_tables=honours.team_tables,
            awards=tuple(honours.awards(entries)),
            problems=(*checked.problems, *_warnings(scored.values())),
        )

    def report(self, entry_id: str) -> Report:
        one = self.competitors[entry_id]
        heard, sheet = self._sheet(one)
        return build_report(
            one,
            sheet,
            self._checked.lines[entry_id].partners,
            tours=self._finest.tour_by_minute,
            audio=self._audio.get(entry_id),
            heard=heard,
            rulings=self._checked.qso_rulings,
        )

    def kept_report(self, entry_id: str) -> Report:
        """The same, but it stays in memory, for this judging and for those that build on it."""
        sheet = self._sheet(self.competitors[entry_id])
        inputs = sheet, self._checked.lines[entry_id].partners, self._audio.get(entry_id)
        return self._checked.memo.get(("report", entry_id), inputs, partial(self.report, entry_id))

    def store_reports(
        self, store: Callable[[Report], object], jobs: int, progress: Callable[[float], None] | None
    ) -> None:
        """Scores each entry and stores its report, on several cores. `results` then has only the ranking to do."""

        def work(one: Competitor) -> _Scored:
            store(self.report(one.id))
            scored = self._scored(one)
            self._checked.memo.forget(("sheet", one.id))  # the bulk of what scoring would keep
            return _under(scored, None)

        ones = self._checked.competitors
        for one, scored in zip(ones, map_forked(work, ones, jobs, progress), strict=True):
            self._checked.memo.get(("scored", one.id), self._inputs(one), partial(_under, scored, one.rules))

    def _inputs(self, one: Competitor) -> tuple[object, ...]:
        lines, report = self._checked.lines[one.id], self._audio.get(one.id)
        return one.state(), lines.sides, lines.checks, lines.qtcs, report and report.qsos, self._checked.tariff(one)

    def _sheet(self, one: Competitor) -> tuple[dict[QsoKey, AudioVerdict], Scoresheet]:
        """With the verdicts on its recording. One that was given by ear holds even in a run that has no audio."""

        def score() -> tuple[dict[QsoKey, AudioVerdict], Scoresheet]:
            report = self._audio.get(one.id)
            heard = {(qso.log, qso.line): qso.verdict for qso in (report.qsos if report else ())}
            heard |= verdicts_by_ear(one, self._checked.qso_rulings)
            return heard, scoresheet(self._checked, one, one.category, heard)

        return self._checked.memo.get(("sheet", one.id), self._inputs(one), score)

    def _scored(self, one: Competitor) -> _Scored:
        def sum_up() -> _Scored:
            checked, (heard, sheet) = self._checked, self._sheet(one)
            entry = _entry(one, sheet)
            contender = _contender(checked, one, entry, sheet, heard) if entry.status == "classified" else None
            unplaced = [*place_warnings(sheet, checked.tariff(one))]
            return _Scored(entry, contender, [*bounds_warnings(one, sheet)], unplaced)

        return self._checked.memo.get(("scored", one.id), self._inputs(one), sum_up)


def _under(scored: _Scored, rules: Any) -> _Scored:
    """The rules are known by their identity, so they do not travel between processes."""
    return scored._replace(contender=scored.contender and scored.contender._replace(rules=rules))


def _warnings(entries: Iterable[_Scored]) -> Iterator[Problem]:
    """A call with no known place is named once, in the first log that it scores in."""
    named: set[str] = set()
    for scored in entries:
        yield from scored.own_faults
        for problem in scored.unplaced:
            if problem.message["en"] not in named:
                named.add(problem.message["en"])
                yield problem


def scoresheet(
    checked: CheckedContest, one: Competitor, category: Category | None, heard: Mapping[QsoKey, AudioVerdict]
) -> Scoresheet:
    scored = one.scored_in(category) if category and one.categories[1:] else one
    return score_entry(
        scored, checked.lines[one.id], heard=heard, rulings=checked.qso_rulings, tariff=checked.tariff(one)
    )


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
        claimed_qsos=sum(
            [qso.excluded for qso in log.qsos].count(False) + len(log.unreadable_lines) for log in one.logs
        ),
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
        no_award=one.no_award,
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
    coded = [n for n, side in enumerate(sheet.sides) if side.qso.received[at][:1].isalpha()] if at is not None else []
    counted = sum(sheet.as_checked.posting(n).counts for n in coded)
    own, *others = one.categories
    apart = (category for category in others if not scores_as(category, own, one.rules))
    tallies = {category.code: scoresheet(checked, one, category, heard).checked for category in apart}
    return Contender(entry, one.traits, one.rules, one.listed.received, counted, len(coded), tallies)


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

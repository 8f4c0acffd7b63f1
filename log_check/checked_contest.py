"""The first half of judging: the logs are read, entered and cross-checked, and the audio check gets its claims.

Each stage goes through a memo that one judging hands on to the next, so a ruling costs only the work that it changes.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path

from log_check.calls import normalise_call
from log_check.cross_check.as_written import restore_confirmed
from log_check.cross_check.conduct import conduct_notes
from log_check.cross_check.exchanges import Exchange
from log_check.cross_check.outcome import Outcome, cross_check
from log_check.cross_check.proposals import category_notes, fault_note, odd_exchange_notes
from log_check.cross_check.sides import EntrySides, make_sides
from log_check.cross_check.stations import Station, make_station, names_of
from log_check.decisions import Ruling
from log_check.entrants import Entrant, Entrants
from log_check.entries.competitor import Competitor, enter, site_of
from log_check.entries.corrections import mend_logs
from log_check.entries.roster import Roster
from log_check.entries.ruled_lines import locate_rulings
from log_check.entries.rulings import apply_rulings
from log_check.logs.fields import position
from log_check.memo import Memo
from log_check.places import Location, Places
from log_check.problems import JudgingError, Problem, error, tr, warning
from log_check.ranking.norms import NORMS_FILE, Norm, read_norms
from log_check.records import Log
from log_check.results import Note
from log_check.rules import Rules
from log_check.scoring.qso_value import Tariff
from log_check.toml_files import suggest


class _Lasting:
    """What one judging hands on to the next, while the rules and the committee's tables stay as they are."""

    def __init__(self, rules: Rules, tables_dir: Path | None) -> None:
        self.places = Places(rules.period.start, tables_dir)
        _require_known_countries(rules, self.places)
        self.exchange, self.memo = Exchange(rules), Memo()
        self._next_index = 0

    def enter(self, logs: list[Log], listed: Entrant, event: Rules, places: Places) -> Competitor:
        inputs = tuple(logs), listed, event
        return self.memo.get(
            ("entry", logs[0].file, len(logs)), inputs, partial(enter, logs, listed, event, places)
        ).copy()

    def sides(self, one: Competitor) -> EntrySides:
        """Sides that are made anew get new indexes, so all the others keep theirs."""

        def make() -> EntrySides:
            sides = make_sides(one, self._next_index, self.exchange)
            self._next_index += len(sides.claims) + len(sides.witnesses)
            return sides

        shifts = [(each.minutes, each.log, each.lines, each.covered) for each in one.ruled("shift-clock")]
        inputs = tuple(one.logs), tuple(one.spare_logs), shifts, one.is_listener
        return self.memo.get(("sides", one.id), inputs, make)


class CheckedContest:
    """Raises JudgingError for a mistake in the judges' own files; a faulty log only adds to `problems`.

    `earlier` is the same contest with other logs, entrants or rulings, but the same `rules` object and tables. It
    changes no result, and saves the work that would be the same. Only one thread at a time may build on it.
    """

    def __init__(
        self,
        rules: Rules,
        logs: Iterable[Log],
        entrants: Entrants,
        rulings: Sequence[Ruling],
        tables_dir: Path | None,
        *,
        earlier: "CheckedContest | None" = None,
    ) -> None:
        self.rules = rules
        self._lasting: _Lasting = (
            earlier._lasting if earlier and earlier.rules is rules else _Lasting(rules, tables_dir)
        )
        self.places = self._lasting.places
        self.memo = self._lasting.memo
        logs = sorted(logs, key=lambda log: log.file)
        logs = self.memo.get("restored", tuple(logs), partial(restore_confirmed, logs, self._lasting.exchange))
        try:
            rulings, strayed = locate_rulings(rulings, logs, rules)
            self.rulings = tuple(rulings)
            logs = mend_logs(logs, rulings, rules.fields)
            roster = Roster(rules, logs, entrants, rulings, self.places, self._lasting.enter)
            # Taken before the rulings, so that a change of category does not have a recording listened to again.
            self._entered_tours = {one.id: one.category.tours for one in roster.competitors if one.category}
            self.qso_rulings = apply_rulings(rulings, roster.competitors)
        except JudgingError as mistake:
            raise JudgingError(*mistake.problems, *_lost_logs(mistake, rulings, logs)) from None
        self.problems = [*(problem for log in logs for problem in log.problems), *entrants.problems, *roster.problems]
        self.problems += (*strayed, *_unconfirmed(rules))
        self.norms: tuple[Norm, ...] = ()
        if tables_dir and (tables_dir / NORMS_FILE).is_file():
            self.norms, warnings = read_norms(tables_dir / NORMS_FILE, rules)
            self.problems += warnings
        self.competitors = [one for one in roster.competitors if not one.refused]
        self.refused = [one for one in roster.competitors if one.refused]
        self.problems += [
            error(log.file, 0, tr("the log is refused: it came too late")) for one in self.refused for log in one.logs
        ]
        homes = self._known_places(entrants)
        self.place_of = place_of = partial(_place_of, homes, self.places)
        self._tariffs = self.memo.get(
            "tariffs", (homes,), lambda: [Tariff(e, self.places, place_of) for e in rules.events]
        )
        self._outcome = self._cross_check()
        self.lines = self._outcome.lines
        self.sides = {entry: lines.sides for entry, lines in self.lines.items()}
        self.checks = {entry: lines.checks for entry, lines in self.lines.items()}
        for one in self.competitors:
            self._add_notes(one)
        self.problems += self._outcome.problems

    def tariff(self, one: Competitor) -> Tariff:
        return next(tariff for tariff in self._tariffs if tariff.rules is one.rules)

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        return tuple(map(self.station, self.competitors))

    def station(self, one: Competitor) -> Station:
        lines, diagnosis, tours = self.lines[one.id], self._outcome.diagnosis, self._entered_tours.get(one.id)
        inputs = one.state(), lines, tours, [diagnosis.faults.get(log.file) for log in one.logs]
        return self.memo.get(
            ("station", one.id), inputs, partial(make_station, one, lines, diagnosis, tours, self.qso_rulings)
        )

    def recording_names(self, one: Competitor) -> tuple[str, ...]:
        """`Station.names`, without the work of making the station."""
        return names_of(one, self._outcome.diagnosis)

    def entries_lacking(self, calls: Iterable[str]) -> set[str]:
        """Those that may have a QSO with one of these stations that its log lacks."""
        named = set(map(self._lasting.exchange.station_name, calls))
        unpaired = {side.entry for side in self._outcome.diagnosis.unpaired if side.call in named}
        return unpaired | {one.id for one in self.competitors if one.is_listener}

    def _known_places(self, entrants: Entrants) -> dict[str, Location]:
        """Where stations are, if their calls do not say so.

        A drawn team stands for its subject, but operates from the contest's site, whether or not it sent a log.
        """
        known = {row.call: self.places.locate(row.call, row.subject) for row in entrants.rows if row.subject}
        logs = [log for one in self.competitors for log in (*one.logs, *one.spare_logs)]
        for event in (event for event in self.rules.events if event.drawn_teams):
            drawn = {row.call for row in entrants.rows if row.team}
            if (at := position(event.fields, "code")) is not None:
                drawn |= {qso.call for log in logs for qso in log.qsos if qso.received[at].isalpha()}
            drawn |= {call for one in self.competitors if one.rules is event for call in one.calls}
            known |= {call: site_of(call, event, self.places) for call in drawn}
        known |= {one.call: one.traits.place for one in self.competitors if not one.rules.drawn_teams}
        return {call: place for call, place in known.items() if place != self.places.of_call(call)}

    def _cross_check(self) -> Outcome:
        entries = [self._lasting.sides(one) for one in self.competitors]
        who = [(one.id, one.call, one.rules, one.traits.place, tuple(one.logs)) for one in self.competitors]
        check = partial(
            cross_check,
            self.competitors,
            entries,
            exchange=self._lasting.exchange,
            place_of=self.place_of,
            may_send_qtcs=lambda one, call: self.tariff(one).may_send_qtcs(call),
            memo=self.memo,
        )
        return self.memo.get("cross-check", (entries, who, self._tariffs), check)

    def _add_notes(self, one: Competitor) -> None:
        sides, checks = self.sides[one.id], self.checks[one.id]

        def find() -> list[Note]:
            return [
                *category_notes(one, sides),
                *conduct_notes(one, sides, self.places),
                *odd_exchange_notes(one, sides, checks),
            ]

        notes = self.memo.get(("notes", one.id), (one.state(), sides, checks), find)
        for log in (*one.logs, *one.spare_logs):
            for fault in self._outcome.diagnosis.faults.get(log.file, ()):
                one.notes.append(note := fault_note(one, log, fault))
                self.problems.append(Problem(log.file, fault.lines[0] if fault.lines else 0, "warning", note.message))
        one.notes += notes


def _place_of(homes: Mapping[str, Location], places: Places, call: str) -> Location:
    return homes.get(call) or places.of_call(call)


def _unconfirmed(rules: Rules) -> Iterator[Problem]:
    if doubts := rules.unconfirmed:
        message = tr(
            "compare with the regulation, then write unconfirmed = false in the rules file: %(doubts)s", doubts=doubts
        )
        yield warning(rules.files[0].name if rules.files else rules.name, 0, message)


def _require_known_countries(rules: Rules, places: Places) -> None:
    """A misspelt country in a row of points would change every score in silence."""
    for event in rules.events:
        for key, name in event.country_names():
            if name not in places.country_names:
                hint = suggest(name, sorted(places.country_names))
                file = event.files[0].name if event.files else event.name
                raise JudgingError.at(
                    file, tr('%(key)s: cty.dat has no "%(name)s"; %(hint)s', key=key, name=name, hint=hint)
                )


def _lost_logs(mistake: JudgingError, rulings: Sequence[Ruling], logs: Sequence[Log]) -> Iterator[Problem]:
    """A ruling may match no entry because that station's file could not be read."""
    places = {(problem.file, problem.line) for problem in mistake.problems}
    missing = {normalise_call(r.call) for r in rulings if (r.file, r.line) in places} - {
        log.call for log in logs if log.qsos
    }
    lost = [log for log in logs if missing and not (log.qsos and log.call)]
    named = [
        log
        for log in lost
        if any(call == log.call or call.replace("/", "-") in normalise_call(log.file) for call in missing)
    ]
    return (problem for log in named or lost for problem in log.problems if problem.severity == "error")

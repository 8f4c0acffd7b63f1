"""The first half of judging: the logs are read, entered and cross-checked, and the audio check gets its claims."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from msgspec import Struct, structs

from log_check.audio_records import AudioTerms, AudioVerdict
from log_check.calls import normalise_call
from log_check.cross_check.checks import Check, CrossCheck
from log_check.cross_check.conduct import conduct_notes
from log_check.cross_check.diagnosis import Diagnosis
from log_check.cross_check.exchanges import Exchange
from log_check.cross_check.proposals import category_notes, fault_note
from log_check.cross_check.sides import Side, in_time_order
from log_check.cross_check.swl import ListenerCheck
from log_check.decisions import Ruling
from log_check.entrants import Entrants
from log_check.entries.competitor import Competitor, site_of
from log_check.entries.corrections import clock_shift_min, mend_logs
from log_check.entries.roster import Roster
from log_check.entries.ruled_lines import locate_rulings
from log_check.entries.rulings import QsoKey, apply_rulings, recording_names
from log_check.logs.fields import position
from log_check.logs.repairs import about_lines
from log_check.places import Location, Places
from log_check.problems import JudgingError, Problem, error, tr, warning
from log_check.ranking.norms import NORMS_FILE, Norm, read_norms
from log_check.records import NO_TIME, Log, Qso
from log_check.rules import Rules
from log_check.scoring.qso_value import Tariff
from log_check.toml_files import suggest

_HABIT_SHARE = 0.75  # of a log's lines; a station that moves or changes its crew has no value that common


class Station(Struct, frozen=True, kw_only=True):
    """What the audio check needs to know about an entry. Only a ruling that mends its lines changes its QSOs."""

    id: str
    call: str
    names: tuple[str, ...]  # that its recordings may be named after
    qsos: tuple[Qso, ...]
    terms: AudioTerms
    recording_start_minute: int | None
    audio_rulings: dict[QsoKey, AudioVerdict]
    confirmed: frozenset[QsoKey] = frozenset()  # by the partners' logs, so that nearly all of them were really made


class CheckedContest:
    """Raises JudgingError for a mistake in the judges' own files; a faulty log only adds to `problems`."""

    def __init__(
        self, rules: Rules, logs: Iterable[Log], entrants: Entrants, rulings: Sequence[Ruling], tables_dir: Path | None
    ) -> None:
        logs = sorted(logs, key=lambda log: log.file)
        self.rules = rules
        self.places = Places(rules.period.start, tables_dir)
        _require_known_countries(rules, self.places)
        try:
            rulings, strayed = locate_rulings(rulings, logs, rules)
            self.rulings = tuple(rulings)
            logs = mend_logs(logs, rulings, rules.fields)
            roster = Roster(rules, logs, entrants, rulings, self.places)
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
        self._logs = {log.file: log for one in self.competitors for log in (*one.logs, *one.spare_logs)}
        self._habit = cache(self._find_habit)
        self._homes = self._known_places(entrants)
        self.place_of = cache(self._find_place)
        self._tariffs = [Tariff(event, self.places, self.place_of) for event in rules.events]
        self.sides: dict[str, list[Side]] = {}
        self.checks: dict[str, list[Check]] = {}
        diagnosis = self._cross_check()
        self.stations = tuple(self._station(one, diagnosis) for one in self.competitors)

    def tariff(self, one: Competitor) -> Tariff:
        return next(tariff for tariff in self._tariffs if tariff.rules is one.rules)

    def _known_places(self, entrants: Entrants) -> dict[str, Location]:
        """A drawn team stands for its subject, but operates from the contest's site, whether or not it sent a log."""
        known = {row.call: self.places.locate(row.call, row.subject) for row in entrants.rows if row.subject}
        for event in (event for event in self.rules.events if event.drawn_teams):
            at = position(event.fields, "code")
            received = (
                ((qso.call, qso.received[at]) for log in self._logs.values() for qso in log.qsos)
                if at is not None
                else ()
            )
            drawn = {call for call, value in received if value.isalpha()} | {
                row.call for row in entrants.rows if row.team
            }
            drawn |= {call for one in self.competitors if one.rules is event for call in one.calls}
            known |= {call: site_of(call, event, self.places) for call in drawn}
        return known | {one.call: one.traits.place for one in self.competitors if not one.rules.drawn_teams}

    def _find_place(self, call: str) -> Location:
        return self._homes.get(call) or self.places.locate(call)

    def _find_habit(self, file: str, at: int) -> str:
        qsos = self._logs[file].qsos
        commonest = Counter(qso.sent[at] for qso in qsos).most_common(1)
        return next((value for value, count in commonest if count >= _HABIT_SHARE * len(qsos)), "")

    def _cross_check(self) -> Diagnosis:
        everything: list[Side] = []
        spans = {}
        for one in self.competitors:
            claims = _sides(one, len(everything))
            spans[one.id] = slice(len(everything), len(everything) + len(claims))
            everything += claims
            everything += _witnesses(one, len(everything))
        policy = self.rules.cross_check
        exchange = Exchange(self.rules.fields, compare_reports=policy.compare_reports, habit=self._habit)
        diagnosis = Diagnosis(everything, exchange, policy.tolerance_min)
        stations = CrossCheck(everything, diagnosis, exchange, self.competitors, self.rules, self.place_of)
        listeners = ListenerCheck(everything, diagnosis.mended, exchange, policy.tolerance_min)
        for one in self.competitors:
            sides = self.sides[one.id] = everything[spans[one.id]]
            self.checks[one.id] = [
                stations.check(side, one.rules) if side.station else listeners.check(side) for side in sides
            ]
            for log in (*one.logs, *one.spare_logs):
                for fault in diagnosis.faults.get(log.file, ()):
                    one.notes.append(note := fault_note(one, log, fault))
                    self.problems.append(
                        Problem(log.file, fault.lines[0] if fault.lines else 0, "warning", note.message)
                    )
            one.notes += (*category_notes(one, sides), *conduct_notes(one, sides, self.places))
        self.problems += [
            about_lines(file, lines, tr("a call has O for 0 or the reverse, as its own log shows"))
            for file, lines in stations.respelt.items()
        ]
        return diagnosis

    def _station(self, one: Competitor, diagnosis: Diagnosis) -> Station:
        """The audio check hears a log with its faults mended, and by its own clock, before a ruling as after it."""
        log_shift_min = next((r.minutes or 0 for r in reversed(one.ruled("shift-clock")) if not r.lines), 0)
        ahead_min = diagnosis.offsets_min.get(one.logs[0].file, 0) - log_shift_min
        qsos = tuple(qso for log in one.logs for qso in log.qsos if not qso.excluded)
        if one.ruled("shift-clock") or any(log.file in diagnosis.faults for log in one.logs):
            sides = (diagnosis.mended.get(side.index, side) for side in self.sides[one.id])
            true = {(side.qso.file, side.qso.line): side for side in sides}
            qsos = tuple(
                structs.replace(
                    side.qso, minute=side.minute + ahead_min, own_call=diagnosis.true_calls.get(qso.file, qso.own_call)
                )
                for qso in qsos
                for side in (true[qso.file, qso.line],)
            )
        terms = one.rules.audio_terms()
        scored = self._entered_tours.get(one.id)
        tours = tuple(
            (first + ahead_min, last + ahead_min)
            for n, (first, last) in enumerate(terms.tours, 1)
            if not scored or n in scored
        )
        start = one.listed.recording_start
        ruled = ((qso, self.qso_rulings.get((qso.file, qso.line), ())) for qso in qsos) if one.rulings else ()
        true_calls = {call for log in one.logs if (call := diagnosis.true_calls.get(log.file))}
        people = one.people if one.rules.audio.no_personal_calls else ()
        personal = {person.call for person in people if person.call} - {qso.own_call for qso in qsos}
        return Station(
            id=one.id,
            call=one.call,
            names=tuple(sorted(recording_names(one) | true_calls)),
            qsos=qsos,
            terms=structs.replace(terms, tours=tours, personal_calls=tuple(sorted(personal))),
            recording_start_minute=None if start is None else start + ahead_min,
            audio_rulings={(qso.file, qso.line): r.verdict for qso, rulings in ruled for r in rulings if r.verdict},
            confirmed=frozenset(
                (side.qso.file, side.qso.line)
                for side, check in zip(self.sides[one.id], self.checks[one.id], strict=True)
                if check.verdict == "ok" and check.partner
            ),
        )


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


def _timed(one: Competitor, log: Log, qsos: Iterable[Qso]) -> list[tuple[Qso, int, str]]:
    station = "" if one.is_listener else log.call
    shifts = [ruling for ruling in one.ruled("shift-clock") if ruling.log is None or log.is_named(ruling.log)]
    if not shifts:
        return [(qso, qso.minute, station) for qso in qsos]
    return [(qso, qso.minute + clock_shift_min(qso, shifts) * (qso.minute != NO_TIME), station) for qso in qsos]


def _sides(one: Competitor, first_index: int) -> list[Side]:
    lines = in_time_order((line for log in one.logs for line in _timed(one, log, log.qsos)), one.rules.fields)
    return [Side(index, qso, minute, call, one.id) for index, (qso, minute, call) in enumerate(lines, first_index)]


def _witnesses(one: Competitor, first_index: int) -> list[Side]:
    """What is left of the unreadable lines, and the lines that only the station's other files have."""
    lines = [line for log in one.logs for line in _timed(one, log, log.fragments)]
    seen = {(e.call, e.minute, e.band, e.mode) for log in one.logs if one.spare_logs for e in log.qsos}
    for log in one.spare_logs:
        new = [qso for qso in (*log.qsos, *log.fragments) if (qso.call, qso.minute, qso.band, qso.mode) not in seen]
        seen |= {(qso.call, qso.minute, qso.band, qso.mode) for qso in new}
        lines += _timed(one, log, new)
    ordered = enumerate(in_time_order(lines, one.rules.fields) if not one.is_listener else (), first_index)
    return [Side(index, qso, minute, call, one.id, True) for index, (qso, minute, call) in ordered]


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

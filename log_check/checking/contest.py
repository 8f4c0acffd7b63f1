"""The first half of judging: the logs are read, entered and cross-checked, and the audio check gets its claims."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from msgspec import Struct, structs

from log_check.audio_records import AudioTerms, AudioVerdict
from log_check.checking.conduct import clock_offset_min, conduct_notes
from log_check.checking.cross_check import Check, CrossCheck
from log_check.checking.listeners import ListenerCheck
from log_check.checking.sides import Side, in_time_order
from log_check.decisions import Ruling
from log_check.entrants import Entrants
from log_check.entries.competitor import Competitor
from log_check.entries.roster import Roster
from log_check.entries.rulings import QsoKey, apply_rulings, recording_names
from log_check.places import Place, Places
from log_check.problems import error, warning
from log_check.ranking.norms import NORMS_FILE, Norm, read_norms
from log_check.records import Log, Qso
from log_check.rules import Rules


class Station(Struct, frozen=True, kw_only=True):
    """What the audio check needs to know about an entry. No ruling changes its QSOs or its terms."""

    id: str
    call: str
    names: tuple[str, ...]  # that its recordings may be named after
    qsos: tuple[Qso, ...]
    terms: AudioTerms
    recording_start_minute: int | None
    audio_rulings: dict[QsoKey, AudioVerdict]


class CheckedContest:
    """Raises JudgingError for a mistake in the judges' own files; a faulty log only adds to `problems`."""

    def __init__(
        self, rules: Rules, logs: Iterable[Log], entrants: Entrants, rulings: Sequence[Ruling], tables_dir: Path | None
    ) -> None:
        logs = sorted(logs, key=lambda log: log.file)
        self.rules = rules
        self.places = Places(rules.period.start, tables_dir)
        roster = Roster(rules, logs, entrants, rulings, self.places)
        # Taken before the rulings, so that a change of category does not have a recording listened to again.
        self._entered_tours = {one.id: one.category.tours for one in roster.competitors if one.category}
        self.qso_rulings = apply_rulings(rulings, roster.competitors)
        self.problems = [*(problem for log in logs for problem in log.problems), *entrants.problems, *roster.problems]
        self.norms: tuple[Norm, ...] = ()
        if tables_dir and (tables_dir / NORMS_FILE).is_file():
            self.norms, warnings = read_norms(tables_dir / NORMS_FILE, rules)
            self.problems += warnings
        self.competitors = [one for one in roster.competitors if not one.refused]
        self.problems += [
            error(log.file, 0, "the log is refused: it came too late", "отчёт не принят: получен слишком поздно")
            for one in roster.competitors
            for log in one.logs
            if one.refused
        ]
        # A drawn team stands for its subject but operates from the contest's site, so its call says where it is.
        self._homes = {one.call: one.traits.place for one in self.competitors if not one.rules.drawn_teams}
        self.place_of = cache(self._find_place)
        self.sides: dict[str, list[Side]] = {}
        self.checks: dict[str, list[Check]] = {}
        self._offsets_min: dict[str, int] = {}
        self._cross_check()
        self.stations = tuple(self._station(one) for one in self.competitors)

    def _find_place(self, call: str) -> Place:
        return self._homes.get(call) or self.places.find(call)

    def _cross_check(self) -> None:
        everything: list[Side] = []
        for one in self.competitors:
            shift_min, is_listener = _shift_min(one), one.is_listener
            self.sides[one.id] = [
                Side(index, qso, qso.minute + shift_min, "" if is_listener else call, one.id)
                for index, (qso, call) in enumerate(in_time_order(one.logs, one.rules.exchange), len(everything))
            ]
            everything += self.sides[one.id]
        tolerance_min = self.rules.cross_check.tolerance_min
        stations = CrossCheck(everything, self.competitors, self.rules, self.place_of)
        listeners = ListenerCheck(everything, stations.exchange, tolerance_min)
        for one in self.competitors:
            sides = self.sides[one.id]
            self.checks[one.id] = [
                stations.check(side, one.rules) if side.station else listeners.check(side) for side in sides
            ]
            self._offsets_min[one.id] = clock_offset_min(sides, stations.partners, tolerance_min)
            self._report_offset(one)
            one.notes += conduct_notes(one, sides, self.places)

    def _report_offset(self, one: Competitor) -> None:
        if offset_min := self._offsets_min[one.id]:
            ruling = f'action = "shift-clock", minutes = {_shift_min(one) - offset_min}'
            en = f"The log's clock differs from its partners' by {offset_min:+} min. To correct it, rule: {ruling}."
            ru = f"Часы в отчёте расходятся с корреспондентами на {offset_min:+} мин. Исправит решение: {ruling}."
            one.note("clock-offset", en, ru)
            self.problems.append(warning(one.logs[0].file, 0, en, ru))

    def _station(self, one: Competitor) -> Station:
        qsos = tuple(qso for log in one.logs for qso in log.qsos if not qso.excluded)
        terms = one.rules.audio_terms()
        # How far the log's own times are from UTC, the same before and after the panel corrects them.
        ahead_min = self._offsets_min[one.id] - _shift_min(one)
        scored = self._entered_tours.get(one.id)
        tours = tuple(
            (first + ahead_min, last + ahead_min)
            for n, (first, last) in enumerate(terms.tours, 1)
            if not scored or n in scored
        )
        start = one.listed.recording_start
        ruled = ((qso, self.qso_rulings.get((qso.file, qso.line), ())) for qso in qsos) if one.rulings else ()
        return Station(
            id=one.id,
            call=one.call,
            names=tuple(sorted(recording_names(one))),
            qsos=qsos,
            terms=structs.replace(terms, tours=tours),
            recording_start_minute=None if start is None else start + ahead_min,
            audio_rulings={(qso.file, qso.line): r.verdict for qso, rulings in ruled for r in rulings if r.verdict},
        )


def _shift_min(one: Competitor) -> int:
    return next((ruling.minutes or 0 for ruling in reversed(one.ruled("shift-clock"))), 0)

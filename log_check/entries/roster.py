"""Makes the list of entries: one log for each, several for a drawn team or in EDI, and the deadlines applied."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from msgspec import structs

from log_check.calls import file_stem, normalise_call, split_call
from log_check.decisions import Ruling
from log_check.entrants import Entrant, Entrants
from log_check.entries.band_files import one_file_a_band
from log_check.entries.categories import find_category
from log_check.entries.competitor import Competitor, enter
from log_check.entries.declaration import split_words
from log_check.entries.draw import draw_notes, under_drawn_call, with_drawn_code
from log_check.entries.receipt import letter_remarks, with_letter_date
from log_check.entries.traits import sends_code
from log_check.places import Places
from log_check.problems import Problem, error, raise_if_any, tr, warning
from log_check.reader import call_in_name
from log_check.records import Log, format_minute
from log_check.rules import Rules
from log_check.toml_files import suggest

# How a file says that it was sent again: `ua3azz (2).log`, `ua3azz-2.log`, `ua3azz_v2.log`, `ua3azz-corrected.log`.
_COPY_NUMBER = re.compile(r"\((\d{1,3})\)|(?:[-_ ]v?|[-_ .]ver)(\d)(?=\.\w+(?:/|$)|$)", re.IGNORECASE | re.ASCII)
_CORRECTED = re.compile(r"(?<![^\W_])(?:corr[a-z]*|fix(?:ed)?|new|испр[а-я]*|нов[а-я]*)(?![^\W_])", re.IGNORECASE)


class Roster:
    """Raises JudgingError for a category or a subject in the entrant list that does not exist."""

    def __init__(
        self,
        rules: Rules,
        logs: Iterable[Log],
        entrants: Entrants,
        rulings: Sequence[Ruling],
        places: Places,
        enter: Callable[[list[Log], Entrant, Rules, Places], Competitor] = enter,
    ) -> None:
        self.problems: list[Problem] = []
        self._rules, self._entrants, self._places = rules, entrants, places
        self._make_entry = enter
        self._rows: dict[str, list[Entrant]] = defaultdict(list)
        for row in entrants.rows:
            self._rows[row.call].append(row)
        self._choices = [ruling for ruling in rulings if ruling.action == "use-log"]
        self._mistakes: list[Problem] = []
        by_call: dict[str, list[Competitor]] = defaultdict(list)
        on_site = next((event for event in rules.events if event.drawn_teams), None)
        draw = [row for row in entrants.rows if row.team]
        for log in sorted(logs, key=lambda log: log.file):
            log = under_drawn_call(log, draw, on_site) if on_site else log
            if log.call and (log.qsos or log.fragments or any(header.key == "END-OF-LOG" for header in log.headers)):
                listed = with_letter_date(self._row_for(log), log, rules)
                self.problems += letter_remarks(listed, log, rules)
                by_call[log.call].append(self._enter([log], listed))
        raise_if_any(self._mistakes)
        self.competitors = self._join_teams([one for call in sorted(by_call) for one in self._choose(by_call[call])])
        self._name_uniquely()
        for competitor in self.competitors:
            _apply_deadlines(competitor)
        for row in entrants.rows:
            places_a_partner = row == Entrant(line=row.line, call=row.call, subject=row.subject) and row.subject
            if not places_a_partner and not any(
                not row.file or one.logs[0].is_named(row.file) for one in by_call.get(row.call, ())
            ):
                what = row.file or row.call
                self.problems.append(warning(entrants.file, row.line, tr("there is no log %(what)s", what=what)))

    def _row_for(self, log: Log) -> Entrant:
        """The call's row, with what the row for this very file adds."""
        rows = [row for row in self._rows.get(log.call, ()) if not row.file or log.is_named(row.file)]
        return _combine(sorted(rows, key=lambda row: -len(row.file)))

    def _enter(self, logs: list[Log], listed: Entrant) -> Competitor:
        drawn = bool(listed.team) or sends_code(logs[0], self._rules)
        event = next((event for event in self._rules.events if event.drawn_teams == drawn), self._rules)
        if not event.drawn_teams:
            listed = structs.replace(listed, team="")
        competitor = self._make_entry(logs, listed, event, self._places)
        if listed.subject and not self._places.subjects.named(listed.subject):
            self._reject(listed, "subject", listed.subject, list(self._places.subjects.by_code))
        if split_words(listed.category) in (("CHECKLOG",), ("CHECK", "LOG")):
            competitor.status = "checklog"
        elif category := find_category(listed.category, event):
            competitor.move_to(category)
        elif listed.category:
            self._reject(listed, "category", listed.category, [category.code for category in event.categories])
        return competitor

    def _reject(self, row: Entrant, column: str, value: str, known: list[str]) -> None:
        hint = suggest(value, known)
        message = tr('%(column)s: "%(value)s" is unknown; %(hint)s', column=column, value=value, hint=hint)
        self._mistakes.append(error(self._entrants.file, row.line, message))

    def _choose(self, sent: list[Competitor]) -> list[Competitor]:
        """Of the logs of one call, those that are used."""
        separate, entered = sent[0].rules.separate_logs, [one for one in sent if one.status != "checklog"]
        groups = [sent]
        if entered and all(one.traits.category in separate for one in entered):
            groups = [group for code in separate if (group := [one for one in entered if one.traits.category == code])]
            groups[0] += [one for one in sent if one not in entered]
        chosen = []
        for group in groups:
            are_dated = all(one.listed.received is not None for one in group)
            parts = one_file_a_band(sorted(group, key=partial(self._preference, are_dated=are_dated), reverse=True))
            used = parts[0]
            if parts[1:]:
                used = self._enter(sorted((part.logs[0] for part in parts), key=lambda log: log.file), used.listed)
            used.has_twin = len(groups) > 1
            chosen.append(used)
            for spare in (one for one in group if one not in parts):
                call, file, kept = used.call, spare.logs[0].file, " + ".join(log.file for log in used.logs)
                confirms = not spare.rules.is_refused(spare.listed.received)
                used.spare_logs += spare.logs if confirms else []
                role = tr(", and the other confirms partners") if confirms else ""
                message = tr(
                    "%(call)s sent both %(file)s and %(kept)s; %(kept)s is used%(role)s. "
                    "A use-log ruling changes that.",
                    call=call,
                    file=file,
                    kept=kept,
                    role=role,
                )
                self.problems.append(warning(file, 0, message))
                used.note("replaced-log", message)
        return chosen

    def _preference(self, one: Competitor, *, are_dated: bool) -> tuple[object, ...]:
        """The panel's choice first, and then as docs/logs.md lists them."""
        log, received = one.logs[0], one.listed.received
        ruled = [
            at
            for at, r in enumerate(self._choices, 1)
            if normalise_call(r.call) == log.call and log.is_named(r.log or "")
        ]
        is_its_own = split_call(call_in_name(log.file))[0] in ("", split_call(log.call)[0])
        in_time = not one.rules.is_late(received, one.rules.deadlines.logs)
        is_entered = one.status != "checklog"
        return (
            max(ruled, default=0),
            bool(log.qsos),
            is_its_own,
            in_time,
            is_entered,
            received if are_dated else 0,
            copy_number(log),
            received or 0,
            len(log.qsos),
            log.file,
        )

    def _join_teams(self, competitors: list[Competitor]) -> list[Competitor]:
        teams: dict[str, list[Competitor]] = defaultdict(list)
        for one in competitors:
            teams[normalise_call(one.listed.team)].append(one)
        joined = teams.pop("", [])
        for one in (one for one in joined if one.rules.drawn_teams and one.status == "classified"):
            message = tr(
                "%(call)s sends a team's code but is not in the draw, so it stands as a team of its own.", call=one.call
            )
            one.note("limit", message)
            self.problems.append(warning(one.logs[0].file, 0, message))
        for key, parts in teams.items():
            parts.sort(key=lambda part: (part.listed.tour or 0, part.call))
            # The row of a tour whose log is lost may be the one that names the people.
            rows = [part.listed for part in parts] + [
                row for row in self._entrants.rows if normalise_call(row.team) == key
            ]
            team = self._enter(
                [with_drawn_code(part.logs[0], part.listed, part.rules) for part in parts], _combine(rows)
            )
            team.notes += [note for part in parts for note in part.notes if note.kind == "replaced-log"]
            for part in parts:
                team.spare_logs += part.spare_logs
                team.notes += draw_notes(part.logs[0], part.listed, part.rules)
            joined.append(team)
        return sorted(joined, key=lambda one: one.call)

    def _name_uniquely(self) -> None:
        taken: set[str] = set()
        for one in self.competitors:
            wanted = one.id if one.id not in taken else f"{one.id}_{file_stem(one.traits.category)}"
            one.id = next(
                name for n in range(1, len(taken) + 2) if (name := wanted if n == 1 else f"{wanted}_{n}") not in taken
            )
            taken.add(one.id)


def copy_number(log: Log) -> int:
    """A later sending has a higher one. A file that is cut short is not preferred for its name."""
    if not any(header.key == "END-OF-LOG" for header in log.headers):
        return 1
    numbers = [int(in_brackets or after_dash) for in_brackets, after_dash in _COPY_NUMBER.findall(log.file)]
    return max(numbers, default=1) + bool(_CORRECTED.search(log.file))


def _combine(rows: list[Entrant]) -> Entrant:
    """For each column, the first value that is filled in."""
    return Entrant(**{key: value for row in reversed(rows) for key, value in structs.asdict(row).items() if value})


def _apply_deadlines(one: Competitor) -> None:
    rules, received = one.rules, one.listed.received
    if received is not None and rules.is_late(received, rules.deadlines.logs):
        # Where the rules give no time for check logs, a late log is still good for confirming others.
        one.refused = rules.is_refused(received)
        one.no_award = rules.deadlines.late == "no-award" and not one.refused
        one.status = one.status if one.no_award else "checklog"
        when = format_minute(received)
        one.note("late", tr("The log came after the deadline, at %(when)s UTC.", when=when), public=True)
    if rules.is_late(one.listed.recording_received, rules.deadlines.recordings):
        one.note("late-recording", tr("The recording came after the deadline."))

"""The results, indexed by what pages ask of them."""

from collections import Counter, defaultdict
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from log_check.problems import JudgingError, Text, tr
from log_check.results import Award, Entry, Report, Results, Standing, Table, Tally, Team, TeamTable


class Place(Struct, frozen=True):
    table: Table
    place: int
    tally: Tally | None = None  # where this table scores the log in a way of its own


class TeamPlace(Struct, frozen=True):
    table: TeamTable
    team: Team


class Lookup:
    def __init__(self, results: Results, title: Text | None = None) -> None:
        self.results = results
        self.contest = results.contest
        self.title = title or results.contest.title
        self.entries = {entry.id: entry for entry in results.entries}
        self.tables = {table.id: table for table in results.tables}
        self.team_tables = {table.id: table for table in results.team_tables}
        self.places: defaultdict[str, list[Place]] = defaultdict(list)
        self.teams: defaultdict[str, list[TeamPlace]] = defaultdict(list)
        self.awards: defaultdict[str | None, list[Award]] = defaultdict(list)  # by Entry.id; None for teams
        titles = Counter(table.title["en"] for table in results.tables)
        # Such as a championship and its open event, whose tables go by the same names.
        self.parallel_sections = {table.section["en"] for table in results.tables if titles[table.title["en"]] > 1}
        for table in results.tables:
            for row in table.rows:
                self.places[row.entry].append(Place(table, row.place, row.tally))
        for team_table in results.team_tables:
            for team in team_table.rows:
                for entry_id in filter(None, (member.entry for member in team.members)):
                    self.teams[entry_id].append(TeamPlace(team_table, team))
        for award in results.awards:
            self.awards[award.entry].append(award)

    def placed(self, row: Standing) -> Entry:
        """The row's entry, with the score that it has in that table."""
        return _scored(self.entries[row.entry], row.tally)

    def awarded(self, award: Award) -> Entry | None:
        """The award's entry, with the score that won it."""
        if award.entry is None:
            return None
        tally = next((place.tally for place in self.places[award.entry] if place.table.id == award.table), None)
        return _scored(self.entries[award.entry], tally)

    def main_place(self, entry: Entry) -> Place | None:
        """The place that an entrant would name first: in the first table of their own category."""
        places = self.places[entry.id]
        return max(places, key=lambda place: place.table.category == entry.category, default=None)

    def rival(self, entry: Entry) -> Entry | None:
        """The winner of the entry's category or, for the winner, the runner-up."""
        place = self.main_place(entry)
        rows = place.table.rows[:2] if place else ()
        return next((self.entries[row.entry] for row in rows if row.entry != entry.id), None)

    def sections(self) -> list[tuple[Text, list[Table]]]:
        grouped: dict[str, list[Table]] = {}
        for table in self.results.tables:
            grouped.setdefault(table.section["en"], []).append(table)
        return [(tables[0].section, tables) for tables in grouped.values()]

    def headline_tables(self) -> list[Table]:
        """Rules that single out no table put all of them on the front page."""
        return [table for table in self.results.tables if table.headline] or list(self.results.tables)

    def recorded(self) -> list[Entry]:
        return [entry for entry in self.results.entries if entry.audio and entry.audio.status != "owed"]

    def category(self, key: str) -> Text:
        return self.contest.categories.get(key) or {"en": key}

    def team(self, award: Award) -> Team | None:
        table = self.team_tables.get(award.table or "")
        return next((team for team in table.rows if team.key == award.team), None) if table else None


def _scored(entry: Entry, tally: Tally | None) -> Entry:
    return replace(entry, score=tally.score, counted_qsos=tally.qsos, checked=tally) if tally else entry


def read_report(reports_dir: Path, entry_id: str) -> Report:
    path = reports_dir / f"{entry_id}.json"
    try:
        return msgspec.json.decode(path.read_bytes(), type=Report)
    except (OSError, msgspec.DecodeError) as fault:
        raise JudgingError.at(
            path, tr("the report cannot be read (%(fault)s); judge the contest again", fault=fault)
        ) from None

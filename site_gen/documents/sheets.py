"""The standings as plain rows and columns, for the downloads and the protocol."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from log_check.results import Entry, Table, TeamTable
from site_gen.lookup import Lookup
from site_gen.text.language import Language
from site_gen.text.wording import Wording

Cell = str | int


class Column(Struct, frozen=True):
    key: str  # the same in every language
    heading: str
    cells: Sequence[Cell]


class Sheet(Struct, frozen=True):
    id: str
    title: str
    columns: list[Column]

    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


class Sheets:
    def __init__(self, language: Language, lookup: Lookup) -> None:
        self._language = language
        self._lookup = lookup
        self._wording = Wording(language, lookup)

    def standings(self, *, for_protocol: bool = False) -> list[Sheet]:
        """The protocol has the official tables and every category, and says which of these are unofficial."""
        results, unofficial = self._lookup.results, self._language.gettext("unofficial")
        tables = []
        for table in (table for table in results.tables if table.official or table.category or not for_protocol):
            sheet = self._table(table)
            tables.append(
                sheet if table.official or not for_protocol else replace(sheet, title=f"{sheet.title} ({unofficial})")
            )
        return tables + [self._teams(table) for table in results.team_tables]

    def logs(self, title: str, entries: Sequence[Entry]) -> Sheet:
        gettext = self._language.gettext
        ordered = sorted(entries, key=lambda entry: entry.id)
        status = Column("status", gettext("Status"), [self._wording.status(entry) for entry in ordered])
        claimed = Column("claimed_qsos", gettext("Claimed QSOs"), [entry.claimed_qsos for entry in ordered])
        return filled_sheet("logs", title, [*self._identity(ordered), status, claimed, *self._last(ordered)])

    def _table(self, table: Table) -> Sheet:
        gettext = self._language.gettext
        entries = [self._lookup.placed(row) for row in table.rows]
        multipliers: list[Cell] = [
            "" if entry.checked.multipliers is None else entry.checked.multipliers for entry in entries
        ]
        columns = [
            Column("place", gettext("Place"), [row.place for row in table.rows]),
            *self._identity(entries),
            Column("claimed_qsos", gettext("Claimed QSOs"), [entry.claimed_qsos for entry in entries]),
            Column("counted_qsos", gettext("Counted QSOs"), [entry.counted_qsos for entry in entries]),
            Column("multipliers", gettext("Multipliers"), multipliers),
            Column("claimed_score", gettext("Claimed score"), [entry.claimed.score for entry in entries]),
            Column("score", gettext("Score"), [entry.score for entry in entries]),
        ]
        if table.shows_ranks:
            ranks = [self._wording.rank(entry.rank_achieved) for entry in entries]
            columns.append(Column("rank_achieved", gettext("Rank achieved"), ranks))
        return filled_sheet(table.id, self._wording.table_title(table), [*columns, *self._last(entries)])

    def _last(self, entries: Sequence[Entry]) -> list[Column]:
        """At the end, so that the other columns have the same places in every language."""
        names = [self._wording.latin(self._wording.names(entry)) for entry in entries]
        return [Column("name_latin", self._language.gettext("Name in Latin letters"), names)]

    def _identity(self, entries: Sequence[Entry]) -> list[Column]:
        gettext = self._language.gettext
        return [
            Column("call", gettext("Call"), [entry.call for entry in entries]),
            Column("name", gettext("Name"), [self._wording.names(entry) for entry in entries]),
            Column("rank", gettext("Sport rank"), [self._wording.ranks(entry) for entry in entries]),
            Column("location", gettext("Location"), [self._wording.location(entry) for entry in entries]),
            Column("category", gettext("Category"), [entry.category for entry in entries]),
        ]

    def _teams(self, table: TeamTable) -> Sheet:
        gettext = self._language.gettext
        members = [
            ", ".join(
                f"{self._lookup.entries[member.entry].call if member.entry else member.category} ({member.value})"
                for member in team.members
            )
            for team in table.rows
        ]
        total = gettext("Score") if table.sums == "scores" else gettext("Sum of places")
        columns = [
            Column("place", gettext("Place"), [team.place for team in table.rows]),
            Column("team", gettext("Team"), [self._wording.team(team) for team in table.rows]),
            Column("members", gettext("Members"), members),
            Column("score", total, [team.total for team in table.rows]),
        ]
        return filled_sheet(table.id, self._wording.table_title(table), columns)


def filled_sheet(sheet_id: str, title: str, columns: Sequence[Column]) -> Sheet:
    """A column with nothing in it is left out: names that are hidden, multipliers that the rules do not have."""
    return Sheet(sheet_id, title, [column for column in columns if any(cell != "" for cell in column.cells)])

"""What a ruling did: whose score, place or recording it changed."""

from msgspec import Struct

from log_check.results import Change, Entry, Results, Team, TeamTable
from qsojudge.changes import changes_since
from site_gen.lookup import Lookup


class Effect(Struct, frozen=True):
    before: Lookup
    after: Lookup
    changes: list[Change]  # those of a score come first, since one new score moves many places
    teams: list[tuple[TeamTable, Team, int]]  # each with its former place
    recordings: list[Entry]  # whose recording has another status


def effect_of(before: Results, after: Results) -> Effect:
    changes = sorted(changes_since(before, after) or (), key=lambda change: change.old_score == change.new_score)
    places = {(table.id, team.key): team.place for table in before.team_tables for team in table.rows}
    teams = [
        (table, team, place)
        for table in after.team_tables
        for team in table.rows
        if (place := places.get((table.id, team.key), team.place)) != team.place
    ]
    statuses = {entry.id: entry.audio.status for entry in before.entries if entry.audio}
    recordings = [entry for entry in after.entries if entry.audio and statuses.get(entry.id) != entry.audio.status]
    return Effect(Lookup(before), Lookup(after), changes, teams, recordings)

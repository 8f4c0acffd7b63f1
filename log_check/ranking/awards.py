"""Every award that the rules give, and a certificate for everyone classified."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from log_check.calls import file_stem
from log_check.entries.traits import fits
from log_check.problems import tr
from log_check.ranking.standings import Contender
from log_check.results import Award, Entry, Table, TeamTable
from log_check.rules import Rules
from log_check.rules.competition import Awards

_PARTICIPATION = tr("Certificate of participation")


def give_awards(
    rules: Rules, contenders: Sequence[Contender], tables: Mapping[str, list[Table]], team_tables: Sequence[TeamTable]
) -> list[Award]:
    """`tables` are by the id of the rule that made them."""
    by_id = {one.entry.id: one for one in contenders}
    awards: list[Award] = []
    holders: dict[str, set[str | None]] = {}
    for event in rules.events:
        for rule in event.awards:
            if rule.tables:
                chosen = [table for name in rule.tables for table in tables.get(name, ())]
                placings = [placing for table in chosen for placing in _placings(rule, table, by_id)]
            else:
                placings = [(one, None, None) for one in contenders if one.rules is event]
            barred = holders.get(rule.unless or "", set())
            given = [
                award
                for one, table, place in placings
                if one.entry.id not in barred and _qualifies(rule, one)
                for award in _for_entry(rule, one.entry, table, place)
            ]
            holders[rule.id] = {award.entry for award in given}
            awards += given
            awards += [
                award for table in team_tables if table.id in rule.tables for award in _for_teams(rule, table, by_id)
            ]
    return awards + list(_participation(contenders, [table for made in tables.values() for table in made]))


def _placings(
    rule: Awards, table: Table, by_id: Mapping[str, Contender]
) -> list[tuple[Contender, str | None, int | None]]:
    # An entry may stand in several categories, and an award for one of them is won in that one's table.
    is_other = table.category and table.category not in (rule.who.categories or (table.category,))
    if len(table.rows) < rule.min_entries or (rule.official_only and not table.official) or is_other:
        return []
    return [
        (by_id[row.entry], table.id, row.place)
        for row in table.rows
        if row.place <= rule.places and by_id[row.entry].entry.score
    ]


def _qualifies(rule: Awards, one: Contender) -> bool:
    counted = rule.qsos == "counted"
    # A log whose time of arrival the judges did not note cannot be shown to have come early.
    in_time = rule.log_by is None or (
        one.received_minute is not None and not one.rules.is_late(one.received_minute, rule.log_by)
    )
    return (
        in_time
        and not one.entry.no_award
        and fits(rule.who, one.traits)
        and (one.entry.counted_qsos if counted else one.entry.claimed_qsos) >= rule.min_qsos
        and (one.counted_codes if counted else one.claimed_codes) >= rule.min_code_qsos
    )


def _is_held(entry: Entry) -> bool:
    return entry.audio is not None and entry.audio.status in ("owed", "rejected")


def _for_entry(rule: Awards, entry: Entry, table: str | None, place: int | None) -> Iterator[Award]:
    name = "-".join(filter(None, (rule.id, table, entry.id)))
    award = partial(
        Award, kind=rule.kind, title=rule.title, entry=entry.id, table=table, place=place, held=_is_held(entry)
    )
    operators = [at for at, person in enumerate(entry.people) if not person.coach]
    # With one operator, or none named, the operator's award is the station's.
    if "entry" in rule.to or ("operator" in rule.to and len(operators) < 2):
        yield award(id=name)
    for at, person in enumerate(entry.people):
        if person.coach and "coach" in rule.to:
            yield award(id=f"{name}-coach-{at + 1}", recipient="coach", person=at)
        elif not person.coach and "operator" in rule.to and len(operators) > 1:
            yield award(id=f"{name}-operator-{at + 1}", recipient="operator", person=at)


def _for_teams(rule: Awards, table: TeamTable, by_id: Mapping[str, Contender]) -> Iterator[Award]:
    for team in table.rows if len(table.rows) >= rule.min_entries else ():
        members = [by_id[member.entry].entry for member in team.members if member.entry]
        if team.place <= rule.places and any(member.score for member in members) and len(members) >= rule.min_members:
            yield Award(
                id=f"{rule.id}-{table.id}-{file_stem(team.key)}",
                kind=rule.kind,
                title=rule.title,
                recipient="team",
                team=team.key,
                table=table.id,
                place=team.place,
                held=all(map(_is_held, members)),
            )


def _participation(contenders: Sequence[Contender], tables: list[Table]) -> Iterator[Award]:
    """It names the entry's place in its first table, unless the recording leaves that place in doubt."""
    first = {row.entry: (table.id, row.place) for table in reversed(tables) for row in table.rows}
    for entry in (one.entry for one in contenders if not one.entry.no_award):
        table, place = (None, None) if _is_held(entry) else first.get(entry.id, (None, None))
        yield Award(
            id=f"participation-{entry.id}",
            kind="participation",
            title=_PARTICIPATION,
            entry=entry.id,
            table=table,
            place=place,
        )

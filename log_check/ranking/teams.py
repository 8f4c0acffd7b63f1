"""Teams of the federal subjects."""

from collections import defaultdict
from collections.abc import Sequence

from log_check.entries.traits import fits
from log_check.places.subjects import Subjects
from log_check.ranking.standings import Contender, rank, with_places
from log_check.results import Team, TeamMember, TeamTable
from log_check.rules.classes import TeamPart, Teams


def build_team_table(rule: Teams, contenders: Sequence[Contender], subjects: Subjects) -> TeamTable:
    parts = [(part, rank(one for one in contenders if fits(part.who, one.traits))) for part in rule.parts]
    codes = sorted({one.entry.subject for _, placed in parts for _, one in placed} - {""})
    members: dict[str, list[TeamMember]] = {code: [] for code in codes}
    for part, placed in parts:
        best = _best_by_subject(placed)
        for code in codes:
            members[code] += (
                _places(part, best[code], len(placed)) if rule.sums == "places" else _scores(part, best[code])
            )
    totals = {code: sum(member.value for member in members[code]) for code in codes}
    order = with_places(codes, lambda code: totals[code] if rule.sums == "places" else -totals[code])
    rows = tuple(
        Team(place=place, key=code, name=subjects.by_code[code].name, total=totals[code], members=tuple(members[code]))
        for place, code in order
    )
    return TeamTable(id=rule.id, title=rule.title, sums=rule.sums, rows=rows)


def _best_by_subject(placed: list[tuple[int, Contender]]) -> dict[str, list[tuple[int, Contender]]]:
    """A station with two entries gives its team the better one."""
    by_subject = defaultdict(list)
    seen = set()
    for place, one in placed:
        if one.entry.call not in seen:
            by_subject[one.entry.subject].append((place, one))
        seen.add(one.entry.call)
    return by_subject


def _scores(part: TeamPart, best: list[tuple[int, Contender]]) -> list[TeamMember]:
    return [
        TeamMember(entry=one.entry.id, category=one.entry.category, value=one.entry.score)
        for _, one in best[: part.best]
    ]


def _places(part: TeamPart, best: list[tuple[int, Contender]], entrants: int) -> list[TeamMember]:
    """A subject with nobody in a part is placed just behind its last entrant."""
    wanted = part.best or 1
    present = [TeamMember(entry=one.entry.id, category=one.entry.category, value=place) for place, one in best[:wanted]]
    absent = TeamMember(entry=None, category=", ".join(part.who.categories or ()), value=entrants + 1)
    return present + [absent] * (wanted - len(present))

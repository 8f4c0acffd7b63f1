"""Teams: of the federal subjects, of clubs, of countries or of continents."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from log_check.calls import slug
from log_check.entries.declaration import split_words
from log_check.entries.traits import fits
from log_check.places.countries import CONTINENTS
from log_check.places.subjects import Subjects
from log_check.problems import Text
from log_check.ranking.standings import Contender, Placed, rank, with_places
from log_check.results import Team, TeamMember, TeamTable
from log_check.rules.competition import TeamPart, Teams


def build_team_table(rule: Teams, contenders: Sequence[Contender], subjects: Subjects) -> TeamTable:
    parts = [(part, rank(one for one in contenders if fits(part.who, one.traits))) for part in rule.parts]
    by_team: list[dict[str, Placed]] = [defaultdict(list) for _ in parts]
    crowds: dict[str, list[Contender]] = defaultdict(list)
    for (_, placed), teams in zip(parts, by_team, strict=True):
        for place, one in placed:
            teams[key := _team_key(rule, one)].append((place, one))
            crowds[key].append(one)
    keys = sorted(
        key for key, crowd in crowds.items() if key and len({one.entry.call for one in crowd}) >= rule.min_members
    )
    members: dict[str, list[TeamMember]] = {key: [] for key in keys}
    for (part, placed), teams in zip(parts, by_team, strict=True):
        for key in keys:
            members[key] += (
                _places(part, teams[key], len(placed)) if rule.sums == "places" else _scores(part, teams[key])
            )
    totals = {key: sum(member.value for member in members[key]) for key in keys}
    order = with_places(keys, lambda key: totals[key] if rule.sums == "places" else -totals[key])
    rows = tuple(
        Team(
            place=place,
            key=key,
            name=_name(rule, key, crowds[key], subjects),
            total=totals[key],
            members=tuple(members[key]),
        )
        for place, key in order
    )
    return TeamTable(id=rule.id, title=rule.title, sums=rule.sums, rows=rows)


def _team_key(rule: Teams, one: Contender) -> str:
    """Members spell their club's name in any case and with any punctuation."""
    if rule.by == "club":
        return slug(words) if (words := "".join(split_words(one.entry.club))) else ""
    return str(getattr(one.traits.place, rule.by))


def _name(rule: Teams, key: str, crowd: list[Contender], subjects: Subjects) -> Text:
    if rule.by == "club":
        return {"en": Counter(sorted(one.entry.club for one in crowd)).most_common(1)[0][0]}
    if rule.by == "subject":
        return subjects.by_code[key].name
    return CONTINENTS.get(key) or {"en": key}


def _scores(part: TeamPart, best: Placed) -> list[TeamMember]:
    return [
        TeamMember(entry=one.entry.id, category=one.entry.category, value=one.entry.score)
        for _, one in best[: part.best]
    ]


def _places(part: TeamPart, best: Placed, entrants: int) -> list[TeamMember]:
    """A subject with nobody in a part is placed just behind its last entrant."""
    wanted = part.best or 1
    present = [TeamMember(entry=one.entry.id, category=one.entry.category, value=place) for place, one in best[:wanted]]
    absent = TeamMember(entry=None, category=", ".join(part.who.categories or ()), value=entrants + 1)
    return present + [absent] * (wanted - len(present))

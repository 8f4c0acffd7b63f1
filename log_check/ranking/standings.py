"""Places in the tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from msgspec import structs

from log_check.calls import slug
from log_check.entries.traits import Traits, fits
from log_check.places.countries import CONTINENTS
from log_check.places.subjects import DISTRICT_CODES, district_name
from log_check.problems import Text, pick
from log_check.results import Entry, Standing, Table, Tally
from log_check.rules import Rules
from log_check.rules.competition import Split, Standings

_Item = TypeVar("_Item")


class Contender(NamedTuple):
    """A classified entry."""

    entry: Entry
    traits: Traits
    rules: Rules
    received_minute: int | None
    counted_codes: int  # QSOs with stations that send a code
    claimed_codes: int
    tallies: Mapping[str, Tally] = {}  # by additional category, where that scores the log differently

    def in_category(self, code: str) -> "Contender":
        if (tally := self.tallies.get(code)) is None:
            return self
        return self._replace(entry=structs.replace(self.entry, score=tally.score, counted_qsos=tally.qsos))


Placed = list[tuple[int, Contender]]


class _Group(NamedTuple):
    """One of the parts that a split makes."""

    order: tuple[int, str]
    code: str
    name: Text


def with_places(items: Iterable[_Item], key: Callable[[_Item], Any]) -> list[tuple[int, _Item]]:
    """The lowest key first. Equal keys share a place, and the next place is skipped: 1, 2, 2, 4."""
    placed: list[tuple[int, _Item]] = []
    last_key = None
    for number, (item_key, item) in enumerate(
        sorted(((key(item), item) for item in items), key=lambda pair: pair[0]), 1
    ):
        placed.append((placed[-1][0] if item_key == last_key else number, item))
        last_key = item_key
    return placed


def rank(contenders: Iterable[Contender]) -> Placed:
    """A station with two entries takes one place, by the better."""

    def key(contender: Contender) -> tuple[int, float]:
        entry = contender.entry
        by_ratio = contender.rules.tie_break == "confirmed-ratio" and entry.claimed_qsos
        return -entry.score, -entry.counted_qsos / entry.claimed_qsos if by_ratio else 0  # equal ratios round alike

    best: dict[str, Contender] = {}
    for one in contenders:
        rival = best.setdefault(one.entry.call, one)
        if rival is not one and key(one) < key(rival):
            best[one.entry.call] = one
    return with_places(best.values(), key)


def rank_by_category(contenders: Sequence[Contender]) -> Iterator[tuple[str, Placed]]:
    for code in dict.fromkeys(code for one in contenders for code in one.traits.categories):
        yield code, rank(one.in_category(code) for one in contenders if code in one.traits.categories)


def build_tables(rule: Standings, rules: Rules, contenders: Sequence[Contender]) -> list[tuple[Table, Placed]]:
    """The tables that one rule gives, if they have rows."""
    groups: dict[tuple[str, ...], tuple[list[_Group], list[Contender]]] = defaultdict(lambda: ([], []))
    for one in contenders:
        paths: list[list[_Group]] = [[]] if one.rules is rules and fits(rule.who, one.traits) else []
        for split in rule.splits:
            paths = [[*path, group] for path in paths for group in _groups(split, one, rule)]
        for path in paths:
            known, members = groups[tuple(group.code for group in path)]
            known[:] = path
            members.append(one)
    ordered = sorted(groups.values(), key=lambda group: [part.order for part in group[0]])
    return [_table(rule, rules, path, members) for path, members in ordered]


def _groups(split: Split, one: Contender, rule: Standings) -> Iterator[_Group]:
    place = one.traits.place
    if split == "category":
        for at, category in enumerate(one.rules.categories):
            if category.code in one.traits.categories and category.code in (rule.who.categories or (category.code,)):
                name = {language: f"{category.code}: {text}" for language, text in (category.title or {}).items()}
                yield _Group((at, ""), category.code, name or category.name)
    elif split == "district" and (code := place.district):
        yield _Group(((*DISTRICT_CODES, code).index(code), code), code, district_name(code))
    elif split == "continent" and (code := place.continent):
        yield _Group((0, code), code, CONTINENTS.get(code) or {"en": code})
    elif split in ("country", "wae") and (code := place.country if split == "country" else place.wae):
        yield _Group((0, code), code, {"en": code})


def _table(rule: Standings, rules: Rules, path: list[_Group], members: list[Contender]) -> tuple[Table, Placed]:
    codes = {split: group.code for split, group in zip(rule.splits, path, strict=True)}
    category = next((each for each in rules.categories if each.code == codes.get("category")), None)
    names = [group.name for group in path] or [rule.section]
    placed = rank(one.in_category(category.code) if category else one for one in members)
    table = Table(
        id="-".join((rule.id, *(slug(group.code) for group in path))),
        title={
            language: pick(rule.title, language).replace("{name}", " · ".join(pick(name, language) for name in names))
            for language in dict.fromkeys(language for text in (rule.title, *names) for language in text)
        },
        section=rule.section,
        category=category.code if category else "",
        country=codes.get("country") or codes.get("wae", ""),
        official=rule.official and (category is None or category.official),
        headline=rule.headline,
        shows_ranks=rule.shows_ranks,
        rows=tuple(
            Standing(at, one.entry.id, one.tallies.get(category.code) if category else None) for at, one in placed
        ),
    )
    return table, placed

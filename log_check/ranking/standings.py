"""Places in the tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from log_check.calls import file_stem
from log_check.entries.traits import Traits, fits
from log_check.places.subjects import DISTRICT_CODES, district_name
from log_check.problems import Text, pick
from log_check.results import Entry, Standing, Table
from log_check.rules import Rules
from log_check.rules.classes import Standings

_Item = TypeVar("_Item")


class Contender(NamedTuple):
    """A classified entry."""

    entry: Entry
    traits: Traits
    rules: Rules
    received_minute: int | None
    counted_codes: int  # QSOs with stations that send a three-letter code
    claimed_codes: int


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


def rank(contenders: Iterable[Contender]) -> list[tuple[int, Contender]]:
    def key(contender: Contender) -> tuple[int, Fraction]:
        entry = contender.entry
        by_ratio = contender.rules.tie_break == "confirmed-ratio" and entry.claimed_qsos
        return -entry.score, -Fraction(entry.counted_qsos, entry.claimed_qsos) if by_ratio else Fraction(0)

    return with_places(contenders, key)


def rank_by_category(contenders: Sequence[Contender]) -> Iterator[list[tuple[int, Contender]]]:
    for code in dict.fromkeys(contender.entry.category for contender in contenders):
        yield rank(contender for contender in contenders if contender.entry.category == code)


def build_tables(rule: Standings, rules: Rules, contenders: Sequence[Contender]) -> list[Table]:
    """The tables that one rule gives, if they have rows."""
    eligible = [one for one in contenders if one.rules is rules and fits(rule.who, one.traits)]
    groups: list[tuple[str, Text, bool, list[Contender]]] = []
    if rule.split == "category":
        for category in rules.categories:
            members = [one for one in eligible if one.entry.category == category.code]
            name = {language: f"{category.code}: {text}" for language, text in (category.title or {}).items()}
            groups.append((category.code, name or category.name, category.official, members))
    elif rule.split == "district":
        for code in dict.fromkeys(
            (*DISTRICT_CODES, *sorted(one.entry.district for one in eligible if one.entry.district))
        ):
            groups.append((code, district_name(code), True, [one for one in eligible if one.entry.district == code]))
    else:
        groups.append(("", rule.section, True, eligible))
    return [
        Table(
            id=f"{rule.id}-{_slug(code)}" if code else rule.id,
            title={
                language: pick(rule.title, language).replace("{name}", pick(name, language))
                for language in rule.title | name
            },
            section=rule.section,
            category=code if rule.split == "category" else "",
            official=rule.official and official,
            headline=rule.headline,
            shows_ranks=rule.shows_ranks,
            rows=tuple(Standing(place, one.entry.id) for place, one in rank(members)),
        )
        for code, name, official, members in groups
        if members
    ]


def _slug(code: str) -> str:
    """Codes in Cyrillic must not all fall to one name."""
    return file_stem("".join(char if char.isascii() else f"{ord(char):x}" for char in code)).lower()

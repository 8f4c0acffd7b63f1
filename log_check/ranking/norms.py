"""Sport ranks achieved, by the norms that the judges supply in `norms.csv`. The program knows no norms itself."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

from msgspec import Struct

from log_check.csv_files import Column, parse_number, parse_whole, read_table
from log_check.entrants import SEX_COLUMN
from log_check.entries.categories import find_category
from log_check.logs.operators import RANKS, parse_rank
from log_check.problems import JudgingError, Problem, error, tr
from log_check.ranking.standings import Contender, Placed
from log_check.rules import Rules

NORMS_FILE = "norms.csv"


class Norm(Struct, frozen=True, kw_only=True):
    rank: str
    categories: tuple[str, ...] = ()
    sex: str = ""
    min_age: int = 0
    max_age: int | None = None
    min_score: int = 0
    min_qsos: int = 0
    max_place: int | None = None
    percent_of_best: float = 0
    min_entries: int = 0


def read_norms(path: Path, rules: Rules) -> tuple[tuple[Norm, ...], list[Problem]]:
    def parse_categories(text: str) -> tuple[str, ...] | None:
        found = [[c for event in rules.events if (c := find_category(name, event))] for name in re.split("[,;]", text)]
        return tuple(options[0].code for options in found) if all(found) else None

    columns = {
        "rank": Column("разряд, звание", lambda text: parse_rank(text) or None, "МС, КМС, 1"),
        "categories": Column(
            "category, группы, группа", parse_categories, ", ".join(c.code for c in rules.categories[:2])
        ),
        "sex": SEX_COLUMN,
        "min_age": Column("age from, возраст от", parse_whole, "10"),
        "max_age": Column("age to, возраст до", parse_whole, "17"),
        "min_score": Column("score, очки", parse_whole, "25000"),
        "min_qsos": Column("qsos, связи", parse_whole, "300"),
        "max_place": Column("place, место", parse_whole, "3"),
        "percent_of_best": Column("percent, процент", parse_number, "80"),
        "min_entries": Column("entries, участников", parse_whole, "8"),
    }
    rows, warnings = read_table(path, columns, "rank")
    for row in rows:
        if not row.values.keys() & {"min_score", "min_qsos", "max_place", "percent_of_best"}:
            raise JudgingError(
                error(path.name, row.line, tr("the norm has no min_score, min_qsos, max_place or percent_of_best")),
                *warnings,
            )
    return tuple(Norm(**row.values) for row in rows), warnings


def ranks_achieved(norms: Sequence[Norm], tables: Iterable[Placed]) -> dict[str, str]:
    """The highest rank whose norm each entry meets in any of the tables that give ranks."""
    ranks: dict[str, list[str]] = defaultdict(list)
    for placed in tables if norms else ():
        best_score = placed[0][1].entry.score
        for place, one in placed:
            met = (norm for norm in norms if len(placed) >= norm.min_entries and _meets(norm, one, place, best_score))
            ranks[one.entry.id] += (norm.rank for norm in met)
    return {entry: max(met, key=RANKS.index) for entry, met in ranks.items() if met}


def _meets(norm: Norm, one: Contender, place: int, best_score: int) -> bool:
    entry = one.entry
    return (
        (not norm.categories or any(code in norm.categories for code in one.traits.categories))
        and norm.sex in ("", "female" if one.traits.women else "male")
        and all(norm.min_age <= age <= (norm.max_age or age) for age in one.traits.ages)
        and entry.score >= norm.min_score
        and entry.counted_qsos >= norm.min_qsos
        and place <= (norm.max_place or place)
        and 100 * entry.score >= Fraction(str(norm.percent_of_best)) * best_score
    )

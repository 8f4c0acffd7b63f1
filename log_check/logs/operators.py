"""The OPERATORS header: ERMAK's people, or Cabrillo's list of calls."""

import re
from functools import lru_cache
from typing import Literal, get_args

from log_check.calls import is_call, is_listener_call, to_latin
from log_check.records import Operator

Rank = Literal["б/р", "3", "2", "1", "КМС", "МС", "МСМК", "ЗМС"]
RANKS: tuple[str, ...] = get_args(Rank)
"""Sport ranks, the lowest first."""

_RANK_SPELLINGS = {
    to_latin(spelling): rank
    for rank, spellings in zip(
        RANKS,
        ("б/р бр б.р б\\р нет 1ю 2ю 3ю", "3 III", "2 II", "1 I", "КМС KMS CMS", "МС MS", "МСМК MSMK", "ЗМС ZMS"),
        strict=True,
    )
    for spelling in spellings.split()
}
# Text copied out of a scanned regulation has Latin letters for the Cyrillic ones.
_COACH = re.compile(r"TPE[HN]EP|TRENER|TRAINER|COACH")
_YEAR = re.compile(r"(?:\d\d?[-./]\d\d?[-./])?((?:19|20)\d\d)(?:[-./]\d\d?[-./]\d\d?)?(?:Г\.?P?)?", re.ASCII)
_SHORT_DATE = re.compile(r"\d\d?[-./]\d\d?[-./](\d\d)", re.ASCII)
_LAST_SHORT_YEAR = 29  # 05.03.29 is in 2029, and 05.03.30 in 1930
_UNKNOWN = re.compile(r"[-?*–—]+")
_NOISE = frozenset(to_latin(word) for word in ("г", "г.р", "р", "разряд", "разр", "кат", "категория"))
_NUMBERED_RANK = re.compile(to_latin("(?:-?й)? ?(?:р|разр|разряд)$"))
_NAME_WORDS = 3


@lru_cache(maxsize=8192)
def parse_rank(text: str) -> str:
    """One of RANKS, or "" if the text is none of them."""
    latin = to_latin(text).rstrip(".")
    return _RANK_SPELLINGS.get(latin) or _RANK_SPELLINGS.get(_NUMBERED_RANK.sub("", latin), "")


def parse_operators(value: str) -> list[Operator]:
    people = []
    for part in value.split(";"):
        # An empty field keeps its place. @CALL is the host station, which did not operate.
        fields = [word for field in part.split(",") for word in field.split() or ["?"]]
        words = [word for word in fields if "@" not in word and to_latin(word).strip(".") not in _NOISE]
        calls = [to_latin(word) for word in words if not _UNKNOWN.fullmatch(word)]
        if all(is_call(call) for call in calls):
            people += [Operator(call=call) for call in calls]
        else:
            people += [person for group in _by_person(words) if (person := _parse_person(group)) != Operator()]
    return people


@lru_cache(maxsize=8192)
def _is_name(word: str) -> bool:
    latin = to_latin(word).strip("().")
    plain = not any(char.isdigit() for char in word)
    return plain and not (parse_rank(word) or _COACH.fullmatch(latin) or _UNKNOWN.fullmatch(word))


def _by_person(words: list[str]) -> list[list[str]]:
    """Two names in a row after one person's details begin the next person."""
    groups: list[list[str]] = [[]]
    for at, word in enumerate(words):
        two_names = at + 1 < len(words) and _is_name(word) and _is_name(words[at + 1])
        if at and two_names and not _is_name(words[at - 1]) and any(map(_is_name, groups[-1])):
            groups.append([])
        groups[-1].append(word)
    return groups


def _parse_person(words: list[str]) -> Operator:
    names: list[str] = []
    call, year, coach = "", None, False
    before_call: list[str] = []
    after_call: list[str] = []
    for word in words:
        latin = to_latin(word).strip("().")
        if _COACH.fullmatch(latin):
            coach = True
        elif match := _YEAR.fullmatch(latin):
            year, before_call = int(match[1]), []
        elif match := _SHORT_DATE.fullmatch(latin):
            year = int(match[1]) + (2000 if int(match[1]) <= _LAST_SHORT_YEAR else 1900)
        elif is_call(latin) or is_listener_call(latin):
            call = call or latin
        elif not _is_name(word):
            (after_call if call else before_call).append(word)
        elif len(names) < _NAME_WORDS and year is None:
            names.append(word)
    rank, licence = _rank_and_licence(before_call, after_call, year_known=year is not None)
    return Operator(" ".join(names), call, year, rank, licence, coach)


def _rank_and_licence(before_call: list[str], after_call: list[str], *, year_known: bool) -> tuple[str, str]:
    """The rank stands before the call and the licence after it. A title is a rank wherever it stands."""
    titles = [rank for word in after_call if (rank := parse_rank(word)) and not rank.isdigit()]
    if not after_call and len(before_call) > 2:  # the call is unknown, and its place is kept
        at = 1 if year_known else len(before_call) - 2
        before_call, after_call = before_call[:at], before_call[at:]
    rank = next((rank for word in before_call if (rank := parse_rank(word))), "")
    licence = next((word for word in after_call if word in ("1", "2", "3", "4")), "")
    return (titles[0] if titles else rank), licence

"""The ways in which a call or an exchange can be said, as sequences of the vocabulary's meanings."""

import re
from collections.abc import Sequence

Way = tuple[str, ...]
"""One way of saying something, such as ("50", "9") for "fifty nine"."""

Phrase = tuple[tuple[Way, ...], ...]
"""Parts that are said one after another, each in any one of its ways."""

_LONGEST_WHOLE_NUMBER = 1999  # beyond this, operators give a serial digit by digit


def call_phrase(call: str) -> Phrase:
    """A part for each character. A portable prefix or suffix is often left out, so it is not asked for."""
    return _parts(max(call.split("/"), key=len))


def affix_phrases(call: str) -> tuple[Phrase, Phrase]:
    """What is said before and after the home call: "DL/" and "/P"."""
    before, _, after = call.partition(max(call.split("/"), key=len))
    whole_suffix: Phrase = (((after,), tuple(after)),) if after else ()
    return _parts(before), whole_suffix


def exchange_phrase(values: Sequence[str]) -> Phrase:
    """A part for each number and for each letter."""
    return tuple(part for value in values for part in _parts(value))


def number_ways(digits: str) -> tuple[Way, ...]:
    """Digit by digit or as a whole number, with its leading zeros or without."""
    bare = digits.lstrip("0") or "0"
    zeros = len(digits) - len(bare)
    leads = [("0",) * zeros, ("0",) * max(0, zeros - 1), (), *([("00",)] if zeros == 2 else [])]
    bodies = [tuple(bare), *([_whole(int(bare))] if len(bare) <= 4 and int(bare) <= _LONGEST_WHOLE_NUMBER else [])]
    return tuple(dict.fromkeys(lead + body for lead in leads for body in bodies))


def _parts(text: str) -> Phrase:
    return tuple(
        number_ways(piece) if piece.isdigit() else ((piece,),) for piece in re.findall("[0-9]+|[A-Z/]", text.upper())
    )


def _whole(number: int) -> Way:
    rest = number % 100
    places = [number // 1000 * 1000, number % 1000 - rest, *([rest] if rest < 20 else [rest - rest % 10, rest % 10])]
    return tuple(str(place) for place in places if place) or ("0",)

"""The ways in which a call or an exchange can be said, as sequences of the vocabulary's meanings."""

import itertools
import re
from collections.abc import Sequence

Way = tuple[str, ...]
"""One way of saying something, such as ("50", "9") for "fifty nine"."""

_LONGEST_SERIAL = 4  # digits
_LONGEST_WHOLE_NUMBER = 1999  # beyond this, operators give a serial digit by digit
# Where the program stops listing the ways of an exchange. Three numbers have fewer; only a garbled line has more.
_MOST_WAYS = 200
LONGEST_WAY = 24  # words; no exchange has more


def home_call(call: str) -> str:
    return max(call.split("/"), key=len)


def call_ways(call: str) -> list[Way]:
    """A portable prefix or suffix is often left out, so it is not asked for."""
    return exchange_ways([home_call(call)])


def exchange_ways(values: Sequence[str]) -> list[Way]:
    parts = [number_ways(piece) if piece.isdigit() else [(piece,)] for value in values for piece in pieces_of(value)]
    ways = (tuple(itertools.chain(*each))[:LONGEST_WAY] for each in itertools.product(*parts))
    return [way for way in itertools.islice(ways, _MOST_WAYS) if way]


def number_ways(digits: str) -> list[Way]:
    """Digit by digit or as a whole number, with its leading zeros or without."""
    if len(digits) > _LONGEST_SERIAL:  # "12001" or "59001", from a log that was read without rules
        return [head + tail for head in number_ways(digits[:2]) for tail in number_ways(digits[2:][:_LONGEST_SERIAL])]
    bare = digits.lstrip("0") or "0"
    zeros = len(digits) - len(bare)
    leads = [("0",) * zeros, ("0",) * max(0, zeros - 1), (), *([("00",)] if zeros == 2 else [])]
    bodies = [tuple(bare), *([_whole(int(bare))] if int(bare) <= _LONGEST_WHOLE_NUMBER else [])]
    if len(bare) == 3 and bare[1] != "0":  # "two fourteen"
        bodies.append((bare[0], *_whole(int(bare[1:]))))
    return list(dict.fromkeys(lead + body for lead in leads for body in bodies))


def pieces_of(text: str) -> list[str]:
    """Its numbers and its letters."""
    return re.findall("[0-9]+|[A-Z/]", text.upper())


def written(way: Sequence[str]) -> str:
    """The characters that these words stand for: "50", "9" is 59."""
    text, room = "", 0
    for meaning in way:
        if meaning.isdigit() and meaning[0] != "0" and len(meaning) <= room:
            text = text[: -len(meaning)] + meaning
        else:
            text += meaning
        is_round = meaning.isdigit() and int(meaning) >= 20
        room = len(meaning) - len(meaning.rstrip("0")) if is_round else 0
    return text


def _whole(number: int) -> Way:
    rest = number % 100
    places = [number // 1000 * 1000, number % 1000 - rest, *([rest] if rest < 20 else [rest - rest % 10, rest % 10])]
    return tuple(str(place) for place in places if place) or ("0",)

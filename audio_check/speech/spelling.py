"""The ways in which a call or an exchange can be said, as sequences of the vocabulary's meanings."""

import itertools
import re
import string
from collections.abc import Iterable, Sequence

Way = tuple[str, ...]
"""One way of saying something, such as ("50", "9") for "fifty nine"."""

Phrase = tuple[tuple[Way, ...], ...]
"""Parts that are said one after another, each in any one of its ways."""

_LONGEST_SERIAL = 4  # digits
_LONGEST_WHOLE_NUMBER = 1999  # beyond this, operators give a serial digit by digit
# Where the program stops listing the ways of an exchange. Three numbers have fewer; only a garbled line has more.
_MOST_WAYS = 400
_LONGEST_WAY = 24


class Grammar:
    """A point in what may be said: the meanings that can come next, and whether something is complete here."""

    def __init__(self, following: dict[str, "Grammar"] | None = None, *, complete: bool = False) -> None:
        self.following = following or {}
        self.complete = complete
        self.labels: list[str] = []  # of the phrases that end here


def grammar_of(phrases: Iterable[tuple[str, Phrase]]) -> Grammar:
    """Accepts any one of the labelled phrases."""
    root = Grammar()
    for label, phrase in phrases:
        for ways in itertools.islice(itertools.product(*phrase), _MOST_WAYS):
            point = root
            for meaning in itertools.islice(itertools.chain(*ways), _LONGEST_WAY):
                point = point.following.setdefault(meaning, Grammar())
            if point is not root and label not in point.labels:
                point.complete = True
                point.labels.append(label)
    return root


def any_call_grammar() -> Grammar:
    """Accepts whatever is shaped like a call: one or two characters, a digit, and one to three letters."""
    letters, digits = string.ascii_uppercase, string.digits
    suffix = Grammar(complete=True)
    for complete in (True, True, False):
        suffix = Grammar(dict.fromkeys(letters, suffix), complete=complete)
    digit = Grammar(dict.fromkeys(digits, suffix))
    digit_or_suffix = Grammar(digit.following | suffix.following)
    after_letter = Grammar(dict.fromkeys(letters, digit) | dict.fromkeys(digits, digit_or_suffix))
    after_digit = Grammar(dict.fromkeys(letters, digit))
    return Grammar(dict.fromkeys(letters, after_letter) | dict.fromkeys(digits[2:], after_digit))


def home_call(call: str) -> str:
    return max(call.split("/"), key=len)


def call_phrase(call: str) -> Phrase:
    """A part for each character. A portable prefix or suffix is often left out, so it is not asked for."""
    return _parts(home_call(call))


def affix_phrases(call: str) -> tuple[Phrase, Phrase]:
    """What is said before and after the home call: "DL/" and "/P"."""
    before, _, after = call.partition(home_call(call))
    whole_suffix: Phrase = (((after,), tuple(after)),) if after else ()
    return _parts(before), whole_suffix


def exchange_phrase(values: Sequence[str]) -> Phrase:
    """A part for each number and for each letter."""
    return tuple(part for value in values for part in _parts(value))


def number_ways(digits: str) -> tuple[Way, ...]:
    """Digit by digit or as a whole number, with its leading zeros or without."""
    if len(digits) > _LONGEST_SERIAL:  # "12001" or "59001", from a log that was read without rules
        return tuple(
            head + tail for head in number_ways(digits[:2]) for tail in number_ways(digits[2:][:_LONGEST_SERIAL])
        )
    bare = digits.lstrip("0") or "0"
    zeros = len(digits) - len(bare)
    leads = [("0",) * zeros, ("0",) * max(0, zeros - 1), (), *([("00",)] if zeros == 2 else [])]
    bodies = [tuple(bare), *([_whole(int(bare))] if int(bare) <= _LONGEST_WHOLE_NUMBER else [])]
    if len(bare) in (2, 3) and bare[-2] != "0":  # Whisper writes "59" however it was said
        bodies.append((*bare[:-2], bare[-2:]))
    return tuple(dict.fromkeys(lead + body for lead in leads for body in bodies))


def _parts(text: str) -> Phrase:
    return tuple(
        number_ways(piece) if piece.isdigit() else ((piece,),) for piece in re.findall("[0-9]+|[A-Z/]", text.upper())
    )


def _whole(number: int) -> Way:
    rest = number % 100
    places = [number // 1000 * 1000, number % 1000 - rest, *([rest] if rest < 20 else [rest - rest % 10, rest % 10])]
    return tuple(str(place) for place in places if place) or ("0",)

"""The end of a QSO line: two calls, each with its exchange, and perhaps a transmitter number."""

import re
from functools import cache
from sys import intern

from msgspec import Struct

from log_check.calls import CALL_PATTERN, is_call
from log_check.records import FieldKind

_FIELDS: dict[FieldKind, str] = {
    "report": r"[1-5][1-9N]{2}|[3-5][3-9N]",  # a worse two-digit one is likelier a zone or a serial
    "serial": r"\d{1,5}",
    "square": r"[A-R]{2}\d\d",
    "zone": r"\d{1,3}",
    "code": r"[A-Z]{3}",
    "zone-or-code": r"0?\d{1,2}|[A-Z]{3}",
    "region": r"[A-Z]{1,4}(?:\d\d)?",
    "age": r"\d{1,2}",
}
# Where two numbers run together, only their lengths can part them.
_GLUED_AGE = r"\d{1,2}(?=\d{3}(?!\d))|\d\d(?=\d{4}(?!\d))"
_NUMBERS = frozenset({"report", "serial", "zone", "zone-or-code", "age"})
_PLACEHOLDER = re.compile(r"[-?*_.]+")
_SPLIT_SQUARE = re.compile(r"(?<![A-Z])([A-R]{2}) (\d\d)\b")
_TRANSMITTER = re.compile(r"\d", re.ASCII)


class Sides(Struct, frozen=True, gc=False):
    own_call: str
    sent: tuple[str, ...]
    call: str
    received: tuple[str, ...]
    transmitter: int | None
    regular: bool  # both exchanges have the form that the rules give


def parse_sides(text: str, kinds: tuple[FieldKind, ...], mode: str) -> Sides | None:
    """Split upper-case text with single spaces. None if it does not hold two calls."""
    if kinds and (match := _line_pattern(kinds, mode).fullmatch(text)):
        values, count = tuple(map(intern, match.groups(""))), len(kinds)
        transmitter = int(values[-1]) if values[-1] else None
        return Sides(values[0], values[1 : count + 1], values[count + 1], values[count + 2 : -1], transmitter, True)
    words = text.split()
    at = _partner_index(words)
    if at is None:
        return None
    sent_words, received_words = words[1:at], words[at + 1 :]
    has_transmitter = len(received_words) == len(sent_words) + 1 > 1 and _TRANSMITTER.fullmatch(words[-1])
    number = int(received_words.pop()) if has_transmitter else None
    if not kinds:
        return Sides(words[0], tuple(sent_words), words[at], tuple(received_words), number, True)
    sent, sent_regular = _fit(sent_words, kinds, mode)
    received, received_regular = _fit(received_words, kinds, mode)
    return Sides(words[0], sent, words[at], received, number, sent_regular and received_regular)


def _partner_index(words: list[str]) -> int | None:
    """The partner's call is the word most like a call; of equals, the one nearest to the middle."""

    def likeness(at: int) -> tuple[int, float]:
        word = words[at]
        mixed = word[0].isalpha() and not word.isalpha() and not re.fullmatch(_FIELDS["square"], word)
        return 2 if is_call(word) else int(mixed), -abs(at - len(words) // 2)

    with_letters = [at for at in range(1, len(words)) if len(words[at]) > 2 and re.search("[A-Z]", words[at])]
    best = max(with_letters, key=likeness, default=None)
    if best is None or likeness(best) < (0, 0):
        return None
    return best


def _fit(words: list[str], kinds: tuple[FieldKind, ...], mode: str) -> tuple[tuple[str, ...], bool]:
    """One value for each field. Words that fit no field fill the gaps, so that the report shows what was logged."""
    words = [word for word in words if not _PLACEHOLDER.fullmatch(word)]
    text = " ".join(words)
    if match := re.fullmatch(
        _side_pattern(kinds, mode), _SPLIT_SQUARE.sub(r"\1\2", text) if "square" in kinds else text
    ):
        return match.groups(""), True
    if len(words) == len(kinds):
        return tuple(words), False
    values = []
    for kind in kinds:
        value = next((word for word in words if re.fullmatch(_FIELDS[kind], word, re.ASCII)), "")
        values.append(value)
        if value:
            words.remove(value)
    gaps = [at for at, kind in enumerate(kinds) if not values[at] and kind != "report"]
    for at, word in zip(gaps, words, strict=False):
        values[at] = word
    return tuple(values), False


@cache
def _side_pattern(kinds: tuple[FieldKind, ...], mode: str) -> str:
    """A pattern with one group for each field. A report may be absent, or present where the rules have none."""
    tone = "[1-9N]" if mode in ("CW", "RY", "DG") else ""
    # A report that the rules do not ask for is told from a serial or an age by being a good one.
    pattern = "" if "report" in kinds else rf"(?:5[5-9N][9N]? |5[9N]{tone and '[9N]'}(?=\d{{3}}))?"
    for kind, following in zip(kinds, (*kinds[1:], None), strict=True):
        value = _FIELDS[kind]
        if following is None:
            field = f"({value})"
        elif kind in _NUMBERS and following in _NUMBERS:
            good_report = f"[45][5-9N]{tone}" + (r"(?=\d{3})" if following == "serial" and not tone else "")
            glued = {"report": good_report, "age": _GLUED_AGE}.get(kind, "(?!)")
            field = rf"((?:{value})(?![0-9])|{glued})[ /-]?"
        else:
            field = f"({value})[ /-]?"
        if kind == "square":  # a six-character locator names its square too
            field = field.replace(")", ")(?:[A-X]{2})?", 1)
        pattern += f"(?:{field})?" if kind == "report" else field
    return f"(?a:{pattern})"


@cache
def _line_pattern(kinds: tuple[FieldKind, ...], mode: str) -> re.Pattern[str]:
    side = f"({CALL_PATTERN}) {_side_pattern(kinds, mode)}"
    return re.compile(rf"{side} {side}(?: (\d))?", re.ASCII)

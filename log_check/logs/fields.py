"""The fields of an exchange: which values each kind can have, and how a slip of the keyboard is read."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple, cast

from log_check.memo import Remembered
from log_check.records import FieldKind

BasicKind = Literal[
    "report", "serial", "square", "zone", "cq-zone", "code", "region", "subject", "age", "locator", "power", "year"
]

_PATTERNS: dict[BasicKind, str] = {
    "report": r"[1-5][1-9N]{2}|[3-5][3-9N]",  # a worse two-digit one is likelier a zone or a serial
    "serial": r"0{0,4}[1-9]\d{0,4}",
    "square": r"(?!AA00)[A-R]{2}\d\d",  # loggers write AA00 for a square that was never set
    "zone": r"0?(?:[1-8]\d|90|0?[1-9])",
    "cq-zone": r"0?(?:[1-3]\d|40|0?[1-9])",
    "code": r"[A-Z]{2,6}|[A-Z][1-9]",
    "region": r"[A-Z]{1,4}(?:\d\d)?",
    "subject": r"[A-Z]{2}",
    "age": r"[1-9]\d|0?[1-9]",
    "locator": r"(?!AA00)[A-R]{2}\d\d[A-X]{2}",
    "power": r"0{0,3}[1-9]\d{0,3}W?|0[.,]\d{1,3}W?|(?:[1-9](?:[.,]\d)?)?KW?|[1-9]K\d|KILO|QRP",
    "year": r"\d\d?",  # its last two digits
}
NUMBERS = frozenset({"report", "serial", "zone", "cq-zone", "age", "year"})
STANDARD_REPORTS = frozenset({"59", "599", "5NN"})
# The letter O, and the cut numbers of Morse, which some operators type as they hear them.
AS_DIGITS = str.maketrans("OTNAE", "00915")
_AS_LETTERS = str.maketrans("0", "O")
_CUT_ZONE = r"(?:[TANE]{2}|[TOANE]\d)(?![A-Z\d])"  # AA is zone 11, and T8 is zone 8: no society has such a name
_KILOWATTS = re.compile(r"(\d?)[.,]?(\d?)K(?:W|ILO)?(\d?)")  # KW, 1.5KW, 1K5
_WEAK_REPORT = re.compile("[1-5][1-9]")


class Form(NamedTuple):
    kind: BasicKind
    width: int | None = None  # in characters; a number may still drop or add leading zeros
    from_zero: bool = False
    values: tuple[str, ...] = ()  # the only ones that it has
    aliases: tuple[tuple[str, str], ...] = ()  # another spelling, and the value that it stands for

    @property
    def pattern(self) -> str:
        if self.values:
            spellings = sorted((*self.values, *dict(self.aliases)), key=len, reverse=True)
            return "|".join("0*" * value.isdigit() + re.escape(value) for value in spellings)
        usual = r"\d{1,5}" if self.from_zero else _PATTERNS[self.kind]
        if self.width is None:
            return usual
        if self.kind in NUMBERS:
            return rf"(?=0*\d{{1,{self.width}}}(?!\d))(?:{usual})"
        return f"[A-Z]{{{self.width}}}" if self.kind in ("code", "region") else usual


class Field:
    """One place in the exchange. It has several forms when stations send different things there."""

    def __init__(self, *forms: Form) -> None:
        self.forms = forms
        self.kinds = frozenset(form.kind for form in forms)
        self.name = "-or-".join(dict.fromkeys(form.kind for form in forms))
        guard = f"(?!{_CUT_ZONE})" if self.kinds & {"zone", "cq-zone"} else ""
        patterns = [f"{guard}(?:{form.pattern})" if form.kind == "code" else form.pattern for form in forms]
        self.pattern = "|".join(patterns)
        self.is_report = self.name == "report"
        self.is_constant = not self.kinds & {"report", "serial"}  # a station sends the same all through
        self._tests = [(form.kind, re.compile(each, re.ASCII)) for form, each in zip(forms, patterns, strict=True)]
        self._aliases = {spelling: value for form in forms for spelling, value in form.aliases}
        self.kind_of = Remembered(self._find_kind).__getitem__
        self.plain = Remembered(self._find_plain).__getitem__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Field) and self.forms == other.forms

    def __hash__(self) -> int:
        return hash(self.pattern)

    @property
    def kind(self) -> FieldKind:
        """The one name by which the results and the audio check know it."""
        return cast("FieldKind", self.name) if self.name == "zone-or-code" else self.forms[0].kind

    def _find_kind(self, value: str) -> str:
        """Which of its forms a value has; "" for one that is absent, impossible or a placeholder."""
        return next((kind for kind, test in self._tests if test.fullmatch(value)), "")

    def is_possible(self, value: str) -> bool:
        """For a value that is known to stand in this field: there 51 is a report, as it often is on VHF."""
        return bool(self.kind_of(value) or (self.is_report and _WEAK_REPORT.fullmatch(value)))

    def _find_plain(self, value: str) -> str:
        """One spelling for each value: 7 is 007, and KW is 1000."""
        if self.kind_of(value) == "power":
            kilowatts = _KILOWATTS.fullmatch(value)
            return (
                f"{kilowatts[1] or 1}{kilowatts[2] or kilowatts[3] or 0}00"
                if kilowatts
                else plain(value.removesuffix("W").replace(",", "."))
            )
        return self._aliases.get(value) or plain(value)

    def mend(self, word: str, *, has_rival: bool) -> str:
        """The value that a word with letters for digits, or digits for letters, stands for; "" if none.

        A field `has_rival` if another takes letters: then two letters are likelier that one's than cut numbers.
        """
        return next(
            (value for value in self._respellings(word, has_rival) if value != word and self.kind_of(value)), ""
        )

    def _respellings(self, word: str, has_rival: bool) -> Iterator[str]:
        is_rivals = has_rival and word.isalpha() and word.strip("OT") != "N" and len(word) != 3
        if self.kinds & {*NUMBERS, "power"} and not is_rivals:
            yield word.translate(AS_DIGITS)
        if word.strip("0"):
            yield word[:2].translate(_AS_LETTERS) + word[2:].replace("O", "0")
            yield word.translate(_AS_LETTERS)


Fields = tuple[Field, ...]


def position(fields: Fields, *kinds: str) -> int | None:
    """Where the exchange has a field of one of these kinds."""
    return next((at for at, field in enumerate(fields) if not field.kinds.isdisjoint(kinds)), None)


@lru_cache(maxsize=1 << 14)
def plain(value: str) -> str:
    """Numbers compare as numbers: 7 is 007."""
    return (value.lstrip("0") or "0") if value.isdigit() else value

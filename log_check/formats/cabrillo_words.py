"""Writes the named values of another format's record as the columns of a Cabrillo line."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from log_check.calls import to_latin
from log_check.logs.fields import Field, Fields

_EMPTY = "-"
_LONGEST_WORD = 30
_SQUARE_CHARS = 4
# Cabrillo's name for each band from 50 MHz up: its edges in MHz, and what ADIF calls it.
_HIGH_BANDS = {
    "50": (50, 54, "6M"),
    "70": (70, 71, "4M"),
    "144": (144, 148, "2M"),
    "222": (222, 225, "1.25M"),
    "432": (420, 450, "70CM"),
    "902": (902, 928, "33CM"),
    "1.2G": (1200, 1300, "23CM"),
    "2.3G": (2300, 2450, "13CM"),
    "3.4G": (3300, 3500, "9CM"),
    "5.7G": (5600, 5925, "6CM"),
    "10G": (10_000, 10_500, "3CM"),
    "24G": (24_000, 24_250, "1.25CM"),
    "47G": (47_000, 47_200, "6MM"),
    "75G": (75_000, 81_000, "4MM"),
    "122G": (119_000, 123_000, "2.5MM"),
    "134G": (134_000, 149_000, "2MM"),
    "241G": (241_000, 250_000, "1MM"),
}
_BY_WAVELENGTH = {wavelength: band for band, (_, _, wavelength) in _HIGH_BANDS.items()} | {"1.2CM": "24G"}
_FREQUENCY = re.compile(r"(\d{1,6}(?:\.\d{1,6})?)(G)?(?:M?HZ)?")
_LEAST_MHZ_WITHOUT_POINT = 50  # "10" and "1.3" can only be gigahertz in a log that starts at 50 MHz


class Station(NamedTuple):
    """One side of a QSO."""

    call: str
    named: Mapping[str, str]  # by the kind of exchange field
    words: str = ""  # the rest of the exchange, as free text


def band_word(band: str) -> str:
    """Cabrillo's name for `145 MHz`, `1,3 GHz` or `70cm`. Anything else stays, for the reader to take or to name."""
    written = re.sub(r"\s", "", band.upper().replace("МГЦ", "MHZ").replace("ГГЦ", "GHZ")).replace(",", ".")
    if match := _FREQUENCY.fullmatch(written):
        mhz = float(match[1]) * (1000 if match[2] or float(match[1]) < _LEAST_MHZ_WITHOUT_POINT else 1)
        if named := next((name for name, (low, high, _) in _HIGH_BANDS.items() if low <= mhz <= high), None):
            return named
    return _BY_WAVELENGTH.get(written, written)


def category_band(band: str) -> str:
    """As CATEGORY-BAND has it: in metres down to two."""
    return _HIGH_BANDS[band][2] if band in ("50", "70", "144") else band


def qso_text(columns: tuple[str, str, str, str], own: Station, other: Station, fields: Fields) -> str:
    """`columns` are the frequency, the mode, the date and the time."""
    sides = [(_word(side.call), *_exchange(side, fields)) for side in (own, other)]
    return " ".join(word or _EMPTY for word in (*map(_word, columns), *sides[0], *sides[1]))


def _word(value: str) -> str:
    return "".join(to_latin(value).split())[:_LONGEST_WORD]


def _exchange(side: Station, fields: Fields) -> list[str]:
    """What the operator typed comes before a named value, which a logger may have taken from a call book."""
    named = {kind: _word(value) for kind, value in side.named.items() if value.strip()}
    typed = [word[:_LONGEST_WORD] for word in to_latin(side.words).split()]
    if typed[1:] and typed[0] == named.get("report"):
        del typed[0]
    if not fields:
        words = (named.get("report"), named.get("serial"), *typed, named.get("locator"))
        return list(dict.fromkeys(filter(None, words)))
    values = [_take(field, typed, named) for field in fields]
    if typed and "" in values:  # glued, or mistyped: the reader knows more ways to lay words over fields
        gap = values.index("")
        return [*values[:gap], *typed, *filter(None, values[gap:])]
    return values


def _take(field: Field, typed: list[str], named: dict[str, str]) -> str:
    """The field's value, which is then no other field's."""
    if field.is_report:
        return named.get("report") or _take_typed(field, typed[:-1], typed) or _EMPTY
    if value := _take_typed(field, typed, typed):
        return value
    kinds = ["locator" if form.kind == "square" else form.kind for form in field.forms]
    values = [_fitted(field, named.pop(kind)) for kind in kinds if kind in named]
    # A logger has one box for "the number", and puts a zone or an age where it would put a serial.
    spare = [named["serial"]] if "serial" in named and field.kind_of(named["serial"]) else []
    return next(filter(field.kind_of, values), "") or next(iter(values or spare), "")


def _take_typed(field: Field, among: list[str], typed: list[str]) -> str:
    word = next((word for word in among if field.kind_of(_fitted(field, word))), "")
    if word:
        typed.remove(word)
    return _fitted(field, word)


def _fitted(field: Field, value: str) -> str:
    """A locator is cut to the length that the rules ask for."""
    is_locator = re.fullmatch(r"[A-R]{2}\d\d[A-X]{2}(?:\d\d)?", value)
    cuts = (value, value[: _SQUARE_CHARS + 2], value[:_SQUARE_CHARS]) if is_locator else ()
    return next(filter(field.kind_of, cuts), value)

"""What a log's category headers say, in whatever words."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz.distance import OSA

from log_check.calls import to_latin
from log_check.logs.bands import BANDS_KHZ, parse_frequency
from log_check.records import Header
from log_check.rules import Rules

_PARTS = ("OPERATOR", "BAND", "MODE", "POWER", "OVERLAY", "TIME")
_CATEGORY_HEADERS = ("CATEGORY", *(f"CATEGORY-{part}" for part in _PARTS))
_BAND_HEADERS, _ALL_BANDS = ("CATEGORY", "CATEGORY-BAND"), r"ALL(?! MODES?)|AB|S[OA]AB"
_OWN_HEADERS = {"CATEGORY-ASSISTED": "assisted", "CATEGORY-TRANSMITTER": "transmitters"}
_MOST_HEADERS, _MOST_WORDS = 20, 30  # far more than any category takes to state; they bound the work on junk
# Patterns over the words of those headers; for each trait, the first that is found gives the value.
_PATTERNS = {
    "operators": {
        "multi": r"MULTI\w*|MO|MOST|MO[AMS]B|MO2T|M ?[SM2]|КОЛЛЕКТИВ\w*|НЕСКОЛЬКО",
        "single": r"SINGL\w*|SO|SO[AHLMS]B|SA|SA[AS]B|SOA|SOU|SO[12]R|ОДИН",
    },
    "power": {"low": r"(?<!NOT )(LOW(?! BAND)|LP|QRP)|МАЛАЯ", "high": r"HIGH(?! BAND)|HP|QRO|БОЛЬШАЯ"},
    "mode": {
        "MIXED": r"MIX\w*|СМЕ[СШ]\w+|CW (SSB|PH)|(SSB|PH) CW",
        "CW": r"CW|ТЕЛЕГРАФ",
        "PH": r"SSB|PH|PHONE|ТЕЛЕФОН",
    },
    "qrp": {"yes": r"QRP"},
    "assisted": {
        "no": r"(NON|NOT|UN) ?ASSISTED",
        "yes": r"ASSISTED|SA|SA[AS]B|SOA|SO A|SO[AS]B A|SOU|SINGL\w* OP\w* UNLIMITED",
    },
    "transmitters": {
        "two": r"MULTI TWO|M ?2|MO2T",
        "unlimited": r"MULTI (MULTI|UNLIMITED)|M ?M",
        "one": r"MULTI (ONE|SINGLE)|M ?S",
    },
    "checklog": {"yes": r"CHECK( ?LOG)?|КОНТРОЛ\w+"},
    "one_band": {"yes": r"[SM]OSB|SASB|(ONE|SINGLE|MONO) ?BAND"},
    "women": {"yes": r"YL|WOMEN|ЖЕН\w*"},
    "polar": {"yes": r"POLAR|ARCTIC|ЗАПОЛЯР\w+"},
}
# Words that decide nothing here, and need no second look.
_HARMLESS = (
    r"ALL|AB|ВСЕ|SWL|NONE|NO|N A|НЕТ|RTTY|DIGI|FM|CLASSIC|ROOKIE|TB WIRES|YOUTH|NOVICE TECH|OVER 50|JR|\d{2,3} ?M"
    r"|\d+ ?HOURS?"
)
# These only fill out a phrase. A number or a lone letter is a band, a power or a code, and is looked at as that.
_FILLERS = (
    r"OPS?|OPERATORS?|BANDS?|MODES?|POWER|PWR|TRANSMITTERS?|TX|ONLY|AND|FIXED|PORTABLE|CATEGORY|SECTION|[KM]HZ|GHZ|K?W"
    r"|WATTS?|METERS?|ОПЕРАТОР\w*|ДИАПАЗОН\w*|МОЩНОСТ\w+|ВИД\w*|РАБОТЫ|СТАНЦИ\w+|ГРУППА|ЗАЧ[ЕЁ]Т|К?ВТ|ВАТТ|МЕТР\w*|\d\w*|\w"
)
# A word one slip away from one of these is read as it.
_SPELT = ("SINGLE", "MULTI", "CHECKLOG", "MIXED", "HIGH", "LOW", "PHONE", "POLAR", "VETERAN", "ASSISTED", "UNLIMITED")
_LEAST_SLIPPED_LETTERS = 4  # a shorter word is a slip only if its letters have changed places
_WATTS = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?) ?(K?)(?:W|BT|WATT|BATT)")
_METRES = re.compile(
    r"(?<![\w.,])(?<!JR )(\d{1,3})(?: ?M(?:ETERS?|ETP\w*)?)?\b(?![.,]\d| ?K?(?:W|BT|BATT|MHZ|MГЦ)| H(?:OURS?)?\b)"
)
_MOST_LOW_W, _MOST_QRP_W = 100, 5
# What a header of one trait may say, beside the words of `_PATTERNS`.
_ANSWERS = {
    "transmitters": {"one": "ONE|1", "two": "TWO|2", "unlimited": "(UN)?LIMITED"},
    "assisted": {"no": "NO|НЕТ", "yes": "YES|ДА"},
}


class Declaration(NamedTuple):
    words: tuple[tuple[str, ...], ...]  # of each header
    values: dict[str, str]  # by trait
    bands: tuple[int, ...]  # all that it names, whether or not the contest has them
    unread: tuple[Header, ...]
    half_read: tuple[tuple[Header, str], ...]  # with the words that were not understood
    at_odds: tuple[tuple[str, Header, Header], ...]  # a trait, and two headers that give it different values


@lru_cache(maxsize=4096)
def split_words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", to_latin(text)))


def read_declaration(headers: Sequence[Header], rules: Rules) -> Declaration:
    stated = list({(h.key, h.value): h for h in headers if h.key in _CATEGORY_HEADERS and h.value}.values())[
        :_MOST_HEADERS
    ]
    names = set(split_words(rules.category_names))
    words = [
        tuple(word if word in names else _respelt(word) for word in split_words(h.value)[:_MOST_WORDS]) for h in stated
    ]
    text = " | ".join(" ".join(header) for header in words)
    values = dict(_values(text))
    sources: dict[str, dict[str, Header]] = defaultdict(dict)
    bands: set[int] = set()
    unread, half_read = [], []
    for header in headers:
        line = " ".join(map(_respelt, split_words(header.value)[:_MOST_WORDS])) if header.key in _OWN_HEADERS else ""
        trait = _OWN_HEADERS.get(header.key, "")
        if line and (value := _first_found(_PATTERNS[trait], line) or _first_found(_ANSWERS[trait], line)):
            values[trait], sources[trait][value] = value, header
        elif line and not _says(_HARMLESS, line):
            unread.append(header)
    for header, its_words in zip(stated, words, strict=True):
        watts, metres, line = _watts(header), _bands(header), " ".join(its_words)
        if watts is not None:
            values.setdefault("power", power := "low" if watts <= _MOST_LOW_W else "high")
            values |= {"qrp": "yes"} if watts <= _MOST_QRP_W else {}
            sources["power"].setdefault(_values(line).get("power", power), header)
        bands |= (its_bands := metres & BANDS_KHZ.keys())
        if its_bands or (header.key in _BAND_HEADERS and _says(_ALL_BANDS, line)):
            sources["bands"].setdefault("some" if its_bands and not its_bands >= set(rules.bands) else "all", header)
        for trait, value in _values(line).items():
            sources[trait].setdefault(value, header)
        is_known = _values(line) or _says(_HARMLESS, line)
        if its_words and not (is_known or watts is not None or its_bands or names.intersection(its_words)):
            unread.append(header)
        elif left := [word for word in _unexplained(line) if word not in names]:
            half_read.append((header, " ".join(left)))
    at_odds = tuple(
        (trait, first, second)
        for trait, by_value in sources.items()
        for first, second in pairwise(sorted(by_value.values(), key=lambda header: header.line))
        if first.key != second.key or trait != "mode"  # CW on one line and SSB on the next is mixed
    )
    ordered = tuple(sorted(bands, reverse=True))
    return Declaration(tuple(words), values, ordered, tuple(unread), tuple(half_read), at_odds)


@lru_cache(maxsize=4096)
def _unexplained(line: str) -> tuple[str, ...]:
    """The words that are no part of any phrase that is known here."""
    patterns = (*(each for its in _PATTERNS.values() for each in its.values()), _HARMLESS, _FILLERS)
    known = [range(*match.span()) for pattern in patterns for match in _phrase(pattern).finditer(line)]
    return tuple(word[0] for word in re.finditer(r"\S+", line) if not any(word.start() in span for span in known))


@lru_cache(maxsize=4096)
def _values(text: str) -> dict[str, str]:
    return {trait: value for trait, patterns in _PATTERNS.items() if (value := _first_found(patterns, text))}


def _watts(header: Header) -> float | None:
    value = to_latin(header.value)
    if match := _WATTS.search(f"{value} W" if header.key == "CATEGORY-POWER" else value):
        return float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
    return None


def _bands(header: Header) -> set[int]:
    """A number is a band only where a band may stand: elsewhere it is a power or an age."""
    if header.key in ("CATEGORY-POWER", "CATEGORY-OVERLAY", "CATEGORY-TIME"):
        return set()
    value = to_latin(header.value)
    value = re.sub(r"\bM ?[/-] ?2\b|(?<=\d\d),(?=\d\d\b)", ";", value)  # M/2 is multi-two, and 10,15 no frequency
    if header.key == "CATEGORY-BAND" and (place := parse_frequency(value.replace(" ", ""))) and place[1]:
        return {place[1]}
    return {int(number) for number in _METRES.findall(re.sub(r"[\s_-]+|(?<=M),|(?<=\d\d),", " ", value))}


@lru_cache(maxsize=1024)
def _respelt(word: str) -> str:
    for right in _SPELT:
        is_long = min(len(word), len(right)) >= _LEAST_SLIPPED_LETTERS
        if OSA.distance(word.replace("0", "O"), right) <= 1 and (
            is_long or sorted(word.replace("0", "O")) == sorted(right)
        ):
            return right
    return word


@cache
def _phrase(pattern: str) -> re.Pattern[str]:
    latin = re.sub("[А-Я]+", lambda letters: to_latin(letters[0]), pattern)
    return re.compile(rf"\b(?:{latin})\b")


def _says(pattern: str, text: str) -> bool:
    return _phrase(pattern).search(text) is not None


def _first_found(patterns: dict[str, str], text: str) -> str | None:
    return next((value for value, pattern in patterns.items() if _says(pattern, text)), None)

# ruff: noqa: B905 (the columns of a table are all of one length)
"""The quick way to read the lines that have nothing to mend, which nearly all are: a column at a time.

Each distinct word is examined once in a contest, and the QSOs that have it share one object.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import chain, compress, repeat
from operator import attrgetter, itemgetter
from sys import intern
from typing import Any

from log_check.logs.bands import MODES, parse_frequency
from log_check.logs.calls_and_exchanges import is_plain_call
from log_check.logs.fields import NUMBERS, Field, Fields
from log_check.logs.lines import QsoLine
from log_check.logs.times import parse_days, parse_time
from log_check.memo import Remembered
from log_check.records import Qso, pooled_exchanges

_OWN_CALL = 4  # its place among the words, after the frequency, the mode, the date and the time
_BREAK = "|"  # a word that stands between lines
_TRANSMITTERS = {str(number): number for number in range(10)}


class TidyReader:
    def __init__(self, fields: Fields, days: tuple[int, ...]) -> None:
        self._days, self._most_words = days, len(fields) + 1
        self._match = re.compile(_exchange_pattern(fields), re.ASCII).fullmatch
        self._place = Remembered[str, tuple[float | None, int] | None](
            lambda word: place if (place := parse_frequency(word)) and place[1] else None
        )
        self._call = Remembered[str, str | None](lambda word: intern(word) if is_plain_call(word) else None)
        self._values = [Remembered(partial(_read_value, re.compile(_value_pattern(f), re.ASCII))) for f in fields]
        self._minute, self._exchange = Remembered(self._read_minute), Remembered(self._read_exchange)

    def read(self, file: str, lines: Sequence[QsoLine]) -> list[Qso]:
        """The QSOs of the tidy ones among these lines, in order."""
        found: list[list[Qso]] = []
        for alike, words in _tables(lines):
            for call_at, end in self._layouts(len(words)):
                if not (qsos := list(self._read_alike(file, alike, words, call_at, end))):
                    continue
                found.append(qsos)
                if len(qsos) == len(alike):
                    break
                numbers = {qso.line for qso in qsos}
                left = [line[0] not in numbers for line in alike]
                alike, words = list(compress(alike, left)), [list(compress(column, left)) for column in words]
        return found[0] if len(found) == 1 else sorted(chain(*found), key=attrgetter("line"))

    def _layouts(self, count: int) -> Iterator[tuple[int, int]]:
        """Where the partner's call may stand and where its exchange may end. Exchanges of one length come first."""
        lengths = range(1, self._most_words + 1)
        spare = count - _OWN_CALL - 2
        pairs = [(sent, received) for sent in lengths for received in lengths if spare - sent - received in (0, 1)]
        for sent, received in sorted(pairs, key=lambda pair: (pair[0] != pair[1], -sum(pair))):
            yield _OWN_CALL + 1 + sent, _OWN_CALL + 2 + sent + received

    def _read_alike(
        self, file: str, lines: Sequence[QsoLine], words: list[list[str]], call_at: int, end: int
    ) -> Iterator[Qso]:
        numbers: Sequence[int]
        excluded: Sequence[bool]
        numbers, _, excluded = zip(*lines)
        columns: list[Sequence[Any]] = [
            list(map(self._place.__getitem__, words[0])),
            list(map(MODES.get, words[1])),
            list(map(self._minute.__getitem__, zip(words[2], words[3]))),
            list(map(self._call.__getitem__, words[_OWN_CALL])),
            self._exchanges(words[_OWN_CALL + 1 : call_at]),
            list(map(self._call.__getitem__, words[call_at])),
            self._exchanges(words[call_at + 1 : end]),
        ]
        marks = words[end] if words[end:] else []
        is_tidy = [list(map(_TRANSMITTERS.__contains__, marks))] if marks else []
        columns += (numbers, excluded, list(map(_TRANSMITTERS.get, marks)) or [None] * len(numbers))
        if faulty := [column for column in (*columns[:-3], *is_tidy) if not all(column)]:
            kept = list(map(all, zip(*faulty)))
            columns = [list(compress(column, kept)) for column in columns]
        place, mode, minute, own_call, sent, call, received, numbers, excluded, transmitter = columns
        khz, band = map(itemgetter(0), place), map(itemgetter(1), place)
        return map(
            Qso, repeat(file), numbers, minute, khz, band, mode, own_call, sent, call, received, transmitter, excluded
        )

    def _exchanges(self, words: list[list[str]]) -> Sequence[tuple[str, ...] | None]:
        """A word for each field is the usual form. A field has few values, so each is examined apart."""
        if len(words) == len(self._values):
            values = [list(map(known.__getitem__, column)) for known, column in zip(self._values, words)]
            if all(map(all, values)):
                return pooled_exchanges(zip(*values))
        return list(map(self._exchange.__getitem__, zip(*words)))

    def _read_minute(self, words: tuple[str, str]) -> int | None:
        days, time = parse_days(words[0]), parse_time(words[1])
        return days[0] + time if len(days) == 1 and days[0] in self._days and time is not None else None

    def _read_exchange(self, words: tuple[str, ...]) -> tuple[str, ...] | None:
        return tuple(map(intern, match.groups())) if (match := self._match(" ".join(words))) else None


tidy_reader = lru_cache(maxsize=4)(TidyReader)


def _read_value(pattern: re.Pattern[str], word: str) -> str:
    return intern(word) if pattern.fullmatch(word) else ""


def _value_pattern(field: Field) -> str:
    return "5[5-9N][9N]?" if field.is_report else rf"(?!\d{{5}})(?:{field.pattern})"


def _exchange_pattern(fields: Fields) -> str:
    """With a group for each value."""
    pattern = "" if any(field.is_report for field in fields) else "(?:5[5-9N][9N]? )?"
    for field, following in zip(fields, (*fields[1:], None), strict=True):
        pattern += f"({_value_pattern(field)})"
        if following:
            pattern += " ?" if field.kinds <= NUMBERS and following.kinds.isdisjoint({*NUMBERS, "power"}) else " "
    return pattern


def _tables(lines: Sequence[QsoLine]) -> Iterator[tuple[Sequence[QsoLine], list[list[str]]]]:
    """The lines that have one number of words, with the columns of those words. In most logs that is all of them."""
    if not lines:
        return
    text = f" {_BREAK} ".join([line[1] or "" for line in lines])
    words = text.split()
    step, rest = divmod(len(words) + 1, len(lines))
    if not rest and words[step - 1 :: step].count(_BREAK) == text.count(_BREAK) == len(lines) - 1:
        yield lines, [words[at::step] for at in range(step - 1)]
        return
    by_length: dict[int, list[tuple[QsoLine, list[str]]]] = defaultdict(list)
    for line in lines:
        by_length[len(row := (line[1] or "").split())].append((line, row))
    for alike in by_length.values():
        yield [line for line, _ in alike], list(map(list, zip(*(row for _, row in alike))))

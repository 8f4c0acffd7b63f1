"""The slips that have one sensible reading, and the warning that each kind of them gives."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Literal

from log_check.problems import Problem, Text, tr, warning

Repair = Literal[
    "tag",
    "untagged",
    "wrapped",
    "stray",
    "spacing",
    "order",
    "padded",
    "letters",
    "mode-name",
    "mode-assumed",
    "date-order",
    "date-assumed",
    "midnight",
    "qrp",
    "own-call",
    "sides",
    "placeholder",
    "locator",
]
_MESSAGES: dict[Repair, Text] = {
    "tag": tr("the QSO: tag is damaged; the line is read as a QSO"),
    "untagged": tr("the line lacks its QSO: tag"),
    "wrapped": tr("the QSO runs over to the next line; they are read as one"),
    "stray": tr("stray characters are left out"),
    "spacing": tr("fields run together or fall apart; each is read by its form"),
    "order": tr("fields are out of order; each is read by its form"),
    "padded": tr("a column that the rules do not ask for is left out"),
    "letters": tr("a letter stands for a digit or the reverse, as O for 0; it is read so"),
    "mode-name": tr("the mode has a rig's name; write CW or PH"),
    "mode-assumed": tr("the mode cannot be read; it is taken as the contest's only one"),
    "date-order": tr("the date is read in the order that gives a day of the contest"),
    "date-assumed": tr("the date cannot be read; it is taken as the only day on which that time is in the contest"),
    "midnight": tr("2400 is read as 0000 of the next day"),
    "qrp": tr("/QRP is not part of a call and is left out"),
    "own-call": tr("the own call is missing or damaged"),
    "sides": tr("what was received stands before what was sent; it is read so"),
    "placeholder": tr("the sent serial is a placeholder, so it cannot prove a partner's copy wrong"),
    "locator": tr("the rules ask for a square, so only the first four characters of a locator count"),
}
_RANGES_SHOWN = 8


class Repairs:
    """Collects a log's repairs. A logger makes its slip on every line, and one warning for all of them is enough."""

    def __init__(self) -> None:
        self._lines: dict[Repair, list[int]] = defaultdict(list)

    def add(self, line: int, *repairs: Repair) -> None:
        for repair in repairs:
            self._lines[repair].append(line)

    def warnings(self, file: str) -> Iterator[Problem]:
        for repair, lines in self._lines.items():
            yield about_lines(file, lines, _MESSAGES[repair])


def about_lines(file: str, lines: Iterable[int], message: Text) -> Problem:
    """One warning, at the first of the lines, that names them all."""
    ordered = sorted(set(lines))
    if len(ordered) > 1:
        runs = [[line for _, line in run] for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])]
        listed = ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs[:_RANGES_SHOWN])
        listed += ", …" if runs[_RANGES_SHOWN:] else ""
        message = tr("%(message)s (%(count)s lines: %(listed)s)", message=message, count=len(ordered), listed=listed)
    return warning(file, ordered[0], message)

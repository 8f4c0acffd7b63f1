"""One QSO line."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from log_check.calls import is_call, to_latin
from log_check.logs.bands import RIG_MODES, is_above_hf, parse_frequency
from log_check.logs.calls_and_exchanges import read_stations
from log_check.logs.columns import Layout, read_columns
from log_check.logs.fields import position
from log_check.logs.lines import QsoLine
from log_check.logs.repairs import Repair
from log_check.logs.tidy_lines import tidy_reader
from log_check.problems import Problem, error, tr, warning
from log_check.records import Qso

_COLUMNS = _TIME_DIGITS = 4
_LEAST_WORDS = 6  # frequency, mode, date, time and two calls
# A log that went through a spreadsheet has its delimiters and quotes. A comma between digits is a decimal one.
_DELIMITERS = re.compile(r"[;|\"]|(?<!\d),|,(?!\d)")
_STRAY = re.compile(r"[^A-Z0-9/.,:_-]")
_LOCATOR = re.compile(r"[A-R]{2}\d\d[A-X]{2}")
_BLANK = re.compile(r"[-?*_.]+")
_UNREADABLE = 100  # on the scale of exchange.py: more than any reading that gives a QSO


class Reading(NamedTuple):
    """A line whose problem is an error gives no QSO of its own: its `qso` holds what is left of it."""

    qso: Qso
    problem: Problem | None = None
    repairs: tuple[Repair, ...] = ()
    cost: int = 0  # how much this reading has to assume

    @property
    def is_readable(self) -> bool:
        return self.problem is None or self.problem.severity != "error"


class LineReader:
    """Reads what follows `QSO:` in the lines of one log."""

    def __init__(self, file: str, layout: Layout) -> None:
        self._file, self._layout = file, layout

    def read_tidy(self, lines: Sequence[QsoLine]) -> list[Qso]:
        """Those of the lines that have nothing to mend."""
        fields, days = self._layout.fields, self._layout.days
        return tidy_reader(fields, days).read(self._file, lines) if fields else []

    def read(self, text: str, line: int, excluded: bool) -> Reading:
        """A stray character stands beside a field, in place of one of its own, or in place of a space."""
        text = to_latin(text)
        if tidy := self.read_tidy([(line, text, excluded)]):
            return Reading(tidy[0])
        words = (text.replace(",", " ") if text.count(",") >= _LEAST_WORDS - 1 else text).split()
        words = _DELIMITERS.sub(" ", " ".join(words)).split()
        smudged = {word for word in words if _STRAY.search(word) and not _is_meant(word)}
        if not smudged:
            return self._read_words(words, line, excluded, ())
        patterns = tuple(sorted(_STRAY.sub("?", word) for word in smudged))
        variants = (
            " ".join(_without_strays(word, at, gap) if word in smudged else word for at, word in enumerate(words))
            for gap in ("", " ")
        )
        readings = [self._read_words(variant.split(), line, excluded, patterns) for variant in variants]
        best = min(readings, key=lambda reading: reading.cost)
        return best._replace(repairs=(*best.repairs, "stray"))

    def _read_words(self, words: list[str], line: int, excluded: bool, smudged: tuple[str, ...]) -> Reading:
        layout, file = self._layout, self._file
        columns = read_columns(words, layout)
        cost, stations = read_stations(columns.rest, layout.fields, columns.mode, layout.station)
        qso = Qso(
            file,
            line,
            columns.minute,
            columns.frequency_khz,
            columns.band,
            columns.mode,
            stations.own_call,
            stations.sent,
            stations.call,
            stations.received,
            stations.transmitter,
            excluded,
            smudged,
        )
        fault = columns.fault
        if not stations.call:
            cut_short = tr("the QSO line is cut short")
            no_call = tr("the correspondent's call is missing")
            fault = cut_short if len(words) < _LEAST_WORDS else fault or no_call
        if fault:
            return Reading(qso, error(file, line, fault), (), cost + _UNREADABLE)
        problem = None
        if not stations.whole and not layout.listener:
            names, written = " + ".join(field.name for field in layout.fields), " ".join(columns.rest)
            message = tr("an exchange is incomplete or is not %(names)s: %(written)s", names=names, written=written)
            problem = warning(file, line, message)
        elif not is_call(qso.call):
            problem = warning(file, line, tr("%(call)s does not look like a call", call=qso.call))
        elif not qso.band:
            khz = f"{qso.frequency_khz:g}"
            problem = warning(file, line, tr("%(khz)s kHz is in no amateur band", khz=khz))
        # An empty cell beside a missing value is that value's place, not another column.
        repairs = tuple(each for each in (*columns.repairs, *stations.repairs) if stations.whole or each != "padded")
        # On HF the last two characters change nothing. On VHF they may be the score, and the rules file a slip.
        if is_above_hf(qso.band) and position(layout.fields, "square") is not None:
            cut = (word for word in columns.rest if _LOCATOR.fullmatch(word) and word[:4] in qso.sent + qso.received)
            repairs += ("locator",) if any(cut) else ()
        return Reading(qso, problem, repairs, cost + len(columns.repairs))


def _is_meant(word: str) -> bool:
    return bool(_BLANK.fullmatch(word) or word in RIG_MODES or word in ("KГЦ", "MГЦ") or parse_frequency(word))


def _without_strays(word: str, at: int, gap: str) -> str:
    """A time or a frequency that has lost a digit would read as another, so it keeps its blot."""
    clean = _STRAY.sub("", word)
    return word if at < _COLUMNS and clean.isdigit() and len(clean) < _TIME_DIGITS else _STRAY.sub(gap, word)

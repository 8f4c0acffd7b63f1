"""Pairs the logs, finds whose fault each run of disagreement is, and mends those lines in the partners' eyes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from msgspec import structs

from log_check.cross_check.exchanges import Exchange
from log_check.cross_check.faults import Fault, LogExaminer, clock_offset_min, wrong_own_calls
from log_check.cross_check.matching import Matcher
from log_check.cross_check.runs import LEAST_QSOS, RunFinder
from log_check.cross_check.sides import Side
from log_check.decisions import Ruling
from log_check.entries.corrections import mend
from log_check.logs.fields import position
from log_check.problems import tr
from log_check.reader import call_in_name
from log_check.records import NO_TIME


class Diagnosis:
    def __init__(self, sides: list[Side], exchange: Exchange, tolerance_min: int) -> None:
        """Where a log signs a wrong call, its sides in `sides` are given the right one."""
        self._exchange, self._tolerance_min = exchange, tolerance_min
        self.faults: dict[str, list[Fault]] = defaultdict(list)  # by file
        self.offsets_min: dict[str, int] = {}  # by file, where the whole log's clock is off
        self.mended: dict[int, Side] = {}  # by index: a faulty side as the other logs show that it should be
        self.true_calls: dict[str, str] = {}  # by file
        matcher = Matcher(sides, exchange, tolerance_min)
        matcher.pair_agreeing()
        disputed = matcher.unpaired()
        by_file = _by_file(sides, disputed)
        self._find_own_calls(sides, disputed, by_file)
        for side in (side for file in self.true_calls for side in by_file[file]):
            matcher.mirrored[side.index] = 0
        matcher.pair_the_rest()
        self.partners, self.mirrored = matcher.partners, matcher.mirrored
        indexes = {side.index for side in disputed}
        counts = Counter(side.qso.file for side in disputed if self.partners[side.index] and not side.witness)
        suspects = (file for file, count in counts.items() if count >= LEAST_QSOS)
        logs = {file: [side for side in by_file[file] if not side.witness] for file in suspects}
        left = Counter(side.qso.file for side in disputed if not side.witness)
        self._find_offsets({file: own for file, own in logs.items() if counts[file] > len(own) - left[file]})
        for file, own in logs.items():
            examiner = LogExaminer(RunFinder(own, self.partners, indexes), exchange, tolerance_min)
            for fault in (*examiner.clock_faults(self._true_minute), *examiner.column_faults()):
                self.faults[file].append(fault)
        for file, faults in self.faults.items():
            for fault in (fault for fault in faults if fault.is_certain):
                self._mend(fault.sides if fault.lines else by_file[file], fault)

    def _find_own_calls(self, sides: list[Side], disputed: list[Side], by_file: dict[str, list[Side]]) -> None:
        senders = {own[0].station for own in by_file.values() if own}

        def lines_with_senders(file: str) -> int:
            return sum(side.qso.call in senders for side in by_file[file])

        self.true_calls = wrong_own_calls(disputed, lines_with_senders, self._exchange, self._tolerance_min)
        for file, call in self.true_calls.items():
            signed, is_named = by_file[file][0].station, call_in_name(file) == call
            message = tr("the log signs %(signed)s, but its partners say %(call)s", signed=signed, call=call)
            if is_named:
                message = tr(
                    "the log signs %(signed)s, but its name and its partners say %(call)s", signed=signed, call=call
                )
            self.faults[file].append(Fault([], message, {"action": "correct", "field": "call", "value": call}))
            by_file[file] = [structs.replace(side, station=call) for side in by_file[file]]
            for side in by_file[file]:
                sides[side.index] = side

    def _find_offsets(self, logs: Mapping[str, Sequence[Side]]) -> None:
        """In the logs that have more disputed pairs than agreed ones."""
        for file, own in logs.items():
            pairs = ((side, other) for side in own if (other := self.partners[side.index]) and other.minute != NO_TIME)
            gaps = [(side.minute - other.minute, other.entry) for side, other in pairs]
            if offset_min := clock_offset_min(gaps, self._tolerance_min):
                self.offsets_min[file] = offset_min
                message = tr(
                    "the log's clock differs from its partners' by %(offset_min)s min", offset_min=f"{offset_min:+}"
                )
                self.faults[file].append(Fault([], message, {"action": "shift-clock", "minutes": -offset_min}))

    def _true_minute(self, side: Side) -> int:
        return side.minute - self.offsets_min.get(side.qso.file, 0)

    def _mend(self, sides: Iterable[Side], fault: Fault) -> None:
        order, fields = fault.order, self._exchange.fields
        ruling, at = Ruling.model_construct(**order), position(fields, order.get("field", ""))
        for side in (self.mended.get(side.index, side) for side in sides):
            if order["action"] == "shift-clock":
                shift_min = order["minutes"] if side.minute != NO_TIME else 0
                self.mended[side.index] = structs.replace(side, minute=side.minute + shift_min)
            # What a log left out proves no copy wrong until the panel has put it in.
            elif order.get("field") != "call" and (at is None or fields[at].kind_of(side.qso.sent[at])):
                self.mended[side.index] = structs.replace(side, qso=mend(side.qso, ruling, fields))


def _by_file(sides: Sequence[Side], disputed: Iterable[Side]) -> dict[str, list[Side]]:
    """The sides of the logs that have a disputed one."""
    by_file: dict[str, list[Side]] = {side.qso.file: [] for side in disputed}
    for side in sides:
        if (own := by_file.get(side.qso.file)) is not None:
            own.append(side)
    return by_file

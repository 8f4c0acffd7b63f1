"""Pairs the logs, finds whose fault each run of disagreement is, and mends those lines in the partners' eyes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import compress, repeat
from operator import is_

from msgspec import structs

from log_check.cross_check.exchanges import Exchange
from log_check.cross_check.faults import Fault, LogExaminer, clock_offset_min, wrong_own_calls
from log_check.cross_check.matching import Matcher
from log_check.cross_check.runs import LEAST_QSOS, RunFinder
from log_check.cross_check.sides import EntrySides, Side
from log_check.decisions import Ruling
from log_check.entries.corrections import mend
from log_check.logs.fields import position
from log_check.memo import Memo
from log_check.problems import tr
from log_check.reader import call_in_name
from log_check.records import NO_TIME


class Diagnosis:
    def __init__(self, entries: Sequence[EntrySides], exchange: Exchange, memo: Memo) -> None:
        self._exchange, self._tolerance_min = exchange, exchange.tolerance_min
        self.faults: dict[str, list[Fault]] = defaultdict(list)  # by file
        self.offsets_min: dict[str, int] = {}  # by file, where the whole log's clock is off
        self.mended: dict[int, Side] = {}  # by index: a faulty side as the other logs show that it should be
        self.renamed: dict[int, Side] = {}  # by index: a side of a log that signs a wrong call, with the right one
        by_file = {file: own for each in entries for file, own in each.by_file.items() if own and own[0].station}
        size = 1 + max((own[-1].index for each in entries for own in each.by_file.values() if own), default=0)
        matcher = Matcher(size, exchange, memo)
        self.partners, self.mirrored = matcher.partners, matcher.mirrored
        claims = _claims_by_station(by_file.values())
        matcher.pair_agreeing(claims)
        disputed = {file: self._without_partners(own) for file, own in by_file.items()}
        self.true_calls = wrong_own_calls(disputed, by_file, claims, exchange)  # by file
        for file, call in self.true_calls.items():
            by_file[file] = self._rename(by_file[file], call)
            disputed[file] = self._without_partners(by_file[file])
        left = [side for own in disputed.values() for side in own]
        matcher.pair_the_rest(left)
        self.unpaired = [side for side in left if self.partners[side.index] is None]
        self._find_faults(by_file, {file: _claims(own) for file, own in disputed.items() if own}, memo)
        for file, faults in self.faults.items():
            for fault in (fault for fault in faults if fault.is_certain):
                self._mend(fault.sides if fault.lines else by_file[file], fault)

    def _rename(self, sides: list[Side], call: str) -> list[Side]:
        file, signed = sides[0].qso.file, sides[0].signed
        message = tr("the log signs %(signed)s, but its partners say %(call)s", signed=signed, call=call)
        if call_in_name(file) == call:
            message = tr(
                "the log signs %(signed)s, but its name and its partners say %(call)s", signed=signed, call=call
            )
        self.faults[file].append(Fault([], message, {"action": "correct", "field": "call", "value": call}))
        renamed = [structs.replace(side, station=self._exchange.station_name(call), signed=call) for side in sides]
        self.renamed |= {side.index: side for side in renamed}
        return renamed

    def _without_partners(self, own: list[Side]) -> list[Side]:
        partners = self.partners[own[0].index : own[-1].index + 1]
        if len(partners) > len(own):  # the lines of its entry's other files stand among them
            partners = [self.partners[side.index] for side in own]
        return list(compress(own, map(is_, partners, repeat(None))))

    def _find_faults(self, by_file: Mapping[str, list[Side]], disputed: Mapping[str, list[Side]], memo: Memo) -> None:
        counts = {file: sum([bool(self.partners[side.index]) for side in own]) for file, own in disputed.items()}
        logs = {file: _claims(by_file[file]) for file, count in counts.items() if count >= LEAST_QSOS}
        self._find_offsets({file: own for file, own in logs.items() if counts[file] > len(own) - len(disputed[file])})
        offsets: dict[str, dict[str, int]] = defaultdict(dict)  # by file: its own and its partners'
        for file, offset_min in self.offsets_min.items():
            for side in (by_file[file][0], *(self.partners[side.index] for side in by_file[file])):
                offsets[side.qso.file if side else ""][file] = offset_min
        for file, own in logs.items():
            inputs = own, self.partners[own[0].index : own[-1].index + 1], disputed[file], offsets.get(file)
            if faults := memo.get(("faults", file), inputs, partial(self._examine, own, disputed[file])):
                self.faults[file] += faults

    def _examine(self, own: list[Side], disputed: list[Side]) -> list[Fault]:
        examiner = LogExaminer(RunFinder(own, self.partners, {side.index for side in disputed}), self._exchange)
        return [*examiner.clock_faults(self._true_minute), *examiner.column_faults()]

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


def _claims(sides: list[Side]) -> list[Side]:
    """Of one file. Its witnesses come last."""
    return [side for side in sides if not side.witness] if sides[-1].witness else sides


def _claims_by_station(files: Iterable[list[Side]]) -> dict[str, list[Side]]:
    claims: dict[str, list[Side]] = {}
    for sides in files:
        station = sides[0].station
        claims[station] = claims[station] + _claims(sides) if station in claims else _claims(sides)
    return claims

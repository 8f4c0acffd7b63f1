"""A simulated station at work: when each message goes on the air."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from random import Random

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from audio_check.files.encoding import write_audio
from audio_check.recording import Samples
from audio_check.simulation.conditions import Absence, Conditions
from audio_check.simulation.operators.dialogue import Dialogue, Turn
from audio_check.simulation.operators.fists import Fist, distant_fist, own_fist
from audio_check.simulation.operators.talkers import distant_talker, own_talkers
from audio_check.simulation.radio.band import Band, tune_in
from audio_check.simulation.radio.recorder import Dial, Message, Modes, Overlay, Recorder
from log_check.records import FieldKind, Qso

_STYLE_CHANGE_SHARE = 0.2  # of the QSOs after which the operator chooses afresh between running and searching
_SHIFT_SHARE = 0.08  # and after which the next operator takes the microphone
_QSO_S = 22.0  # with less time than this for each QSO of the minute, the operator hurries
_CLEARING = 3  # so many QSOs before one whose time is agreed, the operator hurries to be free for it
_IDLE_S = 9.0  # is worth filling
_BUFFERS, _CARD_HZ = (512, 1024, 4096, 8192), 44_100  # samples that a recorder drops at a time
_TAIL_S = 45.0  # recorded after the last logged minute


class Simulated(Struct, frozen=True):
    """The truth about one logged QSO."""

    line: int
    absence: Absence | None
    radio: int
    running: bool
    start_s: float
    end_s: float
    exchanges_s: tuple[tuple[float, float], ...] = ()  # the start and end of each sending of the station's exchange
    miscalled: str = ""  # what the station sent in place of the call


class Agreed(Struct, frozen=True):
    """One over of a QSO that the correspondent records too, so that both must have it just the same."""

    is_own: bool
    text: str
    marks_s: NDArray[np.float64]  # from the start of the logged minute


class Operation(Struct, frozen=True):
    """All that was on the air, ready to be recorded."""

    truth: list[Simulated]
    messages: list[Message]
    duration_s: float
    recorder: Recorder
    rate_hz: int  # as the file will state it. The truth keeps to the real time
    lost_s: Sequence[tuple[float, float]] = ()  # the stretches that the file lacks
    overlay: Overlay | None = None

    def write(self, path: Path) -> list[Simulated]:
        write_audio(path, self._kept(self.recorder.record(self.messages, self.duration_s, self.overlay)), self.rate_hz)
        return self.truth

    def _kept(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        first = 0
        for block in blocks:
            is_kept = np.ones(block.shape[1], np.bool_)
            for span_s in self.lost_s:
                is_kept[slice(*(max(0, round(at_s * self.rate_hz) - first) for at_s in span_s))] = False
            first += block.shape[1]
            yield from [block[:, is_kept]] * bool(is_kept.any())


def operate(
    qsos: Sequence[Qso],
    exchange: tuple[FieldKind, ...],
    absent: Collection[int],
    seed: int,
    conditions: Conditions,
    agreed: Mapping[int, Sequence[Agreed]] | None = None,
) -> Operation:
    """Make the QSOs at their logged minutes, each in its mode, less those on the `absent` lines."""
    qsos = sorted(qsos, key=lambda qso: (qso.minute, qso.line))
    agreed = {line: overs for line, overs in (agreed or {}).items() if line not in absent}
    station = _Station(qsos, exchange, conditions, Random(seed), agreed)
    truth = [station.work(index, absent=qso.line in absent) for index, qso in enumerate(qsos)]
    duration_s = max(station.time_s(qsos[-1].minute + 1), *(each.end_s for each in truth)) + _TAIL_S
    messages = station.messages + [
        message
        for is_phone, operators in station.by_mode.items()
        for message in operators.band.messages(duration_s)
        if station.modes.is_phone(message.radio, message.marks_s[0, :1]) == is_phone
    ]
    stated_hz = round(conditions.rate_hz * (1 + conditions.header_error))
    chance = Random(seed)
    drops_s = (
        chance.uniform(0, duration_s) for _ in range(round(conditions.dropped_buffers_an_hour * duration_s / 3600))
    )
    lost_s = [(at_s, at_s + chance.choice(_BUFFERS) / _CARD_HZ) for at_s in drops_s]
    return Operation(truth, messages, duration_s, Recorder(conditions, seed, station.modes), stated_hz, lost_s)


class _ModeOperators:
    """The operators of one mode, and the band that they hear."""

    def __init__(
        self, qsos: Sequence[Qso], exchange: tuple[FieldKind, ...], conditions: Conditions, chance: Random
    ) -> None:
        if qsos[0].mode == "CW":
            own = own_fist(conditions, chance)
            self.fists = [own, replace(own, pitch_hz=own.pitch_hz + conditions.sidetone_apart_hz)]
            self.dialogue = Dialogue(own, exchange, conditions, chance)
        else:
            self.fists = own_talkers(qsos[0].own_call, conditions, chance)
            self.dialogue = Dialogue(self.fists[0], exchange, conditions, chance, distant_talker)
        self.band = Band(self.dialogue, [qso.call for qso in qsos], conditions, chance)


class _Station:
    """Lays the messages out in time: one radio for each band in turn, and one signal on the air at a time."""

    def __init__(
        self,
        qsos: Sequence[Qso],
        exchange: tuple[FieldKind, ...],
        conditions: Conditions,
        chance: Random,
        agreed: Mapping[int, Sequence[Agreed]],
    ) -> None:
        self._qsos, self._conditions, self._chance, self._agreed = qsos, conditions, chance, agreed
        qsos_by_mode = {is_phone: [qso for qso in qsos if (qso.mode != "CW") == is_phone] for is_phone in (False, True)}
        self.by_mode = {
            is_phone: _ModeOperators(its, exchange, conditions, chance) for is_phone, its in qsos_by_mode.items() if its
        }
        self._operators, self.modes = next(iter(self.by_mode.values())), Modes(conditions)
        self.messages: list[Message] = []
        self._radio = 0
        self._free_s = [1.0, 1.0]  # when each radio has finished its last QSO
        self._running = [chance.random() >= conditions.search_share for _ in self._free_s]
        self._last_start_s = 0.0

    def time_s(self, minute: float) -> float:
        return (self._conditions.lead_s + (minute - self._qsos[0].minute) * 60) * (1 - self._conditions.drift_ppm / 1e6)

    def work(self, index: int, *, absent: bool) -> Simulated:
        qso, chance = self._qsos[index], self._chance
        if index and qso.band != self._qsos[index - 1].band:
            self._radio = 1 - self._radio
        if chance.random() < _STYLE_CHANGE_SHARE:
            self._running[self._radio] = chance.random() >= self._conditions.search_share
        is_phone = qso.mode != "CW"
        self._operators = operators = self.by_mode[is_phone]
        self.modes.switch(self._radio, self._idle_since_s(), is_phone=is_phone)
        if is_phone and chance.random() < _SHIFT_SHARE:
            operators.fists.append(operators.fists.pop(0))
        elif not is_phone and chance.random() < self._conditions.adjust_share:
            operators.fists[self._radio] = self._adjusted(operators.fists[self._radio])
        seat = self._radio * (not is_phone or self._conditions.layout != "mono")
        operators.dialogue.own, running = operators.fists[seat % len(operators.fists)], self._running[self._radio]
        if qso.line in self._agreed:
            return self._as_agreed(qso, operators.dialogue.own)
        start_s, hurried = self._start(index)
        start_s = self._idle(qso, start_s, running=running)
        absence = chance.choice(self._conditions.absences) if absent else None
        waiting = [each.call for each in self._qsos[index + 1 : index + 3] if each.band == qso.band]
        turns = operators.dialogue.turns(qso, absence, running=running, hurried=hurried, waiting=waiting)
        end_s, exchanges_s = self._send(turns, start_s, running=running, line=qso.line)
        self._free_s[self._radio], self._last_start_s = end_s, start_s
        miscalled = max((turn.miscalled for turn in turns), default="")
        return Simulated(qso.line, absence, self._radio, running, start_s, end_s, exchanges_s, miscalled)

    def _as_agreed(self, qso: Qso, own: Fist) -> Simulated:
        partner, minute_s = distant_fist(self._conditions, self._chance), self.time_s(qso.minute)
        overs = [
            Message(
                own if each.is_own else partner, self._radio, minute_s + each.marks_s, text=each.text, line=qso.line
            )
            for each in self._agreed[qso.line]
        ]
        self.messages += overs
        self._free_s[self._radio], self._last_start_s = overs[-1].end_s, overs[0].start_s
        return Simulated(qso.line, None, self._radio, overs[-1].fist.own, overs[0].start_s, overs[-1].end_s)

    def _idle_since_s(self) -> float:
        return self._free_s[self._radio] if self._conditions.interleaved else max(self._free_s)

    def _adjusted(self, fist: Fist) -> Fist:
        conditions, chance = self._conditions, self._chance
        return chance.choice(
            (
                replace(fist, pitch_hz=conditions.sidetone_hz + chance.uniform(-90, 90)),
                replace(fist, snr_db=conditions.sidetone_db + chance.uniform(-9, 5)),
                replace(fist, wpm=conditions.own_wpm * chance.uniform(0.8, 1.15)),
            )
        )

    def _start(self, index: int) -> tuple[float, bool]:
        """When to begin so that the QSO ends in its logged minute, and whether that takes hurrying."""
        minute = self._qsos[index].minute
        to_go = sum(qso.minute == minute for qso in self._qsos[index : index + 12])
        interleaved = self._conditions.interleaved
        free_s = max(self._free_s[self._radio], self._last_start_s + 4) if interleaved else max(self._free_s)
        earliest_s = max(
            free_s + (0.5 if self._conditions.hurries else self._chance.uniform(0, 0.5)),
            self.time_s(minute) - _QSO_S / 2,
        )
        if any(qso.line in self._agreed for qso in self._qsos[index : index + _CLEARING]):
            return earliest_s, True
        spare_s = self.time_s(minute + 1) - earliest_s - to_go * _QSO_S
        return earliest_s + self._chance.uniform(0, max(0.0, spare_s) / to_go), spare_s < 0 and self._conditions.hurries

    def _idle(self, qso: Qso, until_s: float, *, running: bool) -> float:
        """Fill the time before a QSO. Returns when that can begin."""
        at_s = max(self._free_s) + self._chance.uniform(0.3, 3)
        while until_s - at_s > _IDLE_S and self._chance.random() < self._conditions.idle_share:
            at_s, _ = self._send(self._operators.dialogue.idle(qso, running=running), at_s, running=running)
            at_s += self._chance.uniform(0.5, 3)
            until_s = max(until_s, at_s)
        return until_s

    def _send(
        self, turns: Sequence[Turn], at_s: float, *, running: bool, line: int = 0
    ) -> tuple[float, tuple[tuple[float, float], ...]]:
        chance, dial, start_s, exchanges_s = self._chance, Dial(), at_s, []
        for turn in turns:
            sent = turn.fist.send(turn.text, chance)
            fist, marks_s = sent.fist, sent.marks_s
            marks_s = marks_s[marks_s[:, 0] <= turn.kept_share * marks_s[-1, 1]].clip(
                max=turn.kept_share * marks_s[-1, 1]
            )
            at_s += turn.wait_s
            if fist.own:
                marks_s = marks_s.clip(min(self._conditions.clipped_s, marks_s[0, 1]))
                at_s = self._clear_to_send_s(at_s, marks_s[-1, 1])
                if chance.random() < self._conditions.dropout_share:
                    fist = replace(fist, snr_db=-60)
            elif turn.tuned_in:
                dial = tune_in(at_s, marks_s[-1, 1], chance)
            marks_s += at_s + turn.overlaps * chance.uniform(0, 0.8)
            message = Message(fist, self._radio, marks_s, Dial() if fist.own else dial, sent.speech, turn.text, line)
            self.messages.append(message)
            exchanges_s += [(message.start_s, message.end_s)] * turn.is_exchange
            if not turn.overlaps:
                at_s = message.end_s + chance.uniform(*self._conditions.pause_s)
        if turns and not running:
            self._operators.band.move(self._radio, start_s, dial)
        return at_s, tuple(exchanges_s)

    def _clear_to_send_s(self, at_s: float, length_s: float) -> float:
        pause_s = max(0.03, self._conditions.pause_s[0])
        for start_s, end_s in sorted((each.start_s, each.end_s) for each in self.messages[-120:] if each.fist.own):
            if start_s - pause_s < at_s + length_s and at_s < end_s + pause_s:
                at_s = end_s + 2 * pause_s
        return at_s

"""A recording of a CW log as a contest station would make it."""

from collections.abc import Collection, Sequence
from pathlib import Path
from random import Random

from msgspec import Struct

from audio_check.encoding import write_audio
from audio_check.simulation.conditions import Absence, Conditions
from audio_check.simulation.dialogue import Dialogue, Turn
from audio_check.simulation.fists import own_fist
from audio_check.simulation.sound import Message, Recorder
from log_check.records import FieldKind, Qso

_USUAL = Conditions()
_STYLE_CHANGE_SHARE = 0.2  # of the QSOs after which the operator chooses afresh between running and searching
_QSO_S = 22.0  # with less time than this for each QSO of the minute, the operator hurries
_PAUSE_S = (0.15, 0.7)  # between turns
_TAIL_S = 45.0  # recorded after the last logged minute


class Simulated(Struct, frozen=True):
    """The truth about one logged QSO."""

    line: int
    absence: Absence | None
    radio: int
    running: bool
    start_s: float
    end_s: float


def simulate_cw(
    qsos: Sequence[Qso],
    path: Path,
    *,
    exchange: tuple[FieldKind, ...],
    absent: Collection[int] = (),
    seed: int = 0,
    conditions: Conditions = _USUAL,
) -> list[Simulated]:
    """Record the QSOs at their logged minutes, less those on the `absent` lines, in the format of the path's suffix."""
    qsos = sorted(qsos, key=lambda qso: (qso.minute, qso.line))
    station = _Station(qsos, exchange, conditions, Random(seed))
    truth = [station.work(index, absent=qso.line in absent) for index, qso in enumerate(qsos)]
    duration_s = max(station.time_s(qsos[-1].minute + 1), *(each.end_s for each in truth)) + _TAIL_S
    station.add_neighbours(duration_s)
    write_audio(path, Recorder(conditions, seed).record(station.messages, duration_s), conditions.rate_hz)
    return truth


class _Station:
    """Lays the messages out in time: one radio for each band in turn, and one signal on the air at a time."""

    def __init__(
        self, qsos: Sequence[Qso], exchange: tuple[FieldKind, ...], conditions: Conditions, chance: Random
    ) -> None:
        self._qsos, self._conditions, self._chance = qsos, conditions, chance
        self._own = own_fist(conditions, chance)
        self._dialogue = Dialogue(self._own, exchange, conditions, chance)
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
        running = self._running[self._radio]
        start_s, hurried = self._start(index)
        absence = chance.choice(self._conditions.absences) if absent else None
        end_s = self._send(self._dialogue.turns(qso, absence, running=running, hurried=hurried), start_s)
        self._free_s[self._radio], self._last_start_s = end_s, start_s
        return Simulated(qso.line, absence, self._radio, running, start_s, end_s)

    def add_neighbours(self, duration_s: float) -> None:
        for radio in range(2):
            for _ in range(round(duration_s / 60 * self._conditions.neighbours_a_minute / 2)):
                turn, start_s = self._dialogue.chatter(), self._chance.uniform(0, duration_s)
                self.messages.append(Message(turn.fist, radio, start_s + turn.fist.key(turn.text, self._chance)))

    def _start(self, index: int) -> tuple[float, bool]:
        """When to begin so that the QSO ends in its logged minute, and whether that takes hurrying."""
        minute = self._qsos[index].minute
        to_go = sum(qso.minute == minute for qso in self._qsos[index : index + 12])
        interleaved = self._conditions.interleaved
        free_s = max(self._free_s[self._radio], self._last_start_s + 4) if interleaved else max(self._free_s)
        earliest_s = max(free_s + 0.5, self.time_s(minute) - _QSO_S / 2)
        spare_s = self.time_s(minute + 1) - earliest_s - to_go * _QSO_S
        return earliest_s + self._chance.uniform(0, max(0.0, spare_s) / to_go), spare_s < 0

    def _send(self, turns: Sequence[Turn], at_s: float) -> float:
        for turn in turns:
            marks_s = turn.fist.key(turn.text, self._chance)
            if turn.fist.own:
                at_s = self._clear_to_send_s(at_s, marks_s[-1, 1])
            message = Message(turn.fist, self._radio, marks_s + at_s + turn.overlaps * self._chance.uniform(0, 0.8))
            self.messages.append(message)
            if not turn.overlaps:
                at_s = message.end_s + self._chance.uniform(*_PAUSE_S)
        return at_s

    def _clear_to_send_s(self, at_s: float, length_s: float) -> float:
        sent = sorted((each.start_s, each.end_s) for each in self.messages[-60:] if each.fist.own)
        for start_s, end_s in sent:
            if start_s - _PAUSE_S[0] < at_s + length_s and at_s < end_s + _PAUSE_S[0]:
                at_s = end_s + _PAUSE_S[1] / 2
        return at_s

"""Several stations that record the same air: each makes its own QSOs, and some with the others."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from random import Random

from msgspec.structs import replace

from audio_check.simulation.operating import Operation, Simulated
from audio_check.simulation.operators.dialogue import Dialogue, Turn
from audio_check.simulation.operators.fists import Fist, distant_fist
from audio_check.simulation.operators.talkers import distant_talker
from audio_check.simulation.radio.recorder import Message
from audio_check.simulation.stations import FIRST_MINUTE, Sources, Station, plan_station
from log_check.records import FieldKind, Qso

EXCHANGE: tuple[FieldKind, ...] = ("report", "zone")
_SLOT_S, _CLEAR_S = 130.0, 3.0  # between the times at which they meet; and from the station's other sending
_BANDS_KHZ = {160: 1820.0, 80: 3520.0, 15: 21020.0, 10: 28020.0, 20: 14030.0, 40: 7020.0}  # two meet once on each
_REMOTE_SHARE, _DELAYS_S = 0.2, (0.1, 0.9)  # stations that are worked over the internet, there and back
_FIRST_LINE = 1000  # of the shared QSOs, beyond those of any station's own


class _Entrant:
    def __init__(self, station: Station, operation: Operation, delay_s: float) -> None:
        self.station, self.operation, self.delay_s = station, operation, delay_s
        self.conditions, self.model = station.conditions, station.qsos[0]

    def tape_s(self, air_s: float) -> float:
        return (self.conditions.lead_s + air_s) * (1 - self.conditions.drift_ppm / 1e6)

    def fist_at(self, air_s: float) -> Fist:
        own = (each for each in self.operation.messages if each.fist.own and not each.radio and each.fist.snr_db > -50)
        return min(own, key=lambda each: abs(each.start_s - self.tape_s(air_s))).fist

    def make_room(self, qso: Qso, messages: Sequence[Message], truth: Simulated) -> None:
        """The station's own QSOs of that time are never made."""
        start_s, end_s = truth.start_s - _CLEAR_S, truth.end_s + _CLEAR_S
        gone = {each.line for each in self.station.truth if each.start_s < end_s and each.end_s > start_s}
        kept = [
            each
            for each in self.operation.messages
            if each.line not in gone and not (each.fist.own and each.start_s < end_s and each.end_s > start_s)
        ]
        made = [*(each for each in self.station.truth if each.line not in gone), truth]
        ends_s = {each.line: each.end_s for each in made}
        qsos = sorted((each for each in (*self.station.qsos, qso) if each.line in ends_s), key=lambda e: ends_s[e.line])
        self.station = replace(self.station, qsos=qsos, truth=made)
        self.operation = replace(self.operation, messages=[*kept, *messages], truth=made)


def plan_contest(
    seed: str,
    folder: Path,
    *,
    stations: int,
    count: int,
    sources: Sources,
    mode: str = "cw",
    hardships: Sequence[str] = (),
    forgers: Collection[int] = (),
) -> list[tuple[Station, Operation]]:
    """Honest logs of about `count` QSOs. The `forgers`, by their places, render the shared QSOs anew from the log."""
    chance, entrants = Random(seed), list[_Entrant]()
    for number in range(stations):
        planned = plan_station(f"{seed}-{number}", folder, count, 0, sources, mode, hardships, EXCHANGE)
        entrants.append(_Entrant(*planned, chance.uniform(*_DELAYS_S) * (chance.random() < _REMOTE_SHARE)))
    meetings = Counter[frozenset[int]]()
    for slot in range(1, int(max(each.operation.duration_s for each in entrants) / _SLOT_S)):
        air_s = slot * _SLOT_S + chance.uniform(-30, 30)
        present = [n for n, each in enumerate(entrants) if each.tape_s(air_s) + _SLOT_S / 2 < each.operation.duration_s]
        chance.shuffle(present)
        for pair in zip(present[::2], present[1::2], strict=False):
            if (times := meetings[frozenset(pair)]) < len(_BANDS_KHZ):
                meetings[frozenset(pair)] += 1
                two, forged = [entrants[n] for n in pair], [n in forgers for n in pair]
                _meet(two, forged, air_s, list(_BANDS_KHZ)[times], _FIRST_LINE + slot, mode, chance)
    return [(each.station, each.operation) for each in entrants]


def _meet(
    two: Sequence[_Entrant], forged: Sequence[bool], air_s: float, band: int, line: int, mode: str, chance: Random
) -> None:
    """The first runs, and the second answers it."""
    distant, fists = distant_fist if mode == "cw" else distant_talker, [each.fist_at(air_s) for each in two]
    shared = {"line": line, "band": band, "frequency_khz": _BANDS_KHZ[band], "mode": "CW" if mode == "cw" else "PH"}
    qsos = [
        replace(one.model, call=other.model.own_call, received=other.model.sent, **shared)
        for one, other in (two, two[::-1])
    ]
    conditions = replace(two[0].conditions, slip_share=0, pile_up_share=0)
    dialogue = Dialogue(fists[0], EXCHANGE, conditions, chance, distant)
    turns = [Turn(fists[0], dialogue.cq(qsos[0].own_call)), *dialogue.turns(qsos[0], None, running=True, hurried=False)]
    on_air = _laid_out(turns, fists, air_s, max(each.delay_s for each in two), chance)
    for side, entrant in enumerate(two):
        guessed = [replace(each, wpm=each.wpm * chance.choice((1, chance.uniform(0.85, 1.15)))) for each in fists]
        its = _laid_out(turns, guessed, air_s + chance.uniform(-10, 10), 0, chance) if forged[side] else on_air
        heard, messages = distant(entrant.conditions, chance), []
        for sender, message in its:
            is_own = sender == side
            shift_s = entrant.tape_s(message.start_s) - message.start_s + entrant.delay_s * (0.5 - is_own)
            fist = fists[side] if is_own else heard
            messages.append(replace(message, fist=fist, marks_s=message.marks_s + shift_s, line=line))
        truth = Simulated(line, None, 0, not side, messages[0].start_s, messages[-1].end_s)
        entrant.make_room(replace(qsos[side], minute=FIRST_MINUTE + int(its[-1][1].start_s // 60)), messages, truth)


def _laid_out(
    turns: Sequence[Turn], fists: Sequence[Fist], at_s: float, delay_s: float, chance: Random
) -> list[tuple[int, Message]]:
    """Each message with its sender, at its time on the air."""
    laid = []
    for turn in turns:
        sender = int(not turn.fist.own)
        sent = fists[sender].send(turn.text, chance)
        laid.append(
            (sender, Message(sent.fist, 0, sent.marks_s + at_s + turn.wait_s, speech=sent.speech, text=turn.text))
        )
        at_s = laid[-1][1].end_s + delay_s + chance.uniform(0.2, 0.9)
    return laid

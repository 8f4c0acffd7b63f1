"""What else a simulated receiver hears: neighbours, carriers, and the dial being turned."""

from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from audio_check.simulation.conditions import Conditions
from audio_check.simulation.logs import invent_call
from audio_check.simulation.operators.dialogue import Dialogue, Turn
from audio_check.simulation.operators.fists import distant_fist
from audio_check.simulation.radio.recorder import Dial, Message

_STAY_S = 300.0  # a neighbour keeps its frequency about this long
_KNOWN_SHARE = 0.25  # of the neighbours, which the station works at some other time


def tune_in(start_s: float, length_s: float, chance: Random) -> Dial:
    """The ways in which a hand brings a station to its pitch: easing off, evenly, past it and back, or in nudges."""
    shares = np.linspace(0, 1, 25)
    shape = chance.choice(
        (
            np.exp(-shares * chance.uniform(2.5, 6)),
            np.exp(-shares * chance.uniform(2.5, 6)),
            1 - shares,
            np.cos(shares * np.pi / 2) ** 2,
            np.exp(-3 * shares) * np.cos(shares * 1.5 * np.pi),
            np.interp(shares, (0, 0.15, 0.45, 0.55, 0.85, 1), (1, 0.4, 0.4, 0.1, 0.1, 0)),
        )
    )
    turn_s = min(5.0, max(1.2, length_s * chance.uniform(0.4, 1.3)))
    sweep_hz = chance.choice((-0.7, 1)) * chance.uniform(40, 500)
    return Dial((start_s + turn_s * shares).tolist(), (sweep_hz * shape).tolist())


class Band:
    def __init__(self, dialogue: Dialogue, calls: Sequence[str], conditions: Conditions, chance: Random) -> None:
        self._dialogue, self._calls, self._conditions, self._chance = dialogue, calls, conditions, chance
        self._radios = 1 if conditions.layout in ("mono", "split") else 2
        self._moves: list[list[tuple[float, Dial]]] = [[(0.0, Dial())] for _ in range(self._radios)]

    def move(self, radio: int, time_s: float, dial: Dial) -> None:
        """The station goes to another frequency, which has other neighbours."""
        self._moves[radio % self._radios].append((time_s, dial if self._chance.random() < 0.5 else Dial()))

    def messages(self, duration_s: float) -> list[Message]:
        conditions, chance, messages = self._conditions, self._chance, list[Message]()
        for radio, moves in enumerate(self._moves):
            moves.sort(key=lambda move: move[0])
            for (start_s, dial), (end_s, _) in zip(moves, [*moves[1:], (duration_s, None)], strict=True):
                for _ in range(int(conditions.busy_neighbours + chance.random())):
                    messages += self._busy(radio, start_s, end_s, dial)
            for _ in range(round(duration_s / 60 * conditions.neighbours_a_minute / self._radios)):
                turn, start_s = self._dialogue.chatter(), chance.uniform(0, duration_s)
                sent = turn.fist.send(turn.text, chance)
                messages.append(Message(sent.fist, radio, start_s + sent.marks_s, speech=sent.speech))
            for _ in range(round(duration_s / 60 * conditions.carriers_a_minute)):
                marks_s = chance.uniform(0, duration_s) + np.array([[0, chance.uniform(1, 8)]])
                messages.append(
                    Message(distant_fist(conditions, chance, neighbour=chance.random() < 0.5), radio, marks_s)
                )
        return messages

    def _busy(self, radio: int, at_s: float, end_s: float, dial: Dial) -> Iterator[Message]:
        chance, leaves_s = self._chance, 0.0
        while at_s < end_s:
            if at_s >= leaves_s:
                fist = self._dialogue.neighbour()
                call = chance.choice(self._calls) if chance.random() < _KNOWN_SHARE else invent_call(chance)
                leaves_s = at_s + chance.expovariate(1 / _STAY_S)
            turns = [Turn(fist, self._dialogue.cq(call))]
            for turn in turns + (self._dialogue.elsewhere(fist, call) if chance.random() < 0.6 else []):
                sent = turn.fist.send(turn.text, chance)
                marks_s = at_s + sent.marks_s
                at_s = marks_s[-1, 1] + chance.uniform(0.2, 0.9)
                if marks_s[0, 1] < end_s and turn.fist.snr_db > -20:
                    yield Message(sent.fist, radio, marks_s[marks_s[:, 1] < end_s], dial, sent.speech)
            at_s += chance.uniform(0.5, 3)

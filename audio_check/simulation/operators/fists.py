"""How simulated operators key."""

from collections.abc import Callable
from random import Random

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.arrays import Floats
from audio_check.cw.morse.code import CODE, DIT_S_AT_1_WPM
from audio_check.simulation.conditions import Conditions

_CUT_STYLES: tuple[dict[str, str], ...] = (
    {},
    {"0": "T"},
    {"0": "T", "9": "N"},
    {"0": "O", "9": "N"},
    {"0": "T", "9": "N", "1": "A"},
    {"0": "T", "9": "N", "1": "A", "5": "E"},
)
_FASTEST_WPM = 60.0  # nobody sends even 5NN faster


class Sent(Struct, frozen=True):
    fist: "Fist"
    marks_s: NDArray[np.float64]  # the start and end of each mark, from the first; speech is one long mark
    speech: Callable[[], Floats] | None = None


class Fist(Struct, frozen=True, kw_only=True):
    """One station as the recording hears it."""

    pitch_hz: float
    snr_db: float
    wpm: float
    hand: float = 0.0
    weight_dits: float = 0.0  # added to each mark and taken from the gap after it
    word_gap_dits: float = 7.0
    fading_db: float = 0.0
    fading_s: float = 10.0  # from trough to trough
    fading_phase: float = 0.0
    scatter: float = 0.0  # the share of its power that fades at random
    doppler_hz: float = 0.3  # how fast that part changes
    chirp_hz: float = 0.0  # drift through a message
    rise_s: float = 0.005
    harmonics: float = 0.0
    report: str = "5NN"
    report_speed: float = 1.0
    cuts: dict[str, str] = {}
    drops_zeros: bool = False
    own: bool = False

    def spell(self, fields: tuple[str, ...]) -> str:
        """An exchange in this operator's style."""
        words: list[str] = []
        for field in filter(None, fields):
            if field == "599" and not words:
                words.append(self.report)
            elif field.isdigit():
                number = field.lstrip("0") or "0" if self.drops_zeros else field
                words.append("".join(self.cuts.get(digit, digit) for digit in number))
            else:
                words.append(field)
        return " ".join(words)

    def send(self, text: str, chance: Random) -> Sent:
        return Sent(self, self.key(text, chance))

    def key(self, text: str, chance: Random) -> NDArray[np.float64]:
        """The start and end of each mark, in seconds from the first, shaped (marks, 2)."""
        marks, at_s = [], 0.0
        for word in text.split():
            dit_s = DIT_S_AT_1_WPM / min(_FASTEST_WPM, self.wpm * (self.report_speed if word == self.report else 1))
            for code in (CODE[letter] for letter in word if letter in CODE):
                for mark in code:
                    length_s = dit_s * (self._vary(1 if mark == "." else 3, chance) + self.weight_dits)
                    marks.append((at_s, at_s + length_s))
                    at_s += length_s + dit_s * (self._vary(1, chance) - self.weight_dits)
                at_s += dit_s * self._vary(2, chance)
            at_s += dit_s * self._vary(self.word_gap_dits - 3, chance)
        return np.array(marks or [(0.0, 0.05)])

    def _vary(self, dits: float, chance: Random) -> float:
        return max(0.5, chance.gauss(dits, self.hand * dits**0.7)) if self.hand else dits


def own_fist(conditions: Conditions, chance: Random) -> Fist:
    return Fist(
        pitch_hz=conditions.sidetone_hz,
        snr_db=conditions.sidetone_db,
        wpm=conditions.own_wpm,
        hand=conditions.own_hand,
        word_gap_dits=conditions.word_gap_dits,
        rise_s=chance.choice((0.002, 0.005, 0.005)),
        harmonics=conditions.sidetone_harmonics,
        report_speed=chance.choice((1.0, 1.15, 1.35)),
        cuts=chance.choice(_CUT_STYLES),
        drops_zeros=chance.random() < 0.25,
        own=True,
    )


def distant_fist(conditions: Conditions, chance: Random, *, neighbour: bool = False) -> Fist:
    """A correspondent, or a neighbour that the station has not tuned to."""
    spread_hz = conditions.pitch_spread_hz
    offset_hz = chance.choice((-1, 1)) * chance.uniform(60, 330) if neighbour else chance.uniform(-spread_hz, spread_hz)
    by_hand = chance.random() < conditions.hand_share
    wpm = chance.uniform(*conditions.wpm)
    flutters = chance.random() < conditions.flutter_share
    return Fist(
        pitch_hz=max(220.0, conditions.sidetone_hz + offset_hz),
        snr_db=chance.uniform(*conditions.snr_db) - (3 if neighbour else 0),
        wpm=min(wpm, 28) if by_hand else wpm,
        hand=chance.uniform(0.06, 0.18) if by_hand else 0.0,
        weight_dits=chance.uniform(-0.15, 0.2),
        word_gap_dits=chance.choice((5, 6, 7, 7)),
        fading_db=chance.uniform(0, conditions.fading_db),
        fading_s=chance.uniform(3, 20),
        fading_phase=chance.uniform(0, 2 * np.pi),
        scatter=chance.uniform(0.3, 0.9) if flutters else min(1.0, chance.uniform(0, 2)) * conditions.scatter,
        doppler_hz=chance.uniform(3, 12) if flutters else 0.05 * 16 ** chance.random(),
        chirp_hz=chance.gauss(0, 6) * by_hand,
        rise_s=chance.uniform(0.002, 0.007),
        report=chance.choice(("5NN", "5NN", "5NN", "599", "ENN")),
        report_speed=chance.choice((1.0, 1.0, 1.2, 1.4)),
        cuts=chance.choice(_CUT_STYLES),
        drops_zeros=chance.random() < 0.2,
    )

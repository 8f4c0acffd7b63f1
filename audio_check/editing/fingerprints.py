"""What is kept of a QSO's sound, to compare it with the rest of its tape and with the partner's, without the audio."""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from log_check.records import Qso


class Envelope(Struct, frozen=True):
    """A signed byte for each tick: above zero where the key is down or the voice loud, zero where none is heard."""

    start_s: float
    ticks: bytes

    @property
    def values(self) -> NDArray[np.float32]:
        return np.frombuffer(self.ticks, np.int8).astype(np.float32)


class Measure(Struct, frozen=True, array_like=True):
    value: float
    error: float = 0.0  # by which other sound on top of it may have moved it


Measures = dict[str, Measure]
"""Of one over, by their names in insertions.TRAITS."""


class Sound(Struct, frozen=True, kw_only=True):
    tick_s: float
    sent: tuple[Envelope, ...]  # each of the station's overs in the QSO
    received: tuple[Envelope, ...]  # each voice that may be the correspondent's, all through the QSO
    is_clear: bool  # the correspondent's exchange was heard so well that its timing is beyond doubt
    overs: tuple[Measures, ...]  # the exchange comes first, and has the correspondent's measures too


class Fingerprint(Struct, frozen=True):
    qso: Qso
    file: str
    radio: int
    start_s: float  # of the station's exchange
    end_s: float
    is_found: bool
    sound: Sound


class Traces(Struct, frozen=True):
    """What is kept of one station's recordings."""

    qsos: tuple[Fingerprint, ...] = ()
    breaks_s: dict[str, tuple[float, ...]] = {}  # by file: where a steady tone loses its phase

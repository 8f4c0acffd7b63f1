"""How loud each channel is, frame by frame. It shows what the receiver does between and around a signal's marks."""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.arrays import Floats, mean_of
from audio_check.cw.morse.timing import FRAME_S
from audio_check.cw.signal.keying import FRAME

_STEP_DB = 0.5  # so that a byte holds the range of 16-bit sound
_HANG_FRAMES = 250  # a second: no transceiver waits longer to go back to receiving


class Levels(Struct, frozen=True, eq=False, gc=False):
    start_s: float
    steps: NDArray[np.uint8]  # below full scale

    def between(self, start_s: float, end_s: float) -> Floats:
        """In decibels."""
        first, end = (max(0, round((at_s - self.start_s) / FRAME_S)) for at_s in (start_s, end_s))
        return self.steps[first:end] * np.float32(-_STEP_DB)

    def rises(self, since_s: float) -> Floats:
        """For each frame of the second that follows, by how many decibels the sound leaps there. NaN past the end."""
        levels_db, size = np.full(_HANG_FRAMES + 7, np.nan, np.float32), _HANG_FRAMES
        known_db = self.between(since_s, since_s + len(levels_db) * FRAME_S)[: len(levels_db)]
        levels_db[: len(known_db)] = known_db
        before, after = ([levels_db[lag : lag + size] for lag in lags] for lags in (range(2), range(3, 7)))
        return mean_of(after) - mean_of(before)


def levels_of(samples: Floats, start_s: float) -> Levels:
    """Of the differences between samples, which hold little of the mains' hum."""
    frames = np.diff(samples[: (len(samples) - 1) // FRAME * FRAME + 1]).reshape(-1, FRAME)
    levels_db = 10 * np.log10(np.einsum("ij,ij->i", frames, frames) / FRAME + np.float32(1e-12))
    return Levels(start_s, np.rint(-levels_db / _STEP_DB).clip(0).astype(np.uint8))

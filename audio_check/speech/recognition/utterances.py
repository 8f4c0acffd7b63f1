"""One spoken transmission, and what was made out in it."""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.speech.recognition.spectrum import Floats

MARGIN_S = 0.2  # is heard on either side: a word's first and last sounds are too weak to count as part of the speech


class Utterance(Struct, frozen=True, eq=False):
    channel: int
    start_s: float
    end_s: float
    own_odds: float  # in nats, by its sound alone
    voiceprint: Floats
    copy_odds: float = 0.0  # those of a copy that is about as loud on the other channel; 0 when there is none
    loudness: bytes = b""  # of each frame, up to 255

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def level_db(self) -> float:
        return float(self.voiceprint[0])

    @property
    def floor_db(self) -> float:
        return float(self.voiceprint[1])


class Reading(Struct, frozen=True, eq=False):
    """A row for each place where a word may have been said."""

    times_s: Floats  # from the start of the transmission
    presence: Floats  # the probability that there is a word
    chances: Floats  # and then, of each of MEANINGS


class EncodedUtterance(Struct, frozen=True, eq=False):
    """All that is kept of a transmission once its sound is gone."""

    utterance: Utterance
    frames: NDArray[np.float16]  # Whisper's, narrowed for the speller

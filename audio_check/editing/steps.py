"""Steps in the offset between two recordings, which an uncut pair keeps steady but for the sound cards' drift."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from msgspec import Struct

from audio_check.editing.shared_qsos import SharedQso

_LEAST_STEP_S = 1.3  # between a few dropped buffers, with half of a remote station's delay, and a cut of two seconds
_ANY_DRIFT, _WORST_DRIFT = 4e-4, 0.012  # between two cards, as a rule; and with one that runs 11,100 Hz for 11,025
_WANDER = 1e-4  # of a drift that has been measured: by warming up, and by buffers dropped now and then
_FEWEST_SLOPES = 3  # among fewer, a step cannot be told from the drift


class Stretch(Struct, frozen=True):
    """Between two QSOs that the recordings share."""

    before: SharedQso
    after: SharedQso
    step_s: float  # by which the other's recording is the longer, beyond the drift
    least_s: float  # that would show here

    @property
    def has_step(self) -> bool:
        return abs(self.step_s) > self.least_s


def stretches(shared: Sequence[SharedQso]) -> Iterator[Stretch]:
    """`shared` lie on one file of each station. A remote station's delay is the same at each, and so cancels."""
    agreeing = sorted((each for each in shared if each.offset_s is not None), key=lambda each: each.one.start_s)
    gaps = [
        (before, after, after.one.start_s - before.one.start_s, (after.offset_s or 0) - (before.offset_s or 0))
        for before, after in pairwise(agreeing)
    ]
    slopes = [change_s / length_s for _, _, length_s, change_s in gaps if abs(change_s) < _WORST_DRIFT * length_s]
    drift, doubt = (median(slopes), _WANDER) if len(slopes) >= _FEWEST_SLOPES else (0.0, _ANY_DRIFT)
    for before, after, length_s, change_s in gaps:
        yield Stretch(before, after, change_s - drift * length_s, _LEAST_STEP_S + doubt * length_s)

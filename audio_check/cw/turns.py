"""Where one station stops and another takes over the same note."""

import numpy as np
from numpy.typing import NDArray

from audio_check.cw.filters import Floats, median, running
from audio_check.cw.timing import Ints, Marks

_PAUSE_FRAMES = 200  # 0.8 s of silence ends a turn
_SIDE_MARKS, _SIDE_DAHS = 6, 3  # compared on either side of a gap
# Steps of these sizes are more than fading or noise makes across a gap.
_LEVEL_DB, _FLOOR_DB, _PITCH_HZ = 6.5, 10.0, 8.0
_INSIDE_WORD = 2.4  # times as large a step is needed at a letter gap, where a false cut would spoil a call
_ABRUPT_DB, _OPEN_DB = 2.5, 6.0  # a step of level between two marks, and the hush under which a receiver is open
_GRADUAL = 0.5  # what a step counts for when the two marks at the gap do not show it
_HANDOVER_DITS, _AT_HANDOVER = 8.5, 2.5  # in a gap longer than any word gap, a step counts this many times
_MUTED_DB = 15.0  # what a sidetone does to the floor, at least
_STEADY_DAH_DB, _STEADY_DIT_DB = 1.5, 5.0  # how closely it keeps its level; a first dit is often clipped
_LETTER_GAP_DITS, _WORD_GAP_DITS = 2.0, 4.5  # at least


def find_turns(marks: Marks, levels_db: Floats, hushes_db: Floats, pitches_hz: Floats) -> list[int]:
    """The first mark of each turn, and then the number of marks. The arrays hold a value for each mark."""
    lengths = marks.ends - marks.starts
    # A dah is measured far better than a dit, and only a dah is long enough to show a receiver muted under it.
    tone_steps = _steps(np.array([levels_db / _LEVEL_DB, pitches_hz / _PITCH_HZ]), lengths**2, _SIDE_MARKS)
    is_dah = marks.is_dah
    hush_steps = _steps(hushes_db[np.newaxis, is_dah] / _FLOOR_DB, lengths[is_dah], _SIDE_DAHS)
    steps = np.hypot(tone_steps[1:-1], hush_steps[is_dah.cumsum()[:-1]])
    gaps = marks.starts[1:] - marks.ends[:-1]
    gap_dits = gaps / np.minimum(marks.dits[1:], marks.dits[:-1])
    is_open = hushes_db < np.where(is_dah, _MUTED_DB, _OPEN_DB)
    is_muting = (is_open[1:] != is_open[:-1]) & (abs(hushes_db[1:] - hushes_db[:-1]) > _FLOOR_DB)
    is_abrupt = is_muting | (abs(levels_db[1:] - levels_db[:-1]) > _ABRUPT_DB)
    # Among gaps with much the same step, the turn ends at the longest, or at the one with an abrupt change.
    in_word = np.where(is_abrupt, 1, _GRADUAL) * np.sqrt(gap_dits.clip(_LETTER_GAP_DITS) / 3) / _INSIDE_WORD
    # The station may begin on top of a caller, whom the muting then cuts off in the middle of a letter.
    steps *= np.where(gap_dits > _WORD_GAP_DITS, 1, in_word * ((gap_dits > _LETTER_GAP_DITS) | is_muting))
    steps[gaps > _HANDOVER_DITS * np.maximum(marks.dits[1:], marks.dits[:-1])] *= _AT_HANDOVER
    steps[gaps > _PAUSE_FRAMES] = np.inf
    is_cut = (steps > 1) & (steps == running(np.maximum, steps, _SIDE_MARKS - 2))
    return [0, *(np.flatnonzero(is_cut) + 1).tolist(), len(lengths)]


def count_strays(levels_db: Floats, hushes_db: Floats, is_dah: NDArray[np.bool_]) -> int:
    """How many of a turn's first marks are the end of a received signal that a sidetone has run into.

    They come before the receiver is muted, and not at the sidetone's level.
    """
    if len(levels_db) < 2 * _SIDE_MARKS or median(hushes_db) < _MUTED_DB:
        return 0
    is_open = np.logical_and.accumulate(hushes_db[:_SIDE_MARKS] < _MUTED_DB)
    is_off = abs(levels_db - median(levels_db)) > np.where(is_dah, _STEADY_DAH_DB, _STEADY_DIT_DB)
    strays = np.flatnonzero(is_open & is_off[:_SIDE_MARKS])
    return int(strays[-1]) + 1 if len(strays) else 0


def _steps(traits: Floats, weights: Ints, side: int) -> Floats:
    """Before each mark and after the last, the distance between the weighted means of the traits on the two sides."""
    count = len(weights)
    sums = np.zeros((len(traits) + 1, count + 1))
    sums[0, 1:], sums[1:, 1:] = weights.cumsum(), (traits * weights).cumsum(1)
    places = np.arange(count + 1)
    left, right = sums - sums[:, np.maximum(places - side, 0)], sums[:, np.minimum(places + side, count)] - sums
    changes = (left[1:] * right[0] - right[1:] * left[0]) / np.maximum(left[0] * right[0], 1)
    steps: Floats = np.sqrt((changes**2).sum(0))
    return steps

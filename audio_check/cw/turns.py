"""Where one station stops and another takes over the same note."""

import numpy as np

from audio_check.cw.filters import Floats, median, running
from audio_check.cw.timing import Marks

_PAUSE_FRAMES = 200  # 0.8 s of silence ends a turn
_SIDE_MARKS = 6  # compared on either side of a gap
# Steps of these sizes are more than fading or noise makes across a gap.
_LEVEL_DB, _FLOOR_DB, _PITCH_HZ = 6.5, 10.0, 8.0
_INSIDE_WORD = 2.4  # times as large a step is needed at a letter gap, where a false cut would spoil a call
_ABRUPT_DB, _OPEN_DB = 2.5, 6.0  # a step of level between two marks, and the hush under which a receiver is open
_GRADUAL = 0.8  # what a step counts for when the two marks at the gap do not show it
_HANDOVER_DITS, _AT_HANDOVER = 8.5, 2.5  # in a gap longer than any word gap, a step counts this many times
_MUTED_DB, _STEADY_DB = 15.0, 1.5  # what a sidetone does to the floor, and how closely it keeps its level
_LETTER_GAP_DITS, _WORD_GAP_DITS = 2.0, 4.5  # at least


def find_turns(marks: Marks, levels_db: Floats, hushes_db: Floats, pitches_hz: Floats) -> list[int]:
    """The first mark of each turn, and then the number of marks. The arrays hold a value for each mark."""
    lengths = marks.ends - marks.starts
    is_dah = lengths > 2 * marks.dits
    # A dah is measured far better than a dit, and only a dah is long enough to show a receiver muted under it.
    steps = _steps(
        np.array([levels_db / _LEVEL_DB, hushes_db / _FLOOR_DB, pitches_hz / _PITCH_HZ]),
        np.array([lengths**2, is_dah, lengths**2], np.float32),
    )
    gaps = marks.starts[1:] - marks.ends[:-1]
    gap_dits = gaps / np.minimum(marks.dits[1:], marks.dits[:-1])
    is_open = hushes_db < _OPEN_DB
    is_muting = (is_open[1:] != is_open[:-1]) & (abs(hushes_db[1:] - hushes_db[:-1]) > _FLOOR_DB)
    is_abrupt = is_muting | (abs(levels_db[1:] - levels_db[:-1]) > _ABRUPT_DB)
    # Among letter gaps with much the same step, the turn ends at the longest, or at the one with an abrupt change.
    in_word = np.where(is_abrupt, 1, _GRADUAL) * np.sqrt(gap_dits / 3) / _INSIDE_WORD
    steps *= np.where(gap_dits > _WORD_GAP_DITS, 1, in_word * (gap_dits > _LETTER_GAP_DITS))
    steps[gaps > _HANDOVER_DITS * np.maximum(marks.dits[1:], marks.dits[:-1])] *= _AT_HANDOVER
    steps[gaps > _PAUSE_FRAMES] = np.inf
    is_cut = (steps > 1) & (steps == running(np.maximum, steps, _SIDE_MARKS - 2))
    return [0, *(np.flatnonzero(is_cut) + 1).tolist(), len(lengths)]


def count_strays(levels_db: Floats, hushes_db: Floats) -> int:
    """How many of a turn's first marks are the end of a received signal that a sidetone has run into.

    They come before the receiver is muted, and not at the sidetone's level.
    """
    if len(levels_db) < 2 * _SIDE_MARKS or median(hushes_db) < _MUTED_DB:
        return 0
    is_open = np.logical_and.accumulate(hushes_db[:_SIDE_MARKS] < _MUTED_DB)
    strays = np.flatnonzero(is_open & (abs(levels_db[:_SIDE_MARKS] - median(levels_db)) > _STEADY_DB))
    return int(strays[-1]) + 1 if len(strays) else 0


def _steps(traits: Floats, weights: Floats) -> Floats:
    """For each gap, the distance between the weighted means of the traits on its two sides."""
    count = traits.shape[1]
    sums = np.zeros((2, len(traits), count + 1))
    sums[:, :, 1:] = np.cumsum([traits * weights, weights], axis=2)
    places = np.arange(1, count)
    left = sums[..., 1:count] - sums[..., np.maximum(places - _SIDE_MARKS, 0)]
    right = sums[..., np.minimum(places + _SIDE_MARKS, count)] - sums[..., 1:count]
    changes = (left[0] * right[1] - right[0] * left[1]) / np.maximum(left[1] * right[1], 1)
    steps: Floats = np.sqrt((changes**2).sum(0))
    return steps

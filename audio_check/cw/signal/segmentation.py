"""Where one station stops and another takes over the same note."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from audio_check.arrays import Floats, Ints, quantiles, running
from audio_check.cw.morse.timing import Marks

_PAUSE_FRAMES = 200  # 0.8 s of silence ends a turn
_SIDE_MARKS, _SIDE_DAHS = 6, 3  # compared on either side of a gap
# Steps of these sizes are more than fading or noise makes across a gap.
_LEVEL_DB, _FLOOR_DB, _PITCH_HZ = 6.5, 10.0, 8.0
_INSIDE_WORD = 2.4  # times as large a step is needed at a letter gap, where a false cut would spoil a call
_ABRUPT_DB, _OPEN_DB = 2.5, 6.0  # a step of level between two marks, and the muting under which a receiver is open
_GRADUAL = 0.5  # what a step counts for when the two marks at the gap do not show it
_HANDOVER_DITS, _AT_HANDOVER = 8.5, 2.5  # in a gap longer than any word gap, a step counts this many times
_MUTED_DB = 15.0  # what a sidetone does to the floor, at least
_STEADY_DAH_DB, _STEADY_DIT_DB = 1.5, 5.0  # how closely it keeps its level; a first dit is often clipped
_SHARP, _STEADY_DB, _STEADY_HZ = 3.0, 1.2, 1.2  # a step, in spreads of the marks beside it, which are at least these
_SAME_DB, _SAME_HZ = 1.0, 1.5  # a step and the spread beside it together, within one oscillator's tone
_SIDE_GAPS, _SILENCED_DB = 3, 11.0  # noise alone differs by less from gap to gap
_LETTER_GAP_DITS, _WORD_GAP_DITS = 2.0, 4.5  # at least


def find_turns(
    marks: Marks, tracks: Ints, levels_db: Floats, mutings_db: Floats, pitches_hz: Floats, gaps_db: Floats
) -> Ints:
    """The turn of each mark, counted from 0. The arrays hold a value for each mark, or for each gap between two."""
    lengths, is_dah = marks.ends - marks.starts, marks.is_dah
    gaps = marks.starts[1:] - marks.ends[:-1]
    is_break = (gaps > _PAUSE_FRAMES) | (tracks[1:] != tracks[:-1])
    runs = np.append(0, is_break.cumsum())
    first, end = np.searchsorted(runs, runs[1:]), np.searchsorted(runs, runs[1:], "right")
    places, dahs = np.arange(1, len(lengths)), np.append(0, is_dah.cumsum())
    # A dah is measured far better than a dit, and only a dah is long enough to show a receiver muted under it.
    level, level_spread = _steps(levels_db, lengths**2, first, places, end, _SIDE_MARKS)
    pitch, pitch_spread = _steps(pitches_hz, lengths**2, first, places, end, _SIDE_MARKS)
    floor, _ = _steps(mutings_db[is_dah], lengths[is_dah], dahs[first], dahs[places], dahs[end], _SIDE_DAHS)
    steps = np.sqrt((level / _LEVEL_DB) ** 2 + (pitch / _PITCH_HZ) ** 2 + (floor / _FLOOR_DB) ** 2)
    gap_dits = gaps / np.minimum(marks.dits[1:], marks.dits[:-1])
    is_open = mutings_db < np.where(is_dah, _MUTED_DB, _OPEN_DB)
    is_muting = (is_open[1:] != is_open[:-1]) & (abs(mutings_db[1:] - mutings_db[:-1]) > _FLOOR_DB)
    is_abrupt = is_muting | (abs(levels_db[1:] - levels_db[:-1]) > _ABRUPT_DB)
    # Among gaps with much the same step, the turn ends at the longest, or at the one with an abrupt change.
    in_word = np.where(is_abrupt, 1, _GRADUAL) * np.sqrt(gap_dits.clip(_LETTER_GAP_DITS) / 3) / _INSIDE_WORD
    # The station may begin on top of a caller, whom the muting then cuts off in the middle of a letter.
    steps *= np.where(gap_dits > _WORD_GAP_DITS, 1, in_word * ((gap_dits > _LETTER_GAP_DITS) | is_muting))
    steps[gaps > _HANDOVER_DITS * np.maximum(marks.dits[1:], marks.dits[:-1])] *= _AT_HANDOVER
    # Two steady signals are told apart by a smaller step, and at any gap.
    sharpness = np.hypot(level / (level_spread + _STEADY_DB), pitch / (pitch_spread + _STEADY_HZ)) / _SHARP
    is_wide = (places - first >= _SIDE_GAPS) & (end - places >= _SIDE_GAPS)
    steps = np.maximum(steps, sharpness * is_wide * (sharpness > 1) * np.where(gap_dits > _LETTER_GAP_DITS, 1.3, 1))
    is_cut = _muting_edges(gaps_db, mutings_db) | ((steps > 1) & (steps == running(np.maximum, steps, _SIDE_MARKS - 2)))
    # The clicks of a run of dits look like an open receiver, but inside a word an unchanged tone is one station's.
    is_unchanged = is_wide & (level + level_spread < _SAME_DB) & (pitch + pitch_spread < _SAME_HZ)
    is_cut = is_break | (is_cut & ~(is_unchanged & (gap_dits < _WORD_GAP_DITS)))
    return np.append(0, is_cut.cumsum())


def find_strays(turns: Ints, levels_db: Floats, mutings_db: Floats, is_dah: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Which marks at the ends of a turn belong to a received signal that a sidetone has run into.

    They come while the receiver is open, and not at the sidetone's level.
    """
    count = turns[-1] + 1
    is_muted = (np.bincount(turns) >= _SIDE_MARKS) & (quantiles(mutings_db, turns, count, 0.5) >= _MUTED_DB)
    off_db = abs(levels_db - quantiles(levels_db, turns, count, 0.5)[turns])
    is_off = is_muted[turns] & (off_db > np.where(is_dah, _STEADY_DAH_DB, _STEADY_DIT_DB))
    is_closed = mutings_db >= _MUTED_DB
    return _leading(turns, is_off, is_closed) | _leading(count - 1 - turns[::-1], is_off[::-1], is_closed[::-1])[::-1]


def _muting_edges(gaps_db: Floats, mutings_db: Floats) -> NDArray[np.bool_]:
    """Where the receiver closes or opens: the last noisy gap before silent ones, or the first after them."""
    is_cut, side = np.zeros(len(gaps_db), np.bool_), _SIDE_GAPS
    if len(gaps_db) >= 2 * side:
        gaps, mutings = sliding_window_view(gaps_db, side), sliding_window_view(mutings_db, side).max(1)
        loudest, quietest = gaps.max(1), gaps.min(1)
        # A neighbour that starts or stops changes the gaps too, but not the floor under the marks.
        muted_db = mutings[side + 1 :] - mutings[: -side - 1]
        is_cut[side - 1 : -side] = (quietest[:-side] > loudest[side:] + _SILENCED_DB) & (muted_db > _OPEN_DB)
        is_cut[side : 1 - side] |= (quietest[side:] > loudest[:-side] + _SILENCED_DB) & (muted_db < -_OPEN_DB)
    return is_cut


def _leading(turns: Ints, is_off: NDArray[np.bool_], is_closed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The marks of each turn up to the last one that is off its level before the receiver closes."""
    first, closed = np.searchsorted(turns, turns), np.append(0, is_closed.cumsum())
    place = np.arange(len(turns)) - first
    is_stray = is_off & (place < _SIDE_MARKS) & (closed[1:] == closed[first])
    last = np.full(turns[-1] + 1, -1)
    last[turns[is_stray]] = place[is_stray]
    leading: NDArray[np.bool_] = place <= last[turns]
    return leading


def _steps(values: Floats, weights: Ints, first: Ints, places: Ints, end: Ints, side: int) -> tuple[Floats, Floats]:
    """At each place, the step between the weighted means on its two sides, within its bounds, and their spread."""
    sums = np.zeros((3, len(weights) + 1))
    sums[:, 1:] = np.cumsum([weights, weights * values, weights * values.astype(float) ** 2], axis=1)
    left = sums[:, places] - sums[:, np.maximum(places - side, first)]
    right = sums[:, np.minimum(places + side, end)] - sums[:, places]
    means = [each[1:] / np.maximum(each[0], 1) for each in (left, right)]
    spread = np.sqrt(np.maximum(sum(square - mean**2 for mean, square in means), 0))
    return abs(means[0][0] - means[1][0]) * (left[0] * right[0] > 0), spread

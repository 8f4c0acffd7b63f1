"""Places where a steady tone, such as hum or a carrier, loses its phase: some time is gone there.

A dropped buffer does that too, but leaves the same signals on both sides. After a cut the band is another.
"""

from collections.abc import Iterator

import numpy as np
from msgspec import Struct
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft  # librosa would take longer to load than an hour takes to search

from audio_check.arrays import Floats, mean_of, running
from audio_check.recording import Samples
from log_check.audio_records import Finding
from log_check.problems import tr

_RATE_HZ, _FRAME_S, _LOW_HZ = 2000, 0.256, 40  # every rate of listening is a multiple; parts 50 Hz from 60; the mains
_SIDE, _LASTING = 6, 16  # frames on either side: in which a tone must be steady; and in which a noise floor lasts
_SEARCHED = 120  # frames at a time, half a minute
_STEADY, _COHERENT = 0.5, 0.15  # the share of those in which a tone keeps its turn of phase; its scatter on one side
_JUMP, _SAME_LEVEL = 0.7, 1.25  # radians, and the ratio of amplitudes. Another antenna would change the level too
_TONE_DB, _GONE_DB = 18.0, 12.0  # a signal over the noise; and how far it falls when it ends
_FLOOR_DB, _MUTING_DB = 4.0, 10.0  # a lasting step in the noise; a sudden larger one is the station's own sending
_PLAIN_SHARE = 0.5  # with more of its breaks changing nothing, the recorder drops buffers, and the others are chance


class Break(Struct, frozen=True):
    at_s: float
    changes_sound: bool


class SpliceFinder:
    """Watches a recording's blocks go by."""

    def __init__(self) -> None:
        self.breaks: list[Break] = []
        self._pending: list[Samples] = []
        self._first = 0  # the frame at which they begin
        self._odd: Samples = np.zeros((1, 0), np.float32)

    def watch(self, block: Samples, rate_hz: int, start_s: float) -> None:
        if not start_s:
            self.breaks, self._pending, self._first = [], [], 0
        # Every few samples summed: a higher tone is folded down, and stays as steady.
        step, block = rate_hz // _RATE_HZ, np.hstack((self._odd, block)) if start_s else block
        end = block.shape[1] // step * step
        self._pending.append(mean_of([block[:, first:end:step] for first in range(step)]))
        self._odd = block[:, end:]
        self._search(_SEARCHED)

    def _search(self, fewest: int) -> None:
        size = round(_FRAME_S * _RATE_HZ)
        if (count := sum(each.shape[1] for each in self._pending) // size) < fewest:
            return
        samples = np.hstack(self._pending)
        frames = samples[:, : count * size].reshape(len(samples), count, size) * np.hanning(size).astype(np.float32)
        spectra = fft.rfft(frames, overwrite_x=True)[:, :, round(_LOW_HZ * _FRAME_S) : -1]
        for frame in sorted({each for channel in spectra for each in _breaks(channel)}):
            at_s = round((self._first + frame + 0.5) * _FRAME_S, 1)
            if not self.breaks or at_s > self.breaks[-1].at_s + _SIDE * _FRAME_S:
                self.breaks.append(Break(at_s, any(_changes(channel, frame) for channel in spectra)))
        done = count - 2 * _LASTING - 1
        self._pending, self._first = [samples[:, done * size :]], self._first + done

    def findings(self, file: str) -> Iterator[Finding]:
        self._search(2 * _LASTING + 2)
        splices = [each for each in self.breaks if each.changes_sound]
        message = tr(
            "A steady tone loses its phase here, and at the same moment the signals or the noise change, as at a "
            "splice. A recorder that was paused, or a computer that froze, could also cause it."
        )
        for each in splices if len(splices) > (1 - _PLAIN_SHARE) * len(self.breaks) else ():
            yield Finding(kind="cut", message=message, file=file, start_s=each.at_s, end_s=each.at_s)


def _breaks(spectra: NDArray[np.complex64]) -> Iterator[int]:
    """The frames across which some steady tone's phase jumps."""
    turns = spectra[1:] * spectra[:-1].conj()
    turns /= abs(turns) + 1e-20
    mean = turns.mean(0)
    for place in np.flatnonzero(abs(mean) > _STEADY):
        tone, offs = spectra[:, place], np.angle(turns[:, place] * mean[place].conj())
        tone = tone * np.exp(-1j * (np.angle(mean[place]) + np.median(offs)) * np.arange(len(tone)))
        windows = sliding_window_view(tone, _SIDE)
        means = windows.mean(1)
        is_coherent = windows.std(1) < _COHERENT * abs(means)
        frames = np.arange(_LASTING, len(tone) - _LASTING - 1)
        before, after = frames - _SIDE, frames + 1
        ratios = means[after] / (means[before] + 1e-20)
        is_same = (abs(ratios) < _SAME_LEVEL) & (abs(ratios) > 1 / _SAME_LEVEL)
        yield from frames[is_coherent[before] & is_coherent[after] & is_same & (abs(np.angle(ratios)) > _JUMP)].tolist()


def _changes(spectra: NDArray[np.complex64], frame: int) -> bool:
    """Whether one signal is cut off as another sets in, or the noise steps for good."""
    levels_db: Floats = 20 * np.log10(abs(spectra[frame - _LASTING : frame + _LASTING + 1]) + 1e-9)
    usual_db = np.median(levels_db, axis=0)
    floors_db = np.median(levels_db[:, usual_db > np.quantile(usual_db, 0.9) - _MUTING_DB], axis=1)
    before, after = slice(_LASTING - 1, None, -1), slice(_LASTING + 1, None)
    if abs(floors_db[before][:2].mean() - floors_db[after][:2].mean()) > _MUTING_DB:
        return False
    lows_db, highs_db = np.quantile([floors_db[before], floors_db[after]], (0.1, 0.9), axis=1)
    if (lows_db > highs_db[::-1] + _FLOOR_DB).any():
        return True
    at_edge_db = [levels_db[side][0] for side in (before, after)]
    held_db = [running(np.maximum, levels_db[side][:_SIDE].max(0), 3) for side in (after, before)]
    least_db = floors_db.max() + _TONE_DB
    return all(
        ((edge > least_db) & (edge > held + _GONE_DB)).any() for edge, held in zip(at_edge_db, held_db, strict=True)
    )

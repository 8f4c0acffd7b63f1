"""Tones that sweep across the spectrum while the operator tunes, found as paths of short straight strokes."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from audio_check.arrays import Floats, Ints, mean_of, running
from audio_check.cw.signal.spectrum import BIN_HZ, HOP, LOW_BIN, POOL, Spectrum
from audio_check.kernels import kernel
from audio_check.recording import RATE_HZ

_CELLS = 4  # pairs of spectra in a stroke
_STROKE_S = 2 * _CELLS * HOP / RATE_HZ  # a quarter of a second, over which a hand turns the dial evenly
_MAX_SLOPE = 11  # bins a stroke, 670 Hz a second
_MAX_BEND, _BEND_COST = 3, 0.7  # from stroke to stroke; in nats for each bin of slope
_STILL_COST = 1.2  # of a stroke that does not move: steady tones are found otherwise
_STEADY_STEPS = (3, 9)  # what sounds on one pitch this far before or after a cell is a steady tone
# A cell's log likelihood ratio, for a tone whose key is down half the time, is close to a clipped line.
_EVEN, _GAIN, _WORST, _BEST = 2.3, 0.55, -0.6, 2.0
_SURE = 9.0  # nats; an hour of noise has a few paths as good
_MIN_STROKES, _MIN_BINS = 3, 4  # a shorter or smaller movement is followed by the steady tracks
_AUDIBLE = 3e-3  # of the noise in the passband; outside it there is nothing to find
_DYNAMIC_RANGE = 3e-3  # of the loudest tone, whose clicks lie below this


def find_sweeps(spectrum: Spectrum, faintest: float) -> Iterator[tuple[Floats, Floats]]:
    """The times and pitches along each sweep, the surest first."""
    audible = np.flatnonzero(spectrum.usual >= _AUDIBLE * spectrum.usual.max())
    cells = _cells(spectrum, slice(audible[0], audible[-1] + 1), faintest)
    strokes, bins = len(cells) // _CELLS, cells.shape[1]
    scores = np.zeros((strokes + 1, 2 * (_MAX_SLOPE + _MAX_BEND) + 1, bins), np.float32)
    _score_paths(cells, scores)
    best = scores.max(1)
    peaks = np.argwhere((best > _SURE) & (best == running(np.maximum, running(np.maximum, best.T, 3).T, 1)))
    used = np.zeros(best.shape, np.bool_)
    for end, last_bin in peaks[np.argsort(-best[*peaks.T], kind="stable")].tolist():
        path = _trace(scores, used, end, last_bin)
        places = np.arange(end + 1 - len(path), end + 1)
        if len(path) > _MIN_STROKES and np.ptp(path) >= _MIN_BINS:
            yield places * _STROKE_S, (path + audible[0] - _MAX_SLOPE + LOW_BIN) * BIN_HZ
        for shift in range(-2, 3):
            used[places, (path + shift).clip(0, bins - 1)] = True


def _cells(spectrum: Spectrum, band: slice, faintest: float) -> Floats:
    """The evidence for a passing tone in each pair of spectra and each bin, with a margin on either side."""
    steps, (near, far) = len(spectrum.pooled), _STEADY_STEPS
    padded = np.pad(spectrum.pooled[:, band], ((far, far), (0, 0)))
    means = mean_of([padded[lag : len(padded) - (far - near) + lag] for lag in range(far - near + 1)])
    steady = 2 * np.maximum(means[:steps], means[far + near :][:steps])
    noise = np.maximum(spectrum.background[band].T, (_DYNAMIC_RANGE * spectrum.top).clip(faintest)[:, np.newaxis])
    expected = np.maximum(noise, steady - noise)
    power = spectrum.power[: steps * POOL, band]
    # A crash of static lifts every bin at once.
    floor = 10 ** (spectrum.floor_db[: steps * POOL].reshape(steps, 2, 2).mean(2) / 10)
    lifted = (floor / np.median(floor) / 2).clip(1).astype(np.float32)[..., np.newaxis]
    ratios = (power[::2] + power[1::2]).reshape(steps, 2, -1) / (2 * expected[:, np.newaxis]) / lifted
    # Under a steady tone nothing can be seen, for or against.
    worst = _WORST * (0.3 + 0.7 * noise / expected)[:, np.newaxis]
    cells = np.maximum(np.minimum(_GAIN * (ratios - _EVEN), _BEST), worst).reshape(2 * steps, -1)
    return np.pad(cells, ((0, 0), (_MAX_SLOPE, _MAX_SLOPE)), constant_values=_WORST).astype(np.float32, copy=False)


@kernel
def _score_paths(cells: Floats, scores: Floats) -> None:
    """Fill in the best score of a path whose last stroke ends at each time, with each slope, in each bin."""
    width = np.uintp(cells.shape[1] - 2 * _MAX_SLOPE)  # unsigned indices need no check for wrapping, and vectorise
    margin = np.uintp(_MAX_SLOPE)
    for stroke in range(len(scores) - 1):
        for slope in range(-_MAX_SLOPE, _MAX_SLOPE + 1):
            row, origin = slope + _MAX_SLOPE + _MAX_BEND, np.uintp(_MAX_SLOPE - slope)
            reached = scores[stroke + 1, row]
            for bend in range(-_MAX_BEND, _MAX_BEND + 1):
                before, cost = scores[stroke, row + bend], np.float32(_BEND_COST * abs(bend))
                for place in range(width):
                    score = before[origin + place] - cost
                    reached[margin + place] = score if score > reached[margin + place] else reached[margin + place]
            for cell in range(_CELLS):
                passed = cells[stroke * _CELLS + cell]
                at = np.uintp(_MAX_SLOPE + 0.5 - slope * (1 - (cell + 0.25) / _CELLS))
                cost = np.float32(_STILL_COST / _CELLS * (slope == 0))
                for place in range(width):
                    reached[margin + place] += passed[at + place] - cost


def _trace(scores: Floats, used: NDArray[np.bool_], end: int, at: int) -> Ints:
    """The bins of the path that ends here, back to its start; only its end if it is a branch of a path already used."""
    path, row = [at], int(scores[end, :, at].argmax())
    bend_costs = _BEND_COST * abs(np.arange(-_MAX_BEND, _MAX_BEND + 1))
    for stroke in range(end, 0, -1):
        if used[stroke, at]:
            return np.array(path[:1])
        at -= row - _MAX_SLOPE - _MAX_BEND
        path.append(at)
        before = scores[stroke - 1, row - _MAX_BEND : row + _MAX_BEND + 1, at] - bend_costs
        if before.max() <= 0:
            break
        row += int(before.argmax()) - _MAX_BEND
    return np.array(path[::-1])

"""The tones that a room is measured by, found without reading them."""

from collections.abc import Iterator

import numpy as np

from audio_check.arrays import Floats, running
from audio_check.cw.morse.timing import FRAME_S
from audio_check.cw.room.equaliser import MOST_FRAMES, KeyedTone
from audio_check.cw.signal.keying import FRAME
from audio_check.cw.signal.spectrum import BIN_HZ, LOW_BIN, POOL, STEP_S, Spectrum

_FEWEST_FRAMES = 2000  # eight seconds of sending
_LEVEL_DB, _LEVELS = 3.0, 100  # a steady tone's mean power differs by this much with its text; more than any sound has
_PROMINENCE = 10.0  # times the noise: an echo 20 dB down shows only behind a strong tone
_MUTED_DB, _MUTED_WEIGHT = 10.0, 5.0  # a tone under which the noise drops so is the sidetone, with nothing else in it
_FRAMES_A_STEP = round(STEP_S / FRAME_S)


def steady_tones(samples: Floats, spectrum: Spectrum) -> Iterator[KeyedTone]:
    """Those that are longest the loudest at one pitch and level, the commonest first: the sidetone, as a rule."""
    bins, levels_db = spectrum.top_bins, 10 * np.log10(spectrum.top)
    cells = bins * _LEVELS + ((levels_db - levels_db.min()) // _LEVEL_DB).astype(np.intp)
    floors_db = spectrum.floor_db[: len(bins) * POOL].reshape(-1, POOL).min(1)
    is_muted = running(np.minimum, floors_db, 1) < np.sort(floors_db)[len(bins) * 4 // 5] - _MUTED_DB
    weights = (spectrum.top > _PROMINENCE * spectrum.background[bins, np.arange(len(bins))]) * (
        1 + _MUTED_WEIGHT * is_muted
    )
    while weights.any():
        counts = np.bincount(cells, weights, cells.max() + _LEVELS + 2)
        counts = counts[:-1] + counts[1:]
        cell = int((counts[:-_LEVELS] + counts[_LEVELS:]).argmax())
        is_its = (weights > 0) & np.isin(cells - cell, (0, 1, _LEVELS, _LEVELS + 1))
        is_its &= weights >= np.sort(weights[is_its])[is_its.sum() * 2 // 3]
        weights[abs(bins - cell // _LEVELS - 0.5) < 1] = 0
        steps = np.flatnonzero(running(np.minimum, running(np.maximum, is_its.astype(np.float32), 3), 2))
        # A long run is a whole message. A short one is more often another signal that chances to be as loud.
        runs = sorted(np.split(steps, np.flatnonzero(np.diff(steps) > 1) + 1), key=len, reverse=True)
        frames = (np.concatenate(runs)[:, np.newaxis] * _FRAMES_A_STEP + np.arange(_FRAMES_A_STEP)).ravel()
        if len(frames := frames[frames < len(samples) // FRAME][:MOST_FRAMES]) < _FEWEST_FRAMES:
            return
        yield KeyedTone(samples, frames, (cell // _LEVELS + 0.5 + LOW_BIN) * BIN_HZ)

"""Where on one channel there are tones, and how loud the receiver's noise is around them."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft  # twice as fast as numpy's on many short windows

from audio_check.arrays import Floats, Ints, mean_of, running
from audio_check.recording import RATE_HZ

HOP = 256  # samples between spectra
_WINDOW = 512  # 64 ms: parts notes 30 Hz apart, and still fits inside a dah
BIN_HZ = RATE_HZ / _WINDOW
LOW_BIN, _HIGH_BIN = 12, 196  # 190 to 3,060 Hz
POOL = 4  # spectra averaged into one step of the search, about an eighth of a second
STEP_S = POOL * HOP / RATE_HZ
_TAPER = (np.hanning(_WINDOW + 2)[1:-1] * 4 / _WINDOW).astype(np.float32)  # a tone's peak then equals its amplitude
NOISE_BANDWIDTH_HZ = 1.5 * BIN_HZ  # that of a Hann window
_SILENCE = 1e-10  # the power of the last bit of a 16-bit sample
_BATCH = 96  # spectra that fit the processor's cache

_BACKGROUND_REACH = 5  # bins: a keyed tone is narrower than this on either side, a receiver's filter wider
_BACKGROUND_BIAS = 1.3  # the troughs of averaged noise lie this far below its mean
_PROMINENCE = 2.4  # times the background. Noise seldom gets there, and a signal needs more than twice that to be read
_DYNAMIC_RANGE = 1e-3  # 30 dB below the loudest tone there are only its clicks and the codec's errors
_PASSBAND = 0.1  # the receiver's filter ends where its noise is 10 dB down


class Spectrum:
    """The power spectra of some minutes of one channel. Spectrum `i` is centred on sample `i * HOP`."""

    def __init__(self, samples: Floats) -> None:
        windows = sliding_window_view(np.pad(samples, (_WINDOW // 2, _WINDOW // 2 + POOL * HOP)), _WINDOW)[::HOP]
        self.power: Floats = np.empty((len(windows), _HIGH_BIN - LOW_BIN), np.float32)  # by spectrum and bin
        for first in range(0, len(windows), _BATCH):
            spectra = rfft(windows[first : first + _BATCH] * _TAPER, overwrite_x=True)[:, LOW_BIN:_HIGH_BIN]
            np.abs(spectra, out=self.power[first : first + _BATCH])
        self.power *= self.power
        self.power += np.float32(_SILENCE)
        steps = len(self.power) // POOL
        self.pooled = mean_of([self.power[lag : steps * POOL : POOL] for lag in range(POOL)])
        padded = np.pad(self.pooled, ((2, 2), (0, 0)), "edge")
        self._smooth = np.ascontiguousarray(mean_of([padded[lag : lag + steps] for lag in range(5)]).T)
        troughs = running(np.minimum, self._smooth, _BACKGROUND_REACH)
        self.background = running(np.maximum, troughs, _BACKGROUND_REACH) * np.float32(_BACKGROUND_BIAS)  # by bin, step
        self.top_bins: Ints = self._smooth.argmax(0)  # of the loudest tone of each step
        self.top: Floats = self._smooth[self.top_bins, np.arange(steps)]

    @cached_property
    def usual(self) -> Floats:
        """The noise of the open receiver in each bin."""
        sampled = np.sort(self.background[:, ::4], axis=1)
        return sampled[:, sampled.shape[1] * 4 // 5]

    @cached_property
    def floor_db(self) -> Floats:
        """The noise across the passband in each spectrum. It drops while the receiver is muted and leaps at static."""
        passband = np.sort(self.power.compress(self.usual >= _PASSBAND * self.usual.max(), axis=1), axis=1)
        floor_db: Floats = 10 * np.log10(passband[:, passband.shape[1] // 3])
        return floor_db

    @property
    def loudest(self) -> float:
        """The power of the loudest tones, a few clicks apart."""
        return float(np.sort(self.top)[len(self.top) * 49 // 50])

    def noise(self, pitches_hz: Floats, times_s: Floats) -> Floats:
        """The power of the noise beside tones, in NOISE_BANDWIDTH_HZ."""
        bins, steps = self.background.shape
        rows = (np.rint(pitches_hz / BIN_HZ).astype(np.intp) - LOW_BIN).clip(0, bins - 1)
        noise: Floats = self.background[rows, (times_s / STEP_S).astype(np.intp).clip(0, steps - 1)]
        return noise

    def overtones_db(self, pitches_hz: Floats, spectra: Ints) -> Floats:
        """The third harmonics of tones against the tones, as far down as a recording can show them."""
        bins = (np.rint(np.outer((1, 3), pitches_hz) / BIN_HZ).astype(np.intp) - LOW_BIN).clip(
            0, _HIGH_BIN - LOW_BIN - 1
        )
        tones, overtones = self.power[spectra.clip(0, len(self.power) - 1), bins]
        overtones_db: Floats = 10 * np.log10((overtones / tones).clip(_DYNAMIC_RANGE))
        return overtones_db

    def peaks(self, faintest: float) -> tuple[Ints, Floats, Floats]:
        """The step, pitch and power of each spectral peak of at least this power, in order of time."""
        below, middle, above = self._smooth[:-2], self._smooth[1:-1], self._smooth[2:]
        threshold = np.maximum(_PROMINENCE * self.background[1:-1], (_DYNAMIC_RANGE * self.top).clip(faintest))
        steps, bins = np.nonzero(((middle > below) & (middle >= above) & (middle > threshold)).T)
        left, top, right = (np.log(side[bins, steps]) for side in (below, middle, above))
        vertex = 0.5 * (right - left) / np.maximum(2 * top - left - right, 1e-6)
        return np.ascontiguousarray(steps), (bins + 1 + LOW_BIN + vertex) * BIN_HZ, middle[bins, steps].astype(float)

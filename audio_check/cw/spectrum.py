"""Where on one channel there are tones, and how loud the receiver's noise is around them."""

from functools import cached_property

import numpy as np
from msgspec import Struct
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft  # three times as fast as numpy's on many short windows

from audio_check.cw.filters import Floats, running

RATE_HZ = 4000  # CW is heard between 250 and 1,600 Hz
HOP = 128  # samples between spectra
_WINDOW = 256  # 64 ms: parts notes 30 Hz apart, and still fits inside a dah
_BIN_HZ = RATE_HZ / _WINDOW
_LOW_BIN, _HIGH_BIN = 12, 108  # 190 to 1,690 Hz
_POOL = 4  # spectra averaged into one step of the search, about an eighth of a second
_STEP_S = _POOL * HOP / RATE_HZ
_TAPER = (np.hanning(_WINDOW + 2)[1:-1] * 4 / _WINDOW).astype(np.float32)  # a tone's peak then equals its amplitude
NOISE_BANDWIDTH_HZ = 1.5 * _BIN_HZ
_SILENCE = 1e-10  # the power of the last bit of a 16-bit sample

_BACKGROUND_REACH = 5  # bins: a keyed tone is narrower than this on either side, a receiver's filter wider
_BACKGROUND_BIAS = 1.3  # the troughs of averaged noise lie this far below its mean
_PROMINENCE = 2.4  # times the background. Noise seldom gets there, and a signal needs more than twice that to be read
_DYNAMIC_RANGE = 1e-3  # 30 dB below the loudest tone there are only its clicks and the codec's errors
_SAME_NOTE_HZ = 11.0  # a weak tone's measured pitch wanders by this much
_MAX_PAUSE_S = 0.7  # longer than a word gap at 12 WPM
_MIN_STEPS = 3  # a lone "TU" at 45 WPM, once smoothed, lasts longer
_PASSBAND = 0.1  # the receiver's filter ends where its noise is 10 dB down


class Track(Struct):
    """A tone that lasts: one station, or several in turn on the same note."""

    start_s: float
    end_s: float
    pitch_hz: float
    weight: float  # the sum of its power over its steps
    steps: int = 1


class Spectrum:
    """The power spectra of some minutes of one channel. Spectrum `i` is centred on sample `i * HOP`."""

    def __init__(self, samples: Floats) -> None:
        padded = np.pad(samples, (_WINDOW // 2, _WINDOW // 2 + _POOL * HOP))
        spectra = rfft(sliding_window_view(padded, _WINDOW)[::HOP] * _TAPER)[:, _LOW_BIN:_HIGH_BIN]
        self._power: Floats = spectra.real**2 + spectra.imag**2 + np.float32(_SILENCE)
        steps = len(self._power) // _POOL
        pooled = np.pad(self._power[: steps * _POOL].reshape(steps, _POOL, -1).mean(1), ((2, 2), (0, 0)), "edge")
        self._smooth = np.ascontiguousarray(np.mean([pooled[lag : lag + steps] for lag in range(5)], axis=0).T)
        troughs = running(np.minimum, self._smooth, _BACKGROUND_REACH)
        self._background = running(np.maximum, troughs, _BACKGROUND_REACH) * np.float32(_BACKGROUND_BIAS)

    @cached_property
    def floor_db(self) -> Floats:
        """The noise across the passband in each spectrum. It drops while the receiver is muted and leaps at static."""
        usual = np.quantile(self._background[:, ::4], 0.8, axis=1)
        passband = np.sort(self._power[:, usual >= _PASSBAND * usual.max()], axis=1)
        floor_db: Floats = 10 * np.log10(passband[:, passband.shape[1] // 3])
        return floor_db

    @property
    def loudest(self) -> float:
        """The power of the loudest tones, a few clicks apart."""
        return float(np.quantile(self._smooth.max(0), 0.98))

    def noise(self, pitch_hz: float, times_s: Floats) -> Floats:
        """The power of the noise beside a tone, in NOISE_BANDWIDTH_HZ."""
        row = self._background[min(max(round(pitch_hz / _BIN_HZ) - _LOW_BIN, 0), len(self._background) - 1)]
        noise: Floats = row[np.minimum((times_s / _STEP_S).astype(np.intp), len(row) - 1)]
        return noise

    def tracks(self, faintest: float) -> list[Track]:
        """The tones whose power is at least `faintest`."""
        finished: list[Track] = []
        sounding: list[Track] = []
        for time_s, pitch_hz, power in zip(*self._peaks(faintest), strict=True):
            for track in sounding:
                if abs(track.pitch_hz - pitch_hz) <= _SAME_NOTE_HZ and time_s - track.end_s <= _MAX_PAUSE_S:
                    track.end_s, track.weight, track.steps = time_s, track.weight + power, track.steps + 1
                    track.pitch_hz += (pitch_hz - track.pitch_hz) * power / track.weight
                    break
            else:
                finished += [track for track in sounding if time_s - track.end_s > _MAX_PAUSE_S]
                sounding = [track for track in sounding if time_s - track.end_s <= _MAX_PAUSE_S]
                sounding.append(Track(time_s, time_s, pitch_hz, power))
        return [track for track in finished + sounding if track.steps >= _MIN_STEPS]

    def _peaks(self, faintest: float) -> tuple[list[float], list[float], list[float]]:
        """The time, pitch and power of each spectral peak, in order of time."""
        below, middle, above = self._smooth[:-2], self._smooth[1:-1], self._smooth[2:]
        threshold = np.maximum(_PROMINENCE * self._background[1:-1], (_DYNAMIC_RANGE * middle.max(0)).clip(faintest))
        steps, bins = np.nonzero(((middle > below) & (middle >= above) & (middle > threshold)).T)
        left, top, right = (np.log(side[bins, steps]) for side in (below, middle, above))
        vertex = 0.5 * (right - left) / np.maximum(2 * top - left - right, 1e-6)
        pitches_hz = (bins + 1 + _LOW_BIN + vertex) * _BIN_HZ
        return ((steps + 0.5) * _STEP_S).tolist(), pitches_hz.tolist(), middle[bins, steps].tolist()

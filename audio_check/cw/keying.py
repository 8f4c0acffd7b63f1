"""From one tone to the evidence, frame by frame, that its key is down."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from audio_check.cw.filters import Floats, running, running_mean
from audio_check.cw.spectrum import NOISE_BANDWIDTH_HZ, RATE_HZ
from audio_check.cw.timing import FRAME_S, Ints, Keying

Phasors = NDArray[np.complex64]

FRAME = round(FRAME_S * RATE_HZ)  # samples
_MIXER_TAPER = (np.hanning(3 * FRAME + 2)[1:-1] * 4 / (3 * FRAME + 1)).astype(np.float32)
_BRIDGE_FRAMES = 100  # the level of the marks is carried across gaps of twice this, 0.8 s
_SHADOW_FRAMES = 25  # a far weaker signal this close to a mark is silence, or it would run into that mark
_FADE_FRAMES = 70  # fading and interference are followed over twice this: a few marks
_MODEL_ERROR = 0.15  # of the level. Even a clean mark has ragged edges, so no frame is ever beyond doubt
_MIN_LEVEL = 3.0  # times the noise; were the level let sink into the noise, every ripple would be a mark
_MIN_SLOPE = 0.2  # of the level, across the filter's width; a gentler change is no edge


def mix_down(samples: Floats, pitch_hz: float, first: int, end: int) -> Phasors:
    """The tone's amplitude and phase in frames `first` to `end`. Frame `i` is centred on sample `i * FRAME`."""
    phases = 2 * np.pi * pitch_hz / RATE_HZ * np.arange(len(_MIXER_TAPER))
    cosines, sines = _MIXER_TAPER * np.cos(phases, dtype=np.float32), _MIXER_TAPER * np.sin(phases, dtype=np.float32)
    phasors: Phasors = _mix(samples, cosines, sines, np.exp(-2j * np.pi * pitch_hz * FRAME_S), first, end)
    return phasors


@njit(cache=True, fastmath=True)
def _mix(samples: Floats, cosines: Floats, sines: Floats, turn: complex, first: int, end: int) -> Phasors:
    phasors, phase = np.empty(end - first, np.complex64), 1 + 0j
    for frame in range(first, end):
        start = frame * FRAME - len(cosines) // 2
        real = imaginary = np.float32(0)
        if start >= 0 and start + len(cosines) <= len(samples):
            window = samples[start : start + len(cosines)]
            for tap in range(len(cosines)):
                real += window[tap] * cosines[tap]
                imaginary -= window[tap] * sines[tap]
        phasors[frame - first] = complex(real, imaginary) * phase
        phase *= turn
    return phasors


class Envelope:
    """A tone's amplitude behind a filter that is `reach` frames wide at half its height."""

    def __init__(self, phasors: Phasors, noise: Floats, static: Floats, reach: int) -> None:
        """`noise` is the steady power in NOISE_BANDWIDTH_HZ at each frame, and `static` what crashes add to it."""
        taper = np.cos(np.arange(1 - reach, reach, dtype=np.float32) * np.float32(np.pi / 2 / reach)) ** 2
        self._taper, self._reach = taper / taper.sum(), reach
        self.phasors = self._smooth(phasors.real) + np.complex64(1j) * self._smooth(phasors.imag)
        self.amplitude: Floats = np.abs(self.phasors)
        self._frames_a_sample = 4 / 3 * reach  # how many frames share one independent value of the noise
        passed = np.float32(0.5 / (self._frames_a_sample * FRAME_S * NOISE_BANDWIDTH_HZ))
        self._variance, self._static = noise * passed, static * passed

    def first_guess(self) -> Keying:
        """With nothing known, the level of the marks is the envelope with its gaps bridged."""
        level = running(np.minimum, running(np.maximum, self.amplitude, _BRIDGE_FRAMES), _BRIDGE_FRAMES)
        level = np.maximum(level, running(np.maximum, self.amplitude, _SHADOW_FRAMES) / 2)
        return self._keying(level - np.sqrt(self._variance), self._variance)

    def refine(self, key_down: Floats) -> tuple[Keying, Floats]:
        """Given a guess at the keying, measure the level and what disturbs it. Also returns the ratio of the two."""
        shape = self._smooth(key_down)
        overall = float(self.amplitude @ shape / (shape @ shape))
        prior = np.float32(0.02)  # holds the level steady through a gap
        level = (running_mean(self.amplitude * shape, _FADE_FRAMES) + prior * overall) / (
            running_mean(shape * shape, _FADE_FRAMES) + prior
        )
        disturbance = running_mean((self.amplitude - level * shape) ** 2, _FADE_FRAMES)
        variance = np.maximum(self._variance, 0.7 * disturbance)  # in a gap, both halves of the noise add up
        return self._keying(level, variance), level / np.sqrt(2 * variance)

    def _smooth(self, values: Floats) -> Floats:
        return np.convolve(values, self._taper)[self._reach - 1 : len(values) + self._reach - 1]

    def _keying(self, level: Floats, variance: Floats) -> Keying:
        lag = max(1, self._reach // 2)
        return Keying(*_weigh_frames(self.amplitude, level, variance, self._static, self._frames_a_sample, lag))


@njit(cache=True, fastmath=True)
def _weigh_frames(
    amplitude: Floats, level: Floats, variance: Floats, static: Floats, frames_a_sample: float, lag: int
) -> tuple[Ints, NDArray[np.bool_], Floats]:
    """Sum the log likelihood ratio of a tone in noise (Rice) to noise alone (Rayleigh), and note it at each edge."""
    count = len(amplitude)
    edges, rising, gains = np.empty(count, np.int32), np.empty(count, np.bool_), np.empty(count, np.float32)
    size, gain, earlier, slope = 0, 0.0, 0.0, 0.0
    for frame in range(count):
        mark = max(level[frame], _MIN_LEVEL * variance[frame] ** 0.5)
        later = amplitude[min(frame + lag, count - 1)] - amplitude[max(frame + 1 - lag, 0)]
        if abs(slope) > _MIN_SLOPE * mark and (slope - earlier) * slope >= 0 and (slope - later) * slope > 0:
            edges[size], rising[size], gains[size] = frame, slope > 0, gain
            size += 1
        earlier, slope = slope, later
        threshold = min((mark * mark / 4 + 1.5 * (variance[frame] + static[frame])) ** 0.5, 0.8 * mark)
        doubt = variance[frame] + static[frame] + (_MODEL_ERROR * mark) ** 2
        gain += mark * (min(amplitude[frame], 1.1 * mark) - threshold) / doubt / frames_a_sample
    return edges[:size], rising[:size], gains[:size]

"""From tones to the evidence, frame by frame, that their keys are down.

All the tones of some minutes of sound are laid end to end in one array and worked on together: one at a time, the
calls into numpy would cost more than the arithmetic.
"""

import numpy as np
from numpy.typing import NDArray

from audio_check.arrays import Floats, Ints, running, running_mean
from audio_check.cw.morse.timing import FRAME_S, Keying
from audio_check.cw.signal.spectrum import BIN_HZ, NOISE_BANDWIDTH_HZ
from audio_check.kernels import kernel
from audio_check.recording import RATE_HZ

Phasors = NDArray[np.complex64]

FRAME = round(FRAME_S * RATE_HZ)  # samples
FADE_FRAMES = 70  # fading and interference are followed over twice this: a few marks
MAX_REACH = 24  # frames; matches a dit at 8 WPM
_TAPS = 3 * FRAME  # 12 ms: shorter than a dit at 60 WPM, yet narrow enough to be sampled once a frame
# The level of the marks is carried across gaps of twice these. It follows a fade only so far, and not into the noise.
_BRIDGE_FRAMES, _FADED, _WEAK = (36, 100), 0.25, 9.0
_SHADOW_FRAMES = 25  # a far weaker signal this close to a mark is silence, or it would run into that mark
_MODEL_ERROR = 0.15  # of the level. Even a clean mark has ragged edges, so no frame is ever beyond doubt
_MIN_LEVEL = 3.0  # times the noise; were the level let sink into the noise, every ripple would be a mark
_MIN_SLOPE = 0.2  # of the level, across the filter's width; a gentler change is no edge


def _mixers() -> Floats:
    """The cosine and sine filters for each pitch of the spectrum. Each passes ten times the step between them."""
    taper = np.hanning(_TAPS + 2)[1:-1] * 4 / (_TAPS + 1)
    phases = 2 * np.pi * np.outer(np.arange(0, RATE_HZ / 2, BIN_HZ), np.arange(_TAPS) - _TAPS // 2) / RATE_HZ
    return np.array([taper * np.cos(phases), -taper * np.sin(phases)], np.float32)


def _tapers() -> Floats:
    """For each reach, a raised cosine that is so many frames wide at half its height."""
    offsets, reaches = np.arange(-MAX_REACH, MAX_REACH + 1), np.arange(MAX_REACH + 1).clip(1)[:, np.newaxis]
    tapers = np.cos(offsets * np.pi / 2 / reaches) ** 2 * (abs(offsets) < reaches)
    return np.array(tapers / tapers.sum(1, keepdims=True), np.float32)


_MIXERS, _TAPERS = _mixers(), _tapers()


def mix_down(samples: Floats, frames: Ints, pitches_hz: Floats) -> Phasors:
    """The amplitude and phase of tones at these frames and pitches. Frame `i` is centred on sample `i * FRAME`."""
    parts = np.zeros((len(frames), 2), np.float32)
    _mix(samples, frames, np.rint(pitches_hz / BIN_HZ).astype(np.intp).clip(0, _MIXERS.shape[1] - 1), _MIXERS, parts)
    return retuned(parts.view(np.complex64)[:, 0], pitches_hz)


def retuned(phasors: Phasors, offsets_hz: Floats) -> Phasors:
    """As a receiver tuned higher by these offsets would have them."""
    cycles = offsets_hz.cumsum(dtype=float) * FRAME_S
    phases = (cycles - np.floor(cycles)).astype(np.float32) * np.float32(-2 * np.pi)
    turned = np.empty(len(phases), np.complex64)
    turned.real, turned.imag = np.cos(phases), np.sin(phases)
    return phasors * turned


@kernel
def _mix(samples: Floats, frames: Ints, bins: Ints, mixers: Floats, parts: Floats) -> None:
    for index in range(len(frames)):
        start = frames[index] * FRAME - _TAPS // 2
        if start >= 0 and start + _TAPS <= len(samples):
            cosines, sines, at = mixers[0, bins[index]], mixers[1, bins[index]], np.uintp(start)
            real = imaginary = np.float32(0)
            for tap in range(np.uintp(_TAPS)):
                real += samples[at + tap] * cosines[tap]
                imaginary += samples[at + tap] * sines[tap]
            parts[index, 0], parts[index, 1] = real, imaginary


@kernel
def _smooth(values: Floats, bounds: Ints, reaches: Ints, tapers: Floats, smoothed: Floats) -> None:
    for part in range(len(reaches)):
        for offset in range(1 - reaches[part], reaches[part]):
            first, weight = bounds[part] + max(0, -offset), tapers[reaches[part], MAX_REACH + offset]
            source, target = np.uintp(first + offset), np.uintp(first)
            for frame in range(np.uintp(max(0, bounds[part + 1] - bounds[part] - abs(offset)))):
                smoothed[target + frame] += weight * values[source + frame]


class Envelope:
    """The amplitudes of tones, each behind its own filter. Tone `i` is frames `bounds[i]` to `bounds[i + 1]`."""

    def __init__(self, phasors: Phasors, noise: Floats, static: Floats, bounds: Ints, reaches: Ints) -> None:
        """`noise` is the steady power in NOISE_BANDWIDTH_HZ at each frame, and `static` what crashes add to it."""
        self._bounds, self._reaches = bounds, reaches
        self.phasors = np.empty_like(phasors)
        self.phasors.real, self.phasors.imag = self._smooth(phasors.real), self._smooth(phasors.imag)
        self.amplitude: Floats = np.abs(self.phasors)
        # Frames share one independent value of the noise over 4/3 of the reach.
        passed = self._spread(0.5 / (4 / 3 * reaches * FRAME_S * NOISE_BANDWIDTH_HZ))
        self.variance, self.static = noise * passed, static * passed

    def first_guess(self) -> Keying:
        """With nothing known, the level of the marks is the envelope with its gaps bridged."""
        near, far = (running(np.minimum, running(np.maximum, self.amplitude, n), n) for n in _BRIDGE_FRAMES)
        level = np.maximum(near, np.minimum(far, np.maximum(_FADED * far, _WEAK * np.sqrt(self.variance))))
        level = np.maximum(level, running(np.maximum, self.amplitude, _SHADOW_FRAMES) / 2)
        return self._keying(level - np.sqrt(self.variance), self.variance)

    def refine(self, key_down: Floats) -> tuple[Keying, Floats]:
        """Given a guess at the keying, measure the level and what disturbs it. Also returns the ratio of the two."""
        shape = self._smooth(key_down)
        matched, energy = self.amplitude * shape, shape * shape
        firsts = self._bounds[:-1]
        overall = self._spread(np.add.reduceat(matched, firsts) / (np.add.reduceat(energy, firsts) + 1e-9))
        prior = np.float32(0.02)  # holds the level steady through a gap
        level = (running_mean(matched, FADE_FRAMES) + prior * overall) / (running_mean(energy, FADE_FRAMES) + prior)
        disturbance = running_mean((self.amplitude - level * shape) ** 2, FADE_FRAMES)
        variance = np.maximum(self.variance, 0.7 * disturbance)  # in a gap, both halves of the noise add up
        return self._keying(level, variance), level / np.sqrt(2 * variance)

    def _spread(self, of_each_tone: Floats) -> Floats:
        return of_each_tone.astype(np.float32).repeat(np.diff(self._bounds))

    def _smooth(self, values: Floats) -> Floats:
        smoothed = np.zeros(len(values), np.float32)
        _smooth(np.ascontiguousarray(values), self._bounds, self._reaches, _TAPERS, smoothed)
        return smoothed

    def _keying(self, level: Floats, variance: Floats) -> Keying:
        """Sum the log likelihood ratio of a tone in noise (Rice) to noise alone (Rayleigh) up to each edge."""
        mark, disturbed = np.maximum(level, _MIN_LEVEL * np.sqrt(variance)), variance + self.static
        threshold = np.minimum(np.sqrt(mark * mark / 4 + 1.5 * disturbed), 0.8 * mark)
        gains = mark * (np.minimum(self.amplitude, 1.1 * mark) - threshold) / (disturbed + (_MODEL_ERROR * mark) ** 2)
        edges = np.empty(len(mark), np.intp)
        rising = np.empty(len(mark), np.bool_)
        sums = np.empty(len(mark), np.float32)
        size = _find_edges(self.amplitude, mark, gains, self._bounds, self._reaches, edges, rising, sums)
        return Keying(edges[:size], rising[:size], sums[:size])


@kernel
def _find_edges(
    amplitude: Floats,
    mark: Floats,
    gains: Floats,
    bounds: Ints,
    reaches: Ints,
    edges: Ints,
    rising: NDArray[np.bool_],
    sums: Floats,
) -> int:
    size = 0
    for part in range(len(reaches)):
        first, end, lag, share = bounds[part], bounds[part + 1], max(1, reaches[part] // 2), 0.75 / reaches[part]
        gain, earlier, slope = 0.0, 0.0, 0.0
        for frame in range(first, end):
            later = amplitude[min(frame + lag, end - 1)] - amplitude[max(frame + 1 - lag, first)]
            if abs(slope) > _MIN_SLOPE * mark[frame] and (slope - earlier) * slope >= 0 and (slope - later) * slope > 0:
                edges[size], rising[size], sums[size] = frame, slope > 0, gain
                size += 1
            earlier, slope = slope, later
            gain += gains[frame] * share
    return size

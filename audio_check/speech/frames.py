"""A channel's short-time spectrum, and the receiver's hiss beneath it."""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy import fft, ndimage

RATE_HZ = 8000
FRAMES_PER_S = 50
Floats = NDArray[np.float32]

_FRAME = 256  # 32 ms: resolves a voice's harmonics
_BINS = slice(8, 88)  # 250 to 2750 Hz, which every SSB filter passes
_BINS_PER_BAND = 8
BIN_HZ = RATE_HZ / _FRAME
_SILENCE = 1e-7  # the power of a bin at about the rounding noise of 16-bit audio

# Over 0.2 s the level of hiss varies by about 0.5 dB, and that of speech by several.
_STEADY_FRAMES = 10
_STEADY_DB = 1.0
# The hiss is measured afresh every second, over this long on either side. A change of band or volume is followed.
_HISS_SPAN_S = 12
_HISS_RANGE_DB = 6.0  # steady frames further below the loudest are those of a muted receiver

_PITCHES_HZ = np.geomspace(75, 400, 80)  # from a low man's voice to a small child's
_HARMONIC_BINS = 48  # up to 1750 Hz; higher harmonics smear as the pitch glides
_COMBS = np.exp(2j * np.pi * np.outer(np.arange(_HARMONIC_BINS) * BIN_HZ, 1 / _PITCHES_HZ))


class Frames(Struct, frozen=True):
    power: Floats  # (frame, bin)
    hiss: Floats  # (frame, bin): what the open receiver gives with no signal
    level_db: Floats

    def loudness_db(self, start: int, end: int) -> float:
        """The level of the stressed syllables, whatever the pauses between them."""
        return float(np.percentile(self.level_db[start:end], 90))

    def pitch_hz(self, start: int, end: int) -> float:
        """From the spacing of the harmonics in the louder frames, which neither the filter nor mistuning changes."""
        level_db = self.level_db[start:end]
        spectra = np.log(self.power[start:end][level_db >= np.median(level_db), :_HARMONIC_BINS])
        ripples = spectra - ndimage.uniform_filter1d(spectra, _BINS_PER_BAND + 1, axis=1)
        return float(np.median(_PITCHES_HZ[np.abs(ripples @ _COMBS).argmax(axis=1)]))


def analyse(samples: Floats) -> Frames:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, _FRAME // 2), _FRAME)[:: RATE_HZ // FRAMES_PER_S]
    power = np.abs(fft.rfft(windows * np.hanning(_FRAME).astype(np.float32))[:, _BINS]) ** 2 + np.float32(_SILENCE)
    return Frames(power, _hiss(power), decibels(power.mean(axis=1)))


def bands(bins: Floats) -> Floats:
    """Means over 250 Hz, along the last axis."""
    means: Floats = bins.reshape(*bins.shape[:-1], -1, _BINS_PER_BAND).mean(axis=-1)
    return means


def decibels(power: Floats) -> Floats:
    levels: Floats = 10 * np.log10(power)
    return levels


def _hiss(power: Floats) -> Floats:
    """The mean spectrum of the steady frames nearby."""
    level_db = decibels(bands(power)).mean(axis=1)
    mean_db = ndimage.uniform_filter1d(level_db, _STEADY_FRAMES)
    steady = np.flatnonzero(ndimage.uniform_filter1d((level_db - mean_db) ** 2, _STEADY_FRAMES) < _STEADY_DB**2)
    if len(steady) < _STEADY_FRAMES:
        steady = np.argsort(mean_db)[: len(mean_db) // 10]
    hiss = np.empty_like(power)
    for start in range(0, len(power), FRAMES_PER_S):
        distance = np.abs(steady - start)
        enough = np.sort(distance)[:FRAMES_PER_S][-1]
        near = steady[distance <= max(enough, _HISS_SPAN_S * FRAMES_PER_S)]
        unmuted = near[mean_db[near] > np.percentile(mean_db[near], 85) - _HISS_RANGE_DB]
        signal_free = unmuted[mean_db[unmuted] <= np.percentile(mean_db[unmuted], 30) + _STEADY_DB]
        hiss[start : start + FRAMES_PER_S] = power[signal_free].mean(axis=0)
    return hiss

"""A channel's short-time spectrum, and how a stretch of it sounds."""

import librosa
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from audio_check.recording import RATE_HZ

FRAMES_PER_S = 50  # as Whisper's encoder has them
Floats = NDArray[np.float32]

_FRAME = 256  # 32 ms: resolves a voice's harmonics
_TAPER = np.hanning(_FRAME).astype(np.float32)
_BINS = slice(3, 115)  # 100 to 3600 Hz
_SILENCE = 1e-7  # the power of a bin at about the rounding noise of 16-bit audio
_RANGE = 1e-7  # below the loud frames. Recorders differ too much further down

_PITCHES_HZ = np.geomspace(75, 400, 80)  # from a low man's voice to a small child's
_HARMONIC_BINS = slice(5, 53)  # up to 1750 Hz; higher harmonics smear as the pitch glides
# For each pitch, the ripple that its harmonics make across those bins.
_COMBS = np.exp(2j * np.pi * np.outer(np.arange(48) * RATE_HZ / _FRAME, 1 / _PITCHES_HZ))
_VOICE_BANDS, _FLOOR_BANDS = 14, 2  # of 250 Hz, for the timbre; and the two halves of the band
_PASSED_BINS, _PASSED_BANDS = slice(10, 66), 4  # 400 to 2150 Hz, which every SSB filter passes
_NARROWEST_VOICE_HZ = 120.0  # twice the width of a tone in this spectrum
_FLOOR_FRAMES = 5  # on either side of the speech, where a muted receiver shows


def power_of(samples: Floats) -> Floats:
    """Shaped (frame, bin)."""
    spectra = librosa.stft(samples, n_fft=_FRAME, hop_length=RATE_HZ // FRAMES_PER_S, window=_TAPER)
    power: Floats = np.abs(spectra.T[:, _BINS]) ** 2
    return power + np.float32(max(_SILENCE, _RANGE * np.percentile(power.mean(1), 98)))


def bands_db(power: Floats, count: int) -> Floats:
    levels: Floats = 10 * np.log10(power.reshape(*power.shape[:-1], count, -1).mean(-1))
    return levels


def is_tone(power: Floats) -> bool:
    """CW keeps its energy within a few tens of hertz of its pitch; a voice spreads it over several hundred."""
    spectrum = power.mean(0, dtype=float)
    return bool(spectrum.sum() ** 2 / (spectrum**2).sum() * RATE_HZ / _FRAME < _NARROWEST_VOICE_HZ)


def loudness(power: Floats) -> bytes:
    """Each band counts alike, so that two receivers' filters give one voice the same rise and fall."""
    bands = power[:, _PASSED_BINS].reshape(len(power), _PASSED_BANDS, -1).mean(2)
    levels = ((bands / bands.mean(0)) ** 0.3).mean(1)
    return bytes(np.rint(levels / levels.max() * 255).astype(np.uint8))


def voiceprint(power: Floats, start: int, end: int) -> Floats:
    """The level of the voice, of its pauses in two bands, its pitch and its timbre, all in decibels or the like."""
    levels = power[start:end].mean(1)
    loud = power[start:end][levels >= np.median(levels)]
    around = bands_db(power[max(0, start - _FLOOR_FRAMES) : end + _FLOOR_FRAMES], _FLOOR_BANDS)
    # The spacing of the harmonics is changed by neither the filter nor mistuning.
    spectra = np.log(loud[:, _HARMONIC_BINS])
    ripples = spectra - ndimage.uniform_filter1d(spectra, 9, axis=1)
    pitch_hz = np.median(_PITCHES_HZ[np.abs(ripples @ _COMBS).argmax(axis=1)])
    timbre = bands_db(loud.mean(0), _VOICE_BANDS)
    level_db = 10 * np.log10(loud.mean())
    return np.array([level_db, *np.percentile(around, 5, axis=0), 12 * np.log2(pitch_hz), *(timbre - level_db)], "f")

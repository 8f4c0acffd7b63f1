"""Dereverberation by weighted prediction error (Nakatani and others, 2010).

In each band, what can be predicted from the sound of 24 ms ago and earlier is echo. The gaps weigh most in the fit.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from audio_check.arrays import Floats, running_mean
from audio_check.cw.signal.keying import Phasors
from audio_check.recording import RATE_HZ

_LOW_HZ, _WIDTH_HZ = 200, 1000  # where Morse is listened to
_BANDS, _HOP = 32, 8  # at that width: 31 Hz apart, every 8 ms
_DELAY, _TAPS = 3, 40  # hops: the echo of a third of a second is predicted
_ROUNDS = 3  # of weighting by the last result; more change nothing
_QUIETEST, _RIDGE = 1e-3, 1e-4  # of a band's mean power. No gap weighs more than one so quiet


def inverse_response(samples: Floats, pitches_hz: Floats) -> Phasors:
    """The gain at these pitches of the filter that takes the late echo out of some minutes of sound."""
    seconds = len(samples) // RATE_HZ
    band = fft.ifft(fft.rfft(samples[: seconds * RATE_HZ])[_LOW_HZ * seconds : (_LOW_HZ + _WIDTH_HZ) * seconds])
    spectra = fft.fft(sliding_window_view(band, _BANDS)[::_HOP] * np.hanning(_BANDS + 1)[:-1].astype(np.float32)).T
    powers = (abs(spectra) ** 2).mean(1)
    bands = (pitches_hz - _LOW_HZ) / _WIDTH_HZ * _BANDS
    response = np.ones(len(pitches_hz), np.complex64)
    for index in np.flatnonzero(powers > _QUIETEST * powers.max()).tolist():
        near = np.flatnonzero(abs(bands - index) < 1)
        delays = np.exp(-2j * np.pi * np.outer(bands[near], _DELAY + np.arange(_TAPS)) * _HOP / _BANDS)
        response[near] -= np.cos((bands[near] - index) * np.pi / 2) ** 2 * (delays @ _predictor(spectra[index]))
    return response


def _predictor(heard: Phasors) -> Phasors:
    heard = heard / np.sqrt((abs(heard) ** 2).mean())
    past = np.ascontiguousarray(sliding_window_view(np.pad(heard, (_DELAY + _TAPS - 1, 0)), _TAPS)[: len(heard), ::-1])
    direct = heard
    for _ in range(_ROUNDS):
        weighted = past.conj().T / (running_mean(abs(direct) ** 2, 1) + _QUIETEST)
        products = weighted @ past
        products += np.eye(_TAPS) * _RIDGE * products.trace().real / _TAPS
        predictor: Phasors = np.linalg.solve(products, weighted @ heard)
        direct = heard - past @ predictor
    return predictor

"""What a microphone, an SSB transmitter and the filters make of a voice."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from audio_check.arrays import Floats
from audio_check.recording import RATE_HZ
from audio_check.simulation.conditions import Conditions
from audio_check.simulation.operators.talkers import Talker
from audio_check.simulation.radio.receiver import passband

_TRANSMITTED_HZ, _MICROPHONE_HZ = (250.0, 2850.0), (70.0, 3800.0)  # an SSB filter; and all that the rate holds
_SHACK_DB = -32.0  # of a correspondent
_SECOND_PATH_S = 0.002  # at most. It cuts notches into the voice


def transmitted(voice: Floats, talker: Talker, conditions: Conditions) -> NDArray[np.complex64]:
    """The analytic signal, of unit power, at the recorder's rate. It is filtered as it will be once off tune."""
    phone, size = conditions.phone, fft.next_fast_len(len(voice) + RATE_HZ // 10, real=True)
    chance = np.random.default_rng(len(voice))
    pitches_hz = fft.rfftfreq(size, 1 / RATE_HZ).astype(np.float32)
    shack = chance.standard_normal(len(voice), np.float32) * 10 ** ((phone.shack_db if talker.own else _SHACK_DB) / 20)
    tilt = (np.maximum(pitches_hz, 300) / 1000) ** (talker.tilt_db / 6)
    picked = fft.irfft(fft.rfft(voice + shack, size) * tilt, size)
    spectrum = fft.rfft(np.tanh(picked / picked.std() * talker.compression))
    spectrum *= passband(pitches_hz, *(_MICROPHONE_HZ if talker.own and not phone.is_filtered else _TRANSMITTED_HZ))
    if not talker.own:
        spectrum *= 1 + 0.8 * talker.scatter * np.exp(2j * np.pi * pitches_hz * chance.uniform(0, _SECOND_PATH_S))
    spectrum /= np.linalg.norm(spectrum) / len(voice) ** 0.5 / size**0.5
    if not talker.own:
        spectrum *= passband(pitches_hz + talker.pitch_hz, *phone.passband_hz)
    analytic: NDArray[np.complex64] = fft.ifft(spectrum, round(size * conditions.rate_hz / RATE_HZ))
    return analytic * (conditions.rate_hz / RATE_HZ)

"""What a transceiver's audio output makes of the voices: filter, mistuning, fading, hiss, static, muting and AGC."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from msgspec import Struct
from scipy import ndimage, signal

from audio_check.recording import Samples
from audio_check.simulation.phone_voices import RATE_HZ

Receiver = Literal["muted", "open", "agc"]
"""Whether the receiver is muted while its station speaks, is left open, or is muted and also has a slow AGC."""

_SSB_FILTER = signal.butter(4, (250, 2750), "bandpass", fs=RATE_HZ, output="sos")
_HISS_RMS = 0.02
_MUTED_GAIN = 0.01
_MUTE_TAIL_S = 0.2
_AGC_KNEE_RMS = 2 * _HISS_RMS
_AGC_HANG_S = 0.4
_CRASHES_A_SECOND = 0.08
_BLOCK = 60 * RATE_HZ


class Sound(Struct, frozen=True):
    start_s: float
    samples: Samples  # one-dimensional
    radio: int
    own: bool

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / RATE_HZ


def monitored(voice: Samples, over_hiss_db: float) -> Samples:
    """The station's own voice, as its monitor gives it."""
    shaped = signal.sosfilt(_SSB_FILTER, voice)
    levelled: Samples = (shaped / shaped.std() * _HISS_RMS * 10 ** (over_hiss_db / 20)).astype(np.float32)
    return levelled


def received(voice: Samples, snr_db: float, mistuning_hz: float, rng: np.random.Generator) -> Samples:
    time_s = np.arange(len(voice)) / RATE_HZ
    shifted = (signal.hilbert(voice) * np.exp(2j * np.pi * mistuning_hz * time_s)).real
    fading = 1 + rng.uniform(0, 0.4) * np.sin(2 * np.pi * (rng.uniform(0.1, 0.5) * time_s + rng.random()))
    compressed = np.tanh(shifted / shifted.std() * rng.uniform(0.1, 0.7))
    return monitored(compressed * fading, snr_db)


def mix(
    sounds: Sequence[Sound], duration_s: float, radios: int, receiver: Receiver, split: bool, rng: np.random.Generator
) -> Iterator[Samples]:
    """Blocks with a channel for each radio or, if `split`, the receiver on the left and the microphone on the right."""
    total = round(duration_s * RATE_HZ)
    for first in range(0, total, _BLOCK):
        size = min(_BLOCK, total - first)
        channels: list[Samples] = []
        for radio in range(radios):
            own, speaking = _lay([sound for sound in sounds if sound.radio == radio and sound.own], first, size)
            air, _ = _lay([sound for sound in sounds if sound.radio == radio and not sound.own], first, size)
            air += _band_noise(size, rng)
            if receiver == "agc":
                air *= _agc_gain(air)
            if receiver != "open":
                air[speaking] *= _MUTED_GAIN
            channels += [air, own] if split else [air + own]
        yield np.stack(channels)


def _lay(sounds: Sequence[Sound], first: int, size: int) -> tuple[Samples, np.typing.NDArray[np.bool_]]:
    """The sounds that fall in one block, and where they hold the transmitter on."""
    track, keyed = np.zeros(size, np.float32), np.zeros(size, bool)
    for sound in sounds:
        at = round(sound.start_s * RATE_HZ) - first
        part = sound.samples[max(0, -at) : max(0, size - at)]
        track[max(0, at) : max(0, at) + len(part)] += part
        keyed[max(0, at) : max(0, at + len(sound.samples) + round(_MUTE_TAIL_S * RATE_HZ))] = True
    return track, keyed


def _band_noise(size: int, rng: np.random.Generator) -> Samples:
    envelope = np.ones(size)
    for at in rng.integers(size, size=rng.poisson(_CRASHES_A_SECOND * size / RATE_HZ)):
        crash = envelope[at : at + RATE_HZ // 3]
        crash += rng.uniform(2, 10) * np.exp(-np.arange(len(crash)) / (rng.uniform(0.02, 0.08) * RATE_HZ))
    return (monitored(rng.standard_normal(size, np.float32), 0) * envelope).astype(np.float32)


def _agc_gain(air: Samples) -> Samples:
    level = np.sqrt(np.abs(ndimage.uniform_filter1d(air**2, RATE_HZ // 50)))
    hang = round(_AGC_HANG_S * RATE_HZ)
    held = ndimage.maximum_filter1d(level, hang, origin=hang // 2 - 1)
    gain: Samples = ndimage.uniform_filter1d(np.minimum(1, _AGC_KNEE_RMS / held), RATE_HZ // 50)
    return gain

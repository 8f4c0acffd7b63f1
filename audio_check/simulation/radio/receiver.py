"""What a simulated receiver and room do to the sound, a block at a time."""

from functools import cache
from pathlib import Path

import numpy as np

from audio_check.arrays import Floats, running, running_mean
from audio_check.recording import Recording, Samples
from audio_check.simulation.conditions import Conditions

BLOCK_S = 32  # longer than a message, and a quick size for the Fourier transform
NOISE_RMS = 0.012  # in 500 Hz; leaves room for a signal 30 dB above it
_CRASH_S = 0.06  # the decay of a crash of static
_AGC_STEP_S, _AGC_HOLD_STEPS, _AGC_KNEE = 0.01, 3, 6 * NOISE_RMS  # fast, and idle on noise alone
_KEYS_A_BLOCK, _KEY_S = 25, 0.004  # the clicks of a keyboard
_EARLY_S = 0.002, 0.03  # the paths by the desk and by a wall five metres off
_ROOM_NOISE = NOISE_RMS / 5  # a fan, 14 dB under the receiver's hiss
_PHONE_NOISE = (500 / 2500) ** 0.5  # the volume is turned down until the wider noise is as loud


def passband(pitch_hz: Floats, low_hz: float, high_hz: float) -> Floats:
    """The gain of an SSB filter."""
    gain: Floats = (1 + (low_hz / np.maximum(pitch_hz, 1.0)) ** 8 + (np.abs(pitch_hz) / high_hz) ** 30) ** -0.5
    return gain


class Receiver:
    def __init__(self, conditions: Conditions, chance: np.random.Generator, *, is_phone: bool = False) -> None:
        self._conditions, self._chance, self._size = conditions, chance, BLOCK_S * conditions.rate_hz
        self._is_phone = is_phone
        self._width, self._antenna = 1.0, 1.0  # against those that the conditions give
        self._tune()

    def _tune(self) -> None:
        self._filter = self.response(np.fft.rfftfreq(self._size, 1 / self._conditions.rate_hz)).astype(np.float32)

    def switch(self) -> None:
        """Before a block: now and then the operator takes another antenna or another filter."""
        share = self._conditions.receiver_changes_an_hour * BLOCK_S / 3600
        if share and self._chance.random() < share:
            if self._chance.random() < 0.5:
                self._antenna = 10 ** (self._chance.uniform(-8, 8) / 20)
            else:
                self._width = self._chance.uniform(0.7, 1.2)
                self._tune()

    def response(self, pitch_hz: Floats) -> Floats:
        """The filter. A wide one begins at the same low pitch as any, and nothing is heard past zero beat."""
        if self._is_phone:
            low_hz, high_hz = self._conditions.phone.passband_hz
            return passband(pitch_hz, low_hz, high_hz * self._width)
        half_hz = self._conditions.passband_hz * self._width / 2
        centre_hz = max(self._conditions.sidetone_hz, half_hz + 100)
        gain: Floats = (1 + ((pitch_hz - centre_hz) / half_hz) ** 8) ** -0.5 * (pitch_hz > 0)
        return gain

    def noise(self) -> Floats:
        rate_hz, chance = self._conditions.rate_hz, self._chance
        white = chance.standard_normal(self._size, np.float32)
        decay = np.exp(-np.arange(5 * _CRASH_S * rate_hz) / (_CRASH_S * rate_hz))
        for _ in range(chance.poisson(self._conditions.crashes_a_minute * BLOCK_S / 60)):
            at = chance.integers(self._size - len(decay))
            white[at : at + len(decay)] *= 1 + chance.uniform(3, 25) * decay
        noise = self._filtered(white * np.float32(NOISE_RMS * (rate_hz / 1000) ** 0.5))
        noise *= np.float32(_PHONE_NOISE if self._is_phone else 1)
        if paths := self._conditions.backdrop:
            sound = _load(paths[chance.integers(len(paths))], rate_hz)
            real = self._filtered(np.resize(np.roll(sound, chance.integers(len(sound))), self._size))
            share = 1 / (1 + 10 ** (-self._conditions.backdrop_db / 10))
            noise = noise * (1 - share) ** 0.5 + real * np.float32(share**0.5 * noise.std() / (real.std() + 1e-9))
        return noise

    def levelled(self, sound: Floats) -> Floats:
        """Automatic gain control: strong signals come out equally loud, and press the noise down."""
        sound = sound * np.float32(self._antenna)
        if not self._conditions.agc:
            return sound
        sound = sound * np.float32(10 ** (self._conditions.phone.gain_db * self._is_phone / 20))
        step = len(sound) // round(BLOCK_S / _AGC_STEP_S)
        peaks = np.abs(sound[: len(sound) // step * step]).reshape(-1, step).max(1)
        peaks_db = 20 * np.log10(np.maximum(running(np.maximum, peaks, _AGC_HOLD_STEPS), _AGC_KNEE) / _AGC_KNEE)
        recovery_db = np.arange(len(peaks)) * _AGC_STEP_S * self._conditions.agc_db_a_s
        held_db = running_mean(np.maximum.accumulate(peaks_db + recovery_db) - recovery_db, 1)
        gain = np.interp(np.arange(len(sound)), np.arange(len(held_db)) * step, 2 * 10 ** (-held_db / 20))
        return sound * gain.astype(np.float32)

    def _filtered(self, sound: Floats) -> Floats:
        return np.fft.irfft(np.fft.rfft(sound) * self._filter, self._size).astype(np.float32)


class Room:
    """A microphone on the desk hears the loudspeaker, its echo, the keyboard and a fan."""

    def __init__(self, conditions: Conditions, chance: np.random.Generator) -> None:
        self._chance, self._rate_hz = chance, conditions.rate_hz
        size = round(conditions.echo_s * conditions.rate_hz)
        echo = chance.standard_normal(size) * 10 ** (-3 * np.arange(size) / max(size, 1))
        if count := conditions.reflections:
            early = (chance.uniform(*_EARLY_S, size=count) * conditions.rate_hz).astype(int)
            echo[early] += chance.choice((-1, 1), count) * np.linalg.norm(echo) / count**0.5
        echo *= 10 ** (conditions.echo_db / 20) / (np.linalg.norm(echo) + 1e-9)
        self._impulse = np.concatenate(([1.0], echo)).astype(np.float32)
        self._ringing: Floats = np.zeros((1, size), np.float32)

    def pick_up(self, block: Samples) -> Samples:
        if len(self._impulse) == 1:
            return block
        size, clicks = block.shape[1], round(_KEY_S * self._rate_hz)
        for at in self._chance.integers(size - clicks, size=_KEYS_A_BLOCK):
            block[:, at : at + clicks] += self._chance.normal(0, self._chance.uniform(2, 15) * NOISE_RMS, clicks)
        padded = size + self._rate_hz * 4
        heard = np.fft.irfft(np.fft.rfft(block, padded) * np.fft.rfft(self._impulse, padded), padded)
        heard[:, : len(self._impulse) - 1] += self._ringing
        self._ringing = heard[:, size : size + len(self._impulse) - 1]
        return (heard[:, :size] + self._chance.standard_normal(size, np.float32) * _ROOM_NOISE).astype(np.float32)


@cache
def _load(path: Path, rate_hz: int) -> Floats:
    return np.concatenate([block[0] for block in Recording(path).blocks(rate_hz)])

"""Makes ever new clips from the corpus: other words in a row, another throat, another microphone, another path."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage, signal

from audio_check.arrays import Floats
from audio_check.fitting.speech.corpus import Speaker
from audio_check.recording import RATE_HZ
from audio_check.simulation.voices.alteration import altered, with_formants_moved
from audio_check.simulation.voices.sentences import Said

_HALTING_SHARE, _HESITATION_SHARE = 0.12, 0.25  # of the speakers, who pause at every word; and of the other joins
_EMPTY_SHARE = 0.02  # of the clips
_PACES = {"espeak-ng": 1.15, "festival": 1.15, "flite": 1.15, "recorded": 1.3}  # the others come hurried already
_FADE = np.linspace(0, 1, RATE_HZ // 100, dtype=np.float32)  # at a cut
_PLACES_HZ = np.array([0, 300, 600, 1000, 1500, 2100, 2800, 4000])  # at which a microphone's response is drawn


class Clip(NamedTuple):
    samples: Floats  # at RATE_HZ
    words: list[Said]
    speech_s: tuple[float, float]  # where it starts and ends


def draw_clip(
    speaker: Speaker, others: Sequence[Speaker], length_s: float, chance: Generator, own_share: float = 0.0
) -> Clip:
    """About so long. `others` may be heard under the speaker, but a station's own voice has not been on the air."""
    voice, said = spoken(speaker, length_s - 0.5, chance)
    before, after = (round(RATE_HZ * each) for each in chance.uniform(0.02, 0.45, 2))
    size = fft.next_fast_len(before + len(voice) + after, real=True)
    sound = _sent(np.pad(voice, (before, size - before - len(voice))), chance)
    speech_s = before / RATE_HZ, (before + len(voice)) / RATE_HZ
    if chance.random() < own_share:
        return Clip(_levelled(sound + _noise(size, chance) * _gain(chance.uniform(-60, -18))), said, speech_s)
    if chance.random() < _EMPTY_SHARE:
        sound, said = sound * 1e-3, []
    if chance.random() < 0.22:
        other = np.resize(spoken(others[int(chance.integers(len(others)))], length_s, chance)[0], size)
        is_near = chance.random() < 0.5 and bool(said)  # another caller, or else a neighbour far off tune
        off_hz = chance.normal(0, 60) if is_near else chance.choice((-1, 1)) * chance.uniform(500, 2000)
        sound = sound + _shifted(_sent(other, chance), off_hz) * _gain(chance.uniform(-22, -7 if is_near else -3))
    return Clip(_received(sound, chance), said, speech_s)


def spoken(speaker: Speaker, length_s: float, chance: Generator) -> tuple[Floats, list[Said]]:
    """Runs of words from the speaker's sentences, so that no sentence is learnt by heart."""
    is_halting = chance.random() < _HALTING_SHARE
    speed = chance.uniform(0.63, 1.0) if is_halting else chance.triangular(0.65, 1.05, 1.4)
    speed *= _PACES.get(speaker.engine, 1.0)
    pieces, said, left_s = list[Floats](), list[Said](), length_s * speed
    while left_s > 0.35 or not pieces:
        sentence = speaker.sentences[int(chance.integers(len(speaker.sentences)))]
        sound, words, bounds_s = sentence.sound, sentence.words, np.array(sentence.bounds_s)
        if len(bounds_s):
            first = max(0, int(chance.integers(-1, len(words))))
            fitting = int(np.searchsorted(bounds_s, bounds_s[first] + left_s, side="right")) - 1
            end = max(first + 1, min(fitting, first + (1 if is_halting else int(chance.integers(3, 12)))))
            sound, words = sound[round(bounds_s[first] * RATE_HZ) : round(bounds_s[end] * RATE_HZ)], words[first:end]
            sound = _without_silence(np.pad(sound, (0, max(0, 2 * len(_FADE) - len(sound)))))
        elif pieces and len(sound) / RATE_HZ > left_s + 0.3:
            break
        pause_s = chance.uniform(0, 0.45) * (is_halting or chance.random() < _HESITATION_SHARE) * bool(pieces)
        pieces.append(np.pad(sound * _gain(chance.normal(0, 2)), (round(pause_s * RATE_HZ), 0)))
        said += words
        left_s -= len(pieces[-1]) / RATE_HZ
    pitch = min(chance.triangular(0.72, 0.97, 1.35), 2 * speed)  # FFmpeg slows sound down by half at most
    voice = altered(np.concatenate(pieces), speed, pitch)
    return with_formants_moved(voice, chance) if chance.random() < 0.8 else voice, said


def _without_silence(sound: Floats) -> Floats:
    loud = np.flatnonzero(np.abs(sound) >= np.abs(sound).max() / 60)
    sound = sound[max(0, loud[0] - 2 * len(_FADE)) : loud[-1] + 2 * len(_FADE)].copy()
    sound[: len(_FADE)] *= _FADE
    sound[-len(_FADE) :] *= _FADE[::-1]
    return sound


def _sent(voice: Floats, chance: Generator) -> Floats:
    """Through a room, a microphone and a speech processor. Its level is 1."""
    voice = _levelled(voice * _wandering(len(voice), chance.uniform(2, 6), chance.uniform(0, 4), chance))
    if chance.random() < 0.3:
        times_s = np.arange(round(chance.uniform(0.05, 0.5) * RATE_HZ)) / RATE_HZ
        echo = chance.standard_normal(len(times_s)) * _gain(-60 * times_s / times_s[-1])
        echo *= _gain(chance.uniform(-16, 0)) / np.linalg.norm(echo)
        voice = voice + signal.fftconvolve(voice, echo.astype(np.float32))[: len(voice)]
    if chance.random() < 0.35:  # a fan, a generator or an engine
        phases = np.cumsum(chance.uniform(45, 220) / RATE_HZ * _wandering(len(voice), 2, 0.1, chance)) % 1
        drone = chance.standard_normal(64)[(phases * 64).astype(int)] * chance.random()
        voice = voice + _coloured(drone + _noise(len(voice), chance), -2, 6, chance) * _gain(chance.uniform(-30, -8))
    voice = _coloured(voice, chance.uniform(-1, 7), chance.uniform(1, 6), chance)
    voice = _band_limited(voice, chance.uniform(60, 450), chance.uniform(2600, 4400), chance)
    if chance.random() < 0.5:
        voice = _compressed(voice, chance.uniform(0.01, 0.15), chance.uniform(0.2, 0.8))
    if chance.random() < 0.55:  # an overdriven stage is seldom symmetrical
        voice = np.tanh(voice * 0.2 * 12 ** chance.random() + chance.normal(0, 0.2))
    return _band_limited(voice, chance.uniform(60, 350), chance.uniform(2400, 4400), chance)


def _received(sound: Floats, chance: Generator) -> Floats:
    size = len(sound)
    if chance.random() < 0.45:
        sound = _shifted(sound, chance.laplace(0, 35))
    if chance.random() < 0.35:  # a second path fades some pitches and not others
        second = np.roll(_shifted(sound, chance.normal(0, 0.7)), chance.integers(1, 20)) * chance.uniform(0, 0.9)
        sound = (sound + second) * _wandering(size, chance.uniform(0.3, 8), chance.uniform(0, 4), chance) / 1.15
    noise = _coloured(_noise(size, chance), chance.uniform(-4, 1), 2, chance)
    for _ in range(chance.poisson(0.4)):  # static, and the clicks of a switch
        crash = noise[chance.integers(size) :][: round(RATE_HZ * 0.002 * 80 ** chance.random())]
        crash *= _gain(chance.uniform(6, 24))
    sound = sound + noise * _gain(-chance.triangular(-1, 9, 40))
    if chance.random() < 0.15:  # a carrier, or CW
        keyed = np.repeat(chance.random(size // 400 + 1) < chance.choice((0.5, 1.0)), 400)[:size]
        tone = np.sin(2 * np.pi * chance.uniform(300, 3000) / RATE_HZ * np.arange(size))
        sound = sound + keyed * tone * _gain(chance.uniform(-22, 2))
    if chance.random() < 0.65:
        sound = _band_limited(sound, chance.uniform(100, 450), chance.uniform(2000, 3400), chance)
    if chance.random() < 0.45:
        sound = _compressed(sound, chance.uniform(0.05, 0.6), chance.uniform(0.3, 1))
    return _levelled(sound + _noise(size, chance) * _gain(chance.uniform(-70, -30)))


def _gain(level_db: float | Floats) -> Floats:
    return np.asarray(10 ** (level_db / 20), np.float32)


def _levelled(sound: Floats) -> Floats:
    return np.asarray(sound / (sound.std() + 1e-9), np.float32)


def _noise(size: int, chance: Generator) -> Floats:
    return chance.standard_normal(size, np.float32)


def _wandering(size: int, rate_hz: float, depth_db: float, chance: Generator) -> Floats:
    gains = _gain(chance.normal(0, depth_db, 2 + int(size / RATE_HZ * rate_hz)).astype(np.float32))
    return np.interp(np.linspace(0, len(gains) - 1, size), np.arange(len(gains)), gains).astype(np.float32)


def _coloured(sound: Floats, tilt_db: float, unevenness_db: float, chance: Generator) -> Floats:
    """The tilt is for an octave."""
    levels_db = tilt_db * np.log2(np.maximum(_PLACES_HZ, 300)) + chance.normal(0, unevenness_db, len(_PLACES_HZ))
    gains = _gain(np.interp(fft.rfftfreq(len(sound), 1 / RATE_HZ), _PLACES_HZ, levels_db).astype(np.float32))
    return _levelled(fft.irfft(fft.rfft(sound) * gains, len(sound)))


def _band_limited(sound: Floats, low_hz: float, high_hz: float, chance: Generator) -> Floats:
    pitches_hz, order = fft.rfftfreq(len(sound), 1 / RATE_HZ).astype(np.float32) + 1, int(chance.integers(3, 20))
    gains = 1 / (1 + (low_hz / pitches_hz) ** min(order, 6) + (pitches_hz / high_hz) ** (2 * order))
    return _levelled(fft.irfft(fft.rfft(sound) * gains, len(sound)))


def _compressed(sound: Floats, window_s: float, strength: float) -> Floats:
    power = ndimage.uniform_filter1d(sound**2, round(window_s * RATE_HZ))
    return _levelled(sound / (np.abs(power) + 0.003) ** (strength / 2))


def _shifted(sound: Floats, off_hz: float) -> Floats:
    """As a receiver that is off tune gives it."""
    shifted: Floats = (signal.hilbert(sound) * np.exp(2j * np.pi * off_hz / RATE_HZ * np.arange(len(sound)))).real
    return shifted.astype(np.float32)

"""Turning keyed messages into what a recorder would pick up from the receivers."""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.cw.filters import Floats, running, running_mean
from audio_check.recording import Samples
from audio_check.simulation.conditions import Conditions
from audio_check.simulation.fists import Fist

_BLOCK_S = 32
_NOISE_RMS = 0.012  # in 500 Hz; leaves room for a signal 30 dB above it
_RISE_S = 0.005
_MUTED = 0.01  # a muted receiver still leaks, 40 dB down
_BREAK_IN_S = 0.012  # the receiver closes this long before each mark and opens as long after it
_CRASH_S = 0.06
_AGC_STEP_S, _AGC_HOLD_STEPS, _AGC_KNEE = 0.01, 12, 6 * _NOISE_RMS


class Message(Struct, frozen=True):
    fist: Fist
    radio: int
    marks_s: NDArray[np.float64]  # the start and end of each mark on the recording, shaped (marks, 2)

    @property
    def start_s(self) -> float:
        return float(self.marks_s[0, 0])

    @property
    def end_s(self) -> float:
        return float(self.marks_s[-1, 1])


class Recorder:
    def __init__(self, conditions: Conditions, seed: int) -> None:
        self._conditions, self._rate_hz = conditions, conditions.rate_hz
        self._chance = np.random.default_rng(seed)

    def record(self, messages: Sequence[Message], duration_s: float) -> Iterator[Samples]:
        for start_s in range(0, int(duration_s), _BLOCK_S):
            near = [each for each in messages if each.start_s < start_s + _BLOCK_S + 1 and each.end_s > start_s - 1]
            block = self._block(near, start_s) * np.float32(10 ** (self._conditions.overdrive_db / 20))
            yield block[:, : round((duration_s - start_s) * self._rate_hz)].clip(-1, 1)

    def _block(self, messages: Sequence[Message], start_s: float) -> Samples:
        layout = self._conditions.layout
        if layout in ("mono", "split"):
            receiver, sidetone = self._radio(messages, start_s)
            return np.array([receiver + sidetone] if layout == "mono" else [receiver, sidetone])
        radios = np.array([self._radio([each for each in messages if each.radio == n], start_s) for n in (0, 1)])
        block: Samples = radios[:, 0] + (radios[:, 1].sum(0) if layout == "centred" else radios[:, 1])
        return block

    def _radio(self, messages: Sequence[Message], start_s: float) -> tuple[Floats, Floats]:
        """The receiver's sound and the sidetone."""
        receiver = self._noise()
        sidetone, open_share = np.zeros_like(receiver), np.ones_like(receiver)
        for message in messages:
            span = self._span(message.start_s - start_s, message.end_s - start_s + 2 * _RISE_S)
            if span.stop > span.start:
                (sidetone if message.fist.own else receiver)[span] += self._tone(message, span, start_s)
            if message.fist.own:
                for close_s, open_s in self._muted_spans(message):
                    open_share[self._span(close_s - start_s, open_s - start_s)] = _MUTED
        return (self._levelled(receiver) if self._conditions.agc else receiver) * open_share, sidetone

    def _span(self, start_s: float, end_s: float) -> slice:
        return slice(*(round(min(max(time_s, 0), _BLOCK_S) * self._rate_hz) for time_s in (start_s, end_s)))

    def _muted_spans(self, message: Message) -> Floats:
        if self._conditions.muting == "message":
            return np.array([(message.start_s - _BREAK_IN_S, message.end_s + self._conditions.mute_tail_s)])
        around: Floats = message.marks_s + np.array([-_BREAK_IN_S, _BREAK_IN_S])
        return around if self._conditions.muting == "break-in" else around[:0]

    def _tone(self, message: Message, span: slice, start_s: float) -> Floats:
        fist = message.fist
        times_s = start_s + np.arange(span.start, span.stop) / self._rate_hz
        corners_s = np.maximum.accumulate((message.marks_s.repeat(2, 1) + np.tile((0, _RISE_S), 2)).ravel())
        keyed = np.interp(times_s, corners_s, np.tile((0, 1, 1, 0), len(message.marks_s))).astype(np.float32)
        fading = np.sin((2 * np.pi * times_s / fist.fading_s + fist.fading_phase).astype(np.float32))
        level_db = fist.snr_db + fist.fading_db * (fading / 2)
        amplitude = 2**0.5 * _NOISE_RMS * np.exp(level_db * np.float32(np.log(10) / 20))
        turns = (times_s - message.start_s) * fist.pitch_hz
        carrier = np.sin((2 * np.pi * (turns - np.floor(turns))).astype(np.float32))
        tone: Floats = amplitude * keyed * keyed * (3 - 2 * keyed) * carrier
        return tone if fist.own else tone * float(self._response(np.array(fist.pitch_hz)))

    def _response(self, pitch_hz: Floats) -> Floats:
        """The receiver's filter."""
        gain: Floats = (
            1 + ((pitch_hz - self._conditions.sidetone_hz) / (self._conditions.passband_hz / 2)) ** 8
        ) ** -0.5
        return gain

    def _noise(self) -> Floats:
        size = _BLOCK_S * self._rate_hz
        white = self._chance.standard_normal(size, np.float32) * np.float32(_NOISE_RMS * (self._rate_hz / 1000) ** 0.5)
        decay = np.exp(-np.arange(5 * _CRASH_S * self._rate_hz) / (_CRASH_S * self._rate_hz))
        for _ in range(self._chance.poisson(self._conditions.crashes_a_minute * _BLOCK_S / 60)):
            at = self._chance.integers(size - len(decay))
            white[at : at + len(decay)] *= 1 + self._chance.uniform(3, 25) * decay
        response = self._response(np.fft.rfftfreq(size, 1 / self._rate_hz)).astype(np.float32)
        return np.fft.irfft(np.fft.rfft(white) * response, size).astype(np.float32)

    def _levelled(self, receiver: Floats) -> Floats:
        """Automatic gain control: strong signals come out equally loud, and press the noise down."""
        step = len(receiver) // round(_BLOCK_S / _AGC_STEP_S)
        peaks = np.abs(receiver[: len(receiver) // step * step]).reshape(-1, step).max(1)
        held = np.maximum(running_mean(running(np.maximum, peaks, _AGC_HOLD_STEPS), 2), _AGC_KNEE)
        gain = np.interp(np.arange(len(receiver)), np.arange(len(held)) * step, 2 * _AGC_KNEE / held)
        return receiver * gain.astype(np.float32)

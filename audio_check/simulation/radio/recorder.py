"""Turning messages into what a recorder would pick up from the receivers."""

from collections.abc import Callable, Iterator, Sequence
from itertools import compress

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.arrays import Floats
from audio_check.recording import Samples
from audio_check.simulation.conditions import Conditions
from audio_check.simulation.operators.fists import Fist
from audio_check.simulation.operators.talkers import Talker
from audio_check.simulation.radio.receiver import BLOCK_S, NOISE_RMS, Receiver, Room
from audio_check.simulation.radio.sideband import transmitted

_STEP_S = 0.01  # fading and tuning are worked out this often
_PATHS = 8  # of the ionosphere, each with its own Doppler shift: enough for Rayleigh's statistics
_MAINS_HZ, _NO_HUM_DB = 50, -60.0  # a block holds whole cycles of it
_BREAK_IN_S = 0.012  # the receiver closes this long before each mark and opens as long after it


class Dial(Struct, frozen=True):
    """How far the tuning shifts every received pitch. It stands still before and after these times."""

    times_s: Sequence[float] = (0.0,)
    offsets_hz: Sequence[float] = (0.0,)


class Message(Struct, frozen=True):
    fist: Fist
    radio: int
    marks_s: NDArray[np.float64]  # the start and end of each mark on the recording, shaped (marks, 2)
    dial: Dial = Dial()
    speech: Callable[[], Floats] | None = None
    text: str = ""
    line: int = 0  # of the QSO that it belongs to

    @property
    def start_s(self) -> float:
        return float(self.marks_s[0, 0])

    @property
    def end_s(self) -> float:
        return float(self.marks_s[-1, 1])


class Overlay(Struct, frozen=True):
    """What is mixed into a finished recording."""

    messages: Sequence[Message] = ()
    ducking_db: float = 0.0  # by which the recording is turned down under the station's own
    is_timed: bool = False  # at just the times when the receiver would be muted; otherwise from first mark to last


class Modes:
    """When each radio is switched to phone."""

    def __init__(self, conditions: Conditions) -> None:
        self._radios = 1 if conditions.layout in ("mono", "split") else 2
        self._changes: list[list[tuple[float, bool]]] = [[], []]

    def switch(self, radio: int, time_s: float, *, is_phone: bool) -> None:
        self._changes[radio % self._radios].append((time_s, is_phone))

    def is_phone(self, radio: int, times_s: NDArray[np.float64]) -> NDArray[np.bool_]:
        changes = self._changes[radio % self._radios] or self._changes[0] or [(0.0, False)]
        since_s, modes = map(np.array, zip(*sorted(changes), strict=True))
        in_force: NDArray[np.bool_] = modes[np.maximum(np.searchsorted(since_s, times_s, "right") - 1, 0)]
        return in_force


class Recorder:
    def __init__(self, conditions: Conditions, seed: int, modes: Modes | None = None) -> None:
        self._conditions, self._rate_hz, self._modes = conditions, conditions.rate_hz, modes or Modes(conditions)
        chance = np.random.default_rng(seed)
        self._phone_receiver = Receiver(conditions, chance, is_phone=True)
        self._receiver, self._room = Receiver(conditions, chance), Room(conditions, chance)

    def record(
        self, messages: Sequence[Message], duration_s: float, overlay: Overlay | None = None
    ) -> Iterator[Samples]:
        starts_s, ends_s = np.array([(each.start_s, each.end_s) for each in messages]).reshape(-1, 2).T
        for start_s in range(0, int(duration_s), BLOCK_S):
            near = list(compress(messages, (starts_s < start_s + BLOCK_S + 1) & (ends_s > start_s - 1)))
            block = self._room.pick_up(self._block(near, start_s))
            self._add_hum(block)
            if overlay:
                self._mix_in(block, overlay, start_s)
            block *= np.float32(10 ** (self._conditions.overdrive_db / 20))
            yield block[:, : round((duration_s - start_s) * self._rate_hz)].clip(-1, 1)

    def _add_hum(self, block: Samples) -> None:
        if self._conditions.hum_db > _NO_HUM_DB:
            phases = 2 * np.pi * _MAINS_HZ * np.arange(block.shape[1]) / self._rate_hz
            block += NOISE_RMS * 10 ** (self._conditions.hum_db / 20) * (np.sin(phases) + np.sin(3 * phases) / 2)

    def _mix_in(self, block: Samples, overlay: Overlay, start_s: float) -> None:
        layout = self._conditions.layout
        for message in overlay.messages:
            span = self._span(message.start_s - start_s, message.end_s - start_s + 2 * message.fist.rise_s)
            received = 0 if layout in ("mono", "split") else message.radio
            sent = {"split": [1], "centred": [0, 1]}.get(layout, [received])
            if message.fist.own:
                timed = (self._span(*each) for each in self._muted_spans(message) - start_s)
                for muted in timed if overlay.is_timed else [span]:
                    block[received, muted] *= np.float32(10 ** (-overlay.ducking_db / 20))
            if span.stop > span.start:
                sound = self._voice if message.speech else self._tone
                block[sent if message.fist.own else [received], span] += sound(message, span, start_s)

    def _block(self, messages: Sequence[Message], start_s: float) -> Samples:
        layout = self._conditions.layout
        if layout in ("mono", "split"):
            receiver, sidetone = self._radio(0, messages, start_s)
            block = np.array([receiver + sidetone] if layout == "mono" else [receiver, sidetone])
        else:
            radios = np.array([self._radio(n, [e for e in messages if e.radio == n], start_s) for n in (0, 1)])
            block = radios[:, 0] + (radios[:, 1].sum(0) if layout == "centred" else radios[:, 1])
        return block + block[::-1] * np.float32(10 ** (-self._conditions.crosstalk_db / 20))

    def _radio(self, radio: int, messages: Sequence[Message], start_s: float) -> tuple[Floats, Floats]:
        """The receiver's sound and the sidetone."""
        is_phone = self._modes.is_phone(radio, start_s + np.arange(BLOCK_S * 10) / 10)
        if is_phone.all() or not is_phone.any():
            return self._through(self._phone_receiver if is_phone.all() else self._receiver, messages, start_s)
        (wide, sidetone), (narrow, _) = (
            self._through(each, messages, start_s) for each in (self._phone_receiver, self._receiver)
        )
        return np.where(is_phone[np.arange(len(wide)) * len(is_phone) // len(wide)], wide, narrow), sidetone

    def _through(self, front_end: Receiver, messages: Sequence[Message], start_s: float) -> tuple[Floats, Floats]:
        front_end.switch()
        receiver = front_end.noise()
        sidetone, open_share = np.zeros_like(receiver), np.ones_like(receiver)
        for message in messages:
            span = self._span(message.start_s - start_s, message.end_s - start_s + 2 * message.fist.rise_s)
            if span.stop > span.start:
                sound = self._voice if message.speech else self._tone
                (sidetone if message.fist.own else receiver)[span] += sound(message, span, start_s)
            if message.fist.own:
                for close_s, open_s in self._muted_spans(message):
                    open_share[self._span(close_s - start_s, open_s - start_s)] = 10 ** (-self._conditions.mute_db / 20)
        return front_end.levelled(receiver) * open_share, sidetone

    def _span(self, start_s: float, end_s: float) -> slice:
        return slice(*(round(min(max(time_s, 0), BLOCK_S) * self._rate_hz) for time_s in (start_s, end_s)))

    def _muted_spans(self, message: Message) -> Floats:
        conditions = self._conditions
        if conditions.muting == "message" or (message.speech and conditions.muting == "break-in"):
            return np.array([(message.start_s - conditions.mute_lead_s, message.end_s + conditions.mute_tail_s)])
        around: Floats = message.marks_s + np.array([-_BREAK_IN_S, _BREAK_IN_S])
        return around if conditions.muting == "break-in" else around[:0]

    def _voice(self, message: Message, span: slice, start_s: float) -> Floats:
        assert message.speech and isinstance(message.fist, Talker)
        analytic = transmitted(message.speech(), message.fist, self._conditions)
        places = np.arange(span.start, span.stop) + round((start_s - message.start_s) * self._rate_hz)
        times_s = start_s + np.arange(span.start, span.stop) / self._rate_hz
        steps_s, amplitudes, cycles = self._path(message)
        path = np.interp(times_s, steps_s, amplitudes) * np.exp(2j * np.pi * np.interp(times_s, steps_s, cycles))
        voice: Floats = (analytic.take(places, mode="clip") * path).real.astype(np.float32)
        return voice

    def _tone(self, message: Message, span: slice, start_s: float) -> Floats:
        fist = message.fist
        times_s = start_s + np.arange(span.start, span.stop) / self._rate_hz
        corners_s = np.maximum.accumulate((message.marks_s.repeat(2, 1) + np.tile((0, fist.rise_s), 2)).ravel())
        keyed = np.interp(times_s, corners_s, np.tile((0, 1, 1, 0), len(message.marks_s))).astype(np.float32)
        steps_s, amplitudes, cycles = self._path(message)
        cycles = np.interp(times_s, steps_s, cycles)
        phases = (2 * np.pi * (cycles - np.floor(cycles))).astype(np.float32)
        carrier = np.sin(phases)
        for harmonic in (3, 5) if fist.harmonics else ():
            if harmonic * fist.pitch_hz < self._rate_hz / 2:
                carrier += np.sin(harmonic * phases) * np.float32(fist.harmonics / harmonic)
        amplitude = np.interp(times_s, steps_s, amplitudes).astype(np.float32)
        tone: Floats = amplitude * keyed * keyed * (3 - 2 * keyed) * carrier
        return tone

    def _path(self, message: Message) -> tuple[Floats, Floats, Floats]:
        """Times through a message, with the amplitude and the phase, in cycles, that reach the receiver's output."""
        fist = message.fist
        steps_s = np.arange(message.start_s, message.end_s + 3 * _STEP_S, _STEP_S)
        pitches_hz = fist.pitch_hz + np.interp(steps_s, message.dial.times_s, message.dial.offsets_hz)
        pitches_hz += fist.chirp_hz * np.linspace(-0.5, 0.5, len(steps_s))
        cycles = (pitches_hz.cumsum() - pitches_hz[0]) * _STEP_S
        fading_db = fist.fading_db / 2 * np.sin(2 * np.pi * steps_s / fist.fading_s + fist.fading_phase)
        amplitudes = 2**0.5 * NOISE_RMS * 10 ** ((fist.snr_db + fading_db) / 20)
        if fist.scatter:
            chance = np.random.default_rng(round(fist.fading_phase * 1e6))  # one station, one ionosphere
            shifts_hz, phases = chance.normal(0, fist.doppler_hz, (_PATHS, 1)), chance.random((_PATHS, 1))
            paths = np.exp(2j * np.pi * (shifts_hz * steps_s + phases)).sum(0)
            gain = (1 - fist.scatter) ** 0.5 + (fist.scatter / _PATHS) ** 0.5 * paths
            amplitudes, cycles = amplitudes * abs(gain), cycles + np.unwrap(np.angle(gain)) / (2 * np.pi)
        return steps_s, amplitudes * (1 if fist.own or message.speech else self._receiver.response(pitches_hz)), cycles

"""A decision-directed equaliser for one keyed tone: the filter after which it is either off, or on at one level."""

from itertools import product

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy import fft

from audio_check.arrays import Floats, Ints, median, running_mean
from audio_check.cw.morse.timing import FRAME_S
from audio_check.cw.signal.keying import Phasors, mix_down, retuned
from audio_check.cw.signal.tones import PITCH_LAG, offset_hz

MOST_FRAMES = 8192  # half a minute of sending is plenty
_AHEAD, _BEHIND = 50, 110  # taps, a frame apart. A note that the room cancels needs those ahead
_RIDGE = 1e-3  # of the tone's power: where it has less, the filter is left alone
_ROUNDS, _SURVIVORS = 7, (16, 6, 3, 1)  # of decision and fit, after which only so many of the starts go on
_TRIMMINGS, _STRAY = 2, 1.5  # a message with so many times the usual error is dropped from the fit
_LETTER_GAP_FRAMES, _FEWEST_GAPS = 20, 12  # at 45 WPM; and in eight seconds
_CHANCE = 6.0  # median deviations over the root of their count: three standard errors of a median
_ECHO_FRAMES = np.arange(4, 10)  # from the edge of a mark: past a receiver's ringing, and inside such a gap
_BLOCK_FRAMES = 256  # about a second. The error is that of the median block, since some hold other signals
_SOFTNESS = 0.1  # of the level, on either side of the threshold
_EDGES_A_S = 12.0  # at 30 WPM. The error is counted by the edge, or a filter that runs marks together would do best
_FULL_HZ, _NONE_HZ = 50.0, 110.0  # from the tone. Keying has too little power further off to tell the filter by
# First guesses for a note that the room cancels: a resonance of this length, near the pitch that is left.
_RING_S, _RING_GAINS, _RING_OFFSETS_HZ = 0.05, (3, 3j, -3j, -4), range(-12, 13, 4)


class Fit(Struct, frozen=True):
    error: float  # the share of the tone's power that is not clean keying
    taps: Phasors


class KeyedTone:
    """The times at which a tone returns with one pitch and level, laid end to end."""

    def __init__(self, samples: Floats, frames: Ints, near_hz: float) -> None:
        phasors = np.pad(mix_down(samples, frames, np.full(len(frames), near_hz)), (0, MOST_FRAMES - len(frames)))
        self.pitch_hz, self.frames = near_hz, frames
        self._phasors = phasors / np.float32(np.sqrt((abs(phasors) ** 2).mean()) + 1e-12)
        self._retune(self._phasors)

    @property
    def error(self) -> float:
        return float(self._errors(self._phasors[np.newaxis])[0])

    @property
    def echo(self) -> float:
        """How much more of its power lingers just after a letter than comes just before the next."""
        narrow = _smoothed(self._phasors, 1)
        key = abs(_decided(narrow[np.newaxis])[0]) > 0.5
        edges = np.flatnonzero(np.diff(key, prepend=True, append=True))
        ends, starts = edges.reshape(-1, 2)[np.diff(edges)[::2] >= _LETTER_GAP_FRAMES].T
        if len(ends) < _FEWEST_GAPS:
            return 0.0
        power = abs(narrow) ** 2
        after, before = (power[at[:, np.newaxis] + way * _ECHO_FRAMES].mean(1) for at, way in ((ends, 1), (starts, -1)))
        excess = median(after - before)
        is_chance = excess * len(ends) ** 0.5 < _CHANCE * median(abs(after - before - excess))
        return 0.0 if is_chance else excess / float(power[key].mean())

    def equalise(self) -> Fit:
        """From many starts, since a wrong filter can give clean keying too; but less clean than the right one."""
        offsets_hz = fft.fftfreq(MOST_FRAMES, FRAME_S)
        rings = [
            gain / (1 + 2j * np.pi * (offsets_hz - at_hz) * _RING_S * way)
            for at_hz, way, gain in product(_RING_OFFSETS_HZ, (1, -1), _RING_GAINS)
        ]
        outputs = fft.ifft(fft.fft(self._phasors) * (1 + np.array([0 * offsets_hz, *rings], np.complex64)))
        for count in _SURVIVORS:
            _, outputs = self._adapted(outputs)
            outputs = outputs[self._errors(outputs).argsort()[:count]]
        # The room has shifted the pitch that was measured, and other signals have got among the tone's times.
        output = self._retune(outputs[0])
        for _ in range(_TRIMMINGS):
            is_kept = self._best_runs(output)
            self._phasors *= is_kept
            [taps], [output] = self._adapted((output * is_kept)[np.newaxis])
        return Fit(float(self._errors(output[np.newaxis])[0]), taps)

    def _adapted(self, outputs: Phasors) -> tuple[Phasors, Phasors]:
        """Decide on the keying, fit the filter that best gives it, and so on. Returns each row's taps and output."""
        spectrum, lags = fft.fft(self._phasors), np.arange(-_AHEAD, _BEHIND)
        products = fft.ifft(abs(spectrum) ** 2)[lags - lags[:, np.newaxis]]
        inverse = np.linalg.inv(products + _RIDGE * np.diag(products.diagonal()))
        taps = np.zeros_like(outputs)
        for _ in range(_ROUNDS):
            taps[:, lags] = fft.ifft(fft.fft(_decided(outputs)) * spectrum.conj())[:, lags] @ inverse
            outputs = fft.ifft(spectrum * fft.fft(taps))
        return taps[:, lags], outputs

    def _best_runs(self, output: Phasors) -> NDArray[np.bool_]:
        runs = np.cumsum(np.diff(self.frames, prepend=self.frames[0]) != 1)
        errors, powers = (abs(each[: len(runs)]) ** 2 for each in (output - _decided(output[np.newaxis])[0], output))
        shares = (np.bincount(runs, errors) / (np.bincount(runs, powers) + 1e-9))[runs]
        is_left = np.bincount(runs, abs(self._phasors[: len(runs)]))[runs] > 0
        return np.pad(is_left & (shares <= _STRAY * median(shares[is_left])), (0, MOST_FRAMES - len(runs)))

    def _retune(self, cleaner: Phasors) -> Phasors:
        """By the turn of the phase in a cleaner copy of the tone, which is returned in tune."""
        marks = _smoothed(cleaner, 2)
        marks *= abs(marks)
        offsets_hz = np.full(len(marks), offset_hz(marks[PITCH_LAG:] @ marks[:-PITCH_LAG].conj()))
        self.pitch_hz += float(offsets_hz[0])
        self._phasors = retuned(self._phasors, offsets_hz)
        return retuned(cleaner, offsets_hz)

    def response(self, fit: Fit, pitches_hz: Floats) -> Phasors:
        """The filter's gain at these pitches. It passes into 1 away from the tone, so its own gain and delay go."""
        offsets_hz, response = pitches_hz - self.pitch_hz, np.ones(len(pitches_hz), np.complex64)
        near = np.flatnonzero(abs(offsets_hz) < _NONE_HZ)
        delays = np.exp(-2j * np.pi * np.outer(offsets_hz[near], np.arange(-_AHEAD, _BEHIND) * FRAME_S))
        gains, shares = delays @ fit.taps, np.interp(abs(offsets_hz[near]), (_FULL_HZ, _NONE_HZ), (1, 0))
        weights = shares * (1.2 - shares)
        direct = (weights * gains) @ delays.conj() / weights.sum()
        main = int(abs(direct).argmax())
        response[near] += shares * (gains / delays[:, main] / direct[main] - 1)
        return response

    def _errors(self, outputs: Phasors) -> Floats:
        wanted = _decided(outputs)
        gains = (outputs * wanted.conj()).sum(1).real / ((abs(wanted) ** 2).sum(1) + 1e-9)
        blocks, is_used = (len(outputs), -1, _BLOCK_FRAMES), self._phasors.reshape(-1, _BLOCK_FRAMES).all(1)
        misses, powers = (
            (abs(each) ** 2).reshape(blocks).sum(2) for each in (outputs - gains[:, np.newaxis] * wanted, outputs)
        )
        errors = np.median((misses / (powers + 1e-9))[:, is_used], axis=1) if is_used.any() else np.ones(len(outputs))
        edges_a_s = np.diff(abs(wanted) > 0.5).sum(1) / (np.count_nonzero(self._phasors) * FRAME_S)
        scaled: Floats = errors * _EDGES_A_S / np.minimum(edges_a_s + 1e-3, _EDGES_A_S * 1.3)
        return scaled


def _decided(outputs: Phasors) -> Phasors:
    """Clean keying of unit level, as near as can be to each row."""
    amplitude = running_mean(abs(outputs).ravel(), 1).reshape(outputs.shape)
    power = amplitude * amplitude
    level = (power * amplitude).sum(1, keepdims=True) / (power.sum(1, keepdims=True) + 1e-12) + 1e-12
    key = ((amplitude / level - 0.5) / (2 * _SOFTNESS) + 0.5).clip(0, 1)
    # Each row has one pitch, and each mark one phase: some keyers start every mark afresh.
    marks = outputs * key
    turns = np.angle((marks[:, PITCH_LAG:] * marks[:, :-PITCH_LAG].conj()).sum(1, keepdims=True)) / PITCH_LAG
    angles = turns * np.arange(marks.shape[1], dtype=np.float32)
    carriers = np.cos(angles) + 1j * np.sin(angles)
    is_mark = running_mean(key.ravel(), 1) > 0.01  # where a phase flips, the dip is shorter than any gap of Morse
    firsts = np.flatnonzero(np.diff(is_mark, prepend=~is_mark[0]))
    phases = np.add.reduceat((marks * carriers.conj()).ravel(), firsts)
    phases = (phases / (abs(phases) + 1e-9)).repeat(np.diff(firsts, append=key.size)).reshape(key.shape)
    wanted: Phasors = key * phases * carriers
    return wanted


def _smoothed(phasors: Phasors, reach: int) -> Phasors:
    smoothed = np.empty(len(phasors), np.complex64)
    smoothed.real, smoothed.imag = running_mean(phasors.real, reach), running_mean(phasors.imag, reach)
    return smoothed

"""Testing a call against a signal that fades or is covered, where the lattice has lost whole letters.

A trace says, a few times a dit, how much the key seems to be down. It is zero where nothing can be told, so a call
passes through a fade at no cost and is judged by what is left of it.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.arrays import Floats, Ints, running, running_mean
from audio_check.cw.morse.code import CODE, DAH, DIT, DIT_S_AT_1_WPM, INNER_GAP, LETTER_GAP, WORD_GAP
from audio_check.cw.morse.lattice import BEAM
from audio_check.cw.morse.timing import FRAME_S, PRIOR_COSTS
from audio_check.kernels import kernel

TICK_S = 2 * FRAME_S  # two or three to a dit at 60 WPM
_LEVEL_FRAMES = 40  # on either side: longer than a letter gap, shorter than most fades
_SAMPLE_TICKS = 3.3  # share one independent value of the noise
_MODEL_ERROR = 0.2  # of the level
_SUREST = 0.7  # nats a tick, about 3 a dit: another signal may have made any mark
_SCALE = 127 / _SUREST  # so that a tick fills a byte
_DITS = {DIT: 1, DAH: 3, INNER_GAP: 1, LETTER_GAP: 3, WORD_GAP: 4.5}  # a longer word gap is silence added to this
_SLACK = 2  # ticks either way in each length
_SPREAD_TICKS, _SPREAD_DITS = 0.6, 0.04  # of a length, by measurement and in proportion to it
_SPEED_SHARES = (0.8, 0.9, 1.0, 1.12, 1.25)  # are tried for a poor signal, whose speed is poorly measured
_GLUED_COST = 3.0  # of a call with only a letter gap at one end
_NEVER = np.float32(-1e6)  # stands for minus infinity


class Trace(Struct, frozen=True, eq=False, gc=False):
    start_s: float
    ticks: NDArray[np.int8]  # the log likelihood ratio that the key is down, times _SCALE


class Fit(Struct, frozen=True, gc=False):
    """The best place for a text in a stretch."""

    evidence: float  # the log likelihood ratio of the text against the best other Morse, which pays for its symbols
    deficit: float  # how much better the sound alone fits that other Morse
    end_s: float


NO_FIT = Fit(0.0, BEAM, 0.0)  # as unlikely as anything that a lattice drops


def perfect_fit(text: str, end_s: float) -> Fit:
    """What a stretch would answer where the text was read freely."""
    return Fit(float(PRIOR_COSTS[_symbols(text)].sum()), 0.0, end_s)


def trace_keying(amplitude: Floats, variance: Floats, static: Floats, bounds: Ints, starts_s: Floats) -> list[Trace]:
    """A trace for each of the tones that lie end to end in these frames."""
    amplitude, variance, reach = amplitude[::2], variance[::2], _LEVEL_FRAMES // 2
    bridged = running(np.minimum, running(np.maximum, amplitude, reach), reach)
    keyed = 2.6 * (running_mean(amplitude**2, reach) - 2 * variance).clip(0)  # the key is down nearly half the time
    level, variance = np.minimum(bridged, np.sqrt(keyed)), variance + static[::2]
    threshold = np.sqrt(level * level / 4 + 1.5 * variance)
    ratios = (
        level
        * (amplitude - threshold)
        / (variance + level * level * _MODEL_ERROR**2 + variance**2 / (level**2 / 2 + variance))
    )
    ticks = np.rint((ratios / _SAMPLE_TICKS).clip(-_SUREST, _SUREST) * _SCALE).astype(np.int8)
    firsts = ((bounds + 1) // 2).tolist()
    return [Trace(start_s, ticks[firsts[n] : firsts[n + 1]]) for n, start_s in enumerate(starts_s.tolist())]


def laid(traces: Iterable[Trace], start_s: float, end_s: float, margin: int = 0) -> Floats:
    """The ticks between two times, with so many zeros at either end. Where the traces overlap, the later one counts."""
    size = max(1, round((end_s - start_s) / TICK_S))
    ticks = np.zeros(size + 2 * margin, np.float32)
    for trace in traces:
        at = round((trace.start_s - start_s) / TICK_S)
        part = trace.ticks[max(0, -at) : max(0, size - at)]
        ticks[margin + max(0, at) :][: len(part)] = part
    return ticks


class Stretch:
    """What one voice sent between two times, at about this speed."""

    def __init__(self, traces: Iterable[Trace], start_s: float, end_s: float, wpm: float, *, is_clear: bool) -> None:
        timings = [_timing(round(min(max(wpm * share, 10), 60))) for share in ((1,) if is_clear else _SPEED_SHARES)]
        self._margin = margin = int(timings[0][0].max()) + 1
        ticks = laid(traces, start_s, end_s, 2 * margin)
        self._start_s = start_s - 2 * margin * TICK_S
        self._sums = np.append(0, ticks.cumsum() / _SCALE).astype(np.float32)
        tried = [(self._any_morse(self._sums, *each), each) for each in timings]
        self._before, (self._lengths, self._costs) = max(tried, key=lambda each: each[0][-1])
        self._after = self._any_morse(-self._sums[::-1], self._lengths, self._costs)[::-1]
        self._best = float(self._before[-1])

    def fit(self, text: str) -> Fit:
        symbols = _symbols(text)
        scores = np.array([self._before, self._before])
        _follow(self._sums, symbols, self._lengths, self._costs, self._margin, scores)
        totals = scores[len(symbols) % 2] + self._after
        end = int(totals.argmax())
        evidence = float(totals[end]) - self._best
        return Fit(evidence, max(0.0, float(PRIOR_COSTS[symbols].sum()) - evidence), self._start_s + end * TICK_S)

    def _any_morse(self, sums: Floats, lengths: Ints, costs: Floats) -> Floats:
        scores = np.zeros((3, len(sums)), np.float32)
        _score_any_morse(np.ascontiguousarray(sums), lengths, costs + PRIOR_COSTS[:, np.newaxis], self._margin, scores)
        return np.ascontiguousarray(scores[2])


@lru_cache(maxsize=64)
def _timing(wpm: int) -> tuple[Ints, Floats]:
    """For each symbol, the lengths in ticks that it may have, and their costs."""
    nominal = np.array(list(_DITS.values()))[:, np.newaxis] * DIT_S_AT_1_WPM / wpm / TICK_S
    lengths = (np.rint(nominal).astype(np.intp) + np.arange(-_SLACK, _SLACK + 1)).clip(1)
    costs = ((lengths - nominal) / (_SPREAD_TICKS + _SPREAD_DITS * nominal)) ** 2 / 2
    return lengths, (costs - costs.min(1, keepdims=True)).astype(np.float32)


@lru_cache(maxsize=512)
def _symbols(text: str) -> Ints:
    symbols = [INNER_GAP]
    for code in (CODE[letter] for letter in text[:24] if letter in CODE):
        symbols[-1] = LETTER_GAP
        symbols += [symbol for mark in code for symbol in (DIT if mark == "." else DAH, INNER_GAP)]
    return np.array(symbols[1:-1] or [DIT])


@kernel
def _score_any_morse(sums: Floats, lengths: Ints, costs: Floats, margin: int, scores: Floats) -> None:
    """The best score of any Morse up to each tick: where a mark ends, where one may begin, and where a word may."""
    for tick in range(margin):
        scores[0, tick] = _NEVER
    for tick in range(margin, len(sums)):
        ended = ready = _NEVER
        parted = scores[2, tick - 1]
        for choice in range(lengths.shape[1]):
            for symbol in range(DIT, DAH + 1):
                since = tick - lengths[symbol, choice]
                ended = max(ended, scores[1, since] + sums[tick] - sums[since] - costs[symbol, choice])
            ready = max(ready, scores[0, tick - lengths[INNER_GAP, choice]] - costs[INNER_GAP, choice])
            lettered = scores[0, tick - lengths[LETTER_GAP, choice]] - costs[LETTER_GAP, choice]
            ready, parted = max(ready, lettered), max(parted, lettered - np.float32(_GLUED_COST))
        parted = max(parted, scores[0, tick - lengths[WORD_GAP, _SLACK]] - costs[WORD_GAP, _SLACK])
        scores[0, tick], scores[1, tick], scores[2, tick] = ended, max(ready, parted), parted


@kernel
def _follow(sums: Floats, symbols: Ints, lengths: Ints, costs: Floats, margin: int, scores: Floats) -> None:
    """Carry the scores through these symbols. The two rows take turns to hold them."""
    size, at = np.uintp(len(sums) - margin), np.uintp(margin)
    for place in range(len(symbols)):
        before, after, symbol = scores[place % 2], scores[1 - place % 2], symbols[place]
        keyed = np.float32(symbol <= DAH)
        for tick in range(len(after)):
            after[tick] = _NEVER
        for choice in range(lengths.shape[1]):
            since, cost = np.uintp(margin - lengths[symbol, choice]), costs[symbol, choice]
            for tick in range(size):
                score = before[since + tick] + keyed * (sums[at + tick] - sums[since + tick]) - cost
                after[at + tick] = score if score > after[at + tick] else after[at + tick]

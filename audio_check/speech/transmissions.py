"""Cuts one channel into spoken transmissions, before any recognition.

A receiver hisses all the time, except while its own station transmits. So speech stands out as sound above the
hiss, and the station's own speech, however quiet, as sound whose pauses fall below it.
"""

from collections.abc import Iterator

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy import fft, ndimage

RATE_HZ = 8000
_FRAME = 256  # 32 ms: resolves a voice's harmonics
_HOP = 160
_FRAMES_PER_S = RATE_HZ // _HOP
_BINS = slice(8, 88)  # 250 to 2750 Hz, which every SSB filter passes
_BINS_PER_BAND = 8
_BIN_HZ = RATE_HZ / _FRAME
_SILENCE = 1e-7  # the power of a bin at about the rounding noise of 16-bit audio

# Over 0.2 s the level of hiss varies by about 0.5 dB, and that of speech by several.
_STEADY_FRAMES = 10
_STEADY_DB = 1.0
# The hiss is measured afresh every second, over this long on either side. A change of band or volume is followed.
_HISS_SPAN_S = 12
# A band of hiss, averaged over two frames, all but never falls this far below its mean.
_MUTED_DB = 12.0
# Mean log-likelihood ratio of signal to hiss per bin. Hiss gives about 0.05; speech at 0 dB, several times this.
_SOUND = 0.16
# Receiver noise for this long ends one's own transmission: a change-over takes longer, a hissed consonant less.
_CHANGE_OVER_S = 0.16
# Speech from a muted station shows a dip below the hiss at least this often.
_DIP_SPACING_S = 2.0
# Words closer than this belong together. After a longer pause, only the same timbre tells of the same speaker.
_WORD_GAP_S = 0.3
_PHRASE_GAP_S = 0.7
_SAME_VOICE_DB = 2.5
_WORD_OR_TWO_S = 0.9  # too little to show a voice's timbre, so only its level is compared
_SHORTEST_S = 0.45  # a crash of static is shorter, and so is no call or exchange
LONGEST_S = 9.0  # two calls and an exchange, said slowly; longer talk is cut at its widest pause
# CW keeps its energy within a few tens of hertz of each signal's pitch; a voice spreads it over several hundred.
_NARROWEST_VOICE_HZ = 150.0

_Floats = NDArray[np.float32]
_Mask = NDArray[np.bool_]
_Span = tuple[int, int]


class Transmission(Struct, frozen=True):
    start_s: float
    end_s: float
    muted: bool  # the receiver's hiss was absent
    above_floor_db: float  # how far the voice stands above its own pauses
    timbre: tuple[float, ...]  # the voice's mean level in each band, in dB


class _Frames(Struct, frozen=True):
    power: _Floats  # (frame, bin)
    hiss: _Floats  # (frame, bin): what the open receiver gives with no signal
    level_db: _Floats


def find_transmissions(samples: _Floats) -> list[Transmission]:
    """The speech in a minute or so of one channel at RATE_HZ, in order of time."""
    if len(samples) < RATE_HZ:
        return []
    frames = _analyse(samples)
    dips = _dips(frames)
    sound = _sound(frames)
    muted = _muted_stretches(dips, idle=~sound & ~dips)
    found = [(span, True) for stretch in _runs(muted) for span in _phrases(_voice_in(stretch, frames), frames)]
    found += [(span, False) for span in _phrases(_runs(sound & ~muted), frames, barrier=muted)]
    return [_describe(span, is_muted, frames) for span, is_muted in sorted(found) if _is_voice(span, is_muted, frames)]


def _analyse(samples: _Floats) -> _Frames:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, _FRAME // 2), _FRAME)[::_HOP]
    power = np.abs(fft.rfft(windows * np.hanning(_FRAME).astype(np.float32))[:, _BINS]) ** 2 + np.float32(_SILENCE)
    return _Frames(power, _hiss(power), _db(power.mean(axis=1)))


def _hiss(power: _Floats) -> _Floats:
    """The mean spectrum of the steady frames nearby. A muted receiver is steady too, so the louder ones are taken."""
    level_db = _db(_bands(power)).mean(axis=1)
    mean_db = ndimage.uniform_filter1d(level_db, _STEADY_FRAMES)
    steady = np.flatnonzero(ndimage.uniform_filter1d((level_db - mean_db) ** 2, _STEADY_FRAMES) < _STEADY_DB**2)
    if len(steady) < _STEADY_FRAMES:
        steady = np.argsort(mean_db)[: len(mean_db) // 10]
    hiss = np.empty_like(power)
    for start in range(0, len(power), _FRAMES_PER_S):
        distance = np.abs(steady - start)
        enough = np.sort(distance)[:_FRAMES_PER_S][-1]
        near = steady[distance <= max(enough, _HISS_SPAN_S * _FRAMES_PER_S)]
        loud = near[mean_db[near] > np.percentile(mean_db[near], 85) - _MUTED_DB / 2]
        quiet = loud[mean_db[loud] <= np.percentile(mean_db[loud], 30) + _STEADY_DB]
        hiss[start : start + _FRAMES_PER_S] = power[quiet].mean(axis=0)
    return hiss


def _dips(frames: _Frames) -> _Mask:
    """Frames in which at least two bands are far below the hiss."""
    over_hiss_db = ndimage.uniform_filter1d(_bands(_db(frames.power / frames.hiss)), 2, axis=0)
    dips: _Mask = (over_hiss_db < -_MUTED_DB).sum(axis=1) >= 2
    return dips


def _sound(frames: _Frames) -> _Mask:
    ratio = np.maximum(ndimage.uniform_filter(frames.power / frames.hiss, (4, 2)), 1)
    sound: _Mask = (ratio - 1 - np.log(ratio)).mean(axis=1) > _SOUND
    return sound


def _muted_stretches(dips: _Mask, idle: _Mask) -> _Mask:
    """Dips and the speech between them, out to where the receiver is heard again."""
    muted = np.zeros_like(dips)
    open_receiver = ndimage.binary_opening(idle, np.ones(_count(_CHANGE_OVER_S)))
    reach = _count(_DIP_SPACING_S)
    for start, end in _runs(~open_receiver):
        for first, last in _join([(start + a, start + b) for a, b in _runs(dips[start:end])], reach):
            if dips[first:last].sum() >= _count(0.1):
                muted[_onset(start, first, idle) : end if end - last < reach // 4 else last] = True
    return muted


def _onset(earliest: int, first_dip: int, idle: _Mask) -> int:
    """The first word may be too loud to show a dip. It began when the receiver was last heard."""
    reach = max(earliest, first_dip - _count(_DIP_SPACING_S))
    before = np.flatnonzero(idle[reach : max(reach, first_dip - _count(_CHANGE_OVER_S))])
    if reach == earliest:
        return earliest
    return reach + int(before[-1]) if len(before) else first_dip - _count(_WORD_GAP_S)


def _voice_in(stretch: _Span, frames: _Frames) -> list[_Span]:
    start, end = stretch
    level_db = frames.level_db[start:end]
    floor_db, top_db = np.percentile(level_db, [3, 97])
    return [(start + a, start + b) for a, b in _runs(level_db > max(top_db - 25, floor_db + 6))]


def _phrases(sounds: list[_Span], frames: _Frames, barrier: _Mask | None = None) -> Iterator[_Span]:
    """Joins sounds into what one speaker said at a stretch."""
    joined: list[_Span] = []
    for start, end in _join(sounds, _count(_WORD_GAP_S), barrier):
        if joined and _continues(joined[-1], (start, end), frames, barrier):
            start = joined.pop()[0]
        joined.append((start, end))
    for span in joined:
        yield from _cut_to_length(span, frames)


def _continues(before: _Span, after: _Span, frames: _Frames, barrier: _Mask | None) -> bool:
    if after[0] - before[1] > _count(_PHRASE_GAP_S) or (barrier is not None and barrier[before[1] : after[0]].any()):
        return False
    first_db, second_db = (_db(_bands(frames.power[start:end]).mean(axis=0)) for start, end in (before, after))
    if min(before[1] - before[0], after[1] - after[0]) < _count(_WORD_OR_TWO_S):
        return bool(abs(first_db.max() - second_db.max()) < _SAME_VOICE_DB)
    return bool(np.sqrt(np.mean((first_db - second_db) ** 2)) < _SAME_VOICE_DB)


def _cut_to_length(span: _Span, frames: _Frames) -> list[_Span]:
    start, end = span
    if end - start <= _count(LONGEST_S):
        return [span]
    margin = _count(1.5)
    quietness = ndimage.uniform_filter1d(frames.level_db[start:end], _count(_WORD_GAP_S))
    cut = start + margin + int(np.argmin(quietness[margin:-margin]))
    return _cut_to_length((start, cut), frames) + _cut_to_length((cut, end), frames)


def _is_voice(span: _Span, muted: bool, frames: _Frames) -> bool:
    if span[1] - span[0] < _count(_SHORTEST_S):
        return False
    spectrum = _voice_spectrum(span, muted, frames)
    return bool(spectrum.sum() ** 2 / (spectrum**2).sum() * _BIN_HZ >= _NARROWEST_VOICE_HZ)


def _voice_spectrum(span: _Span, muted: bool, frames: _Frames) -> _Floats:
    part = slice(*span)
    hiss = frames.hiss[part].mean(axis=0)
    spectrum: _Floats = frames.power[part].mean(axis=0)
    return spectrum if muted else np.maximum(spectrum - hiss, hiss / 100)


def _describe(span: _Span, muted: bool, frames: _Frames) -> Transmission:
    start, end = span
    margin = _count(0.1)
    floor_db, top_db = np.percentile(frames.level_db[max(0, start - margin) : end + margin], [3, 90])
    timbre = _db(_bands(_voice_spectrum(span, muted, frames)[None])[0])
    return Transmission(
        start / _FRAMES_PER_S, end / _FRAMES_PER_S, muted, float(top_db - floor_db), tuple(timbre.tolist())
    )


def _runs(mask: _Mask) -> list[_Span]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _join(spans: list[_Span], gap: int, barrier: _Mask | None = None) -> list[_Span]:
    joined: list[_Span] = []
    for start, end in spans:
        if (
            joined
            and start - joined[-1][1] < gap
            and not (barrier is not None and barrier[joined[-1][1] : start].any())
        ):
            start = joined.pop()[0]
        joined.append((start, end))
    return joined


def _bands(power: _Floats) -> _Floats:
    bands: _Floats = power.reshape(len(power), -1, _BINS_PER_BAND).mean(axis=2)
    return bands


def _db(power: _Floats) -> _Floats:
    decibels: _Floats = 10 * np.log10(power)
    return decibels


def _count(seconds: float) -> int:
    return round(seconds * _FRAMES_PER_S)

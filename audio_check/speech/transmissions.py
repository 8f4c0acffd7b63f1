"""Cuts one channel into spoken transmissions, before any recognition.

A receiver hisses all the time, except while its own station transmits. So speech stands out as sound above the
hiss, and the station's own speech, however quiet, as sound whose pauses fall below it.
"""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy import ndimage

from audio_check.speech.frames import BIN_HZ, FRAMES_PER_S, RATE_HZ, Floats, Frames, analyse, bands, decibels

_DIP_DB = 12.0  # two bands of hiss, averaged over two frames, all but never fall this far below their mean
_LEAST_DIPS_S = 0.1
_DIP_SPACING_S = 2.0  # a fluent speaker goes this long without a pause that shows the muting
# Mean log-likelihood ratio of signal to hiss per bin. Hiss gives about 0.05; speech at 0 dB, several times this.
_SOUND = 0.16
_CHANGE_OVER_S = 0.16  # hiss for this long ends one's own transmission; a hissed consonant is shorter
_VOICE_RANGE_DB = 25.0  # from a vowel to the weakest consonant
_OVER_FLOOR_DB = 6.0

# Words closer than the first belong together. Up to the second they do if the voice is the same.
_WORD_GAP_S, _PHRASE_GAP_S = 0.3, 0.7
_SAME_TIMBRE_DB = 2.5
_WORD_OR_TWO_S = 0.9  # too little to show a voice's timbre, so only its level is compared
# A lull of this depth and length parts two speakers if the loudness differs by more than one voice's does.
_LULL_DB, _LULL_S = 12.0, 0.24
_OTHER_LOUDNESS_DB = 3.5
_VOICE_SAMPLE_S, _LEAST_SAMPLE_S = 2.0, 1.3

_SHORTEST_S = 0.55  # a crash of static is shorter, and so is no call or exchange
LONGEST_S = 9.0  # two calls and an exchange, said slowly; longer talk is cut at its deepest pause
# CW keeps its energy within a few tens of hertz of each signal's pitch; a voice spreads it over several hundred.
_NARROWEST_VOICE_HZ = 150.0

_Mask = NDArray[np.bool_]
_Span = tuple[int, int]


class Voiceprint(Struct, frozen=True):
    """How a transmission sounds."""

    muted: bool  # the receiver's hiss was absent
    loudness_db: float
    above_floor_db: float  # how far the voice stands above its own pauses
    pitch_hz: float
    timbre: tuple[float, ...]  # the voice's mean level in each band, in dB from the mean of all
    above_hiss_db: float


def find_transmissions(samples: Floats) -> list[tuple[float, float, Voiceprint]]:
    """The start and end, in seconds, of each stretch of speech in a minute or two of one channel at RATE_HZ."""
    if len(samples) < RATE_HZ:
        return []
    frames = analyse(samples)
    dips, sound = _dips(frames), _sound(frames)
    muted = _muted_stretches(dips, idle=~sound & ~dips)
    found = [(span, True) for stretch in _runs(muted) for span in _phrases(_voice_in(stretch, frames), frames)]
    for start, end in _runs(~muted):
        found += [(span, False) for span in _phrases(_runs(sound[start:end], start), frames)]
    return [
        (span[0] / FRAMES_PER_S, span[1] / FRAMES_PER_S, _voiceprint(span, is_muted, frames))
        for span, is_muted in sorted(found)
        if _is_voice(span, is_muted, frames)
    ]


def _dips(frames: Frames) -> _Mask:
    over_hiss_db = ndimage.uniform_filter1d(bands(decibels(frames.power / frames.hiss)), 2, axis=0)
    dips: _Mask = (over_hiss_db < -_DIP_DB).sum(axis=1) >= 2
    return dips


def _sound(frames: Frames) -> _Mask:
    ratio = np.maximum(ndimage.uniform_filter(frames.power / frames.hiss, (4, 2)), 1)
    sound: _Mask = (ratio - 1 - np.log(ratio)).mean(axis=1) > _SOUND
    return sound


def _muted_stretches(dips: _Mask, idle: _Mask) -> _Mask:
    """Dips and the speech between them, out to where the receiver is heard again."""
    muted = np.zeros_like(dips)
    open_receiver = ndimage.binary_opening(idle, np.ones(_count(_CHANGE_OVER_S)))
    reach = _count(_DIP_SPACING_S)
    for start, end in _runs(~open_receiver):
        for first, last in _join(_runs(dips[start:end], start), reach):
            if dips[first:last].sum() >= _count(_LEAST_DIPS_S):
                muted[_onset(start, first, idle) : end if end - last < reach // 4 else last] = True
    return muted


def _onset(earliest: int, first_dip: int, idle: _Mask) -> int:
    """The first words may be too loud to show a dip. They began when the receiver was last heard."""
    reach = first_dip - _count(_DIP_SPACING_S)
    if reach <= earliest:
        return earliest
    before = np.flatnonzero(idle[reach : first_dip - _count(_CHANGE_OVER_S)])
    return reach + int(before[-1]) if len(before) else first_dip - _count(_WORD_GAP_S)


def _voice_in(stretch: _Span, frames: Frames) -> list[_Span]:
    level_db = frames.level_db[slice(*stretch)]
    floor_db, top_db = np.percentile(level_db, [3, 97])
    return _runs(level_db > max(top_db - _VOICE_RANGE_DB, floor_db + _OVER_FLOOR_DB), stretch[0])


def _phrases(sounds: list[_Span], frames: Frames) -> list[_Span]:
    """Joins sounds into what one speaker said at a stretch."""
    joined: list[_Span] = []
    for start, end in _join(sounds, _count(_WORD_GAP_S)):
        if joined and _continues(joined[-1], (start, end), frames):
            start = joined.pop()[0]
        joined.append((start, end))
    return [piece for span in joined for turn in _by_speaker(span, frames) for piece in _cut_to_length(turn, frames)]


def _continues(before: _Span, after: _Span, frames: Frames) -> bool:
    if after[0] - before[1] > _count(_PHRASE_GAP_S):
        return False
    first_db, second_db = (decibels(bands(frames.power[start:end]).mean(axis=0)) for start, end in (before, after))
    if min(before[1] - before[0], after[1] - after[0]) < _count(_WORD_OR_TWO_S):
        return bool(abs(first_db.max() - second_db.max()) < _SAME_TIMBRE_DB)
    return bool(np.sqrt(np.mean((first_db - second_db) ** 2)) < _SAME_TIMBRE_DB)


def _by_speaker(span: _Span, frames: Frames) -> list[_Span]:
    """An AGC, or a quick operator, leaves no hiss between two speakers."""
    start, end = span
    least, sample = _count(_LEAST_SAMPLE_S), _count(_VOICE_SAMPLE_S)
    for first, last in _runs(frames.level_db[start:end] < frames.loudness_db(start, end) - _LULL_DB, start):
        if last - first >= _count(_LULL_S) and min(first - start, end - last) >= least:
            before, after = (max(start, first - sample), first), (last, min(end, last + sample))
            louder_db = frames.loudness_db(*before) - frames.loudness_db(*after)
            if abs(louder_db) > _OTHER_LOUDNESS_DB:
                return [(start, first), *_by_speaker((last, end), frames)]
    return [span]


def _cut_to_length(span: _Span, frames: Frames) -> list[_Span]:
    start, end = span
    if end - start <= _count(LONGEST_S):
        return [span]
    margin = _count(_VOICE_SAMPLE_S)
    quietness = ndimage.uniform_filter1d(frames.level_db[start:end], _count(_WORD_GAP_S))
    cut = start + margin + int(np.argmin(quietness[margin:-margin]))
    return _cut_to_length((start, cut), frames) + _cut_to_length((cut, end), frames)


def _is_voice(span: _Span, muted: bool, frames: Frames) -> bool:
    if span[1] - span[0] < _count(_SHORTEST_S):
        return False
    spectrum = _voice_spectrum(span, muted, frames)
    return bool(spectrum.sum() ** 2 / (spectrum**2).sum() * BIN_HZ >= _NARROWEST_VOICE_HZ)


def _voice_spectrum(span: _Span, muted: bool, frames: Frames) -> Floats:
    hiss = frames.hiss[slice(*span)].mean(axis=0)
    spectrum: Floats = frames.power[slice(*span)].mean(axis=0)
    return spectrum if muted else np.maximum(spectrum - hiss, hiss / 100)


def _voiceprint(span: _Span, muted: bool, frames: Frames) -> Voiceprint:
    start, end = span
    margin = _count(_LEAST_DIPS_S)
    floor_db = float(np.percentile(frames.level_db[max(0, start - margin) : end + margin], 3))
    loudness_db, timbre = frames.loudness_db(start, end), decibels(bands(_voice_spectrum(span, muted, frames)))
    shape = tuple((timbre - timbre.mean()).tolist())
    above_hiss_db = loudness_db - float(decibels(frames.hiss[start:end].mean()))
    return Voiceprint(muted, loudness_db, loudness_db - floor_db, frames.pitch_hz(start, end), shape, above_hiss_db)


def _runs(mask: _Mask, origin: int = 0) -> list[_Span]:
    edges = (origin + np.flatnonzero(np.diff(mask, prepend=False, append=False))).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _join(spans: list[_Span], gap: int) -> list[_Span]:
    joined: list[_Span] = []
    for start, end in spans:
        if joined and start - joined[-1][1] < gap:
            start = joined.pop()[0]
        joined.append((start, end))
    return joined


def _count(seconds: float) -> int:
    return round(seconds * FRAMES_PER_S)

"""Readings that are no signal of their own: second readings, harmonics, key clicks and crosstalk."""

from collections.abc import Iterator, Sequence

import numpy as np

from audio_check.cw.signal.transmissions import Transmission

_ECHO_S = 0.25  # the ends of two copies of one signal agree this well, but for a lost letter
_HARMONIC_HZ = 12.0  # the error of a pitch, multiplied
_SAME_NOTE_HZ = 15.0  # two tracks this close read the same signal
_BLEED_DB, _BLEED_HZ = 20.0, 2.0  # a copy on the other channel is this much weaker, and on the very same note
_CLICKS_DB, _CLICKS_HZ = 18.0, 160.0  # keying throws sidebands this weak and this close
_MOSTLY = 0.7  # two readings of one signal may be cut into turns differently
_SWEPT_HZ, _SWEPT_S = 12.0, 0.5  # a turn that moves less, or not so long, is read better on its steady track
_OFF_TUNE_DB = 8.0  # of two readings on one note, one so much weaker was made beside the signal
_BENT_HZ = 25.0  # a neighbour can bend the track of a steady signal this far
_PIECE_DB = 4.0  # a short piece of a moving signal may seem this much clearer than the whole


def without_spurious(heard: Sequence[Transmission]) -> Iterator[Transmission]:
    heard = sorted((each for each in heard if not each.swept_hz or _is_swept(each)), key=lambda each: each.start_s)
    is_spurious = [False] * len(heard)
    ends = np.searchsorted([each.start_s for each in heard], [each.end_s for each in heard]).tolist()
    for index, (one, end) in enumerate(zip(heard, ends, strict=True)):
        for later in range(index + 1, end):
            is_spurious[index] = is_spurious[index] or _is_spurious(one, heard[later], yields_tie=False)
            is_spurious[later] = is_spurious[later] or _is_spurious(heard[later], one, yields_tie=True)
    return (each for each, is_one in zip(heard, is_spurious, strict=True) if not is_one)


def _is_swept(moving: Transmission) -> bool:
    return abs(moving.swept_hz) >= _SWEPT_HZ and moving.duration_s > _SWEPT_S


def _is_spurious(faint: Transmission, source: Transmission, *, yields_tie: bool) -> bool:
    apart_hz, below_db = abs(faint.pitch_hz - source.pitch_hz), source.level_db - faint.level_db
    shared_s = min(faint.end_s, source.end_s) - max(faint.start_s, source.start_s)
    if faint.channel != source.channel:
        is_copy = below_db > _BLEED_DB and (apart_hz < _BLEED_HZ or below_db > 2 * _BLEED_DB)
        return is_copy and shared_s > faint.duration_s / 2
    harmonic = round(faint.pitch_hz / source.pitch_hz)
    if harmonic > 1 and abs(faint.pitch_hz - harmonic * source.pitch_hz) < _HARMONIC_HZ:
        # A room can all but cancel a sidetone's own note. Then its harmonic is the copy that can be read.
        is_poorer = below_db > 3 and faint.clarity_db < source.clarity_db + _PIECE_DB
        return is_poorer and shared_s > max(min(faint.duration_s, source.duration_s), faint.duration_s / 2) * _MOSTLY
    is_covered = shared_s > faint.duration_s * _MOSTLY
    is_inside = faint.start_s >= source.start_s - _ECHO_S and faint.end_s <= source.end_s + _ECHO_S
    is_less_clear = (faint.clarity_db, not yields_tie) < (source.clarity_db, yields_tie)
    if source.swept_hz:
        return is_inside and _is_piece(faint, source, is_less_clear=is_less_clear)
    if faint.swept_hz:
        is_worse = abs(faint.swept_hz) < _BENT_HZ or faint.clarity_db < source.clarity_db - _PIECE_DB
        return is_covered and is_worse and apart_hz < _SAME_NOTE_HZ + abs(faint.swept_hz)
    if apart_hz >= _SAME_NOTE_HZ:
        return is_inside and below_db > _CLICKS_DB and apart_hz < _CLICKS_HZ
    if abs(below_db) > _OFF_TUNE_DB:
        return is_covered and below_db > 0
    is_shorter = faint.start_s > source.start_s + _ECHO_S or faint.end_s < source.end_s - _ECHO_S
    return is_inside and (is_shorter or is_less_clear)


def _is_piece(faint: Transmission, moving: Transmission, *, is_less_clear: bool) -> bool:
    if abs(faint.pitch_hz - moving.pitch_hz + moving.swept_hz / 2) >= abs(moving.swept_hz) / 2 + _SAME_NOTE_HZ:
        return False
    is_short = faint.clarity_db < moving.clarity_db + _PIECE_DB and faint.duration_s < moving.duration_s * _MOSTLY
    return is_short or (is_less_clear and (abs(moving.swept_hz) >= _BENT_HZ or bool(faint.swept_hz)))

"""Telling the station's own sidetone from the signals that it receives.

Loudness and channel say nothing by themselves. The sidetone is the one voice that returns all through a recording at
the same pitch and level, that signs the station's call, and under which the receiver is usually muted.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from audio_check.cw.phrases import Kind, Vocabulary
from audio_check.cw.transmissions import Transmission

# A sidetone comes from an oscillator and does not fade: these allow for measuring it under noise and interference.
_PITCH_HZ, _LEVEL_DB = 3.0, 1.5
MUTED_DB = 12.0  # a receiver's own gain control, or a change of band, moves the floor by less under most signals
_DEEP_DB = 18.0  # muting that is a sign of the sidetone by itself
_FULL_HUSH_DB = 40.0  # deeper muting says no more
_SHORT_S = 0.7  # in full break-in, a shorter transmission may have no dah to measure the muting by
_VOLUME_RANGE_DB = 15.0  # an operator may turn the sidetone down this far; what leaks through the muting is weaker
_MAX_VOICES = 16  # two radios, a few changes of pitch or volume, and room for busy neighbours
_SIGNING_SHARE = 0.12  # a station signs its call in a third of its messages; its correspondents almost never do alone
_SAME_MESSAGE_S = 1.5  # no reply fits into a shorter pause
_BLIND_COUNT, _BLIND_SPAN_S = 20, 600.0  # with no log and no muting, only such persistence marks a voice out


class _Voice(Struct, frozen=True):
    channel: float
    pitch_hz: float
    level_db: float
    hush_db: float
    count: int
    signings: int  # how often it sends the station's call other than to address it
    sounding_s: float
    span_s: float

    @property
    def is_muted(self) -> bool:
        return self.hush_db >= MUTED_DB

    @property
    def likeness(self) -> float:
        muting = 1 + min(max(self.hush_db, 0), _FULL_HUSH_DB) / 10
        return self.sounding_s * muting * (0.1 + min(self.signings / self.count, 2 * _SIGNING_SHARE) * 8)


def mark_sidetone(heard: Sequence[Transmission], vocabulary: Vocabulary) -> list[Transmission]:
    """The same transmissions, with `own` set."""
    if not heard:
        return []
    traits = np.array(
        [(each.channel, each.pitch_hz, each.level_db, each.hush_db, each.end_s - each.start_s) for each in heard]
    ).T
    voices = list(_voices(heard, traits, vocabulary))
    main = max(voices, key=lambda voice: voice.likeness)
    own = np.zeros(len(heard), bool)
    if main.signings or main.hush_db >= _DEEP_DB or (main.count >= _BLIND_COUNT and main.span_s > _BLIND_SPAN_S):
        for voice in voices:
            if voice is main or _is_second_sidetone(voice, main, has_log=bool(vocabulary.own_calls)):
                own |= _sounds_like(voice, traits)
    return [replace(each, own=True) if is_own else each for each, is_own in zip(heard, own, strict=True)]


def _voices(heard: Sequence[Transmission], traits: NDArray[np.float64], vocabulary: Vocabulary) -> Iterator[_Voice]:
    """The largest groups of transmissions that share a channel, a pitch, a level and their muting."""
    channels, pitches_hz, levels_db, hushes_db, lengths_s = traits
    muted = hushes_db >= MUTED_DB
    weights = np.minimum(lengths_s, 5) * (1 + hushes_db.clip(0, _FULL_HUSH_DB) / 10)
    cells = np.array([channels, muted, pitches_hz // _PITCH_HZ, levels_db // _LEVEL_DB])
    cell_of = np.unique(cells, axis=1, return_inverse=True)[1].ravel()
    for _ in range(_MAX_VOICES):
        if not weights.any():
            return
        seed = np.flatnonzero((cell_of == np.bincount(cell_of, weights).argmax()) & (weights > 0))
        channel, pitch_hz, level_db, hush_db = np.median(traits[:4, seed], axis=1)
        near = (abs(pitches_hz - pitch_hz) <= _PITCH_HZ) & (abs(levels_db - level_db) <= _LEVEL_DB)
        members = np.flatnonzero(near & (channels == channel) & (muted == muted[seed[0]]) & (weights > 0))
        weights[members] = 0
        signings = _count_signings([heard[member] for member in members.tolist()], vocabulary)
        span_s = heard[members[-1]].end_s - heard[members[0]].start_s
        yield _Voice(channel, pitch_hz, level_db, hush_db, len(members), signings, lengths_s[members].sum(), span_s)


def _count_signings(voice: Sequence[Transmission], vocabulary: Vocabulary) -> int:
    """A correspondent sends the station's call too, but follows it with the exchange."""
    tokens = vocabulary.tokens(word for each in voice for word in each.words)
    return sum(
        not any(after.is_exchange and after.start_s - token.end_s < _SAME_MESSAGE_S for after in tokens[n + 1 : n + 3])
        for n, token in enumerate(tokens)
        if token.kind is Kind.OWN_CALL
    )


def _is_second_sidetone(voice: _Voice, main: _Voice, *, has_log: bool) -> bool:
    """The other radio has a sidetone too, and an operator may change the pitch or the volume."""
    as_muted = voice.hush_db >= max(_DEEP_DB, 0.7 * main.hush_db)
    if as_muted and voice.channel != main.channel and abs(voice.pitch_hz - main.pitch_hz) <= _PITCH_HZ:
        return voice.level_db > main.level_db - _VOLUME_RANGE_DB
    if not has_log:
        return as_muted and voice.count >= _BLIND_COUNT / 2
    # A twin is the same sidetone on a channel that is not muted, or on a band too quiet to show the muting.
    is_twin = abs(voice.pitch_hz - main.pitch_hz) <= _PITCH_HZ and abs(voice.level_db - main.level_db) <= _LEVEL_DB
    needed = 1 if as_muted or is_twin else 3
    return voice.signings >= max(needed, _SIGNING_SHARE * voice.count)


def _sounds_like(voice: _Voice, traits: NDArray[np.float64]) -> NDArray[np.bool_]:
    channels, pitches_hz, levels_db, hushes_db, lengths_s = traits
    # In tolerances; the other channel is infinitely far.
    off_pitch = np.where(channels == voice.channel, abs(pitches_hz - voice.pitch_hz) / _PITCH_HZ, np.inf)
    off = np.maximum(off_pitch, abs(levels_db - voice.level_db) / _LEVEL_DB)
    alike: NDArray[np.bool_] = off <= 1
    if not voice.is_muted:
        return alike
    alike &= (lengths_s < _SHORT_S) | (hushes_db >= MUTED_DB)
    alike |= (off <= 2) & (hushes_db >= max(MUTED_DB, voice.hush_db / 2))
    alike |= (
        (off_pitch <= 0.5) & (off <= _VOLUME_RANGE_DB / _LEVEL_DB) & (hushes_db >= max(_DEEP_DB, 0.8 * voice.hush_db))
    )
    return alike

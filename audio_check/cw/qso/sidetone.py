"""Telling the station's own sidetone from the signals that it receives.

Loudness and channel say nothing by themselves. The sidetone is the one voice that returns all through a recording at
the same pitch and level, that sends what only the station would, and under which the receiver is usually muted.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from audio_check.arrays import Floats, Ints, median
from audio_check.cw.morse.tokens import Kind, Vocabulary
from audio_check.cw.signal.transmissions import Transmission

# A sidetone comes from an oscillator and does not fade: these allow for measuring it under noise and interference.
_PITCH_HZ, _LEVEL_DB = 3.0, 1.5
MUTED_DB = 12.0  # a receiver's own gain control, or a change of band, moves the floor by less under most signals
_DEEP_DB = 18.0  # muting that is a sign of the sidetone by itself
_FULL_MUTING_DB = 40.0  # deeper muting says no more
_SHORT_S = 0.7  # in full break-in, a shorter transmission may have no dah to measure the muting by
_VOLUME_RANGE_DB = 15.0  # an operator may turn the sidetone down this far; what leaks through the muting is weaker
_MIN_VOICES, _VOICE_EVERY = 24, 60  # two radios, changes of pitch or volume, and room for busy neighbours
_SIGNING_SHARE = 0.12  # a station signs its call in a third of its messages; its correspondents almost never do alone
_SIGNED_WEIGHT = 10.0  # of what ends with the station's call, so that a brief sidetone is tried before busy neighbours
_SAME_MESSAGE_S = 1.5  # no reply fits into a shorter pause
_QSO_S = 120.0  # none takes longer
_BLIND_COUNT, _BLIND_SPAN_S = 20, 600.0  # with no log and no muting, only such persistence marks a voice out
_RIPPLE_DB = 0.8  # more than the sidetone's usual unevenness by this, a signal has come through the ionosphere
_NEAR_HZ = 16.0  # a signal on top of the sidetone pulls its measured pitch no further
# The least spread of a sidetone's measurements; that of the few with another signal on top; the range of received ones.
_PITCH_SPREADS_HZ, _LEVEL_SPREADS_DB, _STRAY_SHARE = (0.4, 4.0, 2 * _NEAR_HZ), (0.15, 3.0, 12.0), 0.08
_FEW = 3  # received signals are expected near the sidetone's pitch, however few were heard
# In nats: by the ripple beyond the voice's own, and by the muting as a share of the voice's.
_RIPPLE_EVIDENCE = ((0.3, 1.0, 3.0), (1.0, -1.0, -2.5))
_MUTING_EVIDENCE = ((0.2, 0.5, 0.85), (-11.0, -1.5, 3.5))  # an open receiver all but rules the sidetone out
_DOUBTFUL = 0.05  # below one in twenty, a transmission is simply a received one


class _Traits(Struct, frozen=True):
    """A value for each transmission."""

    channels: Floats
    pitches_hz: Floats
    levels_db: Floats
    mutings_db: Floats
    ripples_db: Floats
    starts_s: Floats
    lengths_s: Floats


class _Voice(Struct, frozen=True, eq=False):
    members: Ints
    channel: float
    pitch_hz: float
    level_db: float
    muting_db: float
    ripple_db: float
    signings: float  # how often it sends what only the station would
    sounding_s: float
    span_s: float

    @property
    def is_muted(self) -> bool:
        return self.muting_db >= MUTED_DB

    @property
    def likeness(self) -> float:
        muting = 1 + min(max(self.muting_db, 0), _FULL_MUTING_DB) / 10
        return self.sounding_s * muting * (0.1 + min(self.signings / len(self.members), 2 * _SIGNING_SHARE) * 8)


def mark_sidetone(heard: Sequence[Transmission], vocabulary: Vocabulary) -> list[Transmission]:
    """The same transmissions, with `own` and `own_chance` set."""
    if not heard:
        return []
    rows = [(e.channel, e.pitch_hz, e.level_db, e.muting_db, e.ripple_db, e.start_s, e.duration_s) for e in heard]
    traits = _Traits(*np.array(rows).T)
    can_be = np.array([not each.swept_hz and each.is_morse for each in heard])
    voices = list(_voices(heard, traits, can_be, vocabulary))
    main = max(voices, key=lambda voice: voice.likeness, default=None)
    if main and main.signings < _FEW and main.muting_db < MUTED_DB / 2:
        # In a clip of one QSO both stations sign, and the log may be the correspondent's. Muting is the surer sign.
        muting = [each for each in voices if each.muting_db >= _DEEP_DB + 2 and each.ripple_db < _RIPPLE_DB / 2]
        main = max(muting, key=lambda voice: voice.likeness, default=main)
    own_chance, harmonics = np.zeros(len(heard)), np.ones(len(heard))
    if main and (main.signings or _is_marked_out(main)):
        notes: list[_Voice] = []
        for voice in sorted(voices, key=lambda voice: voice is not main):
            harmonic = max((_harmonic(voice, note) for note in notes), default=1)
            if voice is main or harmonic > 1 or _is_second_sidetone(voice, main, traits, own_chance):
                likeness = _likeness(voice, traits, heard) * np.where(can_be, 1, 0.3)
                harmonics[likeness > own_chance] = harmonic
                own_chance = np.maximum(own_chance, likeness)
                notes += [voice] * (harmonic == 1)
    # A harmonic lies outside the receiver's filter, and so may be read where the note itself is covered.
    return [
        replace(each, own=chance > 0.5, own_chance=chance, pitch_hz=each.pitch_hz / n, is_harmonic=n > 1)
        if chance > _DOUBTFUL
        else each
        for each, chance, n in zip(heard, own_chance.tolist(), harmonics.tolist(), strict=True)
    ]


def _harmonic(voice: _Voice, note: _Voice) -> int:
    """Which harmonic of the note it is; 1 if none."""
    number = max(1, round(voice.pitch_hz / note.pitch_hz))
    is_steady = voice.ripple_db < note.ripple_db + _RIPPLE_DB / 2 and len(voice.members) >= _FEW
    is_weaker = voice.level_db < note.level_db and abs(voice.pitch_hz / number - note.pitch_hz) < _PITCH_HZ / 2
    return number if is_steady and is_weaker else 1


def _is_marked_out(voice: _Voice) -> bool:
    is_lasting = len(voice.members) >= _BLIND_COUNT and voice.span_s > _BLIND_SPAN_S
    return is_lasting or (voice.muting_db >= _DEEP_DB and voice.ripple_db < _RIPPLE_DB)


def _voices(
    heard: Sequence[Transmission], traits: _Traits, can_be: NDArray[np.bool_], vocabulary: Vocabulary
) -> Iterator[_Voice]:
    """The largest groups of transmissions that share a channel, a pitch, a level and their muting, and do not fade."""
    muted = traits.mutings_db >= MUTED_DB
    weights = np.minimum(traits.lengths_s, 5) * (1 + traits.mutings_db.clip(0, _FULL_MUTING_DB) / 10) * can_be
    weights /= 1 + traits.ripples_db**2
    weights[[each.words[-1].text in vocabulary.own_calls for each in heard]] *= _SIGNED_WEIGHT
    cells = (traits.pitches_hz // _PITCH_HZ * 1000 + traits.levels_db // _LEVEL_DB) * 4 + 2 * muted + traits.channels
    cell_of = np.unique(cells, return_inverse=True)[1]
    for _ in range(_MIN_VOICES + len(heard) // _VOICE_EVERY // 4):
        if not weights.any():
            return
        seed = np.flatnonzero((cell_of == np.bincount(cell_of, weights).argmax()) & (weights > 0))
        channel, pitch_hz, level_db = (
            median(each[seed]) for each in (traits.channels, traits.pitches_hz, traits.levels_db)
        )
        near = (abs(traits.pitches_hz - pitch_hz) <= _PITCH_HZ) & (abs(traits.levels_db - level_db) <= _LEVEL_DB)
        members = np.flatnonzero(near & (traits.channels == channel) & (muted == muted[seed[0]]) & (weights > 0))
        weights[members] = 0
        yield _Voice(
            members,
            channel,
            pitch_hz,
            level_db,
            median(traits.mutings_db[seed]),
            median(traits.ripples_db[seed]),
            _count_signings([heard[member] for member in members.tolist()], vocabulary),
            traits.lengths_s[members].sum(),
            heard[members[-1]].end_s - heard[members[0]].start_s,
        )


def _count_signings(voice: Sequence[Transmission], vocabulary: Vocabulary) -> float:
    """The station's call alone, or a logged call with its exchange. A correspondent sends ours with an exchange."""
    tokens, count = vocabulary.tokens(word for each in voice for word in each.words), 0.0
    for place, token in enumerate(tokens):
        if token.kind in (Kind.OWN_CALL, Kind.CALL):
            following = [each for each in tokens[place + 1 : place + 3] if each.start_s - token.end_s < _SAME_MESSAGE_S]
            if token.kind is Kind.OWN_CALL:
                count += -0.5 if any(each.is_exchange for each in following) else 1
            else:
                count += any(vocabulary.was_sent(token, each) for each in following)
    return max(count, 0.0)


def _is_second_sidetone(voice: _Voice, main: _Voice, traits: _Traits, own_chance: Floats) -> bool:
    """The other radio has a sidetone too, and an operator may change the pitch or the volume."""
    harmonic = round(voice.pitch_hz / main.pitch_hz)
    if harmonic > 1 and abs(voice.pitch_hz / harmonic - main.pitch_hz) < _NEAR_HZ and voice.level_db < main.level_db:
        return False
    is_steady = voice.ripple_db <= 1.3 * main.ripple_db + _RIPPLE_DB / 2
    as_muted = main.is_muted and voice.muting_db >= max(
        MUTED_DB, main.muting_db - _VOLUME_RANGE_DB, 0.6 * main.muting_db
    )
    is_same_note = abs(voice.pitch_hz - main.pitch_hz) <= _PITCH_HZ / 2
    is_loud = voice.level_db > main.level_db - _VOLUME_RANGE_DB
    if as_muted and is_same_note and voice.channel != main.channel:
        return is_loud
    # A correspondent's turns alternate with the sidetone's. A new sidetone's follow each other.
    first_s, last_s = traits.starts_s[voice.members[[0, -1]]]
    between = (
        (own_chance > 0.5)
        & (traits.channels == voice.channel)
        & (traits.starts_s > first_s)
        & (traits.starts_s < last_s)
    )
    between[voice.members] = False
    has_taken_over = len(voice.members) > 1 and is_steady and is_loud and not between.any()
    if has_taken_over and as_muted and voice.muting_db >= _DEEP_DB and len(voice.members) >= _BLIND_COUNT / 2:
        return True
    # A twin is the same sidetone on a channel that is not muted, or on a band too quiet to show the muting.
    is_twin = is_same_note and abs(voice.level_db - main.level_db) <= _LEVEL_DB / 2
    is_like = is_twin or (is_steady and (as_muted or (has_taken_over and main.muting_db < _DEEP_DB)))
    # A correspondent on the station's note is there for one QSO only.
    returns = is_steady and is_loud and abs(voice.pitch_hz - main.pitch_hz) < _NEAR_HZ / 2 and voice.span_s > _QSO_S
    return voice.signings >= max(0.5 if is_like else 1.5 if returns else 3, _SIGNING_SHARE * len(voice.members))


def _likeness(voice: _Voice, traits: _Traits, heard: Sequence[Transmission]) -> Floats:
    """The probability that each transmission is this voice, and not one of the signals that are received near it."""
    off_hz = np.where(traits.channels == voice.channel, traits.pitches_hz - voice.pitch_hz, np.inf)
    near, likeness = np.flatnonzero(abs(off_hz) < _NEAR_HZ), np.zeros(len(off_hz))
    blur = 1 + _SHORT_S / traits.lengths_s[near]  # a short transmission is measured less well
    odds = np.full(len(near), len(voice.members) / (len(near) - len(voice.members) + _FEW))
    for offs, (least, stray, anywhere) in (
        (off_hz, _PITCH_SPREADS_HZ),
        (traits.levels_db - voice.level_db, _LEVEL_SPREADS_DB),
    ):
        spread = blur * max(least, 1.5 * median(abs(offs[voice.members])))
        odds *= anywhere * ((1 - _STRAY_SHARE) * _bell(offs[near], spread) + _STRAY_SHARE * _bell(offs[near], stray))
    odds *= np.exp(np.interp(traits.ripples_db[near] - voice.ripple_db, *_RIPPLE_EVIDENCE))
    if voice.is_muted:
        muting = np.interp(traits.mutings_db[near] / min(voice.muting_db, _FULL_MUTING_DB), *_MUTING_EVIDENCE)
        for place in np.flatnonzero(muting < 0).tolist():
            muting[place] /= 1 + heard[near[place]].has_few_dahs
        odds *= np.exp(
            muting * min(1, voice.muting_db / (2 * MUTED_DB)) ** 2 / np.where(muting < 0, blur**2 / 2, 1).clip(1)
        )
    likeness[near] = odds / (1 + odds)
    return likeness


def _bell(offs: Floats, spread: Floats | float) -> Floats:
    """A density with heavier tails than the normal one."""
    density: Floats = 0.37 / spread / (1 + (offs / spread) ** 2 / 3) ** 2
    return density

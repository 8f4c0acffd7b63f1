"""One file's transmissions, with the station's own arranged as overs."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import log10
from statistics import median

import numpy as np
from msgspec import Struct

from audio_check.cw.morse.tokens import Kind, Token, Vocabulary, plain_number
from audio_check.cw.qso.sidetone import MUTED_DB, mark_sidetone
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.recording import Recording

_SAME_OVER_S = 0.9  # nobody can answer in a shorter pause
_NEW_MESSAGE_S = 0.5  # longer than a word gap
_LONGEST_S = 30.0  # a transmission that began earlier than this before a time is over by then
_TOGETHER_S = 0.3  # the same keying on two channels starts and ends this close
_COVERED = 0.4  # of a word. With more of it in a better reading, it would stand there twice
_ENOUGH_SIGNALS, _HELD_DB = 100, 3.0  # with no gain control, the loudest third of them span 8 dB or more
_SHORTEST_HANG_FRAMES = 2  # a shorter silence is lost in the fall of the last mark
_PULLED_HZ = 16.0  # a signal on top of the sidetone moves its measured pitch no further
_SAME_NOTE_HZ = 5.0  # about twice what two readings of one sidetone differ by
_STRAY_SHARE = 0.01  # of the sidetone, that may be found on a channel which has none
_FEW_OVERS = 20  # among more than these, a single one on a channel is a stray
_DEAF_SHARE = 0.1  # of what the other channel receives
_MIXED_DB, _FAINTER_DB = 1.5, 3.0  # of ripple beyond the sidetone's, from two senders; and of level below it, at most
_CENTRED_SHARE, _COPIED_SHARE = 0.5, 0.05  # of the rarer channel, and of all: so often on both, a sidetone is wired so


class Over(Struct, frozen=True, eq=False):
    """The station's turn to send."""

    transmissions: tuple[Transmission, ...]
    tokens: tuple[Token, ...]

    @property
    def start_s(self) -> float:
        return self.tokens[0].start_s

    @property
    def end_s(self) -> float:
        return self.tokens[-1].end_s

    @property
    def clarity_db(self) -> float:
        return max(self.transmissions, key=lambda each: each.end_s - each.start_s).clarity_db

    @property
    def has_exchange(self) -> bool:
        return any(token.is_exchange for token in self.tokens)

    @property
    def addressee(self) -> Token | None:
        """The call, or the part of one, that comes before the exchange."""
        named = None
        for token in self.tokens:
            if token.is_exchange and named:
                return named
            if token.kind is Kind.CALL or (token.kind is Kind.FRAGMENT and not (named and named.kind is Kind.CALL)):
                named = token
        return None

    @property
    def unread_s(self) -> float:
        """How much of it made no sense."""
        return sum(e.end_s - e.start_s for e in self.tokens if e.kind is Kind.FRAGMENT and not e.text.endswith("?"))

    @property
    def is_calling(self) -> bool:
        """It is the station's call in answer to a CQ, and no CQ of its own."""
        return self.has(Kind.OWN_CALL) and not (self.has(Kind.SIGN) or self.has_exchange)

    def has(self, kind: Kind) -> bool:
        return any(token.kind is kind for token in self.tokens)


class Tape:
    def __init__(self, recording: Recording, heard: Sequence[Transmission], vocabulary: Vocabulary) -> None:
        self.file, self.duration_s, self.vocabulary = recording.name, recording.duration_s, vocabulary
        self._heard = mark_sidetone(heard, vocabulary)
        self._starts_s = [each.start_s for each in self._heard]
        self.sidetone = [each for each in self._heard if each.own]
        self.sidetone_clarity_db = median([each.clarity_db for each in self.sidetone] or [0.0])
        self.sidetone_ripple_db = median([each.ripple_db for each in self.sidetone] or [0.0])
        self.is_muted = median([each.muting_db for each in self.sidetone] or [0.0]) >= MUTED_DB
        twins = {each: [other for other in self._beside(each) if _is_same_note(each, other)] for each in self.sidetone}
        fewer = min((0, 1), key=lambda channel: sum(e.duration_s for e in twins if e.channel == channel))
        twinned = [bool(its) for each, its in twins.items() if each.channel == fewer and each.duration_s > _SAME_OVER_S]
        self.is_centred = sum(twinned) > max(_CENTRED_SHARE * len(twinned), _COPIED_SHARE * len(twins))
        single = [
            each
            for each, its in twins.items()
            if self.is_centred or not any(is_same_keying(each, other) and _merit(other) > _merit(each) for other in its)
        ]
        self._has_two_radios = not self.is_centred and _are_two_radios(single, self._heard)
        self.by_radio = [
            list(self.overs_of([each for each in single if self.radio(each) == radio])) for radio in (0, 1)
        ]
        self.overs = sorted(self.by_radio[0] + self.by_radio[1], key=lambda over: over.start_s)
        self.doubtful = [each for each in self._heard if each.own_chance and not each.own]

    @cached_property
    def ceiling_db(self) -> float | None:
        """The level to which the gain control holds the loud received signals, if it does."""
        levels_db = sorted(e.level_db for e in self._heard if not e.own_chance and e.clarity_db >= CLEAR_DB)
        loud_db, loudest_db = (levels_db[len(levels_db) * n // 100] if levels_db else 0.0 for n in (70, 98))
        return loudest_db if len(levels_db) >= _ENOUGH_SIGNALS and loudest_db - loud_db < _HELD_DB else None

    @cached_property
    def hang_frames(self) -> list[int | None]:
        """For each radio, how long after the last mark its receiver opens, if it plainly does so at one time."""
        return [_hang_frames(overs[:: len(overs) // _ENOUGH_SIGNALS + 1]) for overs in self.by_radio]

    def radio(self, transmission: Transmission) -> int:
        """A channel is a radio only if each has its own sidetone; otherwise all that is heard may belong together."""
        return transmission.channel if self._has_two_radios else 0

    def during(self, start_s: float, end_s: float) -> list[Transmission]:
        near = self._heard[bisect_left(self._starts_s, start_s - _LONGEST_S) : bisect_left(self._starts_s, end_s)]
        return [each for each in near if each.end_s > start_s]

    def is_on_note(self, heard: Transmission) -> bool:
        return bool(self._on_note(heard))

    def _on_note(self, heard: Transmission) -> list[Transmission]:
        """The sidetone at about its time, if that has its channel and its pitch."""
        near = self.during(heard.start_s - _LONGEST_S, heard.end_s + _LONGEST_S)
        return [
            e for e in near if e.own and e.channel == heard.channel and abs(e.pitch_hz - heard.pitch_hz) < _PULLED_HZ
        ]

    @cached_property
    def mixed(self) -> list[Transmission]:
        """Where an over may have run into a caller's on the same note, so that the two were read as one."""
        uneven = (e for e in self._heard if not e.own_chance and e.ripple_db > self.sidetone_ripple_db + _MIXED_DB)
        return [
            each
            for each in uneven
            if (each.muting_db >= MUTED_DB or not self.is_muted)
            and any(each.level_db > e.level_db - _FAINTER_DB for e in self._on_note(each))
            and not any(self._beside(each, across=False))
        ]

    def received(self, radio: int, start_s: float, end_s: float) -> list[Transmission]:
        return [each for each in self.during(start_s, end_s) if not each.own and self.radio(each) == radio]

    def _beside(self, own: Transmission, *, across: bool = True) -> Iterator[Transmission]:
        """The sidetone at the same time, on the other channel or on its own."""
        for other in self.during(own.start_s, own.end_s):
            shared_s = min(own.end_s, other.end_s) - max(own.start_s, other.start_s)
            if (
                other.own
                and (other.channel != own.channel) == across
                and shared_s > min(own.duration_s, other.duration_s) / 2
            ):
                yield other

    def overs_of(self, sidetone: Sequence[Transmission]) -> Iterator[Over]:
        read = sorted(self._best_words(sidetone), key=lambda pair: pair[0].start_s)
        breaks = [n for n, pair in enumerate(pairwise(read), 1) if pair[1][0].start_s - pair[0][0].end_s > _SAME_OVER_S]
        for first, end in pairwise([0, *breaks, len(read)] if read else []):
            run = dict(read[first:end])
            for tokens in _messages(list(run), self.vocabulary):
                yield Over(tuple(dict.fromkeys(map(run.__getitem__, tokens))), tuple(tokens))

    def _best_words(self, sidetone: Sequence[Transmission]) -> Iterator[tuple[Token, Transmission]]:
        """A radio sends one thing at a time. It may be read on both channels, and on a harmonic of its note."""
        starts_s = [each.start_s for each in sidetone]
        for each in sidetone:
            near = sidetone[bisect_left(starts_s, each.start_s - _LONGEST_S) : bisect_left(starts_s, each.end_s)]
            better = [other for other in near if other.end_s > each.start_s and _merit(other) > _merit(each)]
            for token in self.vocabulary.tokens(each.words):
                covered_s = sum(max(0, min(token.end_s, e.end_s) - max(token.start_s, e.start_s)) for e in better)
                if covered_s < _COVERED * (token.end_s - token.start_s):
                    yield token, each


def _are_two_radios(sidetone: Sequence[Transmission], heard: Sequence[Transmission]) -> bool:
    """Not where one channel has only a stray sidetone, or the other has the sidetone and no receiver."""
    sent, received = (Counter(each.channel for each in its) for its in (sidetone, (e for e in heard if not e.own)))
    rarer, busier = sorted((0, 1), key=sent.__getitem__)
    if len(sidetone) <= _FEW_OVERS:
        return sent[rarer] > 0
    return sent[rarer] > max(1, _STRAY_SHARE * len(sidetone)) and received[busier] >= _DEAF_SHARE * received[rarer]


def _hang_frames(overs: Sequence[Over]) -> int | None:
    if not overs:
        return None
    rises_db = np.median(np.nan_to_num([over.transmissions[-1].receiver.rises(over.end_s) for over in overs]), axis=0)
    frame = int(rises_db.argmax())
    return frame if frame >= _SHORTEST_HANG_FRAMES and rises_db[frame] >= MUTED_DB else None


def _merit(reading: Transmission) -> tuple[float, int]:
    """A longer reading has lost fewer letters at its ends."""
    return reading.clarity_db + reading.level_db / 4 + 10 * log10(reading.duration_s), -reading.channel


def is_same_keying(one: Transmission, other: Transmission) -> bool:
    together = abs(one.start_s - other.start_s) < _TOGETHER_S and abs(one.end_s - other.end_s) < _TOGETHER_S
    return together and _is_same_note(one, other)


def _is_same_note(one: Transmission, other: Transmission) -> bool:
    return abs(one.pitch_hz - other.pitch_hz) < _SAME_NOTE_HZ


def _messages(tokens: Sequence[Token], vocabulary: Vocabulary) -> Iterator[Sequence[Token]]:
    """Part messages that were sent without a pause: to two radios on one channel, or "TU" and the next caller."""
    first = 0
    for index, token in enumerate(tokens):
        so_far, rest = tokens[first:index], tokens[index + 1 :]
        # With two radios, one exchange may follow another. A repeat has the same number, unless it is misread.
        is_parted = token.kind is Kind.CALL or bool(so_far and not plain_number(so_far[-1].text).isdigit())
        is_next = is_parted and vocabulary.are_two(so_far, rest[:2] if token.kind is Kind.CALL else [token])
        if so_far and (is_next or _opens_message(so_far, token, rest)):
            yield tokens[first:index]
            first = index
    yield tokens[first:]


def _opens_message(so_far: Sequence[Token], token: Token, rest: Sequence[Token]) -> bool:
    last, is_apart = so_far[-1], token.start_s - so_far[-1].end_s > _NEW_MESSAGE_S
    if not any(each.is_exchange for each in so_far):
        # "TU" and the station's call end a QSO. A call before them is a correction, and one after them is the next.
        has_signed = any(each.kind is Kind.SIGN for each in so_far)
        if token.kind is Kind.CALL:
            return last.kind is Kind.OWN_CALL or (has_signed and any(each.is_exchange for each in rest[:2]))
        return has_signed and last.kind is Kind.OWN_CALL and token.is_exchange
    if token.kind is Kind.REPORT:
        return last.kind is not Kind.REPORT and any(each.kind is Kind.REPORT for each in so_far)
    is_new_call = token.kind is Kind.CALL and all(each.text != token.text for each in so_far)
    goes_on = is_apart or any(each.is_exchange or each.kind is Kind.OWN_CALL for each in rest)
    return (is_new_call or token.kind in (Kind.SIGN, Kind.OWN_CALL)) and goes_on

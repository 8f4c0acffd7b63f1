"""One file's transmissions, arranged as the station's overs and the contacts that they make."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from msgspec import Struct

from audio_check.cw.phrases import Kind, Token, Vocabulary, is_similar, plain_number
from audio_check.cw.sidetone import MUTED_DB, mark_sidetone
from audio_check.cw.transmissions import Transmission
from audio_check.recording import Recording

_SAME_OVER_S = 0.9  # nobody can answer in a shorter pause
_LONGEST_S = 30.0  # a transmission that began earlier than this before a time is over by then
_NEIGHBOUR_S = 25.0  # overs of one QSO are no further apart, even with a slow correspondent
_NEIGHBOUR_COUNT = 3  # with two radios on one channel, the other's overs come between
_TOGETHER_S = 0.3  # the same keying on two channels starts and ends this close
_LOUDER_DB, _SAME_NOTE_HZ = 3.0, 5.0  # about twice what two readings of one sidetone differ by
_CENTRED_SHARE = 0.3  # a sidetone that is on both channels this often is wired so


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

    def has(self, kind: Kind) -> bool:
        return any(token.kind is kind for token in self.tokens)


class Contact(Struct, eq=False):
    """An over in which the station gives its exchange. No QSO is complete without one, and each proves one at most."""

    file: str
    radio: int
    over: Over
    before: Sequence[Over]  # the nearest last
    after: Sequence[Over]
    first: "Contact | None" = None  # of which this one is a repeat

    @property
    def root(self) -> "Contact":
        return self.first or self


class Tape:
    def __init__(self, recording: Recording, heard: Sequence[Transmission], vocabulary: Vocabulary) -> None:
        self.file, self.duration_s, self.vocabulary = recording.name, recording.duration_s, vocabulary
        self._heard = mark_sidetone(heard, vocabulary)
        self._starts_s = [each.start_s for each in self._heard]
        self.sidetone = [each for each in self._heard if each.own]
        self.sidetone_clarity_db = median([each.clarity_db for each in self.sidetone] or [0.0])
        self.is_muted = median([each.hush_db for each in self.sidetone] or [0.0]) >= MUTED_DB
        single = [each for each in self.sidetone if not self._is_copy(each)]
        self.is_centred = len(self.sidetone) - len(single) > _CENTRED_SHARE * len(single)
        self._has_two_radios = not self.is_centred and len({each.channel for each in single}) > 1
        by_radio = [list(self._overs([each for each in single if self.radio(each) == radio])) for radio in (0, 1)]
        self.overs = sorted(by_radio[0] + by_radio[1], key=lambda over: over.start_s)
        contacts = [contact for radio, overs in enumerate(by_radio) for contact in self._contacts(radio, overs)]
        self.contacts = sorted(contacts, key=lambda contact: contact.over.start_s)

    def radio(self, transmission: Transmission) -> int:
        """A channel is a radio only if each has its own sidetone; otherwise all that is heard may belong together."""
        return transmission.channel if self._has_two_radios else 0

    def may_be_sidetone(self, transmission: Transmission) -> bool:
        """Whether a transmission that was taken for a received one is close to the sidetone after all."""
        return any(
            abs(own.pitch_hz - transmission.pitch_hz) < _SAME_NOTE_HZ
            and (abs(own.level_db - transmission.level_db) < _LOUDER_DB or transmission.hush_db > own.hush_db / 2)
            for own in self.sidetone[:: len(self.sidetone) // 20 + 1]
        )

    def during(self, start_s: float, end_s: float) -> list[Transmission]:
        near = self._heard[bisect_left(self._starts_s, start_s - _LONGEST_S) : bisect_left(self._starts_s, end_s)]
        return [each for each in near if each.end_s > start_s]

    def received(self, radio: int, start_s: float, end_s: float) -> list[Transmission]:
        return [each for each in self.during(start_s, end_s) if not each.own and self.radio(each) == radio]

    def _is_copy(self, copy: Transmission) -> bool:
        return any(other.own and _is_copy_of(copy, other) for other in self.during(copy.start_s, copy.end_s))

    def _overs(self, sidetone: Sequence[Transmission]) -> Iterator[Over]:
        breaks = [n for n, pair in enumerate(pairwise(sidetone), 1) if pair[1].start_s - pair[0].end_s > _SAME_OVER_S]
        for first, end in pairwise([0, *breaks, len(sidetone)] if sidetone else []):
            run = sidetone[first:end]
            for tokens in _messages(self.vocabulary.tokens(word for each in run for word in each.words)):
                spanned = (each for each in run if each.start_s < tokens[-1].end_s and each.end_s > tokens[0].start_s)
                yield Over(tuple(spanned), tuple(tokens))

    def _contacts(self, radio: int, overs: Sequence[Over]) -> Iterator[Contact]:
        last = None
        for index, over in enumerate(overs):
            if over.has_exchange:
                before = overs[max(0, index - _NEIGHBOUR_COUNT) : index]
                after = overs[index + 1 : index + 1 + _NEIGHBOUR_COUNT]
                contact = Contact(
                    self.file,
                    radio,
                    over,
                    [other for other in before if over.start_s - other.end_s < _NEIGHBOUR_S],
                    [other for other in after if other.start_s - over.end_s < _NEIGHBOUR_S],
                )
                if last and _repeats(contact, last):
                    contact.first = last.root
                yield (last := contact)


def is_same_keying(one: Transmission, other: Transmission) -> bool:
    together = abs(one.start_s - other.start_s) < _TOGETHER_S and abs(one.end_s - other.end_s) < _TOGETHER_S
    return together and abs(one.pitch_hz - other.pitch_hz) < _SAME_NOTE_HZ


def _is_copy_of(copy: Transmission, other: Transmission) -> bool:
    """Of one message on two channels the fuller reading is kept, or else the louder, or else the left."""
    spare_s = (copy.start_s - other.start_s, other.end_s - copy.end_s)
    if other.channel == copy.channel or min(spare_s) < -_TOGETHER_S:
        return False
    is_fuller = sum(spare_s) > 2 * _TOGETHER_S
    is_louder = other.level_db - copy.level_db > (_LOUDER_DB if other.channel else -_LOUDER_DB)
    is_same = copy.text.replace(" ", "") in other.text.replace(" ", "") or is_same_keying(copy, other)
    return is_same and (is_fuller or is_louder)


def _messages(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """Part messages that were sent without a pause: to two radios on one channel, or "TU" and the next caller."""
    first = 0
    for index, token in enumerate(tokens):
        if index > first and _opens_message(tokens[first:index], token, tokens[index + 1 :]):
            yield tokens[first:index]
            first = index
    yield tokens[first:]


def _opens_message(so_far: Sequence[Token], token: Token, rest: Sequence[Token]) -> bool:
    if not any(each.is_exchange for each in so_far):
        has_signed = so_far[-1].kind is Kind.OWN_CALL and any(each.kind is Kind.SIGN for each in so_far)
        return has_signed and (token.kind is Kind.CALL or token.is_exchange)
    is_new_call = token.kind is Kind.CALL and all(each.text != token.text for each in so_far)
    return (is_new_call or token.kind in (Kind.SIGN, Kind.OWN_CALL)) and any(each.is_exchange for each in rest)


def _repeats(contact: Contact, last: Contact) -> bool:
    if last.over not in contact.before:
        return False
    if any(
        over.start_s > last.over.end_s and (over.has(Kind.SIGN) or over.has(Kind.OWN_CALL)) for over in contact.before
    ):
        return False
    named, named_before = contact.over.addressee, last.root.over.addressee
    if named and not (named_before and is_similar(named_before.text, named.text)):
        return False
    return _numbers(contact.over) <= _numbers(last.root.over)


def _numbers(over: Over) -> set[str]:
    return {plain_number(token.text) for token in over.tokens if token.kind is Kind.NUMBER} - {""}

"""The places on a tape where the station gives an exchange, or may do. No QSO is complete without one."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from statistics import median

from rapidfuzz.distance import Levenshtein

from audio_check.cw.morse.tokens import Kind, Token, is_similar, values_of
from audio_check.cw.qso.features import CwContactFeatures
from audio_check.cw.qso.tape import Over, Tape
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.decision.observations import Contact
from audio_check.listening.search import TapeContact

_NEIGHBOUR_S = 25.0  # overs of one QSO are no further apart, even with a slow correspondent
_NEIGHBOUR_COUNT = 3  # with two radios on one channel, the other's overs come between
_REPEAT_S = 14.0  # from an exchange to its repeat, with the correspondent's own and a query between
_TYPING_S = 3.5  # an operator stops this long to type a call, and a correspondent's whole over takes longer
_EXCHANGE_S, _SHORTEST = 1.0, 0.75  # no exchange is shorter, in seconds and against the station's usual one
_LONG_AGO_S = 30.0  # longer than a QSO: the contact before says nothing of this one


class CwContact(TapeContact):
    def __init__(self, tape: Tape, radio: int, over: Over, previous: "CwContact | None") -> None:
        self.tape, self.radio, self.overs, self.previous = tape, radio, [over], previous
        self.start_s, self.numbers = over.start_s, _numbers(over)
        self.following: CwContact | None = None

    @property
    def over(self) -> Over:
        return self.overs[0]

    @property
    def end_s(self) -> float:
        return self.overs[-1].end_s

    @cached_property
    def transmissions(self) -> list[Transmission]:
        return list(dict.fromkeys(each for over in self.overs for each in over.transmissions))

    @cached_property
    def before(self) -> Sequence[Over]:
        """The nearest last."""
        overs = self.tape.by_radio[self.radio]
        end = bisect_left(overs, self.over.start_s, key=lambda over: over.start_s)
        near = overs[max(0, end - _NEIGHBOUR_COUNT) : end]
        return [over for over in near if self.over.start_s - over.end_s < _NEIGHBOUR_S]

    @cached_property
    def after(self) -> Sequence[Over]:
        overs = self.tape.by_radio[self.radio]
        first = bisect_left(overs, self.over.end_s, key=lambda over: over.start_s)
        near = [over for over in overs[first : first + _NEIGHBOUR_COUNT + len(self.overs)] if over not in self.overs]
        return [over for over in near[:_NEIGHBOUR_COUNT] if over.start_s - self.end_s < _NEIGHBOUR_S]

    @cached_property
    def calling(self) -> Over | None:
        """The station's last answer to a CQ, if this exchange follows one."""
        since_s = self.previous.end_s if self.previous and self.previous.is_plain else 0.0
        calls = [over for over in self.before if over.is_calling and over.start_s > since_s]
        return calls[-1] if calls and (calls[-1] is self.before[-1] or not self.over.addressee) else None

    @cached_property
    def opening(self) -> Over:
        """The over that names the correspondent. An operator may send the call, and then stop to type."""
        last = self.before[-1] if self.before else None
        if last and not self.over.addressee and self.over.start_s - last.end_s < _TYPING_S and not last.has_exchange:
            return last if last.tokens[-1].kind in (Kind.CALL, Kind.FRAGMENT) else self.over
        return self.over

    @property
    def named(self) -> Token | None:
        """The call, or the part of one, to which the station sent this exchange."""
        return self.over.addressee if self.opening is self.over else self.opening.tokens[-1]

    @cached_property
    def is_own(self) -> bool:
        """A sidetone that gives an exchange to the station's own call is a correspondent on its note."""
        own_calls = self.tape.vocabulary.own_calls
        named = (
            over.addressee for over in (*self.before[-1:], self.over) if over.end_s > self.over.start_s - _EXCHANGE_S
        )
        is_to_us = any(
            each
            and each.kind is Kind.CALL
            and not self.tape.vocabulary.is_logged(each.text)
            and _is_slip(each.text, own_calls)
            for each in named
        )
        return any(each.own for each in self.over.transmissions) and not is_to_us

    @property
    def is_plain(self) -> bool:
        return self.is_own and self.over.has_exchange

    def add(self, repeat: Over) -> None:
        self.overs.append(repeat)
        self.numbers |= _numbers(repeat)

    @cached_property
    def record(self) -> Contact:
        over, following = self.over, self.following
        named, longest = self.named, max(over.transmissions, key=lambda each: each.duration_s)
        is_wiped = bool(following and self.numbers and self.numbers == following.numbers)
        features = CwContactFeatures(
            voice=longest.own_chance,
            clarity=over.clarity_db,
            has_report=any(each.has(Kind.REPORT) for each in self.overs),
            has_number=any(each.has(Kind.NUMBER) for each in self.overs),
            unread_s=over.unread_s,
            length_s=over.end_s - over.start_s,
            is_addressed=bool(named and named.kind is Kind.CALL),
            follows_own_call=bool(self.calling),
            is_closed=any(each.has(Kind.SIGN) for each in self.after[:1]),
            is_wiped=is_wiped,
            since_last_s=min(_LONG_AGO_S, over.start_s - self.previous.end_s) if self.previous else _LONG_AGO_S,
        )
        return Contact(
            file=self.tape.file,
            radio=self.radio,
            start_s=over.start_s,
            end_s=over.end_s,
            features=features,
            is_own=self.is_own,
            is_exchange=over.has_exchange,
            original=self.source.record if self.original else None,
        )

    def is_repeated_by(self, over: Over, between: Sequence[Over]) -> bool:
        """Whether an over only goes on with this exchange, or gives it again when asked."""
        is_quiet = all(token.kind is Kind.FILLER for each in between for token in each.tokens)
        if not (self.is_plain and over.has_exchange and is_quiet and over.start_s - self.end_s < _REPEAT_S):
            return False
        named, named_before = over.addressee, self.over.addressee
        if (
            named
            and (named.kind is Kind.CALL or over.has(Kind.REPORT))
            and not (named_before and is_similar(named_before.text, named.text))
        ):
            return False
        is_bare = not (named or over.has(Kind.REPORT) or over.tokens[0].kind is Kind.SIGN)
        is_unfinished = not self.numbers or (not between and over.start_s - self.end_s < _TYPING_S)
        is_next = self.tape.vocabulary.are_two((token for each in self.overs for token in each.tokens), over.tokens)
        return _numbers(over) <= self.numbers or (is_bare and is_unfinished and not is_next)


def find_contacts(tape: Tape) -> list[CwContact]:
    """In order of time."""
    found = [contact for radio in (0, 1) for contact in (*_own(tape, radio), *_doubtful(tape, radio))]
    return sorted(found, key=lambda contact: contact.start_s)


def _own(tape: Tape, radio: int) -> Iterator[CwContact]:
    last, between, exchange_s = None, [], _exchange_s(tape)
    for over in tape.by_radio[radio]:
        if last and last.is_repeated_by(over, between):
            last.add(over)
        elif over.has_exchange or _is_garbled(over, exchange_s, tape.vocabulary.own_calls):
            contact = CwContact(tape, radio, over, last)
            if last:
                last.following = contact
            yield (last := contact)
        else:
            between.append(over)
            continue
        between = []


def _doubtful(tape: Tape, radio: int) -> Iterator[CwContact]:
    """Exchanges that were taken for received ones, though they sound much like the sidetone."""
    doubtful = sorted((*tape.doubtful, *tape.mixed), key=lambda each: each.start_s)
    for over in tape.overs_of([each for each in doubtful if tape.radio(each) == radio]):
        is_to_us = over.tokens[0].kind is Kind.OWN_CALL
        if any(map(tape.vocabulary.may_be_sent, over.tokens)) and not is_to_us:
            yield CwContact(tape, radio, over, None)


def _exchange_s(tape: Tape) -> float:
    """A little less than this station takes to send an exchange."""
    lengths_s = [sum(each.end_s - each.start_s for each in over.tokens if each.is_exchange) for over in tape.overs]
    return max(_EXCHANGE_S, _SHORTEST * median([each for each in lengths_s if each] or [0.0]))


def _is_garbled(over: Over, exchange_s: float, own_calls: Collection[str]) -> bool:
    """Long enough to hold an exchange, and neither understood as one nor as anything else."""
    known = [each for each in over.tokens if each.kind is Kind.SIGN or any(call in each.text for call in own_calls)]
    known_s = sum(token.end_s - token.start_s for token in known)
    if over.end_s - over.start_s - known_s < exchange_s:
        return False
    return over.unread_s > exchange_s or (over.clarity_db < CLEAR_DB and not known)


def _is_slip(text: str, calls: Collection[str]) -> bool:
    return any(Levenshtein.distance(text, call) == 1 for call in calls)


def _numbers(over: Over) -> set[str]:
    return {value for token in over.tokens if token.kind is Kind.NUMBER for value in values_of(token.text)}

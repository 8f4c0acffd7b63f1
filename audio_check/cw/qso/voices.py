"""The other side of a contact: who was taking turns with the station, by the received signals alone."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, zip_longest
from math import hypot, log

from msgspec import Struct

from audio_check.cw.morse.tokens import Kind, Token, is_similar
from audio_check.cw.morse.traces import NO_FIT, Fit, Stretch, perfect_fit
from audio_check.cw.qso.claims import CwClaim
from audio_check.cw.qso.contacts import CwContact
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission

SAME_VOICE_HZ = 13.0  # a station's pitch holds this well through a QSO, unless the operator retunes
_PITCH_SPREAD_HZ, _SPEED_SPREAD, _UNLIKEST = 2.5, 0.08, 8.0  # of one station's turns; and in those spreads
_RETUNED_HZ = 35.0  # before the station calls it, that is
_SWEEP_LEFT = 0.25  # of a sweep, that may remain when a message ends
_SEARCH_S, _RUN_S = 70.0, 15.0  # before the exchange, where the correspondent may sign
_TURN_S = 9.0  # a reply borders on the exchange; with two radios the station may keep it waiting this long
_PROMPT_S = 2.0  # an operator who has to type a call still answers within this
_CUT_OFF_S = 0.05  # a neighbour's signal ends this close to the muting
_SAME_TURN_S = 1.0  # a longer pause ends a message
_FADED_S = 2.0  # of a message, that may be too weak to have been noticed
_SURE_SPEED_DB = CLEAR_DB + 3  # so clear a signal's speed is measured well enough to try no other
_MAX_VOICES, _MAX_TURNS = 3, 6  # tried around a contact, and overs before the call: they bound the work
# What each sign is worth, in order of how seldom a neighbour shows it by chance. They only rank the voices.
_PROMPT_SCORE, _EXCHANGE_SCORE, _OWN_CALL_SCORE, _OFF_PITCH_HZ = 3.0, 3.0, 0.5, 80.0


class Signature(Struct, frozen=True):
    """A call that a voice gives other than to address it."""

    token: Token
    clarity_db: float
    is_signed: bool  # beside CQ, TEST or TU


class ReceivedOver:
    """What one voice sent between two overs of the station."""

    def __init__(self, voice: "Voice", transmissions: Sequence[Transmission], start_s: float, end_s: float) -> None:
        self._voice, self.transmissions, self.start_s, self.end_s = voice, transmissions, start_s, end_s
        self._fits: dict[str, Fit] = {}

    def fit(self, text: str) -> Fit:
        if text not in self._fits:
            if read := [token for token, _ in self.tokens if token.text == text]:
                self._fits[text] = perfect_fit(text, read[-1].end_s)
            else:
                self._fits[text] = self._stretch.fit(text) if self.transmissions else NO_FIT
        return self._fits[text]

    @cached_property
    def _stretch(self) -> Stretch:
        start_s = max(self.start_s, self.transmissions[0].start_s - _FADED_S)
        end_s = min(self.end_s, max(each.end_s for each in self.transmissions) + _FADED_S)
        traces = [each.trace for each in sorted(self.transmissions, key=lambda e: (bool(e.swept_hz), e.duration_s))]
        is_clear = all(each.clarity_db >= _SURE_SPEED_DB for each in self.transmissions)
        return Stretch(traces, start_s, end_s, self._voice.wpm(self.transmissions), is_clear=is_clear)

    @cached_property
    def tokens(self) -> list[tuple[Token, Transmission]]:
        vocabulary = self._voice.contact.tape.vocabulary
        return [(token, each) for each in self.transmissions for token in vocabulary.tokens(each.words)]

    @cached_property
    def signatures(self) -> list[Signature]:
        tokens, found = [token for token, _ in self.tokens], []
        for (token, each), before, after in zip_longest(self.tokens, [None, *tokens[:-1]][: len(tokens)], tokens[1:]):
            is_address = after and after.is_exchange and after.start_s - token.end_s < _SAME_TURN_S
            is_signed = any(other and (other.kind is Kind.SIGN or other.text == "DE") for other in (before, after))
            is_ours = any(is_similar(token.text, call) for call in self._voice.contact.tape.vocabulary.own_calls)
            # What follows a report, or is sent in reply to the station's call, is seldom the sender's own call.
            is_reply = (before and before.is_exchange) or self in self._voice.lead_in
            if (
                token.may_be_call
                and (is_signed or (token.kind is Kind.CALL and not is_reply))
                and not (is_address or is_ours)
            ):
                found.append(Signature(token, each.clarity_db, is_signed))
        return found

    def unlikeness(self, time_s: float) -> float:
        """How far the pitch and the speed of what it sent at this time are from those of the voice's reply."""
        if not self.transmissions:
            return 0.0
        one = min(self.transmissions, key=lambda each: max(each.start_s - time_s, time_s - each.end_s))
        reply = self._voice.reply
        pitch = (one.pitch_hz - reply.pitch_hz) / (_PITCH_SPREAD_HZ + _SWEEP_LEFT / 2 * abs(one.swept_hz))
        # The report in a reply is often sent faster.
        speed = min(abs(log(one.wpm / reply.wpm) + faster) for faster in (0, _SPEED_SPREAD)) / _SPEED_SPREAD
        return min(hypot(pitch, speed * (min(one.clarity_db, reply.clarity_db) >= CLEAR_DB - 3)), _UNLIKEST)

    @property
    def has_exchange(self) -> bool:
        return any(token.is_exchange and len(token.text) > 1 for token, _ in self.tokens)


class Voice:
    """What was received on one pitch around a contact."""

    def __init__(self, contact: CwContact, pitch_hz: float, turns: Sequence["_ListeningTime"], claim: CwClaim) -> None:
        self.contact, self.pitch_hz = contact, pitch_hz
        call_s = (contact.calling or contact.opening).start_s
        self.turns = []
        for heard, start_s, end_s in turns:
            same = _on_pitch(heard, pitch_hz, may_move=bool(contact.calling) and end_s <= call_s)
            if start_s >= contact.over.end_s and (same := _first_turn(same, start_s)):
                end_s = min(end_s, max(each.end_s for each in same) + _SAME_TURN_S)
            self.turns.append(ReceivedOver(self, same, start_s, end_s))
        before = [turn for turn in self.turns if turn.end_s <= call_s]
        self.earlier, self.cq = before[:-1], before[-1]
        self.after = [turn for turn in self.turns if turn.start_s >= contact.over.end_s]
        self.lead_in = [turn for turn in self.turns if call_s < turn.end_s <= contact.over.start_s]
        self.replies = [each for turn in (*(self.lead_in or [self.cq]), *self.after) for each in turn.transmissions]
        self._claim = claim
        self.alternation = self._alternation()

    @cached_property
    def own_call(self) -> float:
        """The evidence that it answers with the station's call."""
        if not self.lead_in:
            return 0.0
        turn, claim = self.lead_in[-1], self._claim
        return max(0.0, claim.own_call.best(turn.transmissions).evidence, turn.fit(claim.qso.own_call).evidence)

    @property
    def turn_taking(self) -> float:
        return self.alternation + _OWN_CALL_SCORE * self.own_call

    @property
    def transmissions(self) -> list[Transmission]:
        return [each for turn in self.turns for each in turn.transmissions]

    @cached_property
    def reply(self) -> Transmission:
        """The longest of its turns that can only be for the station."""
        given = [each for turn in (self.lead_in or self.after) for each in turn.transmissions]
        return max(given or self.replies or self.transmissions, key=lambda each: each.duration_s)

    @property
    def clarity_db(self) -> float:
        return self.reply.clarity_db

    @cached_property
    def exchange_db(self) -> float:
        """The clarity of whatever exchange it gave."""
        tokens = (pair for turn in self.turns[len(self.earlier) :] for pair in turn.tokens)
        return max((each.clarity_db for token, each in tokens if token.is_exchange), default=0.0)

    @property
    def works_another(self) -> bool:
        """Its reply gives an exchange to some other call."""
        clear = [token for turn in self.lead_in[-1:] for token, each in turn.tokens if each.clarity_db >= CLEAR_DB]
        return any(one.kind is Kind.CALL and other.is_exchange for one, other in pairwise(clear))

    def wpm(self, near: Sequence[Transmission]) -> float:
        """By its clearest sending. That of a CQ counts for more, since a report is often sent faster."""
        return max(self.transmissions, key=lambda e: e.clarity_db + 3 * min(e.duration_s, 2) + 4 * (e in near)).wpm

    def _alternation(self) -> float:
        contact, score = self.contact, 0.0
        for turn in dict.fromkeys((self.cq, *self.lead_in[-1:], self.after[0])):
            if turn.transmissions:
                waits_s = [] if turn is self.cq else [turn.transmissions[0].start_s - turn.start_s]
                if turn is not self.after[0]:
                    waits_s.append(turn.end_s - max(each.end_s for each in turn.transmissions))
                score += _PROMPT_SCORE * sum(0.3 + 0.7 * (_CUT_OFF_S < wait_s < _PROMPT_S) for wait_s in waits_s)
        has_exchange = any(turn.has_exchange for turn in (self.lead_in if contact.calling else self.after))
        off_pitch = abs(self.pitch_hz - contact.over.transmissions[0].pitch_hz) / _OFF_PITCH_HZ
        return score + _EXCHANGE_SCORE * has_exchange - min(off_pitch, 4)


_ListeningTime = tuple[Sequence[Transmission], float, float]


def voices_around(contact: CwContact, claim: CwClaim) -> list[Voice]:
    """The received voices that speak just before or just after the station's exchange, the likeliest partner first."""
    turns, over = list(_listening_times(contact)), contact.over
    near = [
        each
        for heard, start_s, end_s in turns
        for each in heard
        if each.end_s > (contact.calling or contact.opening).start_s - _PROMPT_S - _TURN_S / 3
        and each.start_s < over.end_s + _TURN_S / 2
    ]
    pitches_hz: list[float] = []
    for each in sorted(near, key=lambda each: (bool(each.swept_hz), -each.duration_s * each.clarity_db)):
        if all(not _is_on_pitch(each, pitch_hz) for pitch_hz in pitches_hz):
            pitches_hz.append(each.pitch_hz)
    voices = [voice for hz in pitches_hz if (voice := Voice(contact, hz, turns, claim)).transmissions]
    voices = sorted(voices, key=lambda voice: -voice.alternation)[: _MAX_VOICES + 1]
    return sorted(voices, key=lambda voice: -voice.turn_taking)[:_MAX_VOICES]


def _listening_times(contact: CwContact) -> Iterator[_ListeningTime]:
    """The times in which the station listened, from the contact before to the reply to this one."""
    tape, over, previous = contact.tape, contact.over, contact.previous
    call_s = (contact.calling or contact.opening).start_s
    since_s = over.start_s - (_RUN_S if contact.named and not contact.calling else _SEARCH_S)
    if previous and previous.is_plain and previous.end_s < call_s - _PROMPT_S:
        since_s = max(since_s, previous.end_s)
    since_s, until_s = min(since_s, call_s - _PROMPT_S), contact.end_s + _TURN_S
    overs = tape.by_radio[contact.radio]
    first, end = (bisect_left(overs, time_s, key=lambda each: each.start_s) for time_s in (since_s, until_s))
    spans_s = sorted({(each.start_s, each.end_s) for each in (*overs[first:end], over)})
    last = max(place for place, (start_s, _) in enumerate(spans_s) if start_s <= contact.overs[-1].start_s)
    # A query of the station's may come between its exchange and the reply.
    queried = bool(contact.after) and all(token.kind is Kind.FILLER for token in contact.after[0].tokens)
    bounds_s = [(since_s, since_s), *spans_s, (until_s, until_s)][: last + 3 + queried]
    called = next(place for place, (start_s, _) in enumerate(bounds_s) if start_s >= call_s)
    heard = [each for each in tape.received(contact.radio, since_s, until_s) if each not in contact.transmissions]
    for (_, start_s), (end_s, _) in pairwise(bounds_s[max(0, called - _MAX_TURNS) :]):
        within = [each for each in heard if start_s < (each.start_s + each.end_s) / 2 < end_s]
        yield within, start_s, max(start_s, end_s)


def _on_pitch(heard: Sequence[Transmission], pitch_hz: float, *, may_move: bool) -> list[Transmission]:
    same = [each for each in heard if _is_on_pitch(each, pitch_hz)]
    if may_move and sum(each.duration_s for each in same) < _FADED_S:
        return [each for each in heard if _is_on_pitch(each, pitch_hz, _RETUNED_HZ)]
    return same


def _first_turn(same: Sequence[Transmission], since_s: float) -> list[Transmission]:
    """A correspondent replies at once; a CQ some seconds later, even on its pitch, may be anybody's."""
    turn: list[Transmission] = []
    until_s = since_s + _PROMPT_S + _FADED_S
    for each in same:
        is_other = bool(turn) and abs(each.pitch_hz - turn[0].pitch_hz) > 2 * _PITCH_SPREAD_HZ
        if each.start_s < until_s and not (each.swept_hz or is_other):
            turn.append(each)
            until_s = each.end_s + _SAME_TURN_S * (1 if each.clarity_db >= CLEAR_DB else 2)
    return turn


def _is_on_pitch(transmission: Transmission, pitch_hz: float, within_hz: float = SAME_VOICE_HZ) -> bool:
    return abs(transmission.pitch_hz - pitch_hz) <= within_hz + _SWEEP_LEFT * abs(transmission.swept_hz)

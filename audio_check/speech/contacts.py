"""The QSOs that the station can be heard making, whoever they were with, and how well each fits a claim."""

from dataclasses import dataclass

from audio_check.speech.claims import Claim
from audio_check.speech.notes import (
    LIKELY_CALL,
    NOT_HEARD,
    SOME_EXCHANGE,
    SURE_CALL,
    SURE_EXCHANGE,
    Notes,
    Over,
    evidence,
)
from audio_check.speech.tape import Tape
from audio_check.speech.voices import Voice

_BEFORE_S = 30.0  # a searching station hears a CQ, calls, perhaps calls again, and gets its report in this time
_AFTER_S = 7.0  # the reply, and the "thanks" that follows it
_CALL_S = 1.8  # a transmission this long may hold a whole call
_CHARACTER_S = 0.45  # to say one digit of an exchange, unhurried
_COURTESY_S = 1.2  # "roger, you are"; a call takes longer
_SAME_TURN_S = 1.0
_NEARBY_OWN_S = 8.0  # the call and the exchange may be parted by a pause or by a correction
_NEARBY_DISCOUNT = 3.0
_OWN_WEIGHT = 1.25  # a call said by the station itself was worked; one that it received may only have been heard
_SECOND_HEARING_WEIGHT = 0.5  # one voice makes Whisper err the same way twice
_NUMBER_LIMITS = (-6.0, 3.0)  # the right serial helps a little; another QSO's serial all but rules a contact out
_COPY_BONUS = 2.0  # little, because neighbours often send the same zone or age


@dataclass(frozen=True, eq=False)
class Contact:
    """A transmission in which the station gives an exchange, and the talk around it."""

    tape: Tape
    report: Over
    own: tuple[Over, ...]  # its other transmissions nearby
    received: tuple[Over, ...]

    @property
    def overs(self) -> list[Over]:
        return sorted((self.report, *self.own, *self.received), key=lambda over: over.start_s)

    @property
    def notes(self) -> Notes:
        return self.tape.notes(self.report)

    @property
    def is_answer(self) -> bool:
        """Whether the station called somebody and then gave little more than its exchange, as in search and pounce."""
        has_called = any(over.start_s < self.report.start_s and self.tape.notes(over).is_signing for over in self.own)
        characters = len(next(iter(self.notes.exchanges), "").replace(" ", ""))
        return has_called and self.report.duration_s < _COURTESY_S + _CHARACTER_S * characters


@dataclass(frozen=True)
class Fit:
    """The evidence that a contact is a claim's QSO."""

    claim: Claim
    contact: Contact
    said: float  # for the call, in the station's own voice
    heard: float  # for the call, in received voices
    sent: float  # for the exchange that the station sent
    copied: float  # for the exchange that it received
    number: float  # the lead of the sent exchange over those of the neighbouring QSOs; 0 for a fixed one
    is_copied: bool  # every word of the received exchange is there

    @property
    def call(self) -> float:
        return _OWN_WEIGHT * max(self.said, 0) + max(self.heard, 0) + min(max(self.said, self.heard), 0)

    @property
    def is_by_number(self) -> bool:
        """The station answered somebody with this QSO's serial, which says nothing of the call."""
        return self.contact.is_answer and self.sent >= SURE_EXCHANGE and self.number > 0

    @property
    def score(self) -> float:
        return self.call + self.number + _COPY_BONUS * self.is_copied


def find_contacts(tape: Tape) -> list[Contact]:
    reports = {over for over in tape.overs if _is_report(tape.notes(over), tape.voice(over))}
    return [_contact(tape, report, reports) for report in tape.overs if report in reports]


def fit(claim: Claim, contact: Contact) -> Fit:
    call, notes = claim.qso.call, contact.notes
    nearby = [
        evidence(contact.tape.notes(over).calls, call) - _NEARBY_DISCOUNT
        for over in contact.own
        if abs(over.start_s - contact.report.start_s) < _NEARBY_OWN_S
    ]
    said = max([evidence(notes.calls, call), *nearby])
    replies = [contact.tape.notes(over) for over in contact.received]
    best, second, *_ = sorted([*(evidence(each.calls, call) for each in replies), NOT_HEARD, NOT_HEARD], reverse=True)
    heard = best + _SECOND_HEARING_WEIGHT * max(second, 0)
    if said < LIKELY_CALL <= evidence(notes.calls) - LIKELY_CALL:
        heard = NOT_HEARD  # the report is addressed to another call
    sent = evidence(notes.exchanges, claim.sent)
    copied = max((evidence(each.exchanges, claim.received) for each in replies), default=NOT_HEARD)
    is_copied = any(_is_clear(each, claim.received) for each in replies)
    return Fit(claim, contact, said, heard, sent, copied, _number_lead(claim, notes), is_copied)


def _is_report(notes: Notes, voice: Voice) -> bool:
    """A clear call makes up for a slurred exchange, but a call alone is not a QSO."""
    exchange = evidence(notes.exchanges)
    if voice is Voice.RECEIVED or notes.is_signing:
        return False
    if voice is Voice.DOUBTFUL and evidence(notes.own_calls) >= SURE_CALL:
        return False  # a correspondent giving the station its report
    return exchange >= SOME_EXCHANGE or (voice is Voice.OWN and exchange > 0 and evidence(notes.calls) >= SURE_CALL)


def _number_lead(claim: Claim, notes: Notes) -> float:
    if not claim.is_numbered:
        return 0.0
    rivals = max((spot.evidence for label, spot in notes.exchanges.items() if label != claim.sent), default=0.0)
    return min(max(evidence(notes.exchanges, claim.sent) - rivals, _NUMBER_LIMITS[0]), _NUMBER_LIMITS[1])


def _is_clear(notes: Notes, exchange: str) -> bool:
    return evidence(notes.exchanges, exchange) >= SOME_EXCHANGE and min(notes.exchanges[exchange].gains) > 0


def _contact(tape: Tape, report: Over, reports: set[Over]) -> Contact:
    around = tape.during(report.start_s - _BEFORE_S, report.end_s + _AFTER_S)
    # With two radios the talk is on the report's channel; a microphone's own channel has no received voices at all.
    if any(over.channel == report.channel and tape.voice(over) is not Voice.OWN for over in around):
        around = [over for over in around if over.channel == report.channel]
    at = around.index(report)
    talk = _lead_up(tape, around[:at], reports) + _follow_up(tape, around[at + 1 :], reports)
    own = tuple(over for over in talk if tape.voice(over) is Voice.OWN)
    return Contact(tape, report, own, tuple(over for over in talk if over not in own))


def _lead_up(tape: Tape, earlier: list[Over], reports: set[Over]) -> list[Over]:
    """Back to the CQ that the station answered. Whoever was heard before that CQ is not a party to this QSO."""
    talk: list[Over] = []
    has_called = has_cq = False
    for over in reversed(earlier):
        is_own = tape.voice(over) is Voice.OWN
        if (is_own and over in reports) or (has_cq and (is_own or talk[-1].start_s - over.end_s > _SAME_TURN_S)):
            break
        talk.append(over)
        is_call = not is_own and over.duration_s >= _CALL_S and evidence(tape.notes(over).own_calls) < LIKELY_CALL
        if has_cq and is_call:
            break
        has_cq, has_called = has_cq or (has_called and is_call), has_called or is_own
    return talk


def _follow_up(tape: Tape, later: list[Over], reports: set[Over]) -> list[Over]:
    """The correspondent's next turn, and the station's answer to it."""
    talk: list[Over] = []
    for over in later:
        is_own = tape.voice(over) is Voice.OWN
        if (is_own and over in reports) or (talk and over.start_s - talk[-1].end_s > _SAME_TURN_S * (1 + is_own)):
            break
        talk.append(over)
        if is_own or over.duration_s >= _CALL_S:
            break
    return talk

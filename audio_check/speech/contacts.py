"""The QSOs that the station can be heard making, whoever they were with, and how well each fits a claim."""

from dataclasses import dataclass

from audio_check.speech.claims import Claim
from audio_check.speech.notes import LIKELY_CALL, NOT_HEARD, SOME_EXCHANGE, SURE_CALL, Notes, Over, evidence
from audio_check.speech.tape import Tape
from audio_check.speech.voices import Voice

_BEFORE_S = 30.0  # a searching station hears a CQ, calls, perhaps calls again, and gets its report in this time
_AFTER_S = 7.0  # the reply, and the "thanks" that follows it
_CALL_S = 1.8  # a transmission this long may hold a whole call
_SAME_TURN_S = 1.0
_NEARBY_OWN_S = 8.0  # the call and the exchange may be parted by a pause or by a correction
_NEARBY_DISCOUNT = 3.0
_OWN_WEIGHT = 1.25  # a call said by the station itself was worked; one that it received may only have been heard
_SECOND_HEARING_WEIGHT = 0.5  # one voice makes Whisper err the same way twice
_NUMBER_BONUS = 2.0
_NUMBER_MARGIN = 1.5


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


@dataclass(frozen=True)
class Fit:
    """The evidence that a contact is a claim's QSO."""

    claim: Claim
    contact: Contact
    said: float  # for the call, in the station's own voice
    heard: float  # for the call, in received voices
    sent: float  # for the exchange that the station sent
    copied: float  # for the exchange that it received
    numbers: float  # a little more, if the exchanges are this QSO's and no neighbour's

    @property
    def call(self) -> float:
        return _OWN_WEIGHT * max(self.said, 0) + max(self.heard, 0) + min(max(self.said, self.heard), 0)

    @property
    def score(self) -> float:
        return self.call + self.numbers


def find_contacts(tape: Tape) -> list[Contact]:
    reports = {over for over in tape.overs if tape.voice(over) is not Voice.RECEIVED and _is_report(tape.notes(over))}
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
    numbers = _is_distinct(notes, claim.sent) + any(_is_clear(each, claim.received) for each in replies)
    return Fit(claim, contact, said, heard, sent, copied, _NUMBER_BONUS * numbers)


def _is_report(notes: Notes) -> bool:
    """A clear call makes up for a slurred exchange, but a call alone is not a QSO."""
    exchange = evidence(notes.exchanges)
    return exchange >= SOME_EXCHANGE or (exchange > 0 and evidence(notes.calls) >= SURE_CALL)


def _is_distinct(notes: Notes, exchange: str) -> bool:
    """Whether the exchange beats those of the neighbouring QSOs. A fixed exchange has no rivals, and tells nothing."""
    rivals = [spot.evidence for label, spot in notes.exchanges.items() if label != exchange]
    return bool(rivals) and evidence(notes.exchanges, exchange) > max(rivals) + _NUMBER_MARGIN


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

"""How well a contact fits a claim."""

from dataclasses import dataclass

from audio_check.speech.claims import Claim
from audio_check.speech.contacts import Contact
from audio_check.speech.notes import (
    LIKELY_CALL,
    NOT_HEARD,
    SOME_EXCHANGE,
    SURE_CALL,
    SURE_EXCHANGE,
    Notes,
    evidence,
)
from audio_check.speech.voices import Voice

_NEARBY_OWN_S = 8.0  # the call and the exchange may be parted by a pause or by a correction
_NEARBY_DISCOUNT = 3.0  # so that a call in the report itself wins over one beside it
_OWN_WEIGHT = 1.25  # a call said by the station itself was worked; one that it received may only have been heard
_SECOND_HEARING_WEIGHT = 0.5  # one voice makes Whisper err the same way twice
_NUMBER_LIMITS = (-6.0, 3.0)  # the right serial helps a little; another QSO's serial all but rules a contact out
_OTHER_NUMBER = -3.5  # the serial that was really given is seldom this far behind a neighbouring one
_COPY_BONUS = 2.0  # little, because neighbours often send the same zone or age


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
    def is_own_report(self) -> bool:
        """Whether it was the station that gave the exchange. The course of the talk can settle a doubtful voice."""
        contact, tape = self.contact, self.contact.tape
        is_muted, is_like = tape.is_muted(contact.report), tape.voice(contact.report) is Voice.OWN
        # A voice that is merely like the station's may be a third station's, which got the QSO instead.
        is_addressed = self.said >= (LIKELY_CALL if is_like else SURE_CALL) and (is_muted or is_like)
        is_in_turn = contact.is_answer and contact.is_called_back
        has_sent = self.sent >= (SOME_EXCHANGE if is_like else SURE_EXCHANGE)
        return (is_muted and is_like) or (has_sent and (is_addressed or is_in_turn))

    @property
    def has_other_number(self) -> bool:
        """The station did not say the call, and gave a serial that is another QSO's."""
        return self.said < LIKELY_CALL and self.number <= _OTHER_NUMBER

    @property
    def is_by_number(self) -> bool:
        """The station answered somebody with this QSO's serial, which says nothing of the call."""
        is_answer = self.contact.is_answer or (self.contact.is_called_back and self.is_copied)
        return is_answer and self.sent >= SURE_EXCHANGE and self.number > 0

    @property
    def score(self) -> float:
        return self.call + self.number + _COPY_BONUS * self.is_copied


def fit(claim: Claim, contact: Contact) -> Fit:
    call, notes = claim.qso.call, contact.notes
    nearby = [
        evidence(contact.tape.notes(over).calls, call) - _NEARBY_DISCOUNT
        for over in contact.own
        if abs(over.start_s - contact.report.start_s) < _NEARBY_OWN_S
    ]
    said = max([evidence(notes.calls, call), *nearby])
    replies = [contact.tape.notes(over) for over in contact.received]
    heard = _heard(call, contact)
    if said < LIKELY_CALL <= evidence(notes.calls) - LIKELY_CALL:
        heard = NOT_HEARD  # the report is addressed to another call
    sent = evidence(notes.exchanges, claim.sent)
    copied = max((evidence(each.exchanges, claim.received) for each in replies), default=NOT_HEARD)
    is_copied = any(_is_clear(each, claim.received) for each in replies)
    return Fit(claim, contact, said, heard, sent, copied, _number_lead(claim, notes), is_copied)


def _heard(call: str, contact: Contact) -> float:
    """A call that comes only after the report may be the next station's, so it counts as a second hearing does."""
    before, after = [NOT_HEARD], [NOT_HEARD]
    for over in contact.received:
        side = before if over.start_s < contact.report.start_s else after
        side.append(evidence(contact.tape.notes(over).calls, call))
    best, *others = sorted(before, reverse=True)
    second = _SECOND_HEARING_WEIGHT * max(others + after)
    return max(best, 0) + second if second > 0 else best


def _number_lead(claim: Claim, notes: Notes) -> float:
    if not claim.is_numbered:
        return 0.0
    rivals = max((spot.evidence for label, spot in notes.exchanges.items() if label != claim.sent), default=0.0)
    return min(max(evidence(notes.exchanges, claim.sent) - rivals, _NUMBER_LIMITS[0]), _NUMBER_LIMITS[1])


def _is_clear(notes: Notes, exchange: str) -> bool:
    return evidence(notes.exchanges, exchange) >= SOME_EXCHANGE and min(notes.exchanges[exchange].gains) > 0

"""What the station's sidetone shows about the rules of operating."""

from collections.abc import Iterator, Sequence

from audio_check.clock import Clock
from audio_check.cw.morse.tokens import Kind
from audio_check.cw.qso.claims import Claim, is_heard
from audio_check.cw.qso.contacts import Sending
from audio_check.cw.qso.tape import Tape, is_same_keying
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.decision.observations import Facts, Pairing
from audio_check.listening import breaches
from log_check.audio_records import AudioTerms, Finding

_SURE, _UNEVEN_DB = 0.95, 1.0
_BLEED_DB = 15.0  # a copy this much weaker on the other channel is crosstalk
_SIGNING_GAP_S = 45.0  # a running station signs before or after each QSO


def emissions(tape: Tape) -> Iterator[breaches.Emission]:
    for each in tape.sidetone:
        if each.words and _is_surely_own(each, tape) and not (tape.is_centred or _is_bleed(each, tape)):
            yield breaches.Emission(tape.file, each.channel, [(word.start_s, word.end_s) for word in each.words])


def sending_findings(
    tape: Tape, confirmed: Sequence[tuple[Claim, Sending, Pairing]], clock: Clock, terms: AudioTerms
) -> Iterator[Finding]:
    clear = ((over.start_s, over.end_s) for over in tape.overs if over.clarity_db >= CLEAR_DB)
    yield from breaches.early_transmissions(tape.file, clear, clock, terms)
    for over in tape.overs:
        sent = {part for token in over.tokens if token is not over.addressee for part in token.text.split("/")}
        for call in sorted(sent.intersection(terms.personal_calls)):
            yield breaches.personal_call(call, tape.file, over.start_s, over.end_s)
    if terms.full_exchange_required:
        for claim, sending, pairing in sorted(confirmed, key=lambda each: each[1].over.start_s):
            yield from _omissions(claim, sending, pairing.facts)


def _is_surely_own(sidetone: Transmission, tape: Tape) -> bool:
    """The finding can disqualify, so a transmission must be unmistakable, and all of one level."""
    is_even = sidetone.ripple_db <= tape.sidetone_ripple_db + _UNEVEN_DB
    return sidetone.ownness >= _SURE and is_even and sidetone.clarity_db >= min(CLEAR_DB, tape.sidetone_clarity_db - 3)


def _is_bleed(sidetone: Transmission, tape: Tape) -> bool:
    return any(
        each.channel != sidetone.channel
        and each.level_db > sidetone.level_db + _BLEED_DB
        and is_same_keying(each, sidetone)
        for each in tape.during(sidetone.start_s, sidetone.end_s)
    )


def _omissions(claim: Claim, sending: Sending, facts: Facts) -> Iterator[Finding]:
    tape, over = sending.tape, sending.over
    if over.clarity_db < CLEAR_DB:
        return
    sent = [each for each in tape.during(over.start_s - _SIGNING_GAP_S, over.end_s + _SIGNING_GAP_S) if each.own]
    overs = (*sending.before, *sending.overs, *sending.after)
    has_report = claim.sent_fields == claim.qso.sent or any(each.has(Kind.REPORT) for each in overs)
    omitted = []
    if not is_heard(claim.own_call.best(sent)) and not any(each.has(Kind.OWN_CALL) for each in overs):
        omitted.append(breaches.OWN_CALL)
    if over.addressee and not (facts.call_said or sending.calling):
        omitted.append(breaches.THEIR_CALL)
    if not (has_report and facts.exchange_said):
        omitted.append(breaches.EXCHANGE)
    if omitted:
        yield breaches.incomplete_exchange(claim.qso.call, omitted, tape.file, over.start_s, over.end_s)

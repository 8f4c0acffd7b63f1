"""What the station's sidetone shows about the rules of operating, and about whose tape it is."""

from collections import Counter
from collections.abc import Iterator, Sequence

from audio_check.clock import Clock
from audio_check.cw.morse.tokens import Kind
from audio_check.cw.qso.claims import CwClaim, is_heard
from audio_check.cw.qso.contacts import CwContact
from audio_check.cw.qso.tape import Tape, is_same_keying
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.decision.observations import Facts, Pairing
from audio_check.listening import breaches
from log_check.audio_records import AudioTerms, Finding

_MIN_SIGNINGS = 2  # a decoding error does not give the same wrong call twice
_UNEVEN_DB = 1.0  # beyond the usual ripple of the sidetone, a received signal is mixed in
_BLEED_DB = 15.0  # a copy this much weaker on the other channel is crosstalk
_SIGNING_GAP_S = 45.0  # a running station signs before or after each QSO


def emissions(tape: Tape) -> Iterator[breaches.Emission]:
    for each in tape.sidetone:
        if each.words and _is_surely_own(each, tape) and not (tape.is_centred or _is_bleed(each, tape)):
            yield breaches.Emission(tape.file, each.channel, [(word.start_s, word.end_s) for word in each.words])


def sending_findings(
    tape: Tape, confirmed: Sequence[tuple[CwClaim, CwContact, Facts]], clock: Clock, terms: AudioTerms
) -> Iterator[Finding]:
    clear = ((over.start_s, over.end_s) for over in tape.overs if over.clarity_db >= CLEAR_DB)
    yield from breaches.early_transmissions(tape.file, clear, clock, terms)
    for over in tape.overs:
        sent = {part for token in over.tokens if token is not over.addressee for part in token.text.split("/")}
        for call in sorted(sent.intersection(terms.personal_calls)):
            yield breaches.personal_call(call, tape.file, over.start_s, over.end_s)
    if terms.full_exchange_required:
        for each in confirmed:
            yield from _omissions(*each)


def foreign_signer(tape: Tape, contacts: Sequence[CwContact], pairings: Sequence[Pairing]) -> breaches.Signer | None:
    """The call that the sidetone signs, if it is not the station's and the log does not fit the tape."""
    fitting = {each.contact for each in pairings if each.facts.is_sent_whole}
    worked = {named.text for each in contacts if (named := each.over.addressee)}
    signings = [over for over in tape.overs if not over.has_exchange]
    tokens = (token for over in signings if over.clarity_db >= CLEAR_DB for token in over.tokens)
    signed = Counter(token.text for token in tokens if token.kind is Kind.CALL and token.text not in worked)
    call, count = signed.most_common(1)[0] if signed else ("", 0)
    own_count = sum(over.has(Kind.OWN_CALL) for over in signings)
    if own_count >= breaches.OWN_SHARE * count or len(fitting) > breaches.OWN_SHARE * len(contacts):
        return None
    # A clip of one QSO has one signing. It is enough when the station that should have made it is the correspondent.
    own_calls = tape.vocabulary.own_calls
    is_worked = any(call in each.text.split() for each in tape.during(0, tape.duration_s) for call in own_calls)
    if count < _MIN_SIGNINGS and own_calls and not is_worked:
        return None
    first = next(over for over in tape.overs if any(token.text == call for token in over.tokens))
    return breaches.Signer(call, first.start_s, first.end_s)


def _is_surely_own(sidetone: Transmission, tape: Tape) -> bool:
    """The finding can disqualify, so a transmission must be unmistakable, and all of one level."""
    is_even = sidetone.ripple_db <= tape.sidetone_ripple_db + _UNEVEN_DB
    return (
        sidetone.own_chance >= breaches.SURELY_OWN
        and is_even
        and sidetone.clarity_db >= min(CLEAR_DB, tape.sidetone_clarity_db - 3)
    )


def _is_bleed(sidetone: Transmission, tape: Tape) -> bool:
    return any(
        each.channel != sidetone.channel
        and each.level_db > sidetone.level_db + _BLEED_DB
        and is_same_keying(each, sidetone)
        for each in tape.during(sidetone.start_s, sidetone.end_s)
    )


def _omissions(claim: CwClaim, contact: CwContact, facts: Facts) -> Iterator[Finding]:
    tape, over = contact.tape, contact.over
    if over.clarity_db < CLEAR_DB:
        return
    sent = [each for each in tape.during(over.start_s - _SIGNING_GAP_S, over.end_s + _SIGNING_GAP_S) if each.own]
    overs = (*contact.before, *contact.overs, *contact.after)
    has_report = claim.sent_fields == claim.qso.sent or any(each.has(Kind.REPORT) for each in overs)
    omitted = []
    if not is_heard(claim.own_call.best(sent)) and not any(each.has(Kind.OWN_CALL) for each in overs):
        omitted.append(breaches.OWN_CALL)
    if over.addressee and not (facts.call_said or contact.calling):
        omitted.append(breaches.THEIR_CALL)
    if not (has_report and facts.exchange_said):
        omitted.append(breaches.EXCHANGE)
    if omitted:
        yield breaches.incomplete_exchange(claim.qso.call, omitted, tape.file, over.start_s, over.end_s)

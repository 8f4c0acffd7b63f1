"""What the station's sidetone shows about the rules of operating, and about whose recording it is."""

from collections import Counter
from collections.abc import Iterator, Sequence

from audio_check.clock import STAMP_SLACK_S, Clock
from audio_check.cw.evidence import Basis, Evidence
from audio_check.cw.partner import is_heard
from audio_check.cw.phrases import Kind
from audio_check.cw.tape import Tape, is_same_keying
from audio_check.cw.transmissions import CLEAR_DB
from audio_check.findings import merged
from log_check.audio_records import AudioTerms, Finding
from log_check.problems import both

_MIN_SIGNINGS = 2  # a decoding error does not give the same wrong call twice
_OWN_SHARE = 0.25  # of the foreign call's signings, or of the contacts: with more, the recording is the station's
_OVERLAP_S = 0.4  # switching between radios, and the decoder's timing, overlap two messages by less
_BLEED_DB = 15.0  # a copy this much weaker on the other channel is crosstalk
_SIGNING_GAP_S = 45.0  # a running station signs before or after each QSO


def foreign_call(tape: Tape, confirmed: Sequence[Evidence]) -> str:
    """The call that the sidetone keeps signing, if it is not the station's and the log does not fit the tape."""
    signed = Counter(
        token.text
        for over in tape.overs
        for token in over.tokens
        if token.kind is Kind.CALL and not over.has_exchange and over.clarity_db >= CLEAR_DB
    )
    call, count = signed.most_common(1)[0] if signed else ("", 0)
    own_count = sum(over.has(Kind.OWN_CALL) for over in tape.overs)
    fitting = len({each.contact for each in confirmed if each.basis is not Basis.NUMBERED})
    is_foreign = (
        count >= _MIN_SIGNINGS and own_count < _OWN_SHARE * count and fitting <= _OWN_SHARE * len(tape.contacts)
    )
    return call if is_foreign else ""


def wrong_station(tape: Tape, call: str, own_call: str) -> Finding:
    first = next(over for over in tape.overs if any(token.text == call for token in over.tokens))
    message = both(f"This is a recording of {call}, not of {own_call}.", f"Это запись станции {call}, а не {own_call}.")
    return Finding(kind="wrong-station", message=message, file=tape.file, start_s=first.start_s, end_s=first.end_s)


def sending_findings(tape: Tape, confirmed: Sequence[Evidence], clock: Clock, terms: AudioTerms) -> Iterator[Finding]:
    yield from merged(_two_signals(tape))
    yield from merged(_early_transmissions(tape, clock, terms))
    if terms.full_exchange_required:
        for evidence in sorted(confirmed, key=lambda each: each.contact.over.start_s):
            yield from _omissions(tape, evidence)


def _two_signals(tape: Tape) -> Iterator[Finding]:
    message = both(
        "The sidetone is on both channels at once: two signals may have been on the air.",
        "Самоконтроль слышен в обоих каналах одновременно: возможно, в эфире было два сигнала.",
    )
    for left in (each for each in tape.sidetone if each.channel == 0 and each.clarity_db >= CLEAR_DB):
        for right in tape.during(left.start_s, left.end_s):
            if not right.own or right.channel == 0 or right.clarity_db < CLEAR_DB:
                continue
            start_s, end_s = max(left.start_s, right.start_s), min(left.end_s, right.end_s)
            is_bleed = is_same_keying(left, right) and abs(left.level_db - right.level_db) > _BLEED_DB
            if end_s - start_s > _OVERLAP_S and not is_bleed and not tape.is_centred:
                yield Finding(kind="two-signals", message=message, file=tape.file, start_s=start_s, end_s=end_s)


def _early_transmissions(tape: Tape, clock: Clock, terms: AudioTerms) -> Iterator[Finding]:
    if not (terms.silence_before_min and terms.tours and clock.is_timed(tape.file)):
        return
    minutes, segment = terms.silence_before_min, clock.segments[tape.file][0]
    message = both(
        f"The station transmitted in the {minutes} minutes before the start.",
        f"Станция работала на передачу в последние {minutes} мин перед стартом.",
    )
    start_s = segment.file_s(min(first for first, _ in terms.tours) * 60)
    slack_s = segment.doubt_s + STAMP_SLACK_S
    for over in tape.overs:
        if start_s - minutes * 60 + slack_s < over.start_s < start_s - slack_s and over.clarity_db >= CLEAR_DB:
            yield Finding(
                kind="early-transmission", message=message, file=tape.file, start_s=over.start_s, end_s=over.end_s
            )


def _omissions(tape: Tape, evidence: Evidence) -> Iterator[Finding]:
    claim, over = evidence.claim, evidence.contact.over
    if over.clarity_db < CLEAR_DB:
        return
    sent = [each for each in tape.during(over.start_s - _SIGNING_GAP_S, over.end_s + _SIGNING_GAP_S) if each.own]
    overs = (*evidence.contact.before, over, *evidence.contact.after)
    has_report = claim.sent_fields == claim.qso.sent or any(each.has(Kind.REPORT) for each in overs)
    omitted = []
    if not is_heard(claim.own_call.best(sent)) and not any(each.has(Kind.OWN_CALL) for each in overs):
        omitted.append(("its own call", "свой позывной"))
    if over.addressee and evidence.basis is not Basis.CALLED:
        omitted.append(("the correspondent's call", "позывной корреспондента"))
    if not (has_report and evidence.sent_fits):
        omitted.append(("its exchange", "контрольный номер"))
    if omitted:
        en, ru = (", ".join(names) for names in zip(*omitted, strict=True))
        message = both(
            f"In the QSO with {claim.qso.call} the station did not send in full: {en}.",
            f"В связи с {claim.qso.call} станция не передала полностью: {ru}.",
        )
        yield Finding(
            kind="incomplete-exchange", message=message, file=tape.file, start_s=over.start_s, end_s=over.end_s
        )

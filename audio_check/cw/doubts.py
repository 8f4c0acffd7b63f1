"""Reasons not to call a QSO missing although no contact on the tape fits it."""

from bisect import bisect_left
from collections.abc import Container, Iterator, Sequence

from msgspec import Struct

from audio_check.clock import Window
from audio_check.cw.claims import Claim
from audio_check.cw.partner import HEARD, is_heard, is_same_voice
from audio_check.cw.phrases import Kind
from audio_check.cw.search import MARGIN_S
from audio_check.cw.tape import Over, Tape
from audio_check.cw.transmissions import CLEAR_DB, Transmission
from log_check.problems import Text, both

_SOLID_DB = 18.0  # the usual clarity of a sidetone from which no whole over goes undetected
_EXCHANGE_S = 1.2  # no exchange is shorter
_SAME_QSO_S = 25.0  # from a CQ to the exchange that follows it

_INTERRUPTED = both(
    "The recording is damaged or jumps at that time.", "В это время запись повреждена или в ней есть разрыв."
)
_WEAK_SIDETONE = both(
    "The station's sidetone is too weak to be sure that the QSO is absent.",
    "Самоконтроль станции слишком слаб, чтобы утверждать, что связи нет.",
)
_GARBLED = both(
    "The station sent something at that time that could not be read.",
    "В это время станция передала что-то, что не удалось разобрать.",
)
_NO_EXCHANGE = both(
    "The station and the correspondent called each other, but the station's exchange was not heard.",
    "Станция и корреспондент вызывали друг друга, но контрольный номер станции не слышен.",
)
_MAY_BE_SIDETONE = both(
    "The QSO may be there, but its sidetone could not be told from the received signals.",
    "Возможно, связь есть, но самоконтроль не удалось отличить от принимаемых сигналов.",
)
_AT_EDGE = both(
    "The file begins or ends during what may be this QSO.",
    "Файл начинается или кончается, возможно, во время этой связи.",
)


class Doubt(Struct, frozen=True):
    reason: Text
    start_s: float
    end_s: float
    channel: int | None = None


def doubts(claim: Claim, tape: Tape, window: Window, explained: Container[Transmission]) -> Iterator[Doubt]:
    """`explained` holds the replies that belong to confirmed QSOs."""
    near = tape.during(window.start_s - MARGIN_S, window.end_s + MARGIN_S)
    heard = [each for each in near if each not in explained]
    mentions = [each for each in heard if is_heard(claim.call.within(each))]
    yield from _half_heard(claim, tape, heard, mentions)
    first = bisect_left(tape.overs, window.start_s, key=lambda over: over.end_s)
    end = bisect_left(tape.overs, window.end_s, key=lambda over: over.start_s)
    for over in (each for each in tape.overs[first:end] if _is_garbled(each, claim)):
        yield Doubt(_GARBLED, over.start_s, over.end_s, over.transmissions[0].channel)
    if not window.intact:
        yield Doubt(_INTERRUPTED, window.start_s, window.end_s)
    if tape.sidetone_clarity_db < _SOLID_DB:
        yield Doubt(_WEAK_SIDETONE, window.start_s, window.end_s)
    for each in () if window.whole else heard:
        at_edge = each.start_s < _SAME_QSO_S / 2 or each.end_s > tape.duration_s - _SAME_QSO_S / 2
        if at_edge and (each in mentions or is_heard(claim.received.within(each))):
            yield _at(_AT_EDGE, each)


def _half_heard(
    claim: Claim, tape: Tape, heard: Sequence[Transmission], mentions: Sequence[Transmission]
) -> Iterator[Doubt]:
    for mention in mentions:
        if mention.own:
            if not any(token.is_exchange for token in tape.vocabulary.tokens(mention.words)):
                yield _at(_NO_EXCHANGE, mention)
            continue
        call, sent = claim.call.within(mention), claim.sent.within(mention)
        if is_heard(sent) and abs(sent.start_s - call.end_s) < _EXCHANGE_S:
            yield _at(_MAY_BE_SIDETONE, mention)
        for each in heard:
            is_near = (
                not each.own and is_same_voice(each, mention) and abs(each.start_s - mention.start_s) < _SAME_QSO_S
            )
            if is_near and is_heard(claim.received.within(each)) and _may_be_to_us(each, claim, tape):
                yield _at(_NO_EXCHANGE, each)
    for each in heard:
        if not each.own and is_heard(claim.sent.within(each)) and tape.may_be_sidetone(each):
            yield _at(_MAY_BE_SIDETONE, each)


def _may_be_to_us(exchange: Transmission, claim: Claim, tape: Tape) -> bool:
    """Where the receiver is not muted, a strong signal can hide a whole over, so an exchange to nobody may be ours."""
    if claim.own_call.within(exchange).evidence >= HEARD:
        return True
    calls = {token.text for token in tape.vocabulary.tokens(exchange.words) if token.kind is Kind.CALL}
    return not tape.is_muted and calls <= {claim.qso.call}


def _is_garbled(over: Over, claim: Claim) -> bool:
    """Long enough to hold an exchange, and neither understood as one nor as anything else."""
    signing = claim.own_call.best(over.transmissions)
    signing_s = signing.end_s - signing.start_s if is_heard(signing) else 0.0
    if over.has_exchange or over.end_s - over.start_s - signing_s < _EXCHANGE_S:
        return False
    unread_s = sum(
        token.end_s - token.start_s for token in over.tokens if token.kind is Kind.FRAGMENT and token.text[-1] != "?"
    )
    return unread_s > _EXCHANGE_S or (over.clarity_db < CLEAR_DB and not over.has(Kind.OWN_CALL))


def _at(reason: Text, transmission: Transmission) -> Doubt:
    return Doubt(reason, transmission.start_s, transmission.end_s, transmission.channel)

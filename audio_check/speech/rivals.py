"""Whether another station than the logged one was worked in a contact."""

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from audio_check.speech.fits import Fit
from audio_check.speech.notes import LIKELY_CALL, SURE_CALL, SURE_EXCHANGE, Over, Spot, evidence
from audio_check.speech.spelling import home_call

# The best of all possible calls finds much evidence in any speech, so a reading must be clear in all words but one.
_PLAIN_READING = 15.0
_CLEAR_GAIN, _CLEAR_WORDS = 2.0, 4
_MARGIN = 10.0  # over the logged call; a true call is beaten by less, merely because the rivals are so many
_MARGIN_IF_REFUTED = 8.0  # one wrong letter costs a clear call 9
_LIKE_EXCHANGE = 60  # of 100; "KN74" with a stray word after it reads as a call
_PAUSE_S = 1.0  # between a call and its exchange
_DIFFERENT_CALL = 3  # letters; fewer may be a slip of Whisper's or of the operator's


def rival(each: Fit) -> str:
    """The call that was plainly worked in place of the claimed one, if any."""
    call, report = each.claim.qso.call, each.contact.notes
    other, reading = _plain_reading(each, _own_calls(each))
    if reading:
        is_refuted = call not in report.calls or report.calls[call].is_refuted
        is_other = reading.evidence >= each.said + (_MARGIN_IF_REFUTED if is_refuted else _MARGIN)
    else:
        other, reading = _plain_reading(each, [over for over in _correspondents_calls(each) if _is_in_turn(over, each)])
        is_other = reading is not None and reading.evidence >= max(each.said, each.heard) + _MARGIN
    # A reading that merely lacks a word of the call says that Whisper missed it, not that the operator did.
    return other if is_other and other not in home_call(call) else ""


def is_near(call: str, other: str) -> bool:
    return Levenshtein.distance(home_call(call), other) < _DIFFERENT_CALL


def hints_at_other_call(each: Fit) -> bool:
    """Whether a call can be read in the contact at all, however roughly."""
    return any(evidence(each.contact.tape.notes(over).any_calls) >= SURE_CALL for over in call_carriers(each))


def call_carriers(each: Fit) -> list[Over]:
    """The transmissions in which the call that was worked should be."""
    return _own_calls(each) + (_correspondents_calls(each) if each.said < LIKELY_CALL else [])


def _own_calls(each: Fit) -> list[Over]:
    """The report, unless it is only an exchange, and the call that a pause may have parted from it."""
    contact = each.contact
    parted = [over for over in contact.own if 0 < contact.report.start_s - over.end_s < _PAUSE_S]
    return [over for over in parted if not contact.tape.is_signing(over)] + [contact.report] * (not contact.is_answer)


def _correspondents_calls(each: Fit) -> list[Over]:
    """Leaves out what is known to be something else: our own call, a number, or the end of the QSO before."""
    heard = ((over, each.contact.tape.notes(over)) for over in each.contact.received)
    return [
        over
        for over, notes in heard
        if evidence(notes.own_calls) < LIKELY_CALL and evidence(notes.exchanges) < SURE_EXCHANGE
        if evidence(notes.calls) < SURE_CALL or evidence(notes.calls, each.claim.qso.call) >= SURE_CALL
    ]


def _is_in_turn(over: Over, each: Fit) -> bool:
    """Whether the station spoke straight after it. Otherwise it may have tuned on, to a signal too weak to notice."""
    return any(0 <= own.start_s - over.end_s < 2 * _PAUSE_S for own in (each.contact.report, *each.contact.own))


def _plain_reading(each: Fit, overs: list[Over]) -> tuple[str, Spot | None]:
    readings = [
        (call, spot)
        for notes in map(each.contact.tape.notes, overs)
        for call, spot in list(notes.any_calls.items())[:1]
        if spot.evidence >= max(_PLAIN_READING, evidence(notes.own_calls) + _MARGIN)
        if sum(gain > _CLEAR_GAIN for gain in spot.gains) >= max(_CLEAR_WORDS, len(spot.gains) - 1)
        if fuzz.partial_ratio(call, each.claim.sent.replace(" ", "")) < _LIKE_EXCHANGE
    ]
    return max(readings, key=lambda reading: reading[1].evidence, default=("", None))

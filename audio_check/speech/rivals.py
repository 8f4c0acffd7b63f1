"""Whether another station than the logged one was worked in a contact."""

from rapidfuzz.distance import Levenshtein

from audio_check.speech.contacts import Fit
from audio_check.speech.notes import LIKELY_CALL, SURE_CALL, SURE_EXCHANGE, Over, Spot, evidence
from audio_check.speech.spelling import home_call

# The best of all possible calls finds much evidence in any speech, so a reading must be clear in every word too.
_PLAIN_READING = 15.0
_CLEAR_GAIN = 1.0
_MARGIN = 10.0  # over the logged call; a true call is beaten by less, merely because the rivals are so many
_REFUTED_GAIN = -3.0  # in the station's own voice, a word that was really said does not fall this low
_DIFFERENT_CALL = 3  # letters; fewer may be a slip of Whisper's or of the operator's


def rival(each: Fit) -> str:
    """The call that was plainly worked in place of the claimed one, if any."""
    call, report = each.claim.qso.call, each.contact.notes
    other, reading = _plain_reading(each, [each.contact.report])
    if reading:
        is_refuted = call not in report.calls or min(report.calls[call].gains) < _REFUTED_GAIN
        is_other = is_refuted or reading.evidence >= each.said + _MARGIN
    else:
        other, reading = _plain_reading(each, correspondents_calls(each))
        is_other = reading is not None and reading.evidence >= max(each.said, each.heard) + _MARGIN
    return other if is_other and other != home_call(call) and each.heard < 2 * SURE_CALL else ""


def is_near(call: str, other: str) -> bool:
    return Levenshtein.distance(home_call(call), other) < _DIFFERENT_CALL


def hints_at_other_call(each: Fit) -> bool:
    """Whether a call can be read in the contact at all, however roughly."""
    overs = [each.contact.report, *correspondents_calls(each)]
    return any(evidence(each.contact.tape.notes(over).any_calls) >= SURE_CALL for over in overs)


def correspondents_calls(each: Fit) -> list[Over]:
    """Leaves out what is known to be something else: our own call, a number, or the end of the QSO before."""
    heard = ((over, each.contact.tape.notes(over)) for over in each.contact.received)
    return [
        over
        for over, notes in heard
        if evidence(notes.own_calls) < LIKELY_CALL and evidence(notes.exchanges) < SURE_EXCHANGE
        if evidence(notes.calls) < SURE_CALL or evidence(notes.calls, each.claim.qso.call) >= SURE_CALL
    ]


def _plain_reading(each: Fit, overs: list[Over]) -> tuple[str, Spot | None]:
    readings = [
        (call, spot)
        for notes in map(each.contact.tape.notes, overs)
        for call, spot in list(notes.any_calls.items())[:1]
        if spot.evidence >= max(_PLAIN_READING, evidence(notes.own_calls) + _MARGIN) and min(spot.gains) > _CLEAR_GAIN
    ]
    return max(readings, key=lambda reading: reading[1].evidence, default=("", None))

"""A judgement as the judges get it: its reason in words, which say only what was plainly heard, and its place."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from audio_check.decision.excerpts import excerpts
from audio_check.decision.observations import Facts, Observations, Pairing
from audio_check.decision.reasons import Judgement, Reason
from audio_check.outcome import unplaced
from log_check.audio_records import AudioQso, Finding, HeardTurn
from log_check.problems import Text, joined, tr
from log_check.records import Qso

_MAX_HEARD = 400  # letters: a few lines of the listening desk
_SUREST = 0.999  # the calibration can be measured no further

NOTHING_RECEIVED = tr(
    "The recording holds the station's own signal and hardly any correspondent. It must hold all that was received."
)
_SENTENCES = {
    Reason.ELSEWHERE: tr("The QSO is on the recording, but far from its logged time."),
    Reason.UNANSWERED: tr(
        "The station sent its exchange, but the correspondent is not clearly heard, as the rules require."
    ),
    Reason.INTERRUPTED: tr("The recording is damaged or jumps at that time."),
    Reason.UNFAMILIAR: tr(
        "The QSO was not heard, but the station's own signal is too poor or unusual on this recording to be sure."
    ),
    Reason.NO_EXCHANGE: tr("The station sent this call, but no exchange was heard after it."),
    Reason.ONE_SIDED: tr(
        "The correspondent gave an exchange that may have been for the station, whose own was not heard."
    ),
    Reason.AT_EDGE: tr("The file begins or ends during what may be this QSO."),
    Reason.UNSETTLED: tr("The QSO was not heard, but the recording does not rule it out."),
    Reason.NOT_WORKED: tr("The call was heard, but the station did not work it."),
    Reason.ABSENT: tr("The QSO is not on the recording at that time."),
    Reason.MAY_BE_OWN: tr(
        "An exchange was sent at that time, but the station's own signal could not be told from the received ones."
    ),
    Reason.GARBLED: tr("The station sent something at that time that could not be read."),
}


def explain(judgement: Judgement, observed: Observations) -> AudioQso:
    qso, place = judgement.qso, judgement.place
    if not isinstance(place, Pairing):
        result = _with_turns(judgement, _SENTENCES[judgement.reason], observed.turns(qso, *place))
        return replace(result, start_s=round(place[1], 1), end_s=round(place[2], 1))
    dialogue = place.dialogue()
    result = _with_turns(judgement, _sentence(judgement, place), dialogue.turns)
    result = replace(result, start_s=dialogue.turns[0].start_s, end_s=max(turn.end_s for turn in dialogue.turns))
    if judgement.verdict != "missing":
        result = replace(
            result, excerpts=excerpts(qso.call, place.contact, dialogue.turns), sent_call=place.facts.sent_call
        )
    if judgement.reason is Reason.ANOTHER_LINES:
        return replace(result, heard_call=place.qso.call * (place.qso.call != qso.call))
    other_call = "" if judgement.reason is Reason.PRESENT else place.facts.other_call
    return replace(result, heard_call=other_call, heard_sent=dialogue.sent, heard_received=dialogue.received)


def wrong_call_findings(verdicts: Iterable[AudioQso]) -> Iterator[Finding]:
    for qso in (each for each in verdicts if each.sent_call):
        message = tr(
            "Line %(line)s: the station sent %(sent_call)s to a correspondent who signed %(call)s, as logged.",
            line=qso.line,
            sent_call=qso.sent_call,
            call=qso.call,
        )
        yield Finding(kind="wrong-call-sent", message=message, file=qso.file, start_s=qso.start_s, end_s=qso.end_s)


def _with_turns(judgement: Judgement, sentence: Text, turns: Sequence[HeardTurn]) -> AudioQso:
    """In `heard`, what the station sent stands in square brackets."""
    text, chance = " ".join(f"[{turn.text}]" if turn.own else turn.text for turn in turns), judgement.chance
    return replace(
        unplaced(judgement.qso, judgement.verdict, sentence),
        confidence=0.0 if chance is None else round(min(max(chance, 1 - _SUREST), _SUREST), 3),
        file=judgement.file,
        channel=next((turn.channel for turn in sorted(turns, key=lambda turn: turn.own)), None),
        heard=text if len(text) <= _MAX_HEARD else text[: _MAX_HEARD - 1] + "…",
        turns=tuple(turns),
    )


def _sentence(judgement: Judgement, pairing: Pairing) -> Text:
    facts = pairing.facts
    match judgement.reason:
        case Reason.PRESENT:
            return _what_was_heard(facts)
        case Reason.OTHER_CALL:
            return tr("Logged %(call)s, heard %(other_call)s.", call=pairing.qso.call, other_call=facts.other_call)
        case Reason.ANOTHER_LINES:
            return _likeness(judgement.qso, pairing.qso)
        case Reason.UNTIMED:
            doubt = tr("The time of this file could not be established.")
        case Reason.NOT_ENOUGH if facts.other_call:
            doubt = tr("The call may have been %(other_call)s.", other_call=facts.other_call)
        case Reason.NOT_ENOUGH if facts.other_serial:
            doubt = tr("The number is not this QSO's.")
        case Reason.NOT_ENOUGH:
            doubt = tr("That is not enough to be sure.")
        case reason:
            return _SENTENCES[reason]
    return joined(" ", _what_was_heard(facts), doubt)


def _what_was_heard(facts: Facts) -> Text:
    if facts.serial_said:
        sent = tr("this QSO's number")
    else:
        sent = tr("its exchange") if facts.exchange_said else tr("an exchange")
    if facts.call_said:
        return tr("The station sent the call and %(sent)s.", sent=sent)
    if facts.call_heard:
        return tr("The correspondent signed this call, and the station sent %(sent)s.", sent=sent)
    call = tr("is heard in part") if facts.call_in_part else tr("could not be read")
    if facts.exchange_heard:
        return tr("The station sent %(sent)s and received the logged one; the call %(call)s.", sent=sent, call=call)
    return tr("The station sent %(sent)s; the call %(call)s.", sent=sent, call=call)


def _likeness(qso: Qso, holder: Qso) -> Text:
    """`holder` is the line that the only such QSO on the recording confirms."""
    if qso.call == holder.call:
        return tr("The only such QSO on the recording is that of line %(line)s.", line=holder.line)
    return tr(
        "Logged %(call)s; the only QSO like it on the recording is that of line %(line)s, with %(holder_call)s.",
        call=qso.call,
        line=holder.line,
        holder_call=holder.call,
    )

"""Puts what was heard into a verdict that a judge can follow."""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from audio_check.outcome import unplaced
from audio_check.speech.claims import Claim
from audio_check.speech.doubts import Doubt, doubts, logged_and_heard, unheard_correspondent
from audio_check.speech.fits import Fit
from audio_check.speech.matching import Matching, lies_in
from audio_check.speech.notes import LIKELY_CALL, SOME_EXCHANGE, SURE_CALL, Over, evidence
from audio_check.speech.rivals import rival
from audio_check.speech.tape import Tape
from audio_check.speech.voices import Voice
from log_check.audio_records import AudioQso, AudioVerdict
from log_check.problems import Text, both

_SCORE_SCALE = 3.0  # turns a score into a confidence: 0.7 for the weakest that confirms, 0.97 at 10
_CONFIDENCE: dict[AudioVerdict, float] = {"unclear": 0.5, "missing": 0.02}
_MOST_SHOWN = 8  # transmissions

_SAID = both("The station said the call and its exchange.", "Станция назвала позывной и контрольный номер.")
_HEARD = both(
    "The correspondent gave this call, and the station gave its exchange.",
    "Корреспондент назвал этот позывной, и станция передала свой контрольный номер.",
)
_NUMBERED = both(
    "The station gave this QSO's number; the correspondent's call is not clearly heard.",
    "Станция передала номер этой связи; позывной корреспондента отчётливо не слышен.",
)
_NOT_WORKED = both(
    "The call was heard, but the station gave it no exchange.",
    "Позывной слышен, но станция не передала ему контрольный номер.",
)
_ABSENT = both(
    "The station made no such QSO at that time, by what it said.",
    "Судя по тому, что говорила станция, такой связи в это время не было.",
)


def verdict_on(claim: Claim, matching: Matching, *, correspondent_required: bool) -> AudioQso:
    if each := matching.confirmed.get(claim):
        doubt = unheard_correspondent(each) if correspondent_required else None
        return _unclear(claim, matching, doubt) if doubt else _found(each)
    doubt = next(doubts(claim, matching), None)
    return _unclear(claim, matching, doubt) if doubt else _missing(claim, matching)


def _found(each: Fit) -> AudioQso:
    contact, call = each.contact, each.claim.qso.call
    before = [over for over in contact.overs if over in contact.received and over.start_s < contact.report.start_s]
    named = [over for over in before if evidence(contact.tape.notes(over).calls, call) >= LIKELY_CALL]
    first = (named if each.said < LIKELY_CALL else []) or before[-1:] or [contact.report]
    overs = [over for over in contact.overs if over.start_s >= first[0].start_s]
    reason = _NUMBERED if each.call <= 0 else _SAID if each.said >= each.heard or each.said >= LIKELY_CALL else _HEARD
    verdict = _placed(each.claim, "found", reason, contact.tape, overs)
    confidence = round(1 / (1 + math.exp(-max(each.score, each.number) / _SCORE_SCALE)), 3)
    return replace(verdict, channel=contact.report.channel, confidence=confidence)


def _unclear(claim: Claim, matching: Matching, doubt: Doubt) -> AudioQso:
    if not doubt.overs:
        return _in_gap(claim, matching, "unclear", doubt.reason)
    verdict = _placed(claim, "unclear", doubt.reason, matching.tapes[doubt.overs[0].file], doubt.overs)
    return replace(verdict, heard_call=doubt.heard_call)


def _missing(claim: Claim, matching: Matching) -> AudioQso:
    call = claim.qso.call
    for each in matching.spare_in_gaps(claim):
        if other := rival(each):
            verdict = _placed(claim, "missing", logged_and_heard(call, other), each.contact.tape, each.contact.overs)
            return replace(verdict, heard_call=other)
    was_heard = any(
        evidence(matching.tapes[gap.file].notes(over).calls, call) >= SURE_CALL and lies_in(over, gap)
        for gap in matching.gaps(claim)
        for over in matching.tapes[gap.file].during(gap.start_s, gap.end_s)
    )
    return _in_gap(claim, matching, "missing", _NOT_WORKED if was_heard else _ABSENT)


def _in_gap(claim: Claim, matching: Matching, verdict: AudioVerdict, reason: Text) -> AudioQso:
    """Points to the whole time in which the QSO should be, with the QSOs on either side."""
    gap = max(matching.gaps(claim), key=lambda gap: gap.end_s - gap.start_s)
    tape = matching.tapes[gap.file]
    return replace(
        unplaced(claim.qso, verdict, reason),
        confidence=_CONFIDENCE[verdict],
        file=gap.file,
        start_s=round(max(0.0, gap.start_s), 1),
        end_s=round(gap.end_s, 1),
        heard=_dialogue(tape, tape.during(gap.start_s, gap.end_s)),
    )


def _placed(claim: Claim, verdict: AudioVerdict, reason: Text, tape: Tape, overs: Sequence[Over]) -> AudioQso:
    return replace(
        unplaced(claim.qso, verdict, reason),
        confidence=_CONFIDENCE.get(verdict, 1.0),
        file=overs[0].file,
        channel=overs[0].channel,
        start_s=round(overs[0].start_s, 1),
        end_s=round(max(over.end_s for over in overs), 1),
        heard=_dialogue(tape, overs),
    )


def _dialogue(tape: Tape, overs: Sequence[Over]) -> str:
    """The calls and exchanges that were recognised, the station's own in square brackets.

    Whisper's transcript is left out: it is mostly wrong, and other talk on a recording is private.
    """
    turns = [
        f"[{_gist(tape, over)}]" if tape.voice(over) is Voice.OWN else _gist(tape, over) for over in overs[:_MOST_SHOWN]
    ]
    return " ".join(turns)


def _gist(tape: Tape, over: Over) -> str:
    notes = tape.notes(over)
    calls = notes.calls | notes.own_calls
    if evidence(notes.any_calls) >= max(SURE_CALL, evidence(calls)) + LIKELY_CALL:
        calls = notes.any_calls
    heard = [
        max(spots, key=lambda label: spots[label].evidence) + "?" * (evidence(spots) < 2 * least)
        for spots, least in ((calls, LIKELY_CALL), (notes.exchanges, SOME_EXCHANGE))
        if evidence(spots) >= least and not (spots is notes.exchanges and tape.is_signing(over))
    ]
    return " ".join(heard) or "…"

"""Reasons not to call an unconfirmed QSO missing. It is missing only when all that the station said is explained."""

from collections.abc import Iterator
from typing import NamedTuple

from audio_check.speech.claims import Claim
from audio_check.speech.fits import Fit
from audio_check.speech.matching import Matching, lies_in
from audio_check.speech.notes import LIKELY_CALL, SURE_CALL, Over, evidence
from audio_check.speech.rivals import is_near, rival
from audio_check.speech.tape import Tape
from audio_check.speech.voices import Voice
from log_check.problems import Text, both

_PROVEN_QSOS = 3  # confirmed on a file before the program trusts itself to recognise the station's voice there
_CLEAR_LEAD = 8.0  # of one claim's score over another's for the same contact
_ASIDE_S = 2.6  # "again please", "thanks, see you later": too short for a call with an exchange
_ASIDE_REACH_S = 12.0  # from a QSO's report to its last aside
_GRUNT_S = 0.8  # too short for any exchange

_NO_CORRESPONDENT = both(
    "The station gave its exchange, but the correspondent is not clearly heard, as the rules require.",
    "Станция передала контрольный номер, но корреспондента не слышно отчётливо, как того требует положение.",
)
_UNREAD_CALL = both(
    "The station made a QSO at that time, but the call could not be made out.",
    "В это время станция провела связь, но позывной разобрать не удалось.",
)
_CONTESTED = both(
    "The QSO heard there fits another line of the log about as well.",
    "Услышанная связь почти так же хорошо подходит к другой строке отчёта.",
)
_CALL_ONLY = both(
    "The station seems to say this call, but no exchange was made out.",
    "Похоже, станция называет этот позывной, но контрольный номер разобрать не удалось.",
)
_ANSWERED = both(
    "Somebody answers the station at that time, but its own exchange was not made out.",
    "В это время станции отвечают, но её контрольный номер разобрать не удалось.",
)
_UNREAD_SPEECH = both(
    "Speech that may be the station's own could not be made out.",
    "Не удалось разобрать речь, которая может принадлежать самой станции.",
)
_UNPROVEN = both(
    "Too few phone QSOs were recognised in this file to say that one is absent.",
    "В этом файле распознано слишком мало телефонных связей, чтобы утверждать, что какой-то из них нет.",
)
_CUT_OFF = both("Part of that minute is not on the recording.", "Часть этой минуты не попала на запись.")


class Doubt(NamedTuple):
    reason: Text
    overs: list[Over]  # what a judge should listen to; empty for the whole of the claim's time
    heard_call: str = ""


def unheard_correspondent(each: Fit) -> Doubt | None:
    is_heard = max(each.heard, each.copied) >= LIKELY_CALL or each.heard + each.copied >= LIKELY_CALL
    return None if is_heard else Doubt(_NO_CORRESPONDENT, each.contact.overs)


def doubts(claim: Claim, matching: Matching) -> Iterator[Doubt]:
    """The most telling first."""
    yield from _about_contacts(claim, matching)
    for span, gap in zip(claim.spans, matching.gaps(claim), strict=True):
        tape = matching.tapes[span.file]
        for over in tape.during(span.start_s, span.end_s):
            if reason := _about_over(over, claim, matching, in_gap=lies_in(over, gap)):
                yield Doubt(reason, [over])
        if sum(contact in matching.holders for contact in matching.contacts[span.file]) < _PROVEN_QSOS:
            yield Doubt(_UNPROVEN, [])
        if not matching.is_enclosed(claim, gap):
            yield Doubt(_CUT_OFF, [])


def logged_and_heard(call: str, heard: str) -> Text:
    return both(f"Logged {call}, heard {heard}.", f"В отчёте {call}, на записи {heard}.")


def _about_contacts(claim: Claim, matching: Matching) -> Iterator[Doubt]:
    in_gaps = matching.spare_in_gaps(claim)
    for each in sorted(matching.fits[claim], key=lambda each: -each.score):
        contact, call = each.contact, claim.qso.call
        if holder := matching.holders.get(contact):
            if holder.claim.qso.call != call and _contests(each, holder, matching):
                yield Doubt(_CONTESTED, contact.overs)
        elif (each.call >= LIKELY_CALL and matching.is_spare(contact)) or _could_be(each, in_gaps, matching):
            other = rival(each)
            if not other:
                yield Doubt(_UNREAD_CALL, contact.overs)
            elif is_near(call, other) or each.call >= LIKELY_CALL:
                yield Doubt(logged_and_heard(call, other), contact.overs, other)


def _could_be(each: Fit, in_gaps: list[Fit], matching: Matching) -> bool:
    """Whether a contact could be the claim's by its place alone."""
    contact = each.contact
    if matching.is_numbered_for_another(each) or any(contact.repeats(first.contact) for first in in_gaps):
        return False
    is_stray = matching.is_spare(contact) and not matching.is_expected(contact)
    return each in in_gaps or (is_stray and not each.claim.late_s(contact.report))


def _contests(each: Fit, holder: Fit, matching: Matching) -> bool:
    """Whether a contact may have been given to the wrong line."""
    if each.call >= LIKELY_CALL and not each.has_other_number and each.score > holder.score - _CLEAR_LEAD:
        return True
    report = each.contact.report
    borders = any(report.end_s == gap.start_s or report.start_s == gap.end_s for gap in matching.gaps(each.claim))
    is_firm = holder.said >= LIKELY_CALL or holder.number > 0 or (holder.heard >= SURE_CALL and each.number <= 0)
    return borders and not is_firm


def _about_over(over: Over, claim: Claim, matching: Matching, *, in_gap: bool) -> Text | None:
    tape = matching.tapes[over.file]
    notes, voice = tape.notes(over), tape.voice(over)
    is_answer = voice is not Voice.OWN and evidence(notes.own_calls) >= LIKELY_CALL
    if is_answer and in_gap and not matching.is_part_of_contact(over):
        return _ANSWERED
    if voice is Voice.RECEIVED or matching.is_report(over):
        return None
    if evidence(notes.calls, claim.qso.call) >= max(LIKELY_CALL, evidence(notes.calls | notes.own_calls)):
        return _CALL_ONLY if voice is Voice.OWN else None
    return _UNREAD_SPEECH if in_gap and not _is_explained(over, tape, matching) else None


def _is_explained(over: Over, tape: Tape, matching: Matching) -> bool:
    if over.duration_s < _GRUNT_S or tape.is_signing(over) or evidence(tape.notes(over).calls) >= SURE_CALL:
        return True
    if tape.voice(over) is not Voice.OWN and matching.is_part_of_qso(over):
        return True
    nearby = tape.during(over.start_s - _ASIDE_REACH_S, over.end_s + _ASIDE_REACH_S / 2)
    return over.duration_s < _ASIDE_S and not tape.has_exchange(over) and any(map(matching.is_report, nearby))

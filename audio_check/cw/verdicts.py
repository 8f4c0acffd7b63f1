"""Sharing the contacts out among the claims, one each, and putting the result into words."""

import math
from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from audio_check.clock import Window
from audio_check.cw.claims import Claim
from audio_check.cw.doubts import doubts
from audio_check.cw.evidence import Basis, Evidence
from audio_check.cw.partner import is_heard
from audio_check.cw.tape import Contact, Tape
from audio_check.cw.transmissions import Transmission
from audio_check.outcome import unplaced
from log_check.audio_records import AudioQso, AudioVerdict
from log_check.problems import Text, both

_LATE_S = 150.0  # outside its window by up to this, a QSO is still the logged one: the cross-check allows minutes too
_LATE_COST = 0.05  # of the score, for each second outside the window
_CLOSE_SCORE = 10.0  # two claims this close have about equal right to a contact
_SPAN_BEFORE_S, _SPAN_AFTER_S = 30.0, 9.0  # how much of a dialogue is shown, around the exchange
_MAX_HEARD = 400  # letters
_EVEN_SCORE, _SCORE_SCALE = 18.0, 5.0  # turn a score into a confidence: weak confirmations score from about 25

_REASONS = {
    Basis.CALLED: both("The station sent the call and its exchange.", "Станция передала позывной и контрольный номер."),
    Basis.ANSWERED: both(
        "The correspondent signed this call, and the station sent it the exchange.",
        "Корреспондент назвал этот позывной, и станция передала ему контрольный номер.",
    ),
    Basis.NUMBERED: both(
        "The station sent this QSO's number; the correspondent's call is not clearly heard.",
        "Станция передала номер этой связи; позывной корреспондента отчётливо не слышен.",
    ),
    Basis.UNANSWERED: both(
        "The station sent its exchange, but the correspondent is not clearly heard, as the rules require.",
        "Станция передала контрольный номер, но корреспондент не слышен отчётливо, как требует положение.",
    ),
    Basis.UNREADABLE: both(
        "The station made a QSO at that time, but the correspondent's call could not be read.",
        "В это время станция провела связь, но позывной корреспондента не удалось разобрать.",
    ),
    Basis.DISPUTED: both(
        "A QSO was made at that time, but what was heard agrees with the log only in part.",
        "В это время проведена связь, но услышанное совпадает с отчётом лишь отчасти.",
    ),
}
_ELSEWHERE = both(
    "The QSO is on the recording, but far from its logged time.", "Связь есть на записи, но далеко от времени в отчёте."
)
_TAKEN = both(
    "The only such QSO on the recording confirms another line of the log.",
    "Единственная такая связь на записи подтверждает другую строку отчёта.",
)
_NOT_WORKED = both(
    "The call was heard, but the station did not work it.", "Позывной слышен, но станция не провела с ним связь."
)
_ABSENT = both("The QSO is not on the recording at that time.", "В это время такой связи на записи нет.")


class Verdicts:
    def __init__(
        self,
        tapes: Mapping[str, Tape],
        windows: Mapping[Claim, Sequence[Window]],
        evidence: Mapping[Claim, Sequence[Evidence]],
    ) -> None:
        self._tapes, self._windows, self._evidence = tapes, windows, evidence
        self.confirmed: dict[Claim, Evidence] = {}
        self._taken: dict[Contact, Evidence] = {}
        self._share_out()
        self._explained = {
            reply
            for each in self.confirmed.values()
            if each.is_certain and each.partner.voice
            for reply in each.partner.voice.replies
        }
        self._suspected = {  # the contacts that some unconfirmed claim has a particular right to
            each.contact.root
            for claim, found in evidence.items()
            for each in found
            if claim not in self.confirmed and each.is_specific and each.score >= _EVEN_SCORE
        }

    def of(self, claim: Claim) -> AudioQso | None:
        """None when no file covers the claim's time and it was heard nowhere else."""
        if evidence := self.confirmed.get(claim):
            return self._at_contact(evidence, "found", _REASONS[evidence.basis])
        still_open = [each for each in self._evidence[claim] if not each.refutes and self._is_open(each)]
        if still_open:
            evidence = max(still_open, key=lambda each: (each.confirms, each.score))
            reason = _REASONS[Basis.DISPUTED if evidence.confirms else evidence.basis]
            return self._at_contact(evidence, "unclear", _ELSEWHERE if self._late_s(evidence) > _LATE_S else reason)
        return self._unconfirmed(claim) if self._windows[claim] else None

    def _share_out(self) -> None:
        """The best evidence chooses first. A repeated exchange cannot confirm the same call again."""
        timely = [e for found in self._evidence.values() for e in found if e.confirms and self._late_s(e) <= _LATE_S]
        used: set[tuple[Contact, str]] = set()
        for evidence in sorted(timely, key=lambda each: _LATE_COST * self._late_s(each) - each.score):
            claim, contact = evidence.claim, evidence.contact
            key = (contact.root, claim.qso.call)
            if claim not in self.confirmed and contact not in self._taken and key not in used:
                self.confirmed[claim] = self._taken[contact] = evidence
                used.add(key)
        for evidence in timely:  # the other sendings of a confirmed QSO are accounted for too
            holder = self.confirmed.get(evidence.claim)
            if holder and holder.contact.root is evidence.contact.root:
                self._taken.setdefault(evidence.contact, holder)

    def _late_s(self, evidence: Evidence) -> float:
        time_s = evidence.contact.over.end_s
        windows = [window for window in self._windows[evidence.claim] if window.file == evidence.contact.file]
        return min((max(window.start_s - time_s, time_s - window.end_s, 0) for window in windows), default=math.inf)

    def _is_open(self, evidence: Evidence) -> bool:
        """Whether the contact may still be this claim's, in spite of the other claims."""
        contact, root = evidence.contact, evidence.contact.root
        holder = self._taken.get(contact) or self._taken.get(root)
        if not evidence.is_specific:
            is_refuted = any(each.contact is root and each.refutes for each in self._evidence[evidence.claim])
            return not (holder or is_refuted or root in self._suspected or self._late_s(evidence))
        if not holder:
            return True
        if holder.claim.qso.call == evidence.claim.qso.call or (holder.is_certain and not evidence.confirms):
            return False
        return evidence.score > holder.score - _CLOSE_SCORE or (contact not in self._taken and evidence.confirms)

    def _unconfirmed(self, claim: Claim) -> AudioQso:
        windows = self._windows[claim]
        for window in windows:
            tape = self._tapes[window.file]
            for doubt in doubts(claim, tape, window, self._explained):
                heard = tape.during(doubt.start_s - _SPAN_AFTER_S, doubt.end_s + _SPAN_AFTER_S)
                verdict = _verdict(claim, "unclear", doubt.reason, 0.3, window.file, heard)
                return replace(verdict, start_s=round(doubt.start_s, 1), end_s=round(doubt.end_s, 1))
        evidence = self._evidence[claim]
        if others := [e for e in evidence if e.basis is Basis.OTHER_CALL and e.contact not in self._taken]:
            other = max(others, key=lambda each: (each.score, -self._late_s(each)))
            call, heard_call = claim.qso.call, other.other_call
            reason = both(f"Logged {call}, heard {heard_call}.", f"В отчёте {call}, на записи {heard_call}.")
            return self._at_contact(other, "missing", reason)
        if twins := [e for e in evidence if e.confirms and e.contact in self._taken and e.basis is Basis.CALLED]:
            return self._at_contact(twins[0], "missing", _TAKEN)
        window = max(windows, key=lambda each: each.end_s - each.start_s)
        heard = self._tapes[window.file].during(window.start_s, window.end_s)
        mentions = [each for each in heard if is_heard(claim.call.within(each))]
        shown = [each for each in heard if each.own or each in mentions]
        verdict = _verdict(claim, "missing", _NOT_WORKED if mentions else _ABSENT, 0.01, window.file, shown)
        channel = mentions[0].channel if mentions else None
        return replace(verdict, channel=channel, start_s=round(window.start_s, 1), end_s=round(window.end_s, 1))

    def _at_contact(self, evidence: Evidence, verdict: AudioVerdict, reason: Text) -> AudioQso:
        likelihood = 1 / (1 + math.exp((_EVEN_SCORE - evidence.score) / _SCORE_SCALE))
        confidence = {"found": max(likelihood, 0.8), "unclear": 0.2 + 0.5 * likelihood, "missing": 0.02}[verdict]
        heard = _dialogue(evidence)
        result = _verdict(evidence.claim, verdict, reason, confidence, evidence.contact.file, heard)
        return result if verdict == "found" else replace(result, heard_call=evidence.other_call)


def _dialogue(evidence: Evidence) -> list[Transmission]:
    """Both sides of the contact, from the correspondent's last call before the exchange to the reply after it."""
    contact, voice = evidence.contact, evidence.partner.voice
    over, received = contact.over, voice.transmissions if voice else ()
    span_s = _SPAN_AFTER_S / 2 if over.addressee else _SPAN_BEFORE_S  # a running station answers a caller at once
    calls_s = [
        each.start_s
        for each in received
        if 0 < over.start_s - each.start_s < span_s
        and (is_heard(evidence.claim.call.within(each)) or (evidence.other_call and evidence.other_call in each.text))
    ]
    start_s = max(calls_s, default=over.start_s if over.addressee else over.start_s - _SPAN_AFTER_S)
    before = [each for other in contact.before for each in other.transmissions]
    thanks = [
        each for other in contact.after[:1] if over.addressee and not other.has_exchange for each in other.transmissions
    ]
    both_sides = sorted([*before, *over.transmissions, *thanks, *received], key=lambda each: each.start_s)
    return [each for each in both_sides if start_s <= each.start_s <= over.end_s + _SPAN_AFTER_S]


def _verdict(
    claim: Claim, verdict: AudioVerdict, reason: Text, confidence: float, file: str, heard: Sequence[Transmission]
) -> AudioQso:
    """In `heard`, what the station sent stands in square brackets."""
    text = " ".join(f"[{each.text}]" if each.own else each.text for each in heard)
    return replace(
        unplaced(claim.qso, verdict, reason),
        confidence=round(confidence, 3),
        file=file,
        channel=next((each.channel for each in sorted(heard, key=lambda each: each.own)), None),
        start_s=round(heard[0].start_s, 1) if heard else None,
        end_s=round(max(each.end_s for each in heard), 1) if heard else None,
        heard=text if len(text) <= _MAX_HEARD else text[: _MAX_HEARD - 1] + "…",
    )

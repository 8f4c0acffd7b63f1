"""Shares the contacts out among the claims, one each, and says where the other claims could still be."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

from audio_check.clock import Window
from audio_check.speech.claims import Claim
from audio_check.speech.contacts import Contact, find_contacts
from audio_check.speech.fits import Fit, fit
from audio_check.speech.notes import SURE_CALL, Over, evidence
from audio_check.speech.rivals import hints_at_other_call, rival
from audio_check.speech.tape import Tape

LATE_S = 120.0  # the cross-check forgives a log two minutes, so the audio check does too
_LATE_COST = 0.1  # of the score, for each second outside the window
_ENOUGH = 10.0  # the score that confirms a QSO anywhere near its time
_ENOUGH_IN_PLACE = 2.5  # and for a spare contact between the QSOs that the log puts on either side
_REPEAT_S = 20.0  # the same call and exchange again within this time is a repeat, not a second QSO


class Matching:
    def __init__(self, claims: Sequence[Claim], tapes: Mapping[str, Tape]) -> None:
        self.claims, self.tapes = claims, tapes
        self.contacts = {file: find_contacts(tape) for file, tape in tapes.items()}
        self.fits = {claim: [fit(claim, contact) for contact in self._near(claim)] for claim in claims}
        self.confirmed: dict[Claim, Fit] = {}
        self.holders: dict[Contact, Fit] = {}
        self._places = {claim: place for place, claim in enumerate(claims)}
        self._confirm([each for fits in self.fits.values() for each in fits if each.score >= _ENOUGH])
        self._confirm([each for claim in self.unconfirmed() for each in self._in_place(claim)])
        self._reports = {contact.report for contacts in self.contacts.values() for contact in contacts}
        self._expected = {each.contact for claim in self.unconfirmed() for each in self.spare_in_gaps(claim)}
        self._numbered = {each.contact for claim in self.unconfirmed() for each in self.fits[claim] if each.number > 0}
        self._in_contacts = {over for found in self.contacts.values() for contact in found for over in contact.overs}
        self._in_qsos = {over for contact in self.holders for over in contact.overs}

    def unconfirmed(self) -> list[Claim]:
        return [claim for claim in self.claims if claim not in self.confirmed]

    def gaps(self, claim: Claim) -> list[Window]:
        """The claim's time, less what lies beyond the confirmed QSOs that the log puts before and after it."""
        place = self._places[claim]
        before = self._neighbour(claim, range(place - 1, -1, -1))
        after = self._neighbour(claim, range(place + 1, len(self.claims)))
        gaps = []
        for span in claim.spans:
            start_s = before.end_s if before and before.file == span.file else -math.inf
            end_s = after.start_s if after and after.file == span.file else math.inf
            start_s, end_s = max(start_s, span.start_s), min(end_s, span.end_s)
            # Neighbours that leave no room are themselves out of order, and tell nothing.
            gaps.append(Window(span.file, start_s, end_s, span.whole) if start_s < end_s else span)
        return gaps

    def spare_in_gaps(self, claim: Claim) -> list[Fit]:
        gaps = self.gaps(claim)
        return [
            each
            for each in self.fits[claim]
            if self.is_spare(each.contact) and any(lies_in(each.contact.report, gap) for gap in gaps)
        ]

    def is_spare(self, contact: Contact) -> bool:
        """Whether it confirms no QSO, and is no repeat of one that does."""
        return contact not in self.holders and not self._is_repeat(contact)

    def is_report(self, over: Over) -> bool:
        return over in self._reports

    def is_expected(self, contact: Contact) -> bool:
        """Whether it lies where the log's order puts some unconfirmed QSO."""
        return contact in self._expected

    def is_numbered_for_another(self, each: Fit) -> bool:
        """Whether the station plainly gave it the serial of another line of the log."""
        return each.has_other_number and each.contact in self._numbered

    def is_part_of_contact(self, over: Over) -> bool:
        return over in self._in_contacts

    def is_part_of_qso(self, over: Over) -> bool:
        return over in self._in_qsos

    def is_enclosed(self, claim: Claim, gap: Window) -> bool:
        """Whether the recording holds all of the time in which the QSO could be."""
        window = next(each for each in claim.windows if each.file == gap.file)
        return gap.whole or (window.intact and window.start_s < gap.start_s and gap.end_s < window.end_s)

    def _near(self, claim: Claim) -> list[Contact]:
        near = []
        for span in claim.spans:
            contacts = self.contacts[span.file]
            first = bisect_left(contacts, span.start_s - LATE_S, key=_start_s)
            near += contacts[first : bisect_right(contacts, span.end_s + LATE_S, key=_start_s)]
        return list(dict.fromkeys(near))

    def _confirm(self, fits: Sequence[Fit]) -> None:
        """The best evidence chooses first."""
        for each in sorted(fits, key=lambda each: _LATE_COST * each.claim.late_s(each.contact.report) - each.score):
            is_free = each.claim not in self.confirmed and each.contact not in self.holders
            is_sound = is_free and each.is_own_report and not each.has_other_number and not rival(each)
            if is_sound and not self._is_confirmed_nearby(each):
                self.confirmed[each.claim] = self.holders[each.contact] = each

    def _in_place(self, claim: Claim) -> list[Fit]:
        return [each for each in self.spare_in_gaps(claim) if _is_enough_in_place(each)]

    def _neighbour(self, claim: Claim, places: range) -> Over | None:
        """Two radios log out of step with each other, so only a QSO on the same band tells the order."""
        for other in (self.claims[place] for place in places):
            if abs(other.qso.minute - claim.qso.minute) * 60 > LATE_S:
                break
            if other in self.confirmed and other.qso.band == claim.qso.band:
                return self.confirmed[other].contact.report
        return None

    def _holders_near(self, contact: Contact) -> list[Fit]:
        contacts, at_s = self.contacts[contact.report.file], contact.report.start_s
        first, last = (bisect_left(contacts, at_s + shift_s, key=_start_s) for shift_s in (-_REPEAT_S, _REPEAT_S))
        return [self.holders[other] for other in contacts[first:last] if other in self.holders]

    def _is_confirmed_nearby(self, each: Fit) -> bool:
        qso = each.claim.qso
        return any(
            holder.claim.qso.call == qso.call and holder.contact.report.channel == each.contact.report.channel
            for holder in self._holders_near(each.contact)
        )

    def _is_repeat(self, contact: Contact) -> bool:
        return any(
            evidence(contact.notes.calls, holder.claim.qso.call) >= max(SURE_CALL, evidence(contact.notes.calls))
            or contact.repeats(holder.contact)
            or holder.contact.repeats(contact)
            for holder in self._holders_near(contact)
        )


def lies_in(over: Over, span: Window) -> bool:
    return over.file == span.file and span.start_s <= over.start_s and over.end_s <= span.end_s


def _is_enough_in_place(each: Fit) -> bool:
    """A correspondent too weak to be read does not undo a QSO that the station plainly made, as in CW."""
    if min(each.call, each.score) >= _ENOUGH_IN_PLACE:
        return True
    return each.is_by_number and not hints_at_other_call(each)


def _start_s(contact: Contact) -> float:
    return contact.report.start_s

"""What the station itself sent in a contact, against a claim."""

from collections.abc import Sequence
from functools import cached_property

from rapidfuzz.distance import Levenshtein, Postfix

from audio_check.cw.morse.code import keyed
from audio_check.cw.morse.lattice import BEAM
from audio_check.cw.morse.patterns import Match
from audio_check.cw.morse.tokens import Kind, Token, is_similar
from audio_check.cw.morse.traces import NO_FIT, Stretch, perfect_fit
from audio_check.cw.qso.claims import FITS, HEARD, NO_MATCH, CwClaim
from audio_check.cw.qso.contacts import CwContact
from audio_check.cw.qso.features import CwSaid
from audio_check.cw.qso.tape import Over
from audio_check.cw.signal.transmissions import CLEAR_DB
from audio_check.listening.claims import MAX_EDITS

_CLOSING_S = 12.0  # after the exchange, in which the station gives thanks
_LEAD_S = 0.4  # before an over, where its first letter may have been lost
_SPOILED_MARKS = 3  # no more of a first letter is lost under a caller, or added by one
_RUN_INTO_S, _RUN_INTO_HZ = 0.3, 60.0  # a received signal this close to the start of an over can do that


class OwnSide:
    def __init__(self, contact: CwContact) -> None:
        self._contact = contact

    @cached_property
    def correction(self) -> Token | None:
        """The call that the station settled on after its exchange, if it gave one."""
        contact = self._contact
        if not (named := contact.named):
            return None
        for over in (*contact.overs[1:], *contact.after):
            if any(len(token.text) == 1 and token.text not in "RK?" for token in over.tokens):
                continue  # an over with stray letters is too poorly read to take back what a clear one said
            is_next_qso = over.has_exchange and over not in contact.overs
            for token in over.tokens:
                is_new = token.kind is Kind.CALL and token.text not in named.text
                if is_new and not (is_next_qso and token is over.addressee):
                    is_thanked = over in contact.after[:1] and over.has(Kind.SIGN) and not is_next_qso
                    if is_similar(named.text, token.text) or (is_thanked and token is over.tokens[0]):
                        return token
            if over.has(Kind.SIGN) or is_next_qso:
                break
        return None

    def against(self, claim: CwClaim) -> CwSaid:
        contact, call, correction = self._contact, claim.qso.call, self.correction
        text = contact.named.text.strip("?") if contact.named else ""
        strict = _within(claim, (contact.opening, *contact.overs))
        loose = perfect_fit(call, 0.0) if text == call else self._stretch.fit(call)
        asked = [each for each in contact.before[-2:] if not (each.has(Kind.SIGN) or each.has_exchange)]
        closing = [
            each for each in contact.after[:2] if not each.has_exchange and each.start_s - contact.end_s < _CLOSING_S
        ]
        is_corrected = bool(correction and correction.text == call)
        if correction and not is_corrected and is_similar(correction.text, text):  # that call was taken back
            text, strict, loose = correction.text, _within(claim, contact.after[:1]), NO_FIT
        is_other = len(text) > 2 and text not in call and not is_corrected
        deficit = claim.sent_deficit(contact.transmissions, contact.numbers)
        has_digits = bool(claim.sent_digits) and claim.sent_digits <= contact.numbers  # another field was misread
        is_other_number = deficit > FITS and bool(contact.numbers) and not has_digits
        is_other_number &= contact.over.clarity_db >= CLEAR_DB
        return CwSaid(
            call_strict=max(0.0, strict.evidence, HEARD * (text == call)),
            call_strict_deficit=strict.deficit * is_other,
            call_loose=max(0.0, loose.evidence),
            call_loose_deficit=min(loose.deficit, 2 * BEAM) * is_other,
            call_before=max(0.0, _within(claim, asked).evidence),
            call_after=max(0.0, _within(claim, closing).evidence, HEARD * is_corrected),
            named_edits=min(MAX_EDITS, Levenshtein.distance(text, call)) * is_other,
            named_is_part=len(text) > 1 and text in call,
            named_is_spoiled=is_other * _spoilage(text, call),
            is_run_into=is_other and self._is_run_into,
            named_is_logged=is_other and contact.tape.vocabulary.is_logged(text),
            renamed=bool(correction and not is_corrected),
            exchange=max(0.0, claim.sent.best(contact.transmissions).evidence),
            exchange_deficit=min(deficit, BEAM),
            is_numbered=claim.is_numbered,
            serial=claim.is_numbered * ((deficit <= FITS) - is_other_number),
        )

    @property
    def is_clear(self) -> bool:
        """Whether the call that it addressed can be believed. A caller who runs into it garbles all that follows."""
        if not self._is_run_into:
            return self._contact.over.clarity_db >= CLEAR_DB - 3
        return self._contact.opening.transmissions[0].clarity_db >= CLEAR_DB + 1

    @cached_property
    def _stretch(self) -> Stretch:
        over = self._contact.opening
        traces, wpm = [each.trace for each in over.transmissions], min(each.wpm for each in over.transmissions)
        return Stretch(traces, over.start_s - _LEAD_S, over.end_s, wpm, is_clear=False)

    @cached_property
    def _is_run_into(self) -> bool:
        over = self._contact.opening
        first = over.transmissions[0]
        near = self._contact.tape.during(over.start_s - _RUN_INTO_S, over.start_s + _RUN_INTO_S)
        others = (each for each in near if each is not first and each.channel == first.channel)
        return first.start_s < over.start_s or any(
            abs(each.pitch_hz - first.pitch_hz) < _RUN_INTO_HZ for each in others
        )


def _spoilage(text: str, call: str) -> float:
    """1 if the two are keyed alike but for the call's first mark, and less for each further mark of it."""
    whole = keyed(call)
    lost = len(whole[: len(whole) - Postfix.similarity(keyed(text), whole)].replace(" ", ""))
    return 1 / max(lost, 1) ** 2 * (lost <= _SPOILED_MARKS)


def _within(claim: CwClaim, overs: Sequence[Over]) -> Match:
    """Two overs may be parts of one transmission."""
    matches = [
        match
        for over in overs
        for each in over.transmissions
        if (match := claim.call.within(each)).start_s < over.end_s and match.end_s > over.start_s
    ]
    return max(matches, key=lambda match: match.evidence - match.deficit, default=NO_MATCH)

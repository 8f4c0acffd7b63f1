"""What one contact on the tape shows about one claimed QSO.

A running station says its correspondent's call. A station that answers a CQ seldom does, so there the call must come
from the voice that was talking to it.
"""

import math
from functools import cached_property, partial

from rapidfuzz.distance import Levenshtein

from audio_check.decision.observations import Facts, Pairing
from audio_check.listening.claims import MAX_EDITS
from audio_check.speech.qso.claims import PhoneClaim
from audio_check.speech.qso.contacts import PhoneContact
from audio_check.speech.qso.features import PhoneHeard, PhoneRival, PhoneSaid
from audio_check.speech.qso.fingerprint import sound_of
from audio_check.speech.qso.partner_side import PartnerSide
from audio_check.speech.qso.transcript import dialogue
from audio_check.speech.words.calls import is_within
from audio_check.speech.words.phrases import FAINT, FITS, HEARD, NO_DEFICIT, NO_MATCH, Match, Words, is_heard

_IN_PART = 6.0  # loose evidence: two clear words together, or three less clear
_WRONG = 10.0  # a deficit that one misread word does not reach
_CLEAR, _PLAIN = 0.6, 0.8  # the probability of a word


class ContactEvidence:
    """One contact, ready to be tried against claims."""

    def __init__(self, contact: PhoneContact) -> None:
        self._contact = contact

    @cached_property
    def _partner(self) -> PartnerSide:
        return PartnerSide(self._contact)

    def pair(self, claim: PhoneClaim) -> Pairing:
        said = self._said(claim)
        heard, rival, rival_call = self._partner.against(claim)
        facts = self._facts(claim, said, heard, rival, rival_call)
        shown = partial(dialogue, claim, self._contact, facts)
        return Pairing(
            claim.qso, self._contact.record, said, heard, rival, facts, shown, partial(sound_of, self._contact, facts)
        )

    def _said(self, claim: PhoneClaim) -> PhoneSaid:
        contact, over = self._contact, self._contact.over
        named, closing = over.named, contact.closing
        strict, loose = claim.call.within(over.head), claim.call.within(over.head, loose=True)
        sent = {each: claim.sent.within(each.rest) for each in contact.overs}
        exchange = max(sent.values(), key=_fit)
        lead = max(match.evidence - each.exchange.evidence for each, match in sent.items())
        before, after = (claim.call.within(each.rest) if each else NO_MATCH for each in (contact.previous, closing))
        edits = Levenshtein.distance(named.text, claim.home_call, score_cutoff=MAX_EDITS - 1) if named else 0
        renamed = closing.named if closing and not is_heard(after) else None
        return PhoneSaid(
            call_strict=strict.evidence,
            call_strict_deficit=_deficit(strict, over.head),
            call_loose=loose.evidence,
            call_loose_deficit=max(0.0, named.match.evidence - loose.evidence) if named else 0.0,
            call_before=max(0.0, before.evidence),
            call_after=max(0.0, after.evidence),
            named_edits=edits * (named.least if named else 0.0),
            named_is_part=bool(named and edits and named.text in claim.home_call),
            named_lacks_words=bool(named and edits and is_within(named.text, claim.home_call)),
            named_has_extra_words=bool(named and edits and is_within(claim.home_call, named.text)),
            named_is_logged=bool(named and edits and named.text in contact.tape.claims.logged),
            renamed=renamed.least if renamed and renamed.text not in claim.home_call else 0.0,
            exchange=exchange.evidence,
            exchange_deficit=min(exchange.deficit, NO_DEFICIT),
            is_numbered=claim.is_numbered,
            serial=self._serial(claim, exchange, lead),
        )

    def _serial(self, claim: PhoneClaim, exchange: Match, lead: float) -> float:
        """By how far this claim's exchange is ahead of the log's others, or behind."""
        if not claim.is_numbered:
            return 0.0
        if lead < 0:
            return math.tanh(lead / 6)
        others = sorted(max((each.sents for each in self._contact.overs), key=lambda sents: sents.max()))[-2:-1]
        return math.tanh(max(0.0, exchange.evidence - max([0.0, *others])) / 6)

    def _facts(
        self, claim: PhoneClaim, said: PhoneSaid, heard: PhoneHeard, rival: PhoneRival, rival_call: str
    ) -> Facts:
        over = self._contact.over
        named = over.named
        is_named = said.call_strict >= HEARD and said.call_strict_deficit <= FITS / 2 and said.named_edits < _CLEAR
        call_said = said.renamed < _CLEAR and (
            is_named or said.call_after >= HEARD + FAINT or (not named and said.call_before >= HEARD + FAINT)
        )
        strict = max(heard.call_strict, heard.earlier_strict, heard.after_strict)
        loose = max(heard.call_loose, heard.earlier_loose, heard.after_loose)
        call_heard = strict >= HEARD and heard.call_deficit <= FITS
        other_call, is_sure, is_disputed = "", False, False
        if named and not call_said and named.text not in claim.home_call and named.match.evidence >= HEARD:
            # A word that is unknown is misread alike from both sides, so one letter off is never sure.
            is_apart = said.call_loose_deficit >= _WRONG or (rival_call == named.text and named.least >= _CLEAR)
            is_near = (
                Levenshtein.distance(named.text, claim.home_call) < 2
                or said.named_lacks_words
                or said.named_has_extra_words
            )
            is_sure = is_apart and not (is_near or call_heard)
            other_call, is_disputed = named.text, named.least >= _PLAIN and not (call_heard or said.named_lacks_words)
        elif rival_call and not (call_said or named) and rival.lead >= HEARD:
            is_apart = bool(rival.is_after or rival.is_before) and rival.edits > 2
            is_later = rival.is_before and rival.wait_s < heard.call_wait_s and heard.after_loose < FAINT
            is_disputed = bool(is_apart and is_later and (rival.is_signed or rival.hearings > 1))
            other_call, is_sure = rival_call * (is_disputed or not call_heard), is_apart and loose < _IN_PART
        _, second, best = sorted((heard.call_loose, heard.earlier_loose, heard.after_loose))
        # Another station may have the same exchange, and give it to the same call.
        is_sent = said.exchange_deficit <= FITS and said.exchange >= FAINT and said.serial > -0.5
        exchange_said = is_sent and over.voice > 0.5
        return Facts(
            call_said=call_said,
            call_heard=call_heard,
            call_in_part=max(best + max(second - FAINT, 0), said.call_loose, said.call_before, said.call_after)
            >= _IN_PART,
            exchange_said=exchange_said,
            serial_said=exchange_said and said.serial > 0.3,
            other_serial=said.serial < -0.7 and over.exchange.deficit <= FITS / 2,
            exchange_heard=heard.exchange_deficit <= FITS and heard.exchange >= HEARD - FAINT,
            is_answered=max(loose, heard.exchange, heard.own_call) >= FAINT,
            other_call=other_call,
            is_disputed=is_disputed,
            other_call_is_sure=is_sure,
        )


def _fit(match: Match) -> float:
    return match.evidence - match.deficit


def _deficit(match: Match, words: Words) -> float:
    """Nothing speaks against a call where no call was said."""
    return min(match.deficit, NO_DEFICIT) if len([each for _, each, _ in words.best if len(each) == 1]) > 2 else 0.0

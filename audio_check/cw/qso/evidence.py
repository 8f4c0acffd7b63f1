"""What one contact on the tape shows about one claimed QSO.

A running station sends its correspondent's call. A station that answers a CQ seldom does, so there the call must come
from the voice that was talking to it.
"""

from collections.abc import Sequence
from functools import cached_property, partial

from msgspec.structs import replace
from rapidfuzz.distance import Hamming

from audio_check.cw.morse.code import keyed
from audio_check.cw.morse.tokens import Kind, is_similar, may_be_remnant
from audio_check.cw.qso.claims import FAINT, FITS, HEARD, CwClaim
from audio_check.cw.qso.contacts import CwContact
from audio_check.cw.qso.features import CwHeard, CwRival, CwSaid
from audio_check.cw.qso.fingerprint import sound_of
from audio_check.cw.qso.own_side import OwnSide
from audio_check.cw.qso.partner_side import PartnerSide
from audio_check.cw.qso.transcript import dialogue
from audio_check.cw.qso.voices import Voice, voices_around
from audio_check.cw.signal.transmissions import CLEAR_DB
from audio_check.decision.observations import Facts, Pairing

_IN_PART = 7.5  # loose evidence that an unrelated call reaches once in a hundred tries, and four in five faded ones do
_DECISIVE = 5.0  # nats, for one call over another: one clear mark of difference gives this
_TWICE_DB = CLEAR_DB + 3  # in a poorer signal, noise or an echo may take the same mark each time
_PROMPT_S, _LIKE = 5.0, 3.0  # a call signed longer before the station's, or in a less like voice, may be anybody's


class ContactEvidence:
    """One contact, ready to be tried against claims."""

    def __init__(self, contact: CwContact, any_claim: CwClaim) -> None:
        """`any_claim` gives the station's own call."""
        self._contact, self._any_claim, self._own = contact, any_claim, OwnSide(contact)

    @cached_property
    def voices(self) -> list[Voice]:
        return voices_around(self._contact, self._any_claim)

    def pair(self, claim: CwClaim) -> Pairing:
        tried: list[PartnerSide] = []
        named = self._contact.named
        # Where the station sends the call itself, the voices can add little.
        for voice in self.voices[: 2 if named and named.text == claim.qso.call else None]:
            if not (tried and tried[-1].is_plain):
                tried.append(PartnerSide(claim, voice))
        partner = max(tried, key=lambda each: each.score, default=None)
        said, sent = self._own.against(claim), self._own.correction or named
        # Whichever voice signs either call most plainly has the last word on which of the two was worked.
        is_other = sent and sent.kind is Kind.CALL and sent.text not in claim.qso.call
        lead = max((each.lead_of(sent.text) for each in tried), key=abs, default=0.0) if sent and is_other else 0.0
        lead = lead if sent and is_similar(sent.text, claim.qso.call) else max(lead, 0.0)  # nobody mis-sends so much
        heard = partner.heard(self.voices, lead) if partner else CwHeard()
        # A neighbour may be signing the claimed call while another voice talks to the station.
        rivals = [each.rival(is_other_voice=each is not partner) for each in tried if each in (partner, tried[0])]
        rival, rival_call = max(rivals, key=lambda each: each[0].clarity, default=(CwRival(), ""))
        facts = self._facts(claim, said, heard, rival, rival_call)
        if not facts.call_said and (other_call := self._read_twice(claim.qso.call, tried)):
            facts = replace(facts, other_call=other_call, other_call_is_sure=True, is_refuted=True, sent_call="")
        shown = partial(dialogue, claim, self._contact, partner, facts)
        sound = partial(sound_of, self._contact, self.voices, partner, facts)
        return Pairing(claim.qso, self._contact.record, said, heard, rival, facts, shown, sound)

    def _read_twice(self, call: str, tried: Sequence[PartnerSide]) -> str:
        """Another call that was read alike from both sides; or twice from the correspondent, if it is one letter off.

        Noise does not make the same mistake twice, but muting or a caller may take the same first marks each time.
        """
        named = self._own.correction or self._contact.named
        if not tried or any(each.words[call] for each in tried):
            return ""
        if named and named.kind is Kind.CALL:
            is_plain = self._contact.over.clarity_db >= CLEAR_DB - 3 and named.text not in call
            is_plain &= not keyed(call).endswith(keyed(named.text))
            return named.text if is_plain and any(each.words[named.text] for each in tried) else ""
        twice = (word for word, count in tried[0].words.items() if count > 1 and Hamming.distance(word, call) == 1)
        near = [word for word in twice if len(word) == len(call) and not keyed(call).endswith(keyed(word))]
        return next((word for word in near if tried[0].clarity_of(word) >= _TWICE_DB), "")

    def _facts(self, claim: CwClaim, said: CwSaid, heard: CwHeard, rival: CwRival, rival_call: str) -> Facts:
        call, first, named = claim.qso.call, self._contact.named, self._own.correction or self._contact.named
        is_named = said.call_strict >= HEARD and said.call_strict_deficit <= FITS / 2
        call_said = not said.renamed and (
            is_named or said.call_after >= HEARD or (not named and said.call_before >= HEARD)
        )
        strict = max(heard.call_strict, heard.earlier_strict, heard.after_strict)
        loose = max(heard.call_loose, heard.earlier_loose, heard.after_loose, strict)
        call_heard = strict >= HEARD and heard.call_deficit <= FITS
        is_spoiled = said.named_is_spoiled == 1 or bool(said.named_is_spoiled and said.is_run_into)
        other_call, sent_call, is_sure, is_disputed = "", "", False, False
        if named and named.kind is Kind.CALL and not call_said and named.text not in call:
            # Operators often mend a call in the log and not on the air, so the correspondent has the last word.
            other_call, is_clear = named.text, self._own.is_clear
            is_echoed = (rival_call == named.text or heard.echo >= _DECISIVE) and not heard.denial
            is_echoed &= said.named_is_spoiled < 1
            is_near = is_named or (first and first.text == call) or is_spoiled or may_be_remnant(other_call, call)
            is_sure = is_echoed or (is_clear and not (is_near or call_heard))
            is_denied = heard.denial >= _DECISIVE or (heard.hearings and not heard.echo)
            if is_denied and call_heard and is_similar(other_call, call):
                # Where only the start differs, a caller has more likely covered it than the operator mis-sent it.
                is_plain = self._contact.over.clarity_db >= CLEAR_DB and not said.named_is_spoiled
                is_slip = len(other_call) == len(call) and not (first and first.text == call)
                other_call, sent_call = "", other_call * (is_plain and is_slip)
        elif rival_call and not call_said:
            is_in_turn = (rival.is_after or (rival.is_before and rival.wait_s < _PROMPT_S)) and rival.unlike < _LIKE
            is_apart = not may_be_remnant(rival_call, call) and rival.clarity >= CLEAR_DB - 3 and not call_heard
            other_call = rival_call
            is_repeated = rival.turns > 1 and not heard.hearings and (rival.edits > 1 or rival.clarity >= CLEAR_DB)
            is_sure = is_repeated or (is_apart and bool(is_in_turn))
            is_later = rival.is_before and rival.wait_s < heard.call_wait_s and heard.after_loose < _IN_PART
            is_disputed = bool(is_later and is_in_turn and not rival.is_other_voice) and not may_be_remnant(
                rival_call, call
            )
        return Facts(
            call_said=call_said,
            call_heard=call_heard,
            call_in_part=max(loose, said.call_loose) >= _IN_PART or bool(said.named_is_part or is_spoiled),
            exchange_said=said.exchange_deficit <= FITS and bool(claim.sent_fields),
            serial_said=said.serial > 0,
            other_serial=said.serial < 0,
            exchange_heard=heard.exchange_deficit <= FITS and heard.exchange >= FAINT,
            is_answered=max(strict, heard.exchange) >= FAINT or max(loose, heard.own_call) >= _IN_PART,
            other_call=other_call,
            is_disputed=is_disputed and rival.clarity >= CLEAR_DB,
            other_call_is_sure=bool(is_sure),
            sent_call=sent_call,
        )

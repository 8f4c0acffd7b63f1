"""The search of one file for CW QSOs."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from audio_check.clock import Clock, Window
from audio_check.cw.morse.tokens import Kind, is_similar
from audio_check.cw.qso.breaches import emissions, foreign_signer, sending_findings
from audio_check.cw.qso.claims import FITS, HEARD, CwClaim, CwClaims, is_heard
from audio_check.cw.qso.contacts import CwContact, find_contacts
from audio_check.cw.qso.evidence import ContactEvidence
from audio_check.cw.qso.tape import Tape
from audio_check.cw.qso.transcript import as_turns
from audio_check.cw.qso.voices import SAME_VOICE_HZ
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.decision.features import WindowFeatures
from audio_check.decision.observations import Facts, Pairing, WindowEvidence
from audio_check.editing.repeats import Passage
from audio_check.listening.breaches import Emission, Signer
from audio_check.listening.search import BESIDE_S, FEW_QSOS, Search, Signing
from log_check.audio_records import AudioTerms, Finding, HeardTurn

_SAME_QSO_S = 25.0  # from a CQ to the exchange that follows it
_REPLY_S = 1.5  # a call and an exchange take longer at any speed
_MUTING_DB = 6.0  # a sidetone that is alone on the channel is as sure to be noticed as one so much clearer
_SURELY_OWN = 0.9  # nine to one. The weights are fitted to the share of the sidetone that falls short of it


class CwSearch(Search[CwContact, CwClaim]):
    margin_s, copy_s = 20.0, 0.25

    def __init__(self, tape: Tape, claims: CwClaims) -> None:
        super().__init__(find_contacts(tape), claims)
        self.tape, self._by_word, self._claim_of = tape, claims.by_word, claims.of
        self._evidence: dict[tuple[CwContact, str], ContactEvidence] = {}
        self._settled: dict[CwContact, set[str]] = defaultdict(set)  # the calls that it plainly gives their exchange

    @cached_property
    def traits(self) -> dict[str, float]:
        tape, own = self.tape, [each for each in self.contacts if each.is_plain]
        sending_s = sum(over.end_s - over.start_s for over in tape.overs)
        return {
            "faintness": -tape.sidetone_clarity_db - _MUTING_DB * tape.is_muted,
            "unread_share": sum(over.unread_s for over in tape.overs) / (sending_s + FEW_QSOS * _SAME_QSO_S),
            "doubtful_share": sum(
                each.own_chance < _SURELY_OWN for each in (*tape.sidetone, *tape.doubtful) if each.duration_s > 1
            )
            / (len(tape.sidetone) + FEW_QSOS * 3),
            # An exchange with no call before it shows that overs get lost.
            "orphan_share": sum(not (each.named or each.calling or each.over.has(Kind.OWN_CALL)) for each in own)
            / (len(own) + FEW_QSOS * 3),
        }

    def turns(self, claim: CwClaim, start_s: float, end_s: float) -> list[HeardTurn]:
        return as_turns(e for e in self.tape.during(start_s, end_s) if e.own or is_heard(claim.call.within(e)))

    def signings(self) -> Iterator[Signing]:
        tape = self.tape
        for each in tape.during(0, tape.duration_s):
            if not each.own and each.clarity_db >= CLEAR_DB and not self._is_near_contact(each.end_s):
                tokens = tape.vocabulary.tokens(each.words)
                if not any(token.is_exchange for token in tokens):
                    answer = bisect_left(tape.overs, each.start_s, key=lambda over: over.start_s)
                    overs = tape.overs[answer : answer + 1]
                    is_called = any(over.is_calling and over.start_s < each.end_s + BESIDE_S for over in overs)
                    yield from (Signing(e.text, each.end_s, is_called) for e in tokens if e.kind is Kind.CALL)

    def passages(self) -> Iterator[Passage]:
        for each in self.tape.during(0, self.tape.duration_s):
            if not each.own and each.is_morse and each.is_worded:  # a recorded voice repeats its syllables exactly
                yield Passage(self.tape.file, each.channel, each.start_s, each.end_s, each.text, each.pitch_hz)

    def signer(self) -> Signer | None:
        return foreign_signer(self.tape, self.contacts, self.anywhere())

    def emissions(self) -> Iterator[Emission]:
        return emissions(self.tape)

    def breaches(
        self, confirmed: Sequence[tuple[CwContact, Pairing]], clock: Clock, terms: AudioTerms
    ) -> Iterator[Finding]:
        return sending_findings(
            self.tape, [(self._claim_of[e.qso], its, e.facts) for its, e in confirmed], clock, terms
        )

    def _names(self, contact: CwContact, facts: Facts) -> bool:
        """Not where the contact has the call and the sent exchange of some other claim."""
        others = (its[contact].facts for its in self._paired.values() if contact in its)
        return super()._names(contact, facts) and (facts.exchange_said or not any(e.is_sent_whole for e in others))

    def window_evidence(self, claim: CwClaim, window: Window, *, is_plain: bool) -> WindowEvidence:
        tape = self.tape
        quality = {"is_masked": not tape.is_muted, "is_cut": not window.whole, **self.traits}
        if is_plain:
            return WindowEvidence(features=WindowFeatures(**quality))
        heard = tape.during(window.start_s - self.margin_s, window.end_s + self.margin_s)
        mentions = [each for each in heard if is_heard(claim.call.within(each))]
        # A station that sends a call and then its own is calling it, which makes no QSO.
        said = [
            e for e in mentions if e.own and not self._is_beside_contact(e) and not is_heard(claim.own_call.within(e))
        ]
        # The station's over may have run into a caller's on its note, and been taken for a received one.
        said += [e for e in mentions if not e.own and tape.is_on_note(e) and _gives_sent(e, claim)]
        received = [each for each in mentions if not each.own]
        replies = [
            each
            for each in heard
            if not each.own
            and (any(_is_same_qso(each, other) for other in received) or _gives_logged(each, claim))
            and not self._is_beside_contact(each)
        ]
        exchanges = [each for each in replies if is_heard(claim.received.within(each))]
        to_us = [each for each in replies if self._may_be_to_us(each, claim, is_logged=each in exchanges)]
        strongest = [*said, *to_us][:1]
        return WindowEvidence(
            features=WindowFeatures(
                call_said=max(0.0, claim.call.best(said).evidence),
                call_heard=max(0.0, claim.call.best(received).evidence),
                exchange_heard=max(0.0, claim.received.best(to_us).evidence),
                own_call_heard=max(0.0, claim.own_call.best(replies).evidence),
                **quality,
            ),
            call_said=bool(said),
            call_heard=bool(received),
            is_addressed=bool(to_us),
            is_at_edge=not window.whole and any(self._is_at_edge(each, claim) for each in heard),
            at=next(((tape.file, each.start_s - BESIDE_S, each.end_s + BESIDE_S) for each in strongest), None),
        )

    def _is_at_edge(self, heard: Transmission, claim: CwClaim) -> bool:
        is_near = min(heard.start_s, self.tape.duration_s - heard.end_s) < _SAME_QSO_S / 2
        return is_near and (is_heard(claim.call.within(heard)) or is_heard(claim.received.within(heard)))

    def _may_be_to_us(self, reply: Transmission, claim: CwClaim, *, is_logged: bool) -> bool:
        """An unmuted receiver can hide a whole over of the station's, so there an exchange to nobody may be ours."""
        tokens = self.tape.vocabulary.tokens(reply.words)
        if claim.own_call.within(reply).evidence >= HEARD:
            return is_logged or any(token.is_exchange for token in tokens)
        calls = {token.text for token in tokens if token.kind in (Kind.CALL, Kind.FRAGMENT)}
        return is_logged and not self.tape.is_muted and calls <= {claim.qso.call}

    def _is_beside_contact(self, transmission: Transmission) -> bool:
        start_s, end_s = transmission.start_s - BESIDE_S, transmission.end_s + BESIDE_S
        near = self._between(start_s - _SAME_QSO_S, end_s)
        return any(
            each.is_own and each.end_s > start_s and each.radio == self.tape.radio(transmission) for each in near
        )

    def _is_settled(self, contact: CwContact) -> bool:
        """Whether the station plainly sends a logged call, and the exchange that the log gives it."""
        if contact not in self._settled and (named := contact.named) and contact.is_own:
            claims = self._by_word.get(named.text, ())
            if any(
                claim.qso.call == named.text and claim.sent_deficit(contact.transmissions, contact.numbers) <= FITS
                for claim in claims
            ):
                self._settled[contact].add(named.text)
        return bool(self._settled[contact])

    def _is_spoken_for(self, contact: CwContact, claim: CwClaim) -> bool:
        if not self._is_settled(contact) or any(is_similar(call, claim.qso.call) for call in self._settled[contact]):
            return False
        return claim not in self.suggested(contact)

    def _leads(self, contact: CwContact) -> Iterator[Sequence[CwClaim]]:
        closing = [over for over in contact.after[:1] if not over.has_exchange]
        overs = (contact.calling or contact.opening, contact.opening, *contact.overs, *closing)
        tokens = [token for over in overs for token in over.tokens]
        if self._claims and not self._is_settled(contact):
            voices = self._evidence_of(contact, self._claims[0]).voices
            tokens += [token for voice in voices for turn in voice.turns for token, _ in turn.tokens]
        words = [token.text for token in tokens if token.kind is Kind.CALL] + sorted(contact.numbers)
        return (self._by_word.get(word, ()) for word in words)

    def _try(self, claim: CwClaim, contact: CwContact) -> Pairing:
        return self._evidence_of(contact, claim).pair(claim)

    def _evidence_of(self, contact: CwContact, claim: CwClaim) -> ContactEvidence:
        if (key := (contact, claim.qso.own_call)) not in self._evidence:
            self._evidence[key] = ContactEvidence(contact, claim)
        return self._evidence[key]


def _gives_sent(heard: Transmission, claim: CwClaim) -> bool:
    call, sent = claim.call.within(heard), claim.sent.within(heard)
    return sent.deficit <= FITS and 0 <= sent.start_s - call.end_s < _REPLY_S


def _gives_logged(reply: Transmission, claim: CwClaim) -> bool:
    """The station's call with the exchange that it logged, from a voice whose own call may not have been read."""
    is_long = reply.duration_s > _REPLY_S
    return is_long and is_heard(claim.own_call.within(reply)) and claim.received.within(reply).deficit <= FITS


def _is_same_qso(one: Transmission, other: Transmission) -> bool:
    is_same_voice = one.channel == other.channel and abs(one.pitch_hz - other.pitch_hz) <= SAME_VOICE_HZ
    return is_same_voice and abs(one.start_s - other.start_s) < _SAME_QSO_S

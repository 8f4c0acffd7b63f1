"""The search of one file for phone QSOs."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from audio_check.clock import Clock, Window
from audio_check.decision.features import WindowFeatures
from audio_check.decision.observations import Pairing, WindowEvidence
from audio_check.editing.repeats import Passage
from audio_check.listening.breaches import Emission, Signer
from audio_check.listening.search import BESIDE_S, FEW_QSOS, Search, Signing
from audio_check.speech.qso.breaches import emissions, foreign_signer, speaking_findings
from audio_check.speech.qso.claims import PhoneClaim
from audio_check.speech.qso.contacts import PhoneContact, find_contacts
from audio_check.speech.qso.evidence import ContactEvidence
from audio_check.speech.qso.tape import Tape
from audio_check.speech.qso.transcript import as_turns
from audio_check.speech.words.calls import as_text, calls_in
from audio_check.speech.words.phrases import HEARD, is_heard
from log_check.audio_records import AudioTerms, Finding, HeardTurn

_SUGGESTIVE, _SUGGESTIONS = 4.0, 2  # the evidence for a call, and how many calls each stretch may lead to
_NEAR_S = 300.0  # a receiver is seldom set up anew in so short a time
_EDGE_S = 15.0  # one phone QSO: a call heard so near a file's end may belong to one that is cut off


class PhoneSearch(Search[PhoneContact, PhoneClaim]):
    margin_s, copy_s = 25.0, 0.5

    def __init__(self, tape: Tape) -> None:
        super().__init__(find_contacts(tape), tape.claims)
        self.tape, self._evidence = tape, {contact: ContactEvidence(contact) for contact in self.contacts}

    @cached_property
    def traits(self) -> dict[str, float]:
        overs, voices = self.tape.overs, self.tape.voices.values()
        plain = [each for each in self.contacts if each.record.is_exchange]
        return {
            "faintness": 1 - sum(over.words.clarity for over in overs) / (len(overs) + 0.1),
            "unread_share": sum(over.unread_s for over in overs)
            / sum((e.end_s - e.start_s for e in overs), 3.0 * FEW_QSOS),
            "doubtful_share": sum(0.15 < voice < 0.85 for voice in voices) / (len(voices) + 3 * FEW_QSOS),
            # An exchange with no call before it shows that words or whole overs get lost.
            "orphan_share": sum(not (e.over.named or e.calling or e.over.signings) for e in plain)
            / (len(plain) + FEW_QSOS),
        }

    def turns(self, claim: PhoneClaim, start_s: float, end_s: float) -> list[HeardTurn]:
        tape, near = self.tape, self.tape.during(start_s, end_s)
        return as_turns(
            tape, (e for e in near if tape.voices[e] > 0.5 or is_heard(claim.call.within(tape.words_of(e))))
        )

    def signings(self) -> Iterator[Signing]:
        tape = self.tape
        for each in tape.utterances:
            if tape.voices[each] <= 0.5 and not self._is_near_contact(each.end_s):
                is_called = any(over.signings for over in tape.overs_during(each.end_s, each.end_s + BESIDE_S)[:1])
                calls = (
                    call for call in calls_in(tape.words_of(each)) if is_heard(call.match) and not call.is_addressed
                )
                yield from (Signing(call.text, each.end_s, is_called) for call in calls)

    def passages(self) -> Iterator[Passage]:
        tape = self.tape
        for each in (each for each in tape.utterances if tape.voices[each] <= 0.5):
            yield Passage(tape.file, each.channel, each.start_s, each.end_s, as_text(tape.words_of(each)), 0.0)

    def signer(self) -> Signer | None:
        return foreign_signer(self.tape, self.contacts, self.anywhere())

    def emissions(self) -> Iterator[Emission]:
        return emissions(self.tape)

    def breaches(
        self, confirmed: Sequence[tuple[PhoneContact, Pairing]], clock: Clock, terms: AudioTerms
    ) -> Iterator[Finding]:
        return speaking_findings(self.tape, confirmed, clock, terms)

    def window_evidence(self, claim: PhoneClaim, window: Window, *, is_plain: bool) -> WindowEvidence:
        tape, own_call = self.tape, self.tape.claims.own_call
        start_s, end_s = window.start_s - self.margin_s, window.end_s + self.margin_s
        overs = tape.overs_during(start_s, end_s)
        # Where the station is silent, its nearest overs show whether the receiver would have hidden it.
        telling = overs or tape.overs_during(start_s - _NEAR_S, end_s + _NEAR_S)
        odds = [utterance.own_odds for over in telling for utterance in over.utterances]
        quality = {"is_masked": 1 - float(np.tanh(np.mean(odds or [0]) / 4)), "is_cut": not window.whole, **self.traits}
        if is_plain:
            return WindowEvidence(features=WindowFeatures(**quality))
        contacts = self._between(start_s - self.margin_s, end_s + self.margin_s)
        taken = {over for each in contacts for over in (*each.overs, each.previous, each.closing)}
        # A station that says a call and then its own is calling it, which makes no QSO.
        said = [t for t in overs if t not in taken and not t.signings and is_heard(claim.call.within(t.words))]
        received = [tape.received(radio, start_s, end_s) for radio in (0, 1)]
        call = max((claim.call.within(words) for words in received), key=lambda match: match.evidence)
        spoken_for = {utterance for each in contacts for utterance in (*each.lead.utterances, *each.reply.utterances)}
        free = (e for e in tape.during(start_s, end_s) if tape.voices[e] <= 0.5 and e not in spoken_for)
        loose = [(utterance, tape.words_of(utterance)) for utterance in free]
        to_us = [(utterance, words) for utterance, words in loose if is_heard(own_call.within(words))]
        exchanges = [(claim.received.within(words), utterance) for utterance, words in to_us]
        addressed = [utterance for match, utterance in exchanges if is_heard(match) and call.evidence >= HEARD / 2]
        edges = (tape.received(None, at_s - _EDGE_S, at_s + _EDGE_S) for at_s in (0, tape.duration_s))
        places = [(each.start_s, each.end_s) for each in (*(over.utterances[0] for over in said), *addressed)]
        return WindowEvidence(
            features=WindowFeatures(
                call_said=max((claim.call.within(over.words).evidence for over in said), default=0.0),
                call_heard=max(0.0, call.evidence),
                exchange_heard=max([0.0, *(match.evidence for match, _ in exchanges)]),
                own_call_heard=max([0.0, *(own_call.within(words).evidence for _, words in to_us)]),
                **quality,
            ),
            call_said=bool(said),
            call_heard=is_heard(call),
            is_addressed=bool(addressed),
            is_at_edge=not window.whole and any(is_heard(claim.call.within(words)) for words in edges),
            at=next(((tape.file, first_s - BESIDE_S, last_s + BESIDE_S) for first_s, last_s in places), None),
        )

    def _leads(self, contact: PhoneContact) -> list[list[PhoneClaim]]:
        claims, over = self.tape.claims, contact.over
        led = (
            [claims.by_sent[int(over.sents.argmax())]] if claims.has_serials and over.exchange.evidence > HEARD else []
        )
        for words in (over.head, contact.lead, contact.opening, *([contact.reply] if contact.calling else [])):
            evidence = claims.calls.evidence(words)
            led += [claims.by_call[n] for n in np.argsort(-evidence)[:_SUGGESTIONS] if evidence[n] >= _SUGGESTIVE]
        return led

    def _try(self, claim: PhoneClaim, contact: PhoneContact) -> Pairing:
        return self._evidence[contact].pair(claim)

"""Trying claims against the contacts that they may be, with or without a clock."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from audio_check.clock import Window
from audio_check.cw.morse.tokens import Kind, is_similar
from audio_check.cw.qso.claims import FITS, HEARD, Claim, Claims, is_heard
from audio_check.cw.qso.contacts import Sending, find_sendings
from audio_check.cw.qso.evidence import Trial
from audio_check.cw.qso.tape import Tape
from audio_check.cw.qso.voices import SAME_VOICE_HZ
from audio_check.cw.signal.transmissions import Transmission
from audio_check.decision import features
from audio_check.decision.observations import Contact, Pairing, Vigil
from audio_check.editing.repeats import Copy

MARGIN_S = 20.0  # around a window: from the station's exchange to the logger's stamp, in a QSO with repeats
_MAX_SHARING = 24  # claims with one call: four tours on six bands
_MAX_BLIND_PAIRS = 1500  # of claims and contacts: about a second's work
_SAME_QSO_S = 25.0  # from a CQ to the exchange that follows it
_MUTING_DB = 6.0  # a sidetone that is alone on the channel is as sure to be noticed as one so much clearer
_SURELY_OWN = 0.9
_FEW = 8  # added to the QSOs of a tape, since a short one shows little
_COPY_S = 0.25  # two readings of one over begin this close
_BESIDE_S = 4.0  # a reply this close to a contact belongs to it


class Search:
    def __init__(self, tape: Tape, claims: Claims) -> None:
        self.tape, self._claims, self._by_word = tape, claims.all, claims.by_word
        self.sendings = find_sendings(tape)
        self._trials: dict[tuple[Sending, str], Trial] = {}
        self._paired: dict[Claim, dict[Sending, Pairing]] = defaultdict(dict)
        self._settled: dict[Sending, set[str]] = defaultdict(set)  # the calls that it plainly gives their exchange
        self._suggestions: dict[Sending, list[Claim]] = {}

    @cached_property
    def by_contact(self) -> dict[Contact, Sending]:
        return {sending.contact: sending for sending in self.sendings}

    @cached_property
    def traits(self) -> dict[str, float]:
        """How poorly the station's own sending is heard on this tape."""
        tape, own = self.tape, [each for each in self.sendings if each.is_plain]
        sending_s = sum(over.end_s - over.start_s for over in tape.overs)
        return {
            "faintness": -tape.sidetone_clarity_db - _MUTING_DB * tape.is_muted,
            "unread_share": sum(over.unread_s for over in tape.overs) / (sending_s + _FEW * _SAME_QSO_S),
            "doubtful_share": sum(
                each.ownness < _SURELY_OWN for each in (*tape.sidetone, *tape.doubtful) if each.duration_s > 1
            )
            / (len(tape.sidetone) + _FEW * 3),
            # An exchange with no call before it shows that overs get lost.
            "orphan_share": sum(not (each.named or each.calling or each.over.has(Kind.OWN_CALL)) for each in own)
            / (len(own) + _FEW * 3),
        }

    def anywhere(self) -> list[Pairing]:
        """With the claims that the free decoder leads to."""
        return [self._pair(claim, sending) for sending in self.sendings for claim in self._suggested(sending)]

    def exhaustively(self) -> list[Pairing]:
        """With every claim, if the tape or the log is short."""
        if len(self.sendings) * len(self._claims) > _MAX_BLIND_PAIRS:
            return self.anywhere()
        return [self._pair(claim, sending) for sending in self.sendings for claim in self._claims]

    def mark_copies(self, copy: Copy, source: "Search") -> None:
        """Note which of this tape's contacts only repeat those of the source. Call it before trying any claim."""
        for sending in (each for each in self.sendings if copy.may_hold(each.over.start_s)):
            at_s = sending.over.start_s - copy.lag_s
            for original in source._between(at_s - _COPY_S, at_s + _COPY_S):
                if original.source is not sending:
                    sending.original = sending.original or original

    def within(self, claim: Claim, windows: Sequence[Window]) -> list[Pairing]:
        """With the contacts near its time that are not plainly with another station, and with any that name it."""
        near = [
            sending
            for window in windows
            for sending in self._between(window.start_s - MARGIN_S, window.end_s + MARGIN_S)
            if not self._is_spoken_for(sending, claim)
        ]
        named = [
            sending
            for sending, each in self._paired.get(claim, {}).items()
            if (each.facts.call_said or each.facts.call_heard)
            and (each.facts.exchange_said or not self._is_sent_whole(sending))
        ]
        pairings = (self._pair(claim, sending) for sending in dict.fromkeys(near + named))
        return [each for each in pairings if not each.facts.is_anothers]

    def _is_sent_whole(self, sending: Sending) -> bool:
        """Whether the contact has the call and the sent exchange of some claim."""
        return any(its[sending].facts.is_sent_whole for its in self._paired.values() if sending in its)

    def vigil(self, claim: Claim, window: Window, *, is_plain: bool) -> Vigil:
        """`is_plain` spares the search, for a claim that has a contact with its call and exchange."""
        tape = self.tape
        quality = {"is_masked": not tape.is_muted, "is_cut": not window.whole, **self.traits}
        if is_plain:
            return Vigil(window=features.Window(**quality))
        heard = tape.during(window.start_s - MARGIN_S, window.end_s + MARGIN_S)
        mentions = [each for each in heard if is_heard(claim.call.within(each))]
        # A station that sends a call and then its own is calling it, which makes no QSO.
        said = [
            e for e in mentions if e.own and not self._is_beside_contact(e) and not is_heard(claim.own_call.within(e))
        ]
        received = [each for each in mentions if not each.own]
        replies = [
            each
            for each in heard
            if not each.own
            and any(_is_same_qso(each, other) for other in received)
            and not self._is_beside_contact(each)
        ]
        exchanges = [each for each in replies if is_heard(claim.received.within(each))]
        to_us = [each for each in replies if self._may_be_to_us(each, claim, is_logged=each in exchanges)]
        strongest = [*said, *to_us][:1]
        return Vigil(
            window=features.Window(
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
            at=next(((tape.file, each.start_s - _BESIDE_S, each.end_s + _BESIDE_S) for each in strongest), None),
        )

    def _is_at_edge(self, heard: Transmission, claim: Claim) -> bool:
        is_near = min(heard.start_s, self.tape.duration_s - heard.end_s) < _SAME_QSO_S / 2
        return is_near and (is_heard(claim.call.within(heard)) or is_heard(claim.received.within(heard)))

    def _may_be_to_us(self, reply: Transmission, claim: Claim, *, is_logged: bool) -> bool:
        """An unmuted receiver can hide a whole over of the station's, so there an exchange to nobody may be ours."""
        tokens = self.tape.vocabulary.tokens(reply.words)
        if claim.own_call.within(reply).evidence >= HEARD:
            return is_logged or any(token.is_exchange for token in tokens)
        calls = {token.text for token in tokens if token.kind in (Kind.CALL, Kind.FRAGMENT)}
        return is_logged and not self.tape.is_muted and calls <= {claim.qso.call}

    def _is_beside_contact(self, transmission: Transmission) -> bool:
        start_s, end_s = transmission.start_s - _BESIDE_S, transmission.end_s + _BESIDE_S
        near = self._between(start_s - _SAME_QSO_S, end_s)
        return any(
            each.is_own and each.end_s > start_s and each.radio == self.tape.radio(transmission) for each in near
        )

    def _between(self, start_s: float, end_s: float) -> Sequence[Sending]:
        first, end = (bisect_left(self.sendings, at_s, key=lambda each: each.over.start_s) for at_s in (start_s, end_s))
        return self.sendings[first:end]

    def _is_settled(self, sending: Sending) -> bool:
        """Whether the station plainly sends a logged call, and the exchange that the log gives it."""
        if sending not in self._settled and (named := sending.named) and sending.is_own:
            claims = self._by_word.get(named.text, ())
            if any(
                claim.qso.call == named.text and claim.sent_deficit(sending.transmissions, sending.numbers) <= FITS
                for claim in claims
            ):
                self._settled[sending].add(named.text)
        return bool(self._settled[sending])

    def _is_spoken_for(self, sending: Sending, claim: Claim) -> bool:
        if not self._is_settled(sending) or any(is_similar(call, claim.qso.call) for call in self._settled[sending]):
            return False
        return claim not in self._suggested(sending)

    def _suggested(self, sending: Sending) -> list[Claim]:
        if sending not in self._suggestions:
            self._suggestions[sending] = self._suggest(sending)
        return self._suggestions[sending]

    def _suggest(self, sending: Sending) -> list[Claim]:
        closing = [over for over in sending.after[:1] if not over.has_exchange]
        tokens = [token for over in (sending.opening, *sending.overs, *closing) for token in over.tokens]
        if self._claims and not self._is_settled(sending):
            voices = self._trial(sending, self._claims[0]).voices
            tokens += [token for voice in voices for spell in voice.spells for token, _ in spell.tokens]
        words = [token.text for token in tokens if token.kind is Kind.CALL] + sorted(sending.numbers)
        # A word that many claims share, such as an age or a square, leads nowhere.
        led = (claims for word in words if len(claims := self._by_word.get(word, ())) <= _MAX_SHARING)
        return list(dict.fromkeys(claim for claims in led for claim in claims))

    def _trial(self, sending: Sending, claim: Claim) -> Trial:
        if (key := (sending, claim.qso.own_call)) not in self._trials:
            self._trials[key] = Trial(sending, claim)
        return self._trials[key]

    def _pair(self, claim: Claim, sending: Sending) -> Pairing:
        if sending not in self._paired[claim]:
            self._paired[claim][sending] = self._trial(sending, claim).pair(claim)
        return self._paired[claim][sending]


def _is_same_qso(one: Transmission, other: Transmission) -> bool:
    is_same_voice = one.channel == other.channel and abs(one.pitch_hz - other.pitch_hz) <= SAME_VOICE_HZ
    return is_same_voice and abs(one.start_s - other.start_s) < _SAME_QSO_S

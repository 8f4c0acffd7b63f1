"""What one received voice sent around a contact, against a claim."""

from collections import Counter
from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from audio_check.cw.morse.patterns import Match
from audio_check.cw.morse.tokens import Kind, is_cut_from, is_similar, values_of, ways_of
from audio_check.cw.morse.traces import NO_FIT, Fit, perfect_fit
from audio_check.cw.qso.claims import FAINT, FITS, HEARD, NO_MATCH, CwClaim
from audio_check.cw.qso.features import CwHeard, CwRival
from audio_check.cw.qso.voices import ReceivedOver, Signature, Voice
from audio_check.listening.claims import MAX_EDITS

_CHANCE = 2.0  # loose evidence that an unrelated call reaches once in ten tries
_MAX_WAIT_S = 12.0  # two or three CQs. The model is told of no longer wait
_SHORTEST_CALL_S = 0.8  # three letters at 45 WPM
_MAX_HEARINGS = 3  # a call that was read alike three times is as sure as it gets


class PartnerSide:
    def __init__(self, claim: CwClaim, voice: Voice) -> None:
        self._call, self._rarity, self.voice = claim.qso.call, claim.rarity, voice
        self._fields = claim.received_fields
        self.exchange = claim.received.best(voice.replies)
        self._strict = {turn: claim.call.best(turn.transmissions) for turn in voice.turns}
        self._before = [voice.cq, *voice.lead_in]
        # A fade, or an operator who has already moved on, takes an end off a call; but not the same end twice.
        words = Counter(token.text for turn in voice.turns for token, _ in turn.tokens)
        self.words, self._cut = words, {each for each in words if words[each] == 1 and is_cut_from(each, self._call)}

    @property
    def is_plain(self) -> bool:
        """No other voice need be tried."""
        return self.exchange.deficit <= FITS and self._best(self.voice.turns).evidence >= HEARD

    @property
    def score(self) -> float:
        """Only ranks the voices."""
        call = max(self._loose([*self._before, *self.voice.after]).evidence, self._best(self.voice.turns).evidence)
        return self.voice.turn_taking + (max(0.0, call) + max(0.0, self.exchange.evidence)) / 2

    def clarity_of(self, word: str) -> float:
        """Of its best reading."""
        return max(each.clarity_db for turn in self.voice.turns for token, each in turn.tokens if token.text == word)

    def lead_of(self, other: str) -> float:
        """By how much another call fits better than the claimed one, in the turns that may hold either."""
        fits = ((turn.fit(self._call), turn.fit(other)) for turn in self.voice.turns)
        return sum(one.deficit - its.deficit for one, its in fits if max(one.evidence, its.evidence) > _CHANCE)

    def heard(self, voices: Sequence[Voice], lead: float) -> CwHeard:
        """`lead` is that of the call which the station sent, if it sent another."""
        voice, call = self.voice, self._call
        before, after = self._loose(self._before), self._loose(voice.after)
        clearest = max(voice.turns, key=lambda turn: turn.fit(call).evidence)
        signing = [turn for turn in (*voice.earlier, voice.cq, *voice.after) if _signing_s([turn]) > _SHORTEST_CALL_S]
        replies = (token for turn in (*voice.lead_in, *voice.after) for token, _ in turn.tokens)
        numbers = [token.text for token in replies if token.kind is Kind.NUMBER]
        return CwHeard(
            is_there=True,
            clarity=voice.clarity_db,
            turn_taking=voice.turn_taking,
            turn_lead=voice.turn_taking - max((each.turn_taking for each in voices if each is not voice), default=0.0),
            own_call=voice.own_call,
            works_another=voice.works_another,
            call_strict=max(0.0, self._best(self._before).evidence),
            call_loose=max(0.0, before.evidence),
            call_loose_deficit=self._deficit(self._before),
            call_wait_s=self._wait_s(before.end_s) * (before.evidence > FAINT),
            call_unlike=clearest.unlikeness(clearest.fit(call).end_s) * (clearest.fit(call).evidence > FAINT),
            earlier_strict=max(0.0, self._best(voice.earlier).evidence),
            earlier_loose=max(0.0, self._loose(voice.earlier).evidence),
            after_strict=max(0.0, self._best(voice.after).evidence),
            after_loose=max(0.0, after.evidence),
            after_loose_deficit=self._deficit(voice.after),
            call_deficit=min((match.deficit for match in self._strict.values() if match.evidence > 0), default=0.0),
            hearings=self._hearings(call),
            together=self._together(call),
            cut_letters=max(map(len, self._cut), default=0) / len(call),
            near_miss=self._near_miss(),
            exchange=max(0.0, self.exchange.evidence),
            exchange_deficit=self.exchange.deficit * bool(voice.exchange_db or self.exchange.evidence),
            exchange_clarity=voice.exchange_db,
            exchange_rarity=self._rarity,
            echo=max(0.0, lead),
            denial=max(0.0, -lead),
            signing_s=_signing_s([voice.cq]),
            signing_clarity=max((each.clarity_db for each in voice.cq.transmissions), default=0.0),
            after_signing_s=_signing_s(voice.after),
            call_misfit=max(0.0, -max((turn.fit(call).evidence for turn in signing), default=0.0)),
            call_length=perfect_fit(call, 0.0).evidence,
            exchange_loose=self._exchange_loose(),
            exchange_edits=self._exchange_edits(numbers),
            exchange_numbers=min(len(numbers), _MAX_HEARINGS),
        )

    def _exchange_loose(self) -> float:
        """The evidence for the logged fields where a fade has spoilt their reading, in any usual way of keying them."""
        if self.exchange.deficit <= FITS:
            return max(0.0, self.exchange.evidence)
        turns = [turn for turn in (self.voice.lead_in[-1:] or self.voice.after[:1]) if turn.transmissions]
        fits = ([turn.fit(text).evidence for turn in turns for text in ways_of(field)] for field in self._fields)
        return sum(max([0.0, *each]) for each in fits)

    def _exchange_edits(self, numbers: Sequence[str]) -> float:
        read = {value for text in numbers for value in values_of(text)}
        logged = {value for field in self._fields if not field.isalpha() for value in values_of(field)}
        if self.exchange.deficit <= FITS or not read:
            return 0.0
        return min(MAX_EDITS, sum(min(Levenshtein.distance(value, each) for each in read) for value in logged))

    def rival(self, *, is_other_voice: bool) -> tuple[CwRival, str]:
        """The last call that it signs before the exchange, or the first after it, if that is not the claimed one."""
        voice, call = self.voice, self._call
        signed = [(each, turn) for turn in voice.turns for each in turn.signatures]
        before, after = (
            [pair for pair in signed if (pair[1] in voice.after) == is_after] for is_after in (False, True)
        )
        if not (latest := [pair for pair in before[-1:] + after[:1] if pair[0].token.text not in {call, *self._cut}]):
            return CwRival(), ""
        signature, turn = max(latest, key=lambda pair: self._weight(*pair))
        text = signature.token.text
        places = [other for each, other in signed if is_similar(each.token.text, text)]
        rival = CwRival(
            clarity=signature.clarity_db,
            hearings=self._hearings(text),
            turns=min(
                _MAX_HEARINGS,
                sum(each.fit(text).evidence > max(HEARD, each.fit(call).evidence) for each in voice.turns),
            ),
            is_signed=signature.is_signed,
            is_before=any(other in self._before for other in places),
            wait_s=self._wait_s(signature.token.end_s),
            is_after=any(other in voice.after for other in places),
            unlike=turn.unlikeness(signature.token.end_s),
            edits=1 if text in call else min(MAX_EDITS, Levenshtein.distance(text, call)),
            lead=min(max(turn.fit(call).deficit - turn.fit(text).deficit, 0), NO_FIT.deficit),
            is_other_voice=is_other_voice,
        )
        return rival, text

    def _near_miss(self) -> float:
        """By how much a call of the same length and much like the claimed one fits all the voice's turns better."""
        call = self._call
        words = [word for word in self.words if len(word) >= len(call) - 1 and word not in self._cut]
        # The letters in which a word differs are tried one at a time, since a fade may have spoiled others.
        misses = {
            call[: edit.src_pos] + word[edit.dest_pos] + call[edit.src_pos + 1 :]
            for word in words
            if is_similar(word, call)
            for edit in Levenshtein.editops(call, word)
            if edit.tag == "replace"
        }
        turns = [turn for turn in self.voice.turns if turn.fit(call).evidence > -HEARD]
        leads = (sum(turn.fit(call).deficit - turn.fit(miss).deficit for turn in turns) for miss in misses)
        return max(0.0, max(leads, default=0.0))

    def _deficit(self, turns: Sequence[ReceivedOver]) -> float:
        fit = self._loose(turns)
        is_cut = any(token.text in self._cut for turn in turns for token, _ in turn.tokens)
        return fit.deficit * (fit.evidence > FAINT and not is_cut)

    def _together(self, call: str) -> float:
        return sum(max(0.0, turn.fit(call).evidence - _CHANCE) for turn in self.voice.turns)

    def _wait_s(self, end_s: float) -> float:
        return min(max(self.voice.cq.end_s - end_s, 0), _MAX_WAIT_S)

    def _weight(self, signature: Signature, turn: ReceivedOver) -> float:
        unlike = turn.unlikeness(signature.token.end_s)
        return signature.clarity_db + 10 * self._hearings(signature.token.text) + 3 * (signature.is_signed - unlike)

    def _hearings(self, call: str) -> int:
        return min(_MAX_HEARINGS, self.words[call])

    def _best(self, turns: Sequence[ReceivedOver]) -> Match:
        return max((self._strict[turn] for turn in turns), key=lambda match: match.evidence, default=NO_MATCH)

    def _loose(self, turns: Sequence[ReceivedOver]) -> Fit:
        return max((turn.fit(self._call) for turn in turns), key=lambda fit: fit.evidence, default=NO_FIT)


def _signing_s(turns: Sequence[ReceivedOver]) -> float:
    tokens = (token for turn in turns for token, _ in turn.tokens)
    return sum(
        each.end_s - each.start_s for each in tokens if each.kind in (Kind.CALL, Kind.FRAGMENT) or len(each.text) < 2
    )

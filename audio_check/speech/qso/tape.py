"""A file as a dialogue: the station's overs, and what was received between them."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from audio_check.speech.qso.claims import PhoneClaims
from audio_check.speech.qso.voices import tell_voices
from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.utterances import Reading, Utterance
from audio_check.speech.words.calls import Call, calls_in
from audio_check.speech.words.phrases import FAINT, IS_LETTER, IS_NUMBER, NO_MATCH, Match, Phrases, Words

_OVER_GAP_S = 1.6  # an operator who is typing pauses so long, and nobody answers in less
_SIGNED, _REPEATED = 0.4, 0.6  # of the evidence that the station's call, or an exchange, could give
_SPLIT_SHARE = 0.1  # a microphone's channel has hardly any received speech, and the receiver's hardly any own
_WORD_S = 0.75  # at most, for a word that was read


class Over:
    """What the station said at a stretch."""

    def __init__(self, read: Sequence[tuple[Utterance, Reading]], voice: float, claims: PhoneClaims) -> None:
        self.utterances, self.voice, self._claims = [utterance for utterance, _ in read], voice, claims
        self.start_s = self.utterances[0].start_s
        self.end_s = self.utterances[-1].end_s
        self.channel = self.utterances[0].channel
        self.words = Words.of(read)

    @cached_property
    def _signing(self) -> tuple[Words, list[Match]]:
        """A call like the station's own may be a correspondent's."""
        rest, signings = self._claims.own_call.struck_out(self.words, _SIGNED)
        if (
            signings
            and self._claims.calls.within(self.words).evidence
            > signings[0].evidence
            > self._claims.calls.within(rest).evidence
        ):
            return self.words, []
        return rest, signings

    @property
    def rest(self) -> Words:
        """Its words less the station's own call."""
        return self._signing[0]

    @property
    def signings(self) -> list[Match]:
        return self._signing[1]

    @cached_property
    def sents(self) -> Floats:
        """The evidence for each of the log's sent exchanges."""
        return self._claims.sents.evidence(self.rest)

    @cached_property
    def exchange(self) -> Match:
        """The best of those."""
        return self._claims.by_sent[int(self.sents.argmax())][0].sent.within(self.rest) if len(self.sents) else NO_MATCH

    @cached_property
    def head(self) -> Words:
        """Its words less that exchange too, however often it is given."""
        if self.exchange.evidence < FAINT:
            return self.rest
        return Phrases([[self.exchange.way]]).struck_out(self.rest.without(self.exchange), _REPEATED)[0]

    @cached_property
    def named(self) -> Call | None:
        """The call that it is addressed to."""
        return max(calls_in(self.head), key=lambda call: call.match.evidence, default=None)

    @cached_property
    def numbers(self) -> float:
        """How many it holds outside any call."""
        return (self.rest.without(self.named.match) if self.named else self.rest).count(IS_NUMBER)

    @cached_property
    def letters(self) -> float:
        return self.head.count(IS_LETTER)

    @cached_property
    def unread_s(self) -> float:
        signed = sum(len(match.way) for match in self.signings)
        struck = sum(match.end - match.first for match in self.signings)
        clear = sum(chance * (1.5 if meaning in ("", "CQ", "TU") else 1) for _, meaning, chance in self.rest.best)
        return max(
            0.0, sum(utterance.duration_s for utterance in self.utterances) - _WORD_S * (clear + signed - 1.5 * struck)
        )


class Tape:
    def __init__(
        self, file: str, duration_s: float, readings: Mapping[Utterance, Reading], claims: PhoneClaims
    ) -> None:
        """`readings` are in order of time."""
        self.file, self.duration_s, self.readings, self.claims = file, duration_s, readings, claims
        self.utterances = utterances = list(readings)
        self.voices = dict(
            zip(utterances, tell_voices(utterances, list(map(self.words_of, utterances)), claims).tolist(), strict=True)
        )
        shares = [[self.voices[e] > 0.5 for e in utterances if e.channel == channel] for channel in (0, 1)]
        self.is_split = all(shares) and abs(np.mean(shares[0]) - np.mean(shares[1])) > 1 - 2 * _SPLIT_SHARE
        self.overs = sorted(self._overs(), key=lambda over: over.start_s)
        self._starts_s = [utterance.start_s for utterance in utterances]

    def radio(self, utterance: Utterance) -> int:
        return 0 if self.is_split else utterance.channel

    def words_of(self, utterance: Utterance) -> Words:
        return Words.of([(utterance, self.readings[utterance])])

    def over_of(self, utterances: Sequence[Utterance]) -> Over:
        voice = np.average([self.voices[e] for e in utterances], weights=[e.duration_s for e in utterances])
        return Over([(utterance, self.readings[utterance]) for utterance in utterances], float(voice), self.claims)

    def during(self, start_s: float, end_s: float) -> list[Utterance]:
        """The transmissions that reach into this time."""
        near = self.utterances[bisect_left(self._starts_s, start_s - 12) : bisect_left(self._starts_s, end_s)]
        return [utterance for utterance in near if utterance.end_s > start_s]

    def overs_during(self, start_s: float, end_s: float) -> list[Over]:
        first, end = (bisect_left(self.overs, at_s, key=lambda over: over.start_s) for at_s in (start_s - 30, end_s))
        return [over for over in self.overs[first:end] if over.end_s > start_s]

    def received(self, radio: int | None, start_s: float, end_s: float) -> Words:
        """On one radio, or on any."""
        utterances = [utterance for utterance in self.during(start_s, end_s) if self.voices[utterance] <= 0.5]
        read = [
            (utterance, self.readings[utterance]) for utterance in utterances if radio in (None, self.radio(utterance))
        ]
        words = Words.of(read)
        order = np.argsort(words.times_s, kind="stable")
        return Words([words.utterances[n] for n in order], words.times_s[order], words.chances[order]).between(
            start_s, end_s
        )

    def _overs(self) -> list[Over]:
        runs: list[list[Utterance]] = []
        going: dict[int, list[Utterance]] = {}  # on each radio
        for utterance in self.utterances:
            run = going.get(radio := self.radio(utterance))
            if self.voices[utterance] <= 0.5:
                if run and utterance.duration_s > 0.6 and utterance.start_s > run[-1].end_s - 0.3:
                    del going[radio]
            elif run and utterance.start_s - run[-1].end_s < _OVER_GAP_S:
                run.append(utterance)
            else:
                going[radio] = [utterance]
                runs.append(going[radio])
        return list(map(self.over_of, runs))

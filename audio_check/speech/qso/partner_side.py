"""What was received around one contact, against a claim: its call, its exchange, and any other call."""

from functools import cached_property

from msgspec import Struct
from rapidfuzz.distance import Levenshtein

from audio_check.listening.claims import MAX_EDITS
from audio_check.speech.qso.claims import PhoneClaim
from audio_check.speech.qso.contacts import PhoneContact
from audio_check.speech.qso.features import PhoneHeard, PhoneRival
from audio_check.speech.qso.voices import unlikeness
from audio_check.speech.recognition.utterances import Utterance
from audio_check.speech.words.calls import Call, call_phrase, calls_in, is_within
from audio_check.speech.words.phrases import FAINT, HEARD, IS_NUMBER, NO_DEFICIT, Match, Words

_LONGEST_WAIT_S, _MOST_UNLIKE = 30.0, 4.0  # a whole QSO, and plainly another voice: more tells the model nothing
_CLEAR = 0.7  # the probability of a word
_ADDRESSED, _SIGNED = 0.35, 0.7  # of the evidence that the station's call could give: where it is due, and elsewhere


class _Stretch(Struct, frozen=True):
    words: Words  # less the station's own call
    until_s: float  # when the station next spoke


class _Other(Struct, frozen=True):
    call: Call
    stretch: _Stretch
    hearings: int


class PartnerSide:
    def __init__(self, contact: PhoneContact) -> None:
        self._contact, own_call = contact, contact.tape.claims.own_call
        called_s = (contact.first_call or contact.over).start_s
        self._own_call = own_call.within(contact.lead, loose=True)
        self._lead, self._opening, _, self._reply = self._stretches = [
            _Stretch(own_call.struck_out(words, _ADDRESSED if words is contact.lead else _SIGNED)[0], until_s)
            for words, until_s in (
                (contact.lead, contact.over.start_s),
                (contact.opening, called_s),
                (contact.earlier, called_s),
                (contact.reply if contact.over.named else contact.answer, 0.0),
            )
        ]

    def against(self, claim: PhoneClaim) -> tuple[PhoneHeard, PhoneRival, str]:
        contact = self._contact
        strict = [claim.call.within(each.words) for each in self._stretches]
        loose = [claim.call.within(each.words, loose=True) for each in self._stretches]
        near = max((0, 1), key=lambda place: loose[place].evidence)
        best = max(range(3), key=lambda place: loose[place].evidence)
        is_heard = loose[best].evidence >= FAINT
        exchange = max((claim.received.within(each.words) for each in self._giving), key=lambda match: match.evidence)
        rival, rival_call = self._rival(claim)
        heard = PhoneHeard(
            words=min(sum(len(each.words.best) for each in self._stretches[:2]), 12),
            clarity=(self._opening if contact.calling else self._lead).words.clarity,
            sides=sum(len(words.best) > 1 for words in (contact.lead, contact.reply)),
            own_call=max(0.0, self._own_call.evidence),
            works_another=max((each.call.match.evidence for each in self._others if each.call.is_addressed), default=0),
            call_strict=max(strict[0].evidence, strict[1].evidence),
            call_loose=max(0.0, loose[near].evidence),
            call_stray_letters=_unexplained(self._stretches[near].words, loose[near]),
            call_wait_s=_wait_s(self._stretches[best], loose[best]) if is_heard else 0.0,
            call_unlike=self._unlike(self._stretches[best], loose[best]) if is_heard else 0.0,
            earlier_strict=strict[2].evidence,
            earlier_loose=max(0.0, loose[2].evidence),
            after_strict=strict[3].evidence,
            after_loose=max(0.0, loose[3].evidence),
            after_stray_letters=_unexplained(self._reply.words, loose[3]) if contact.calling else 0.0,
            call_deficit=min(max(strict, key=lambda match: match.evidence).deficit, NO_DEFICIT),
            hearings=sum(match.evidence >= HEARD for match in strict),
            near_miss=rival.lead * (rival.edits == 1),
            together=sum(max(0.0, match.evidence + FAINT) for match in strict),
            exchange=exchange.evidence,
            exchange_deficit=min(exchange.deficit, NO_DEFICIT),
            numbers=max(_numbers(each.words) for each in self._giving),
            exchange_rarity=claim.rarity,
        )
        return heard, rival, rival_call

    @cached_property
    def _giving(self) -> list[_Stretch]:
        """Where the correspondent's exchange should be."""
        is_running = self._contact.over.named and not self._own_call.evidence > HEARD
        return [self._reply] if is_running else [self._lead, self._reply]

    @cached_property
    def _voice(self) -> Utterance | None:
        """The transmission that is most surely the correspondent's."""
        return next(iter(self._contact.lead.utterances[::-1] or self._contact.reply.utterances), None)

    @cached_property
    def _others(self) -> list[_Other]:
        asked = (self._lead,) if self._contact.over.named else self._stretches
        return [
            _Other(call, stretch, sum(call_phrase(call.text).within(e.words).evidence >= HEARD - FAINT for e in asked))
            for stretch in asked
            for call in calls_in(stretch.words)
        ]

    def _rival(self, claim: PhoneClaim) -> tuple[PhoneRival, str]:
        others = [
            each for each in self._others if not each.call.is_addressed and not _may_be(each.call, claim.home_call)
        ]
        if not (other := max(others, key=self._standing, default=None)):
            return PhoneRival(), ""
        call, stretch = other.call, other.stretch
        there = stretch.words.between(*(stretch.words.times_s[[call.match.first, call.match.end - 1]] + (-0.7, 0.7)))
        rival = PhoneRival(
            evidence=call.match.evidence,
            hearings=other.hearings,
            least_word=call.least,
            is_signed=call.is_signed,
            is_before=stretch in (self._lead, self._opening),
            wait_s=_wait_s(stretch, call.match),
            is_after=stretch is self._reply,
            unlike=self._unlike(stretch, call.match),
            edits=Levenshtein.distance(call.text, claim.home_call, score_cutoff=MAX_EDITS - 1),
            lead=max(0.0, call.match.evidence - claim.call.within(there, loose=True).evidence),
            is_logged=call.text in self._contact.tape.claims.logged,
        )
        return rival, call.text

    def _standing(self, other: _Other) -> float:
        """How likely a call is the correspondent's, roughly and in nats."""
        call, named = other.call, self._contact.over.named
        bonus = 2 * call.is_signed + 3 * other.hearings + 10 * bool(named and named.text == call.text)
        return (
            call.match.evidence
            + bonus
            - _wait_s(other.stretch, call.match) / 2
            - 2 * self._unlike(other.stretch, call.match)
        )

    def _unlike(self, stretch: _Stretch, match: Match) -> float:
        return min(unlikeness(stretch.words.utterances[match.first], self._voice), _MOST_UNLIKE) if self._voice else 1.0


def _may_be(read: Call, call: str) -> bool:
    """Whether it is that call with words lost, or with a doubtful one run on from other talk."""
    return is_within(read.text, call) or (call in read.text and read.least < _CLEAR)


def _wait_s(stretch: _Stretch, match: Match) -> float:
    return min(max(0.0, stretch.until_s - float(stretch.words.times_s[match.end - 1])), _LONGEST_WAIT_S)


def _unexplained(words: Words, match: Match) -> float:
    """How many clear letters lie outside a match, or in it and against it."""
    clear = sum(chance for _, meaning, chance in words.without(match).best if len(meaning) == 1 and meaning.isalpha())
    return min(clear + (match.deficit / 6 if match.end else 0), 8.0)


def _numbers(words: Words) -> float:
    return min(float(words.chances[:, IS_NUMBER].max(1, initial=0).sum()), 8.0)

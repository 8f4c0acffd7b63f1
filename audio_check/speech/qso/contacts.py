"""The QSOs that the station can be heard making, whoever they were with."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from audio_check.decision.observations import Contact
from audio_check.listening.search import TapeContact
from audio_check.speech.qso.features import PhoneContactFeatures
from audio_check.speech.qso.tape import Over, Tape
from audio_check.speech.words.calls import as_text
from audio_check.speech.words.phrases import FAINT, WORD, Words

_SEARCH_S = 45.0  # a searching station hears a CQ, calls, perhaps calls again, and gets its report in this time
_ANSWER_S = 14.0  # from one over of the station's to the next in a QSO
_CALL_S = 9.0  # before an over, in which the call that it answers is said
_PROMPT_S = 2.0  # in a contest, a reply comes sooner
_QUERY_S = 3.5  # is too short to tune to another station and hear its CQ
_AGAIN_S = 9.0  # "again please" takes less than this, and a whole new QSO more
_EXCHANGE = 6.0  # nats: nearly two clear words of a logged exchange
_NO_LETTER = 0.8  # expected letters: under one, an over names nobody
_UNREAD_S = 1.2  # is long enough for an exchange
_SURELY_OWN, _MAYBE_OWN = 0.8, 0.08  # a voice between the two is left to the model to weigh


class PhoneContact(TapeContact):
    def __init__(self, tape: Tape, over: Over, before: Sequence[Over], since_s: float) -> None:
        """`before` are the station's overs since its last contact, which ended at `since_s`."""
        self.tape, self.over, self.overs, self._since_s = tape, over, [over], since_s
        self.before = [each for each in before if over.start_s - each.end_s < _SEARCH_S]
        self.after: Over | None = None  # its next over
        self.start_s = over.start_s
        self.radio = None if over.utterances[0].copy_odds > 0 else tape.radio(over.utterances[0])

    @property
    def end_s(self) -> float:
        return self.overs[-1].end_s

    @property
    def previous(self) -> Over | None:
        return next((over for over in self.before[-1:] if self.over.start_s - over.end_s < _ANSWER_S), None)

    @property
    def closing(self) -> Over | None:
        after = self.after
        return after if after and after.start_s - self.end_s < _ANSWER_S and not _has_exchange(after) else None

    @property
    def is_running(self) -> bool:
        """The station's last over asked for callers."""
        previous = self.previous
        return previous is not None and max(previous.words.most("CQ"), previous.words.most("TU")) >= 0.5

    @cached_property
    def calling(self) -> Over | None:
        """The over in which the station answered a CQ."""
        previous = self.previous
        return previous if previous and previous.signings and not (self.is_running or self.over.named) else None

    @cached_property
    def lead(self) -> Words:
        """What was received just before the exchange."""
        start_s = self.before[-1].end_s if self.before else self._since_s
        return self.tape.received(self.radio, max(start_s, self.over.start_s - _ANSWER_S), self.over.start_s)

    @cached_property
    def first_call(self) -> Over | None:
        """The station's over that answered the CQ. A few words after it only ask for the call again."""
        first = self.previous
        for over in self.before[-2::-1] if self.calling else ():
            if not first or not over.signings or first.start_s - over.end_s > _QUERY_S:
                break
            first = over
        return first

    @cached_property
    def opening(self) -> Words:
        """What was received before that over, and since, unless the exchange's over itself names a call."""
        if not (self.previous and self.first_call) or self.over.named:
            return Words.of([])
        place, called_s = self.before.index(self.first_call), self.first_call.start_s
        start_s = self.before[place - 1].end_s if place else self._since_s
        return self.tape.received(self.radio, max(start_s, called_s - _CALL_S), self.previous.start_s)

    @cached_property
    def earlier(self) -> Words:
        end_s = min([self.over.start_s, *self.lead.times_s[:1], *self.opening.times_s[:1]])
        return self.tape.received(self.radio, max(self._since_s, self.over.start_s - _SEARCH_S), end_s)

    @cached_property
    def reply(self) -> Words:
        end_s = min(self.end_s + _CALL_S, self.after.start_s if self.after else math.inf)
        return self.tape.received(self.radio, self.over.end_s, end_s)

    @cached_property
    def answer(self) -> Words:
        """Of the reply, what is surely the correspondent's. A searching station soon tunes to the next CQ."""
        late = (
            at_s
            for utterance, at_s in zip(self.reply.utterances, self.reply.times_s, strict=True)
            if utterance.start_s > self.end_s + _PROMPT_S
        )
        cqs = (self.reply.times_s[place] for place, meaning, _ in self.reply.best if meaning == "CQ")
        return self.reply.between(0, min(math.inf, *late, *cqs, self.end_s + _CALL_S))

    @cached_property
    def record(self) -> Contact:
        over, closing = self.over, self.closing
        features = PhoneContactFeatures(
            voice=over.voice,
            clarity=over.words.clarity,
            exchange=min(max(over.exchange.evidence, 0), 18),
            numbers=min(over.numbers, 6),
            unread_s=over.unread_s,
            log_length=math.log1p(over.end_s - over.start_s),
            letters=min(over.letters, 5),
            follows_own_call=bool(self.calling),
            is_closed=closing.words.most("TU") if closing else 0.0,
            log_since_last=math.log1p(min(max(over.start_s - self._since_s, 0), 60)),
        )
        return Contact(
            file=self.tape.file,
            radio=self.radio or 0,
            start_s=over.start_s,
            end_s=self.end_s,
            features=features,
            is_own=over.voice >= _SURELY_OWN,
            is_exchange=any(map(_has_exchange, self.overs)),
            original=self.original.source.record if self.original else None,
        )


def find_contacts(tape: Tape) -> list[PhoneContact]:
    """In order of time."""
    radios = {tape.radio(utterance) for utterance in tape.utterances}
    is_centred = 2 * sum(over.utterances[0].copy_odds > 0 for over in tape.overs) > len(tape.overs)
    contacts: list[PhoneContact] = []
    for radio in [None] if is_centred else radios:
        overs = [over for over in tape.overs if radio in (None, tape.radio(over.utterances[0]))]
        contacts += _contacts_among(tape, overs)
    # What sounds received but says what the station says is left to the model.
    for utterance in tape.utterances:
        if (
            _MAYBE_OWN < tape.voices[utterance] <= 0.5
            and (over := tape.over_of([utterance])).exchange.evidence >= _EXCHANGE
        ):
            before = tape.overs_during(utterance.start_s - _ANSWER_S, utterance.start_s)
            contacts += [] if over.signings else [PhoneContact(tape, over, before, utterance.start_s - _SEARCH_S)]
    return sorted(contacts, key=lambda contact: contact.start_s)


def _contacts_among(tape: Tape, overs: Sequence[Over]) -> Iterator[PhoneContact]:
    last: PhoneContact | None = None
    before: list[Over] = []
    for over in overs:
        if last and not before and _repeats(over, last):
            last.overs.append(over)
            continue
        if last and not before:
            last.after = over
        if _has_exchange(over) or _may_have_exchange(over):
            last, before = PhoneContact(tape, over, before, last.end_s if last else -_SEARCH_S), []
            yield last
        else:
            before.append(over)


def _has_exchange(over: Over) -> bool:
    return over.exchange.evidence >= _EXCHANGE or over.numbers >= 2.5


def _may_have_exchange(over: Over) -> bool:
    if _is_greeting(over):
        return False
    if over.signings:
        return over.unread_s >= 2 * _UNREAD_S or (over.numbers >= 1.5 and over.exchange.evidence >= FAINT)
    return over.unread_s >= _UNREAD_S or over.numbers >= 1.5 or (over.numbers >= 0.5 and over.letters < 0.5)


def _repeats(over: Over, contact: PhoneContact) -> bool:
    """Whether it is only the exchange, or some of it, given again. In doubt it is a contact of its own."""
    is_bare = not (over.named or over.signings) and over.letters < _NO_LETTER and over.numbers >= 0.5
    first = contact.over
    is_other = min(over.exchange.evidence, first.exchange.evidence) >= _EXCHANGE and (
        over.sents[first.sents.argmax()] < over.exchange.evidence - WORD
        and first.sents[over.sents.argmax()] < first.exchange.evidence - WORD
    )
    return is_bare and not (is_other or _is_greeting(over)) and over.start_s - contact.end_s < _AGAIN_S


def _is_greeting(over: Over) -> bool:
    return as_text(over.rest) == "73" and over.unread_s < _UNREAD_S

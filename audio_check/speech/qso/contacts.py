"""The QSOs that the station can be heard making, whoever they were with."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from audio_check.decision import features
from audio_check.decision.observations import Contact
from audio_check.speech.qso.tape import Tape, Turn
from audio_check.speech.words.calls import as_text
from audio_check.speech.words.phrases import WORD, Words

_SEARCH_S = 45.0  # a searching station hears a CQ, calls, perhaps calls again, and gets its report in this time
_ANSWER_S = 14.0  # from one turn of the station's to the next in a QSO
_CALL_S = 9.0  # before a turn, in which the call that it answers is said
_PROMPT_S = 2.0  # in a contest, a reply comes sooner
_QUERY_S = 3.5  # is too short to tune to another station and hear its CQ
_AGAIN_S = 9.0  # "again please" takes less than this, and a whole new QSO more
_EXCHANGE, _FAINT_EXCHANGE = 6.0, 3.0
_NO_LETTER = 0.8
_UNREAD_S = 1.2  # is long enough for an exchange
_SURELY_OWN, _MAYBE_OWN = 0.8, 0.08


class Report:
    """A turn in which the station may be giving an exchange, with its repeats and the talk around it."""

    def __init__(self, tape: Tape, turn: Turn, before: Sequence[Turn], since_s: float) -> None:
        """`before` are the station's turns since its last report, which ended at `since_s`."""
        self.tape, self.turn, self.turns, self._since_s = tape, turn, [turn], since_s
        self.before = [each for each in before if turn.start_s - each.end_s < _SEARCH_S]
        self.after: Turn | None = None  # its next turn
        self.original: Report | None = None
        self._radio = None if turn.overs[0].copy_odds > 0 else tape.radio(turn.overs[0])

    @property
    def end_s(self) -> float:
        return self.turns[-1].end_s

    @property
    def previous(self) -> Turn | None:
        return next((turn for turn in self.before[-1:] if self.turn.start_s - turn.end_s < _ANSWER_S), None)

    @property
    def closing(self) -> Turn | None:
        after = self.after
        return after if after and after.start_s - self.end_s < _ANSWER_S and not _has_exchange(after) else None

    @cached_property
    def calling(self) -> Turn | None:
        """The turn in which the station answered a CQ."""
        previous = self.previous
        is_call = previous and previous.signings and max(previous.words.most("CQ"), previous.words.most("TU")) < 0.5
        return previous if is_call and not self.turn.named else None

    @cached_property
    def lead(self) -> Words:
        """What was received just before the report."""
        start_s = self.before[-1].end_s if self.before else self._since_s
        return self.tape.received(self._radio, max(start_s, self.turn.start_s - _ANSWER_S), self.turn.start_s)

    @cached_property
    def first_call(self) -> Turn | None:
        """The station's turn that answered the CQ. A few words after it only ask for the call again."""
        first = self.previous
        for turn in self.before[-2::-1] if self.calling else ():
            if not first or not turn.signings or first.start_s - turn.end_s > _QUERY_S:
                break
            first = turn
        return first

    @cached_property
    def opening(self) -> Words:
        """What was received before that turn, and since, unless the report itself names a call."""
        if not (self.previous and self.first_call) or self.turn.named:
            return Words.of([])
        place, called_s = self.before.index(self.first_call), self.first_call.start_s
        start_s = self.before[place - 1].end_s if place else self._since_s
        return self.tape.received(self._radio, max(start_s, called_s - _CALL_S), self.previous.start_s)

    @cached_property
    def earlier(self) -> Words:
        end_s = min([self.turn.start_s, *self.lead.times_s[:1], *self.opening.times_s[:1]])
        return self.tape.received(self._radio, max(self._since_s, self.turn.start_s - _SEARCH_S), end_s)

    @cached_property
    def reply(self) -> Words:
        end_s = min(self.end_s + _CALL_S, self.after.start_s if self.after else math.inf)
        return self.tape.received(self._radio, self.turn.end_s, end_s)

    @cached_property
    def answer(self) -> Words:
        """Of the reply, what is surely the correspondent's. A searching station soon tunes to the next CQ."""
        late = (
            at_s
            for over, at_s in zip(self.reply.overs, self.reply.times_s, strict=True)
            if over.start_s > self.end_s + _PROMPT_S
        )
        cqs = (self.reply.times_s[place] for place, meaning, _ in self.reply.best if meaning == "CQ")
        return self.reply.between(0, min(math.inf, *late, *cqs, self.end_s + _CALL_S))

    @cached_property
    def contact(self) -> Contact:
        turn, closing = self.turn, self.closing
        over = features.Over(
            voice=turn.voice,
            clarity=turn.words.clarity,
            has_report=min(max(turn.exchange.evidence, 0), 18),
            has_number=min(turn.numbers, 6),
            unread_s=turn.unread_s,
            length_s=math.log1p(turn.end_s - turn.start_s),
            is_addressed=min(turn.letters, 5),
            follows_own_call=bool(self.calling),
            is_closed=closing.words.most("TU") if closing else 0.0,
            since_last_s=math.log1p(min(max(turn.start_s - self._since_s, 0), 60)),
        )
        return Contact(
            file=self.tape.file,
            radio=self._radio or 0,
            start_s=turn.start_s,
            end_s=self.end_s,
            over=over,
            is_own=turn.voice >= _SURELY_OWN,
            is_exchange=any(map(_has_exchange, self.turns)),
            original=self.original.source.contact if self.original else None,
        )

    @property
    def source(self) -> "Report":
        return self.original.source if self.original else self


def find_reports(tape: Tape) -> list[Report]:
    """In order of time."""
    radios = {tape.radio(over) for over in tape.overs}
    is_centred = 2 * sum(turn.overs[0].copy_odds > 0 for turn in tape.turns) > len(tape.turns)
    reports: list[Report] = []
    for radio in [None] if is_centred else radios:
        turns = [turn for turn in tape.turns if radio in (None, tape.radio(turn.overs[0]))]
        reports += _reports_among(tape, turns)
    # What sounds received but says what the station says is left to the model.
    for over in tape.overs:
        if _MAYBE_OWN < tape.voices[over] <= 0.5 and (turn := tape.turn_of([over])).exchange.evidence >= _EXCHANGE:
            before = tape.turns_during(over.start_s - _ANSWER_S, over.start_s)
            reports += [] if turn.signings else [Report(tape, turn, before, over.start_s - _SEARCH_S)]
    return sorted(reports, key=lambda report: report.turn.start_s)


def _reports_among(tape: Tape, turns: Sequence[Turn]) -> Iterator[Report]:
    last: Report | None = None
    before: list[Turn] = []
    for turn in turns:
        if last and not before and _repeats(turn, last):
            last.turns.append(turn)
            continue
        if last and not before:
            last.after = turn
        if _has_exchange(turn) or _may_have_exchange(turn):
            last, before = Report(tape, turn, before, last.end_s if last else -_SEARCH_S), []
            yield last
        else:
            before.append(turn)


def _has_exchange(turn: Turn) -> bool:
    return turn.exchange.evidence >= _EXCHANGE or turn.numbers >= 2.5


def _may_have_exchange(turn: Turn) -> bool:
    if _is_greeting(turn):
        return False
    if turn.signings:
        return turn.unread_s >= 2 * _UNREAD_S or (turn.numbers >= 1.5 and turn.exchange.evidence >= _FAINT_EXCHANGE)
    return turn.unread_s >= _UNREAD_S or turn.numbers >= 1.5 or (turn.numbers >= 0.5 and turn.letters < 0.5)


def _repeats(turn: Turn, report: Report) -> bool:
    """Whether it is only the exchange, or some of it, given again. In doubt it is a report of its own."""
    is_bare = not (turn.named or turn.signings) and turn.letters < _NO_LETTER and turn.numbers >= 0.5
    first = report.turn
    is_other = min(turn.exchange.evidence, first.exchange.evidence) >= _EXCHANGE and (
        turn.sents[first.sents.argmax()] < turn.exchange.evidence - WORD
        and first.sents[turn.sents.argmax()] < first.exchange.evidence - WORD
    )
    return is_bare and not (is_other or _is_greeting(turn)) and turn.start_s - report.end_s < _AGAIN_S


def _is_greeting(turn: Turn) -> bool:
    return as_text(turn.rest) == "73" and turn.unread_s < _UNREAD_S

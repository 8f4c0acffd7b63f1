"""The words that a logged QSO should leave on the tape."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from audio_check.listening.claims import Claim, Claims
from audio_check.speech.words.calls import call_phrase
from audio_check.speech.words.phrases import Phrases
from audio_check.speech.words.spelling import Way, call_ways, exchange_ways, home_call
from log_check.records import FieldKind, Qso


class PhoneClaim(Claim):
    @cached_property
    def home_call(self) -> str:
        return home_call(self.qso.call)

    @cached_property
    def call(self) -> Phrases:
        return call_phrase(self.qso.call)

    @cached_property
    def sent(self) -> Phrases:
        return Phrases([_ways(self.qso.sent, self.kinds)])

    @cached_property
    def sent_in_full(self) -> Phrases:
        return Phrases([_ways(self.qso.sent, self.kinds, in_full=True)])

    @cached_property
    def received(self) -> Phrases:
        return Phrases([_ways(self.qso.received, self.kinds)])


class PhoneClaims(Claims[PhoneClaim]):
    def __init__(self, qsos: Sequence[Qso], kinds: tuple[FieldKind, ...]) -> None:
        super().__init__(qsos, kinds, PhoneClaim)
        self.own_calls = {home_call(qso.own_call) for qso in qsos}
        self.own_call = Phrases([call_ways(call) for call in sorted(self.own_calls)])
        by_call, by_sent = defaultdict(list), defaultdict(list)
        for claim in self.all:
            by_call[claim.home_call].append(claim)
            by_sent[claim.qso.sent].append(claim)
        self.logged = set(by_call)
        # Each call and each sent exchange once, and the claims that have it.
        self.by_call, self.by_sent = list(by_call.values()), list(by_sent.values())
        self.calls = Phrases([call_ways(call) for call in by_call])
        self.sents = Phrases([_ways(sent, kinds) for sent in by_sent])


def _ways(values: Sequence[str], kinds: tuple[FieldKind, ...], *, in_full: bool = False) -> list[Way]:
    """The report is said as 59 whatever the logger wrote, and is left out when a number is given again."""
    has_report = kinds[:1] == ("report",) if kinds else len(values) > 1 and values[0] in ("59", "599")
    if not (has_report and values):
        return exchange_ways(values)
    return exchange_ways([values[0][:2] or "59", *values[1:]]) + exchange_ways(() if in_full else values[1:])

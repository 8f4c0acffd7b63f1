"""A logged QSO as something to listen for."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

from audio_check.speech.words.calls import call_phrase
from audio_check.speech.words.phrases import Phrases
from audio_check.speech.words.spelling import Way, call_ways, exchange_ways, home_call
from log_check.records import FieldKind, Qso

_FEW_QSOS, _RAREST = 10, 4.0  # a short log cannot show that an exchange is rare, and the model knows no long ones


class Claim:
    def __init__(self, qso: Qso, kinds: tuple[FieldKind, ...], *, is_numbered: bool, rarity: float) -> None:
        self.qso, self._kinds, self.home_call = qso, kinds, home_call(qso.call)
        self.is_numbered = is_numbered  # its sent exchange is its own, as with serial numbers
        self.rarity = rarity  # of its received exchange in the log, in nats

    @cached_property
    def call(self) -> Phrases:
        return call_phrase(self.qso.call)

    @cached_property
    def sent(self) -> Phrases:
        return Phrases([_ways(self.qso.sent, self._kinds)])

    @cached_property
    def sent_in_full(self) -> Phrases:
        return Phrases([_ways(self.qso.sent, self._kinds, in_full=True)])

    @cached_property
    def received(self) -> Phrases:
        return Phrases([_ways(self.qso.received, self._kinds)])


class Claims:
    """The phone lines of a log."""

    def __init__(self, qsos: Sequence[Qso], kinds: tuple[FieldKind, ...]) -> None:
        qsos = list(dict.fromkeys(qsos))
        uses, received = Counter((qso.file, qso.sent) for qso in qsos), Counter(qso.received for qso in qsos)
        self.has_serials = "serial" in kinds if kinds else len(uses) > max(1, len(qsos) / 2)
        self.all = [
            Claim(
                qso,
                kinds,
                is_numbered=self.has_serials and uses[qso.file, qso.sent] == 1,
                rarity=min(_RAREST, math.log((len(qsos) + _FEW_QSOS) / received[qso.received])),
            )
            for qso in qsos
        ]
        self.of = {claim.qso: claim for claim in self.all}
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

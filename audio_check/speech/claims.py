"""A logged QSO as something to listen for."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from msgspec.structs import replace

from audio_check.clock import Clock, Window
from audio_check.speech.notes import Over, Question
from log_check.records import Qso

_LEAD_S = 15.0  # a logger may stamp a QSO at its very end, this long after the station's report
_TAIL_S = 10.0  # or as the call is typed, this long before it


@dataclass(frozen=True, eq=False)
class Claim:
    qso: Qso
    windows: tuple[Window, ...] = ()
    is_numbered: bool = False  # no other QSO of the log sent the same exchange

    @property
    def sent(self) -> str:
        return " ".join(filter(None, self.qso.sent))

    @property
    def received(self) -> str:
        return " ".join(filter(None, self.qso.received))

    @cached_property
    def spans(self) -> list[Window]:
        """The times in which some part of this QSO should be."""
        return [replace(each, start_s=each.start_s - _LEAD_S, end_s=each.end_s + _TAIL_S) for each in self.windows]

    def late_s(self, over: Over) -> float:
        """How far a transmission lies outside those times."""
        spans = [span for span in self.spans if span.file == over.file]
        return min((max(span.start_s - over.end_s, over.start_s - span.end_s, 0) for span in spans), default=math.inf)


def claims_of(qsos: Sequence[Qso], clock: Clock) -> list[Claim]:
    """In order of time, and within a minute in the log's order."""
    uses = Counter(qso.sent for qso in qsos)
    return [
        Claim(qso, tuple(clock.windows(qso.minute)), len(uses) > 1 and uses[qso.sent] == 1)
        for qso in sorted(qsos, key=lambda qso: qso.minute)
    ]


def question_about(over: Over, claims: Sequence[Claim]) -> Question:
    """Asks for the calls on both sides, and for the exchanges that the station sent."""
    return Question(
        over=over,
        own_calls=tuple(dict.fromkeys(claim.qso.own_call for claim in claims)),
        calls=tuple(dict.fromkeys(claim.qso.call for claim in claims)),
        exchanges=tuple(dict.fromkeys(claim.sent for claim in claims)),
    )

"""A logged QSO as something to listen for."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from msgspec.structs import replace

from audio_check.clock import Window
from audio_check.speech.notes import Over, Question
from log_check.records import Qso

_LEAD_S = 15.0  # a logger may stamp a QSO at its very end, this long after the station's report
_TAIL_S = 10.0  # or as the call is typed, this long before it


@dataclass(frozen=True, eq=False)
class Claim:
    qso: Qso
    windows: tuple[Window, ...] = ()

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


def question_about(
    over: Over, claims: Iterable[Claim], *, received: bool = False, language: str | None = None
) -> Question:
    """Asks for the claims' calls and the exchanges that they sent, and for those `received` as well."""
    claims = list(claims)
    exchanges = [claim.sent for claim in claims] + [claim.received for claim in claims if received]
    return Question(
        over=over,
        language=language,
        own_calls=tuple(dict.fromkeys(claim.qso.own_call for claim in claims)),
        calls=tuple(dict.fromkeys(claim.qso.call for claim in claims)),
        exchanges=tuple(dict.fromkeys(exchanges)),
    )

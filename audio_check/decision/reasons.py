"""Why a claim gets its verdict. The rules choose among these values, and `explanation` puts them into words."""

from enum import Enum, auto

from msgspec import Struct

from audio_check.decision.observations import Pairing, Span
from log_check.audio_records import AudioVerdict
from log_check.records import Qso


class Reason(Enum):
    PRESENT = auto()
    # The QSO is missing.
    OTHER_CALL = auto()
    ANOTHER_LINES = auto()  # the only QSO like it confirms another line
    NOT_WORKED = auto()
    ABSENT = auto()
    # The station's own sending is only half heard.
    MAY_BE_OWN = auto()
    GARBLED = auto()
    NO_EXCHANGE = auto()
    ONE_SIDED = auto()
    UNSETTLED = auto()
    # Other doubts.
    NOT_ENOUGH = auto()
    UNANSWERED = auto()
    ELSEWHERE = auto()
    UNTIMED = auto()
    INTERRUPTED = auto()
    AT_EDGE = auto()
    UNFAMILIAR = auto()  # the recording is unlike those that the model was fitted on


HALF_HEARD = (Reason.MAY_BE_OWN, Reason.GARBLED, Reason.NO_EXCHANGE, Reason.ONE_SIDED, Reason.UNSETTLED)
BY_SILENCE = (Reason.NOT_WORKED, Reason.ABSENT)
_MISSING = (Reason.OTHER_CALL, Reason.ANOTHER_LINES, *BY_SILENCE)


class Judgement(Struct, frozen=True):
    qso: Qso
    reason: Reason
    chance: float | None  # that the QSO is there; None where the recording cannot tell
    place: Pairing | Span  # what a judge is shown

    @property
    def verdict(self) -> AudioVerdict:
        return "found" if self.reason is Reason.PRESENT else "missing" if self.reason in _MISSING else "unclear"

    @property
    def file(self) -> str:
        return self.place.contact.file if isinstance(self.place, Pairing) else self.place[0]


def doubt_of(pairing: Pairing) -> Reason:
    """Why a contact falls short of confirming a claim."""
    if not pairing.contact.is_own:
        return Reason.MAY_BE_OWN
    if pairing.contact.is_exchange or pairing.facts.exchange_said:
        return Reason.NOT_ENOUGH
    return Reason.NO_EXCHANGE if pairing.facts.call_said else Reason.GARBLED

"""What a listener reports. It observes, and decides nothing."""

from collections.abc import Callable, Mapping, Sequence

from msgspec import Struct

from audio_check.decision.features import (
    ContactFeatures,
    HeardFeatures,
    Mode,
    RivalFeatures,
    SaidFeatures,
    WindowFeatures,
)
from audio_check.editing.fingerprints import Sound
from log_check.audio_records import HeardExchange, HeardTurn
from log_check.records import Qso

Span = tuple[str, float, float]
"""A file, and a start and an end in it."""


class Contact(Struct, frozen=True, eq=False, kw_only=True):
    """The station's sending of an exchange, or of what may be one, with its repeats. It proves one QSO at most."""

    file: str
    radio: int
    start_s: float
    end_s: float
    features: ContactFeatures
    is_own: bool  # beyond doubt the station's
    is_exchange: bool  # and understood as an exchange
    original: "Contact | None" = None  # of which this is a copy, in any file

    @property
    def sound(self) -> "Contact":
        return self.original or self


class Facts(Struct, frozen=True, kw_only=True):
    """What can be told to a judge in so many words. Each is true only when it was plainly heard."""

    call_said: bool = False  # by the station
    call_heard: bool = False  # from the correspondent
    call_in_part: bool = False  # from either
    exchange_said: bool = False
    serial_said: bool = False  # the exchange is this claim's alone
    other_serial: bool = False
    exchange_heard: bool = False
    is_answered: bool = False  # anything of the correspondent was made out
    other_call: str = ""  # that was worked instead
    is_disputed: bool = False  # that call was plainly said, or came after the claimed one, as if in its place
    other_call_is_sure: bool = False  # it cannot be the claimed one misread
    is_refuted: bool = False  # that call was read twice alike, and the claimed one never
    sent_call: str = ""  # that the station sent in its place, while the correspondent signed the claimed one

    @property
    def has_call(self) -> bool:
        return self.call_said or self.call_heard or self.call_in_part

    @property
    def is_anothers(self) -> bool:
        """The number is plainly not the claim's, and nothing else in the contact speaks for the claim."""
        return self.other_serial and not (self.has_call or self.exchange_heard)

    @property
    def is_sent_whole(self) -> bool:
        return self.exchange_said and (self.call_said or self.call_heard)

    @property
    def is_plain(self) -> bool:
        return self.exchange_said and (self.call_said or (self.call_heard and self.serial_said))


class Dialogue(Struct, frozen=True):
    turns: Sequence[HeardTurn]
    sent: HeardExchange | None = None
    received: HeardExchange | None = None


class Pairing(Struct, frozen=True, eq=False):
    """One claim against one contact."""

    qso: Qso
    contact: Contact
    said: SaidFeatures
    heard: HeardFeatures
    rival: RivalFeatures
    facts: Facts
    dialogue: Callable[[], Dialogue]
    sound: Callable[[], Sound] | None = None


class WindowEvidence(Struct, frozen=True, kw_only=True):
    """One claim against the whole of its time."""

    features: WindowFeatures = WindowFeatures()
    call_said: bool = False  # without an exchange
    call_heard: bool = False
    is_addressed: bool = False  # that voice gave an exchange which may have been for the station
    is_at_edge: bool = False  # its call or its exchange was heard just as the file begins or ends
    at: Span | None = None  # of the strongest of these


class Observations(Struct, frozen=True, kw_only=True):
    """All that one listener heard of its claims."""

    mode: Mode
    pairings: Sequence[Pairing]
    untimed: Sequence[Pairing]  # in the files that have no clock
    windows: Mapping[Qso, WindowEvidence]  # for each claim
    traits: Mapping[str, Mapping[str, float]]  # of each file, to compare with those that the model was fitted on
    turns: Callable[[Qso, str, float, float], Sequence[HeardTurn]]  # what bears on a claim in a stretch of a file

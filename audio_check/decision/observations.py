"""What a listener reports. It observes, and decides nothing."""

from collections.abc import Callable, Mapping, Sequence

from msgspec import Struct

from audio_check.decision import features
from log_check.audio_records import HeardExchange, HeardTurn
from log_check.records import Qso


class Contact(Struct, frozen=True, eq=False, kw_only=True):
    """The station's sending of an exchange, or of what may be one, with its repeats. It proves one QSO at most."""

    file: str
    radio: int
    start_s: float
    end_s: float
    over: features.Over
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


class Dialogue(Struct, frozen=True):
    turns: Sequence[HeardTurn]
    sent: HeardExchange | None = None
    received: HeardExchange | None = None


class Pairing(Struct, frozen=True, eq=False, kw_only=True):
    """One claim against one contact."""

    qso: Qso
    contact: Contact
    said: features.Said
    heard: features.Heard
    rival: features.Rival
    facts: Facts
    dialogue: Callable[[], Dialogue]


class Vigil(Struct, frozen=True, kw_only=True):
    """One claim against the whole of its time."""

    window: features.Window = features.Window()
    call_said: bool = False  # without an exchange
    call_heard: bool = False
    is_addressed: bool = False  # that voice gave an exchange which may have been for the station
    is_at_edge: bool = False  # its call or its exchange was heard just as the file begins or ends
    at: tuple[str, float, float] | None = None  # the file and the times of the strongest of these


class Observations(Struct, frozen=True, kw_only=True):
    """All that one listener heard of its claims."""

    mode: str  # names the weights
    pairings: Sequence[Pairing]
    untimed: Sequence[Pairing]  # in the files that have no clock
    vigils: Mapping[Qso, Vigil]  # for each claim
    traits: Mapping[str, Mapping[str, float]]  # of each file, to compare with those that the model was fitted on
    turns: Callable[[Qso, str, float, float], Sequence[HeardTurn]]  # what bears on a claim in a stretch of a file

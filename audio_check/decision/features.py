"""The model's inputs: the graded evidence that a listener gives.

Evidence for a text is a log likelihood ratio against other talk or noise, in nats. Its deficit is by how much some
other text fits the same sound better, or 0 where nothing like it was sent. `strict` tests a text as it should be sent,
and `loose` lets parts of it be lost. Each mode adds features of its own and has its own weights, so its scales need
only be steady.
"""

from typing import Annotated, NamedTuple, get_args, get_type_hints

from msgspec import Struct

# The model is monotonic in these directions, so that more of a good feature can never count against a QSO.
For = Annotated[float, 1]
Against = Annotated[float, -1]
Neutral = Annotated[float, 0]


class ContactFeatures(Struct, frozen=True, kw_only=True):
    """An over of the station's that may hold an exchange, whoever it was for."""

    voice: For = 1.0  # how surely it is the station's own, from 0 to 1
    clarity: Neutral = 0.0
    unread_s: Neutral = 0.0  # of it that made no sense
    follows_own_call: Neutral = 0.0  # the station had just called somebody
    is_closed: Neutral = 0.0  # the station gives thanks after it


class SaidFeatures(Struct, frozen=True, kw_only=True):
    """The station's side, against one claim."""

    call_strict: For = 0.0
    call_strict_deficit: Against = 0.0
    call_loose: For = 0.0
    call_loose_deficit: Against = 0.0
    call_before: For = 0.0  # in the station's over before
    call_after: For = 0.0  # or as a correction afterwards
    named_edits: Against = 0.0  # letters between the claimed call and the one that it addressed
    named_is_part: For = 0.0
    named_is_logged: Against = 0.0  # on another line
    renamed: Against = 0.0  # it corrected the call to another
    exchange: For = 0.0
    exchange_deficit: Against = 0.0
    is_numbered: Neutral = 0.0  # no other claim has this exchange
    serial: For = 0.0  # 1 for this claim's, -1 for plainly another


class HeardFeatures(Struct, frozen=True, kw_only=True):
    """The side of the voice that is most like this claim's correspondent."""

    clarity: Neutral = 0.0
    own_call: Neutral = 0.0  # it addresses the station
    works_another: Neutral = 0.0
    # Its call: just before the station calls, earlier than that, and after the exchange.
    call_strict: For = 0.0
    call_loose: For = 0.0
    call_wait_s: Neutral = 0.0  # from its end to the station's call
    call_unlike: Against = 0.0  # how unlike the voice's reply it sounded there
    earlier_strict: For = 0.0
    earlier_loose: For = 0.0
    after_strict: For = 0.0
    after_loose: For = 0.0
    call_deficit: Against = 0.0  # strict, at its best place
    hearings: For = 0.0
    near_miss: Against = 0.0  # the lead of a call that is one letter off
    together: For = 0.0  # the evidence of all its overs
    exchange: For = 0.0
    exchange_deficit: Against = 0.0
    exchange_rarity: Neutral = 0.0  # in nats, among the log's


class RivalFeatures(Struct, frozen=True, kw_only=True):
    """Another call that the correspondent seems to sign."""

    hearings: Against = 0.0
    is_signed: Against = 0.0  # beside CQ, TEST or TU
    is_before: Against = 0.0  # just before the station calls
    wait_s: For = 0.0
    is_after: Against = 0.0
    unlike: For = 0.0
    edits: Against = 0.0
    lead: Against = 0.0  # of its loose evidence over the claimed call's, where it was heard


class PlaceFeatures(Struct, frozen=True, kw_only=True):
    """How a contact lies against the claim's time, and against the contacts of the other claims."""

    late: Against = 0.0  # the logarithm of the seconds outside the window
    off_centre: Against = 0.0
    disorder: Against = 0.0  # the QSOs of its band that it would put out of the log's order
    other_disorder: Against = 0.0  # and those of other bands
    off_radio: Against = 0.0  # the share of its band's QSOs that are on the other radio


class WindowFeatures(Struct, frozen=True, kw_only=True):
    """Evidence that a QSO was made in its window although none of the contacts is it."""

    call_said: For = 0.0  # outside any contact
    call_heard: For = 0.0
    exchange_heard: For = 0.0  # from that voice, with no contact beside it
    own_call_heard: For = 0.0  # likewise
    is_masked: For = 0.0  # what is received can hide the station's own sending
    is_cut: For = 0.0  # by the end of a file, a jump or damage
    # Of the station's own sending, all through the file.
    faintness: For = 0.0
    unread_share: For = 0.0
    doubtful_share: For = 0.0  # that could hardly be told from what is received
    orphan_share: For = 0.0  # of its exchanges, that follow no call


class Mode(NamedTuple):
    """What the model needs to know of CW, or of phone."""

    name: str  # of its weights file
    contact: type[ContactFeatures]
    said: type[SaidFeatures]
    heard: type[HeardFeatures]
    rival: type[RivalFeatures]
    found_without_call: float = 0.0  # the probability that a QSO needs when its call was nowhere read whole

    def pairing_columns(self) -> dict[str, int]:
        return _columns(contact=self.contact, said=self.said, heard=self.heard, rival=self.rival, place=PlaceFeatures)


def _columns(**kinds: type[Struct]) -> dict[str, int]:
    """The name and the direction of each number in these records."""
    return {
        f"{part}.{name}": get_args(hint)[1]
        for part, kind in kinds.items()
        for name, hint in get_type_hints(kind, include_extras=True).items()
    }


WINDOW_COLUMNS = _columns(window=WindowFeatures)

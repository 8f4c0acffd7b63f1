"""What the panel adds to the results: its protests, its publications, and what it has yet to hear."""

from typing import Literal

from msgspec import Struct

ProtestOutcome = Literal["open", "upheld", "partly-upheld", "dismissed", "withdrawn"]
Stake = Literal["place", "award", "recording"]


class Protest(Struct, frozen=True, kw_only=True):
    number: int
    call: str  # of the station that protests
    received: str
    text: str  # the entrant's own words, which stay with the judges
    late: bool = False
    outcome: ProtestOutcome = "open"
    answer: str = ""
    answered: str = ""
    judge: str = ""


class Revision(Struct, frozen=True, kw_only=True):
    """One publication of the results."""

    number: int
    date: str
    final: bool
    reason: str = ""  # for changing results that were final
    judge: str = ""


class Unheard(Struct, frozen=True, kw_only=True):
    """A station's missing QSOs that no judge has heard, where they cost more than points."""

    entry: str
    stakes: tuple[Stake, ...]
    qsos: tuple[tuple[str, int], ...]  # the log and the line of each


class PanelRecord(Struct, frozen=True, kw_only=True):
    protests_until: str = ""
    protests: tuple[Protest, ...] = ()
    revisions: tuple[Revision, ...] = ()  # all that were published, the oldest first
    is_published: bool = False  # these very results are the last revision
    unheard: tuple[Unheard, ...] = ()
    # For each ruling that gives only `lines`, by its fingerprint: the QSOs that stood there when it was first applied.
    ruled_qsos: dict[str, tuple[str, ...]] = {}

    @property
    def revision(self) -> Revision | None:
        """None for results that differ from all that were published."""
        return self.revisions[-1] if self.is_published else None

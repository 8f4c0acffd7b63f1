"""Trying a log's claims against the contacts of one file, with or without a clock."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import ClassVar, Generic, NamedTuple, Self, TypeVar

from msgspec.structs import replace

from audio_check.clock import Clock, Window
from audio_check.decision.observations import Contact, Facts, Pairing, WindowEvidence
from audio_check.editing.repeats import Copy, Passage
from audio_check.listening.breaches import Emission, Signer
from audio_check.listening.claims import Claims, ClaimT
from log_check.audio_records import AudioTerms, Finding, HeardTurn

FEW_QSOS = 8  # added to those of a tape when its traits are measured, since a short one shows little
BESIDE_S = 4.0  # a reply comes this soon, so what lies as close to a contact belongs to it
_CALLING_S, _THANKS_S = 12.0, 8.0  # a correspondent signs so long before the station's exchange, or after it begins
_MAX_ALIKE = 24  # claims with one call: four tours on six bands. A word that more of them share leads nowhere
_MAX_BLIND_PAIRS = 1500  # of claims and contacts: about a second's work


class Signing(NamedTuple):
    """A call that was plainly received."""

    call: str
    time_s: float
    is_called: bool  # the station's next over was its own call


class TapeContact(ABC):
    """An over of the station's that may hold an exchange, with its repeats and the overs around it."""

    start_s: float
    original: Self | None = None  # of which it is a copy

    @property
    def source(self) -> Self:
        """The first of all its copies."""
        return self.original.source if self.original else self

    @cached_property
    @abstractmethod
    def record(self) -> Contact:
        """All that the decision layer is told of it."""


ContactT = TypeVar("ContactT", bound=TapeContact)


class Search(ABC, Generic[ContactT, ClaimT]):
    """One file. A mode fills in the abstract methods, which say what was heard there."""

    margin_s: ClassVar[float]  # around a window: from the station's exchange to the logger's stamp, with repeats
    copy_s: ClassVar[float]  # two readings of one over begin this close

    def __init__(self, contacts: Sequence[ContactT], claims: Claims[ClaimT]) -> None:
        """`contacts` are in order of time."""
        self.contacts, self._claims = contacts, claims.all
        self._paired: dict[ClaimT, dict[ContactT, Pairing]] = defaultdict(dict)
        self._suggestions: dict[ContactT, list[ClaimT]] = {}

    @cached_property
    @abstractmethod
    def traits(self) -> Mapping[str, float]:
        """How poorly the station's own signal is heard on this tape."""

    @abstractmethod
    def window_evidence(self, claim: ClaimT, window: Window, *, is_plain: bool) -> WindowEvidence:
        """`is_plain` spares the search, for a claim that has a contact with its call and exchange."""

    @abstractmethod
    def turns(self, claim: ClaimT, start_s: float, end_s: float) -> Sequence[HeardTurn]:
        """The station's own overs in this time, and those that hold the claimed call."""

    @abstractmethod
    def signings(self) -> Iterable[Signing]:
        """Those that lie beside no contact, so that no QSO was made with them there."""

    @abstractmethod
    def passages(self) -> Iterable[Passage]:
        """The received transmissions, among which copied sound is looked for."""

    @abstractmethod
    def signer(self) -> Signer | None:
        """Whose recording this is, if it is another station's."""

    @abstractmethod
    def emissions(self) -> Iterable[Emission]: ...

    @abstractmethod
    def breaches(
        self, confirmed: Sequence[tuple[ContactT, Pairing]], clock: Clock, terms: AudioTerms
    ) -> Iterable[Finding]:
        """`confirmed` are this file's QSOs that were found, in order of time."""

    @abstractmethod
    def _leads(self, contact: ContactT) -> Iterable[Sequence[ClaimT]]:
        """For each call or number that was read around a contact, the claims that have it."""

    @abstractmethod
    def _try(self, claim: ClaimT, contact: ContactT) -> Pairing: ...

    def _is_spoken_for(self, contact: ContactT, claim: ClaimT) -> bool:
        """Whether a contact is so plainly with another station that this claim need not be tried."""
        return False

    def _names(self, contact: ContactT, facts: Facts) -> bool:
        """Whether a contact far from a claim's time is still worth keeping for it."""
        return facts.call_said or facts.call_heard or (facts.serial_said and not facts.other_call_is_sure)

    def pair(self, claim: ClaimT, contact: ContactT) -> Pairing:
        if contact not in self._paired[claim]:
            self._paired[claim][contact] = self._try(claim, contact)
        return self._paired[claim][contact]

    def suggested(self, contact: ContactT) -> list[ClaimT]:
        if contact not in self._suggestions:
            led = (claim for claims in self._leads(contact) if len(claims) <= _MAX_ALIKE for claim in claims)
            self._suggestions[contact] = list(dict.fromkeys(led))
        return self._suggestions[contact]

    def anywhere(self) -> list[Pairing]:
        """With the claims that the tape itself leads to."""
        return [self.pair(claim, contact) for contact in self.contacts for claim in self.suggested(contact)]

    def exhaustively(self) -> list[Pairing]:
        """With every claim, if the tape or the log is short."""
        if len(self.contacts) * len(self._claims) > _MAX_BLIND_PAIRS:
            return self.anywhere()
        return [self.pair(claim, contact) for contact in self.contacts for claim in self._claims]

    def within(self, claim: ClaimT, windows: Iterable[Window], instead: ClaimT | None = None) -> list[Pairing]:
        """With the contacts near its time, and with any that name it. A decoy may stand `instead` of a real line."""
        near = [each for w in windows for each in self._between(w.start_s - self.margin_s, w.end_s + self.margin_s)]
        freed = {each for each, its in self._paired[instead].items() if its.facts.has_call} if instead else set()
        near = [each for each in near if each in freed or not self._is_spoken_for(each, claim)]
        named = [contact for contact, each in self._paired[claim].items() if self._names(contact, each.facts)]
        pairings = {contact: self.pair(claim, contact) for contact in near + named}
        for contact in freed.intersection(pairings):
            pairings[contact] = replace(pairings[contact], said=replace(pairings[contact].said, named_is_logged=False))
        return [each for each in pairings.values() if not each.facts.is_anothers]

    def mark_copies(self, copy: Copy, source: Self) -> None:
        """Note which of this tape's contacts only repeat those of the source. Call it before trying any claim."""
        for contact in (each for each in self.contacts if copy.may_hold(each.start_s)):
            at_s = contact.start_s - copy.lag_s
            for original in source._between(at_s - self.copy_s, at_s + self.copy_s):
                if original.source is not contact:
                    contact.original = contact.original or original

    def _is_near_contact(self, time_s: float) -> bool:
        return bool(self._between(time_s - _THANKS_S, time_s + _CALLING_S))

    def _between(self, start_s: float, end_s: float) -> Sequence[ContactT]:
        first, end = (bisect_left(self.contacts, at_s, key=lambda each: each.start_s) for at_s in (start_s, end_s))
        return self.contacts[first:end]

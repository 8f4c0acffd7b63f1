"""The steps of listening to one mode. CW and phone each fill in how the files are read."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

from msgspec.structs import replace

from audio_check.audit.planting import Decoy, Overheard
from audio_check.clock import Clock
from audio_check.decision.features import Mode
from audio_check.decision.observations import Observations, Pairing, WindowEvidence
from audio_check.decision.sighting import sight
from audio_check.editing.repeats import Copy, copy_findings, find_copies
from audio_check.listening.breaches import Emission, Signer, wrong_station
from audio_check.listening.claims import Claim, Claims
from audio_check.listening.search import Search
from audio_check.options import ListenOptions
from audio_check.progress import Progress
from audio_check.recording import Recording
from audio_check.segments import Sighting
from log_check.audio_records import AudioTerms, Finding
from log_check.problems import JudgingError, Problem
from log_check.records import Qso


class Listener(ABC):
    """Listeners sight in turn, CW first; one clock is fitted to all their sightings; then each observes its claims."""

    mode: ClassVar[Mode]
    claims_of: ClassVar[Callable[..., Claims[Any]]]
    costs: ClassVar[tuple[float, float]]  # of sighting and of observing one QSO. Only the progress bar depends on them
    copy_tolerance_s: ClassVar[float]  # within which a transmission and its copy are measured equally long

    def __init__(
        self, qsos: Sequence[Qso], recordings: Sequence[Recording], terms: AudioTerms, options: ListenOptions
    ) -> None:
        """`qsos` are the claims in this listener's mode. Every recording has been opened without fault."""
        self.claims = type(self).claims_of(qsos, terms.exchange)
        self._recordings, self._terms, self._options = recordings, terms, options
        self.signers: dict[str, Signer] = {}  # of the files that are another station's
        self.problems: tuple[Problem, ...] = ()  # why it could not listen at all
        self._searches: dict[str, Search[Any, Any]] = {}
        self._copies: list[Copy] = []

    @abstractmethod
    def read(self, progress: Progress) -> None:
        """Put a search of each file into `_searches`. Raises JudgingError if the mode cannot be listened to."""

    def sight(self, clock: Clock, progress: Progress) -> list[Sighting]:
        """Find enough of the claims to time the files. `clock` is what the earlier listeners could tell."""
        try:
            self.read(progress)
        except JudgingError as fault:
            self.problems = fault.problems
        searches, sightings = self._searches, list[Sighting]()
        passages = (passage for search in searches.values() for passage in search.passages())
        self._copies = find_copies(passages, self.copy_tolerance_s, self._recordings)
        for copy in self._copies:
            searches[copy.file].mark_copies(copy, searches[copy.source])
        for file, search in searches.items():
            if not clock.is_timed(file) and (signer := search.signer()):
                self.signers[file] = signer
            else:
                seen = list(sight(self.mode, search.anywhere()))
                sightings += seen if any(each.weight == 1 for each in seen) else sight(self.mode, search.exhaustively())
        return sightings

    def observe(self, clock: Clock, progress: Progress) -> Observations:
        """Try each claim against what is on the tape at its time."""
        searches, claims, pairings, evidence = self._searches, self.claims.of, list[Pairing](), {}
        for done, (qso, claim) in enumerate(claims.items(), 1):
            its, evidence[qso] = self._try(claim, clock)
            pairings += its
            progress(done / len(claims))
        untimed = [search for file, search in searches.items() if not (clock.is_timed(file) or file in self.signers)]
        return Observations(
            mode=self.mode,
            pairings=pairings,
            untimed=[each for search in untimed for each in search.exhaustively()],
            windows=evidence,
            traits={file: search.traits for file, search in searches.items()},
            turns=lambda qso, file, start_s, end_s: searches[file].turns(claims[qso], start_s, end_s),
        )

    def observe_decoys(self, decoys: Sequence[Decoy], real: Observations, clock: Clock) -> Observations:
        """What would have been observed of a log with these lines planted in it."""
        gone = {each.model for each in decoys if each.takes_place}
        pairings = [each for each in real.pairings if each.qso not in gone]
        windows = {qso: each for qso, each in real.windows.items() if qso not in gone}
        for decoy in decoys:
            instead = self.claims.of[decoy.model] if decoy.takes_place else None
            its, windows[decoy.qso] = self._try(self.claims.like(decoy.qso, decoy.model), clock, instead)
            pairings += its
        return replace(real, pairings=pairings, windows=windows)

    def overheard(self, clock: Clock) -> list[Overheard]:
        heard = []
        for file, search in self._searches.items():
            for segment in clock.segments[file]:
                its = (each for each in search.signings() if segment.first_s <= each.time_s <= segment.last_s)
                heard += [Overheard(each.call, clock.minute(segment, each.time_s), each.is_called) for each in its]
        return heard

    def _try(self, claim: Claim, clock: Clock, instead: Claim | None = None) -> tuple[list[Pairing], WindowEvidence]:
        windows = [window for window in clock.windows(claim.qso.minute) if window.file in self._searches]
        pairings = [
            each
            for file, search in self._searches.items()
            if clock.is_timed(file)
            for each in search.within(claim, [window for window in windows if window.file == file], instead)
        ]
        is_plain = any(each.facts.is_plain for each in pairings)
        seen = [self._searches[window.file].window_evidence(claim, window, is_plain=is_plain) for window in windows]
        return pairings, max(seen, key=lambda each: (bool(each.at), each.call_heard), default=WindowEvidence())

    def emissions(self) -> list[Emission]:
        return [each for file, its in self._searches.items() if file not in self.signers for each in its.emissions()]

    def findings(self, confirmed: Sequence[Pairing], clock: Clock) -> Iterator[Finding]:
        """`confirmed` are the QSOs that were found, in every mode."""
        by_record = {pairing.contact: pairing for pairing in confirmed}
        for file, search in self._searches.items():
            if file not in self.signers:
                its = [(each, by_record[each.record]) for each in search.contacts if each.record in by_record]
                yield from search.breaches(its, clock, self._terms)
            elif self.claims.all:
                yield wrong_station(self.signers[file], self.claims.all[0].qso.own_call, file)
        yield from copy_findings(self._copies, clock)

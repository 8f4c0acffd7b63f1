"""The CW side of the check."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from audio_check.clock import Clock, Sighting
from audio_check.cw.qso.breaches import emissions, sending_findings
from audio_check.cw.qso.claims import Claims, is_heard
from audio_check.cw.qso.ownership import foreign_call, wrong_station
from audio_check.cw.qso.search import Search
from audio_check.cw.qso.tape import Tape
from audio_check.cw.qso.transcript import as_turns
from audio_check.cw.signal.scan import scan
from audio_check.cw.signal.transmissions import Transmission
from audio_check.decision.gathering import observe_claims, sightings_in
from audio_check.decision.observations import Pairing
from audio_check.editing.repeats import Copy, Passage, copy_findings, find_copies
from audio_check.listening.listener import Hearing, Progress, part_of
from audio_check.options import ListenOptions
from audio_check.recording import Recording, RecordingError
from log_check.audio_records import AudioTerms, Finding, HeardTurn
from log_check.records import Qso

MODE = "cw"
_COPY_S = 0.03


class CwListener:
    """An audio_check.listener.Listener."""

    def __init__(
        self, qsos: Sequence[Qso], recordings: Sequence[Recording], terms: AudioTerms, options: ListenOptions
    ) -> None:
        self._claims = Claims(qsos, terms.exchange)
        self._recordings, self._terms = recordings, terms
        self._searches: dict[str, Search] = {}
        self._signers: dict[str, str] = {}  # of the files that are another station's
        self._copies: list[Copy] = []

    def take(self, recording: Recording, heard: Sequence[Transmission]) -> None:
        """Accept a file that has been scanned."""
        self._searches[recording.name] = Search(Tape(recording, heard, self._claims.vocabulary), self._claims)

    def sight(self, clock: Clock, progress: Progress) -> Sequence[Sighting]:
        total_bytes, done_bytes = sum(recording.size_bytes for recording in self._recordings), 0
        for recording in self._recordings:
            # The check meets the same fault when it measures the file, and reports it.
            with suppress(RecordingError):
                step = part_of(progress, done_bytes / total_bytes, recording.size_bytes / total_bytes)
                self.take(recording, scan(recording, step))
            done_bytes += recording.size_bytes
        searches = self._searches
        passages = (
            Passage(file, each.channel, each.start_s, each.end_s, each.text, each.pitch_hz)
            for file, search in searches.items()
            for each in search.tape.during(0, search.tape.duration_s)
            if not each.own and each.is_morse and each.is_worded  # a recorded voice repeats its syllables exactly
        )
        self._copies = find_copies(passages, _COPY_S, self._recordings)
        for copy in self._copies:
            searches[copy.file].mark_copies(copy, searches[copy.source])
        sightings: list[Sighting] = []
        for file, search in searches.items():
            if call := foreign_call(search, search.anywhere()):
                self._signers[file] = call
            else:
                sightings += sightings_in(MODE, search)
        return sightings

    def observe(self, clock: Clock, progress: Progress) -> Hearing:
        observations = observe_claims(
            MODE, self._searches, self._claims.of, clock, self._signers, self._turns, progress
        )
        tapes = [search.tape for file, search in self._searches.items() if file not in self._signers]
        return Hearing(observations, signers=self._signers, emissions=[e for tape in tapes for e in emissions(tape)])

    def findings(self, confirmed: Sequence[Pairing], clock: Clock) -> Iterator[Finding]:
        for file, search in self._searches.items():
            if file not in self._signers:
                its = [each for each in confirmed if each.contact in search.by_contact]
                found = [(self._claims.of[each.qso], search.by_contact[each.contact], each) for each in its]
                yield from sending_findings(search.tape, found, clock, self._terms)
            elif self._claims.all:
                yield wrong_station(search.tape, self._signers[file], self._claims.all[0].qso.own_call)
        yield from copy_findings(self._copies, clock)

    def _turns(self, qso: Qso, file: str, start_s: float, end_s: float) -> list[HeardTurn]:
        heard = self._searches[file].tape.during(start_s, end_s)
        return as_turns(each for each in heard if each.own or is_heard(self._claims.of[qso].call.within(each)))

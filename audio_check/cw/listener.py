"""The CW side of the check."""

from collections import defaultdict
from collections.abc import Sequence

from audio_check.clock import Clock, Sighting
from audio_check.cw.breaches import foreign_call, sending_findings, wrong_station
from audio_check.cw.claims import Claim, make_claims, vocabulary_of
from audio_check.cw.evidence import Basis, Evidence
from audio_check.cw.repeats import repeated_audio
from audio_check.cw.scan import scan
from audio_check.cw.search import Search
from audio_check.cw.tape import Tape
from audio_check.cw.verdicts import Verdicts
from audio_check.listener import Hearing, Progress, part_of
from audio_check.options import ListenOptions
from audio_check.recording import Recording, RecordingError
from log_check.audio_records import AudioTerms, Finding
from log_check.records import Qso

_NUMBER_WEIGHT = 0.4  # every contest has a QSO number 12, so a number alone does not time a file, but three do


class CwListener:
    def __init__(
        self, qsos: Sequence[Qso], recordings: Sequence[Recording], terms: AudioTerms, options: ListenOptions
    ) -> None:
        self._claims = make_claims(qsos, terms.exchange)
        self._recordings, self._terms = recordings, terms
        self._sighted: dict[Claim, list[Evidence]] = defaultdict(list)
        self._audible: set[str] = set()  # the files on which most correspondents can be heard
        self._findings: list[Finding] = []

    def sight(self, clock: Clock, progress: Progress) -> Sequence[Sighting]:
        self._search = Search(self._listen(progress), self._claims)
        sightings = []
        for tape in self._search.tapes.values():
            confirmed = self._search.anywhere(tape)
            if call := foreign_call(tape, confirmed):
                self._findings.append(wrong_station(tape, call, self._claims[0].qso.own_call))
                continue
            if 2 * sum(each.is_audible for each in confirmed) >= len(confirmed):
                self._audible.add(tape.file)
            for evidence in confirmed:
                self._sighted[evidence.claim].append(evidence)
                weight = _NUMBER_WEIGHT if evidence.basis is Basis.NUMBERED else 1.0
                sightings.append(Sighting(evidence.claim.qso, tape.file, evidence.contact.over.end_s, weight))
        return sightings

    def judge(self, clock: Clock, progress: Progress) -> Hearing:
        windows = {claim: clock.windows(claim.qso.minute) for claim in self._claims}
        evidence = {}
        for done, claim in enumerate(self._claims, 1):
            near = list(self._search.within(claim, windows[claim]))
            far = [e for e in self._sighted[claim] if e.basis is not Basis.NUMBERED and all(e is not n for n in near)]
            evidence[claim] = [
                each.under(self._terms, hears_others=each.contact.file in self._audible) for each in near + far
            ]
            progress(done / len(self._claims))
        verdicts = Verdicts(self._search.tapes, windows, evidence)
        findings = list(self._findings)
        for recording in self._recordings:
            if tape := self._search.tapes.get(recording.name):
                confirmed = [each for each in verdicts.confirmed.values() if each.contact.file == tape.file]
                findings += sending_findings(tape, confirmed, clock, self._terms)
                findings += repeated_audio(tape, recording)
        return Hearing(tuple(filter(None, map(verdicts.of, self._claims))), tuple(findings))

    def _listen(self, progress: Progress) -> list[Tape]:
        tapes, vocabulary = [], vocabulary_of(self._claims)
        total_bytes, done_bytes = sum(recording.size_bytes for recording in self._recordings), 0
        for recording in self._recordings:
            try:
                heard = scan(recording, part_of(progress, done_bytes / total_bytes, recording.size_bytes / total_bytes))
            except RecordingError:
                continue  # the check meets the same fault when it measures the file, and reports it
            finally:
                done_bytes += recording.size_bytes
            tapes.append(Tape(recording, heard, vocabulary))
        return tapes

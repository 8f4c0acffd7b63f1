"""What the last run left in the output folder, whether the workbench or a command made it."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from msgspec.structs import replace

from log_check.audio_records import AudioQso, AudioReport
from log_check.decisions import TAKES_LINES
from log_check.problems import JudgingError, Text
from log_check.results import Results
from qsojudge.audio.cache import AudioCache
from qsojudge.output import REPORTS, RESULTS, Output, read_results
from qsojudge.workbench.results.freshness import Stamp, changed_since, stamp_of
from site_gen.lookup import read_report


class LastRun:
    def __init__(self, output: Output) -> None:
        self._output = output
        self._read: tuple[Stamp, Results | None, dict[str, AudioReport | None]] = ((), None, {})

    def stamp(self) -> Stamp:
        return stamp_of([self._output.root / RESULTS])

    def is_older_than(self, files: Iterable[Path]) -> bool:
        """By their dates: hashing gigabytes of recordings is left to a run."""
        return changed_since(self._output.root / RESULTS, files)

    def results(self) -> Results | None:
        if self._read[0] != (stamp := self.stamp()):
            self._read = stamp, read_results(self._output.root), {}
        return self._read[1]

    def audio(self, entry_id: str) -> AudioReport | None:
        """The program's own verdicts on an entry's recording, with no ruling laid over them."""
        results = self.results()
        known = self._read[2]
        if entry_id not in known:
            is_recorded = results and any(entry.id == entry_id and entry.audio for entry in results.entries)
            known[entry_id] = self._unruled(entry_id) if is_recorded else None
        return known[entry_id]

    def corrections(self, entry_id: str) -> list[Text]:
        """The summaries of the rulings that had changed an entry's lines."""
        results = self.results()
        entries = [entry for entry in results.entries if entry.id == entry_id] if results else []
        return [ruling.summary for entry in entries for ruling in entry.rulings if ruling.action in TAKES_LINES]

    def _unruled(self, entry_id: str) -> AudioReport | None:
        try:
            stored = read_report(self._output.root / REPORTS, entry_id).audio
        except JudgingError:  # the page then asks for a new run, as it does for any recording that was not heard
            return None
        if not stored or not any(qso.ruled for qso in stored.qsos):
            return stored
        if all(qso.proposed for qso in stored.qsos if qso.ruled):
            unruled_qsos = (replace(qso, verdict=qso.proposal, ruled=False, proposed=None) for qso in stored.qsos)
            return replace(stored, qsos=tuple(unruled_qsos))
        # A report stored without `proposed` has lost the verdicts that the panel replaced, and a ruling may be
        # withdrawn. The cache has them, unless the run itself turned one into a doubt.
        doubts = {(qso.log, qso.line): _as_doubt(qso) for qso in stored.qsos if qso.ruled}
        originals: dict[tuple[str, int], AudioQso] = {}
        for report in self._cached_reports():
            if report.call == stored.call:
                same = (qso for qso in report.qsos if doubts.get((qso.log, qso.line)) == _as_doubt(qso))
                originals = {(qso.log, qso.line): qso for qso in same} | originals
            if len(originals) == len(doubts):
                break
        unruled = doubts | originals
        return replace(stored, qsos=tuple(unruled.get((qso.log, qso.line), qso) for qso in stored.qsos))

    def _cached_reports(self) -> Iterator[AudioReport]:
        """Those of the last run come first, since using an entry renews its date."""
        cache = AudioCache(self._output.cache_dir)
        entries = sorted(stamp_of(self._output.cache_dir.glob("*.heard")), key=lambda entry: -entry[2])
        for path, _, _ in entries:
            if heard := cache.get(path.stem):
                yield heard.report


def _as_doubt(qso: AudioQso) -> AudioQso:
    return replace(qso, verdict="unclear", ruled=False)

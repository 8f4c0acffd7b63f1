"""The results as the folder stands at this moment, from the same functions as a run.

Only what a change can touch is judged again. The recordings are taken as the last run heard them.
"""

import gc
import threading
from collections import OrderedDict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain
from pathlib import Path

from audio_check.outcome import overrule
from log_check.audio_records import AudioReport
from log_check.decisions import TAKES_LINES, Ruling, read_decisions
from log_check.entrants import Entrants, read_entrants
from log_check.entries.competitor import Competitor
from log_check.entries.rulings import QsoKey, qso_references
from log_check.judgement import Judgement
from log_check.judging import CheckedContest, Station
from log_check.memo import Remembered
from log_check.places import TABLE_FILES
from log_check.reader import read_logs
from log_check.records import Log
from log_check.results import Entry, QsoRef, QsoRow, Report, Results
from qsojudge.audio.tasks import claims_sha256
from qsojudge.folder import SETTINGS_FILE, ContestFolder
from qsojudge.output import Output
from qsojudge.panel.ruled_lines import note_ruled_qsos, ruled_qsos, with_ruled_qsos
from qsojudge.workbench.results.freshness import Stamp, inputs_stamp, rules_of, stamp_of
from qsojudge.workbench.results.last_run import LastRun
from qsojudge.workbench.store.rulings import substance
from site_gen.lookup import Lookup

# Enough for the effects of a quick series of rulings. Results without their reports are small.
_REMEMBERED_RESULTS = 32
_LARGE_CONTEST = 300  # entries; walking its records takes the garbage collector a tenth of a second

_Key = tuple[Stamp, tuple[tuple[str, str], ...]]


class _Reports(Mapping[str, Report]):
    """By Entry.id. Each is built when a page first needs it: the effect of a ruling needs none."""

    def __init__(self, judgement: Judgement) -> None:
        self._ids, self._report = judgement.competitors, Remembered(judgement.kept_report)

    def __getitem__(self, entry_id: str) -> Report:
        return self._report[entry_id]

    def __contains__(self, entry_id: object) -> bool:
        return entry_id in self._ids

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __len__(self) -> int:
        return len(self._ids)


class LiveResults:
    """The whole contest, judged."""

    def __init__(self, checked: CheckedContest, audio: dict[str, AudioReport]) -> None:
        judgement = Judgement(checked, audio)
        self.checked, self.audio, self.results = checked, audio, judgement.results
        self.reports: Mapping[str, Report] = _Reports(judgement)
        self._competitors = judgement.competitors
        self._references: dict[str, dict[QsoKey, QsoRef]] = {}

    @cached_property
    def lookup(self) -> Lookup:
        return Lookup(self.results)

    def recorded_report(self, entry_id: str) -> Report | None:
        return self.reports[entry_id] if entry_id in self.audio else None

    def competitor(self, entry: Entry) -> Competitor:
        return self._competitors[entry.id]

    def references(self, entry: Entry) -> dict[QsoKey, QsoRef]:
        """How a ruling names each QSO of an entry."""
        if entry.id not in self._references:
            self._references[entry.id] = qso_references(self.competitor(entry))
        return self._references[entry.id]

    def reference(self, entry: Entry, row: QsoRow) -> QsoRef | None:
        """None for a line that could not be read."""
        return self.references(entry).get((row.file or entry.files[0], row.line))


class LiveScorer:
    """Its methods raise JudgingError for a mistake in the judges' own files, as a run does."""

    def __init__(self, path: Path, output: Output) -> None:
        self._path = path
        self.last_run = LastRun(output)
        self._latest: tuple[_Key, LiveResults] | None = None
        self._tried: tuple[_Key, LiveResults] | None = None  # a ruling that passes its trial is saved next
        self._results: OrderedDict[_Key, Results] = OrderedDict()
        self._logs: dict[tuple[Stamp, str], list[Log]] = {}
        self._logs_stamp: Stamp = ()
        self._checked: tuple[Stamp, CheckedContest] | None = None  # the last, with the tables that it was made under
        self._lock = threading.Lock()  # pages that ask at once share one judging

    def live(self) -> LiveResults:
        with self._lock:
            folder = ContestFolder.open(self._path)
            rulings = read_decisions(folder.decision_files())
            key = self._key(folder, rulings)
            if not self._latest or self._latest[0] != key:
                tried, self._tried = self._tried, None
                self._latest = tried if tried and tried[0] == key else (key, self._judge(folder, rulings, key))
                note_ruled_qsos(self._path, ruled_qsos(rulings, self._latest[1].checked.rulings))
            return self._latest[1]

    def at_once(self) -> LiveResults:
        """It may lack the newest rulings, so that the desk need not wait for a large contest to be judged again."""
        latest = self._latest
        if latest and latest[0][0] == self._stamp(ContestFolder.open(self._path)):
            return latest[1]
        return self.live()

    def is_behind(self, live: LiveResults) -> bool:
        latest, folder = self._latest, ContestFolder.open(self._path)
        rulings = _rulings_key(read_decisions(folder.decision_files()))
        return not latest or latest[1] is not live or latest[0][1] != rulings

    def results_with(self, rulings: Sequence[Ruling]) -> Results:
        """What the results would be with these rulings in place of the folder's."""
        with self._lock:
            folder = ContestFolder.open(self._path)
            key = self._key(folder, rulings)
            if key not in self._results:
                self._tried = key, self._judge(folder, rulings, key)
            return self._results[key]

    def try_entrants(self, entrants: Entrants) -> None:
        with self._lock:
            folder = ContestFolder.open(self._path)
            self._check(folder, self._stamp(folder), (), entrants)

    def _judge(self, folder: ContestFolder, rulings: Sequence[Ruling], key: _Key) -> LiveResults:
        entrants_file, is_first = folder.entrants_file(), self._checked is None
        checked = self._check(folder, key[0], rulings, read_entrants(entrants_file) if entrants_file else Entrants())
        risk_percent = folder.settings.listening_risk_percent
        stored = self.last_run.results()
        recorded = {entry.id for entry in stored.entries if entry.audio} if stored else set()
        heard = {one.id: self._heard(checked, one, risk_percent) for one in checked.competitors if one.id in recorded}
        live = LiveResults(checked, {entry_id: report for entry_id, report in heard.items() if report})
        if is_first and len(checked.competitors) >= _LARGE_CONTEST:
            _spare_the_collector()
        self._results[key] = live.results
        if len(self._results) > _REMEMBERED_RESULTS:
            self._results.popitem(last=False)
        return live

    def _check(
        self, folder: ContestFolder, stamp: Stamp, rulings: Sequence[Ruling], entrants: Entrants
    ) -> CheckedContest:
        """As `check_contest`, but a log is read again only when it or the rules have changed."""
        rules = rules_of(folder)
        if stamp != self._logs_stamp:
            under = stamp_of([folder.path / SETTINGS_FILE, *rules.files])
            files = {(under + stamp_of([path]), name): path for name, path in folder.log_files().items()}
            self._logs = {
                key: self._logs.get(key) or read_logs(path, rules, name=key[1]) for key, path in files.items()
            }
            self._logs_stamp = stamp
        tables = stamp_of(folder.path / name for name in TABLE_FILES)
        earlier = self._checked[1] if self._checked and self._checked[0] == tables else None
        rulings = with_ruled_qsos(rulings, self.last_run.results(), folder.path)
        checked = CheckedContest(rules, chain(*self._logs.values()), entrants, rulings, folder.path, earlier=earlier)
        self._checked = tables, checked
        return checked

    def _heard(self, checked: CheckedContest, one: Competitor, risk_percent: float) -> AudioReport | None:
        if not (report := self.last_run.audio(one.id)):
            return None
        if not report.claims_sha256:  # it was stored without that hash, so the rulings on its lines must be the same
            then, now = self.last_run.corrections(one.id), (each.summary() for each in one.ruled(*TAKES_LINES))
            if [summary["en"] for summary in then] != [summary["en"] for summary in now]:
                return None
        inputs = report, checked.station(one), risk_percent
        return checked.memo.get(("heard", one.id), inputs, partial(_if_current, *inputs))

    def _stamp(self, folder: ContestFolder) -> Stamp:
        return inputs_stamp(folder) + self.last_run.stamp()

    def _key(self, folder: ContestFolder, rulings: Sequence[Ruling]) -> _Key:
        return self._stamp(folder), _rulings_key(rulings)


def _spare_the_collector() -> None:
    """The logs stay for as long as the contest is open, so no click should wait while they are searched for garbage."""
    gc.unfreeze()  # what is left of a contest that was open before
    gc.collect()
    gc.freeze()


def _if_current(report: AudioReport, station: Station, risk_percent: float) -> AudioReport | None:
    """A report is of no use once the QSOs' lines, times or exchanges are not those that were listened for."""
    if report.claims_sha256:
        is_current = report.claims_sha256 == claims_sha256(station.qsos, station.terms)
    else:
        is_current = [(q.log, q.line, q.call) for q in report.qsos] == [(q.file, q.line, q.call) for q in station.qsos]
    if not is_current:
        return None
    return overrule(report, station.audio_rulings, confirmed=station.confirmed, risk_percent=risk_percent)


def _rulings_key(rulings: Sequence[Ruling]) -> tuple[tuple[str, str], ...]:
    return tuple((ruling.file, substance(ruling)) for ruling in rulings)

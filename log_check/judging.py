"""Judges a contest in two steps, with the audio check between them: `check_contest`, then `judge`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from msgspec import structs

from log_check.audio_records import AudioReport
from log_check.checked_contest import CheckedContest
from log_check.cross_check.stations import Station
from log_check.decisions import Ruling
from log_check.entrants import Entrants
from log_check.forking import map_forked
from log_check.judgement import Judgement
from log_check.problems import JudgingError, tr
from log_check.reader import read_logs
from log_check.results import Entry, Report, Results
from log_check.rules import Rules

__all__ = ["CheckedContest", "Station", "check_contest", "judge", "judge_and_store"]


def check_contest(
    rules: Rules,
    log_files: Mapping[str, Path],
    *,
    entrants: Entrants | None = None,
    rulings: Sequence[Ruling] = (),
    tables_dir: Path | None = None,
    jobs: int = 1,
) -> CheckedContest:
    """`log_files` are by the names that reports will show. `tables_dir` may hold the committee's own tables.

    On Linux, a large contest is read by up to `jobs` processes, which are forked.
    """
    read = map_forked(lambda name: read_logs(log_files[name], rules, name=name), list(log_files), jobs)
    logs = [log for its in read for log in its]
    return CheckedContest(rules, logs, entrants or Entrants(), rulings, tables_dir)


def judge(
    checked: CheckedContest, audio: Mapping[str, AudioReport], *, final: bool = False
) -> tuple[Results, Iterator[Report]]:
    """The results, and each entry's report as it is asked for. `audio` is by Station.id.

    Raises JudgingError for final results while a recording's review is open.
    """
    judgement = Judgement(checked, audio)
    return _results(judgement, final=final), map(judgement.report, judgement.competitors)


def judge_and_store(
    checked: CheckedContest,
    audio: Mapping[str, AudioReport],
    store: Callable[[Report], object],
    *,
    final: bool = False,
    jobs: int = 1,
    progress: Callable[[float], None] | None = None,
) -> Results:
    """As `judge`, but each report goes to `store`. That must write a file: it may run in one of `jobs` processes."""
    judgement = Judgement(checked, audio)
    judgement.store_reports(store, jobs, progress)
    return _results(judgement, final=final)


def _results(judgement: Judgement, *, final: bool) -> Results:
    if final:
        _require_no_review(judgement.results.entries)
    return structs.replace(judgement.results, final=final)


def _require_no_review(entries: Iterable[Entry]) -> None:
    if calls := ", ".join(sorted(e.call for e in entries if e.audio and e.audio.status == "review")):
        raise JudgingError.at(
            "decisions.toml",
            tr("the results cannot be final while these recordings await a ruling: %(calls)s", calls=calls),
        )

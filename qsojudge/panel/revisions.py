"""`revisions/N.json`: the results as each publication had them, so that its certificates can be checked later."""

from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

import msgspec
from msgspec.structs import replace

from log_check.panel_records import PanelRecord, Revision
from log_check.problems import JudgingError, tr
from log_check.records import format_minute, to_minute
from log_check.results import FORMAT, Results
from qsojudge.files import write_whole
from qsojudge.folder import ContestFolder
from qsojudge.output import RESULTS, Output, read_results

REVISIONS_DIR = "revisions"
_UNRECORDED = "final-results.json"


def now_minute() -> int:
    return to_minute(datetime.now(UTC))


def is_same_outcome(one: Results, other: Results) -> bool:
    """Whether the two would tell every entrant the same."""
    return _outcome(one) == _outcome(other)


def publications(folder: ContestFolder, output: Output, results: Results) -> list[Results]:
    """All that were made before these results or of them, the oldest first. Each holds its own `panel.revision`.

    Final results that were built with no revision on record count as the first, once other final ones follow them.
    """
    if (recorded := _recorded(folder)) or not results.final:
        return recorded
    first = _first_final(output)
    return [first] if first and not is_same_outcome(first, results) else []


def keep_unrecorded(output: Output, results: Results) -> None:
    """Before a run writes these results over final ones that differ."""
    kept = output.cache_dir / _UNRECORDED
    if results.final and not kept.exists() and (first := _unrecorded(output)) and not is_same_outcome(first, results):
        kept.parent.mkdir(parents=True, exist_ok=True)
        write_whole(kept, msgspec.json.encode(first))


def needs_reason(earlier: list[Results]) -> bool:
    return any(each.final for each in earlier)


def publish(folder: ContestFolder, output: Output, results: Results, *, reason: str, judge: str) -> Revision:
    """Records these results as the next revision. Raises JudgingError if they are the last, or lack a due reason."""
    earlier = publications(folder, output, results)
    number = max((revision.number for each in earlier for revision in each.panel.revisions), default=0)
    if earlier and is_same_outcome(earlier[-1], results):
        raise JudgingError.at(REVISIONS_DIR, tr("Nothing has changed since revision %(number)s.", number=number))
    if needs_reason(earlier) and not reason:
        raise JudgingError.at(REVISIONS_DIR, tr("Give the reason for changing final results. It will be published."))
    revision = Revision(
        number=number + 1, date=format_minute(now_minute()), final=results.final, reason=reason, judge=judge
    )
    for each in (*earlier, _as_published(results, revision)):
        _record(folder, each)
    return revision


def record_unrecorded(folder: ContestFolder, output: Output) -> None:
    """Before final results that have no revision on record are made provisional again."""
    if not _recorded(folder) and (first := _first_final(output)):
        _record(folder, first)


def _record(folder: ContestFolder, published: Results) -> None:
    path = folder.path / REVISIONS_DIR / f"{published.panel.revisions[-1].number}.json"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        write_whole(path, msgspec.json.encode(published))


def _recorded(folder: ContestFolder) -> list[Results]:
    paths = (path for path in (folder.path / REVISIONS_DIR).glob("*.json") if path.stem.isdecimal())
    return [_read(path, path.stat().st_mtime_ns) for path in sorted(paths, key=lambda path: int(path.stem))]


def _first_final(output: Output) -> Results | None:
    kept = output.cache_dir / _UNRECORDED
    return _read(kept, kept.stat().st_mtime_ns) if kept.is_file() else _unrecorded(output)


def _as_published(results: Results, revision: Revision) -> Results:
    return replace(results, problems=(), changes=(), panel=PanelRecord(revisions=(revision,), is_published=True))


def _unrecorded(output: Output) -> Results | None:
    stored = read_results(output.root)
    if stored is None or not stored.final or stored.panel.revisions:
        return None
    built = datetime.fromtimestamp((output.root / RESULTS).stat().st_mtime, UTC)
    return _as_published(stored, Revision(number=1, date=format_minute(to_minute(built)), final=True))


@lru_cache(maxsize=16)
def _read(path: Path, changed_ns: int) -> Results:
    try:
        results = msgspec.json.decode(path.read_bytes(), type=Results)
    except (ValueError, msgspec.DecodeError):
        results = None
    if results is None or results.format != FORMAT or not results.panel.revisions or not results.panel.revision:
        raise JudgingError.at(path, tr("This record of a publication cannot be read. Put back a copy of it."))
    return results


def _outcome(results: Results) -> tuple[object, ...]:
    """Without the wording and the public form of names, which a new version or a request for privacy may change."""
    entries = [
        (
            (entry.id, entry.name, entry.subject, entry.category, entry.status),
            (entry.checked, entry.rank_achieved, entry.audio and entry.audio.status),
            [(ruling.action, ruling.reason) for ruling in entry.rulings],
        )
        for entry in results.entries
    ]
    teams = [(table.id, [(team.key, team.place, team.total) for team in table.rows]) for table in results.team_tables]
    awards = [(award.id, award.place, award.held) for award in results.awards]
    return results.final, entries, [(table.id, table.rows) for table in results.tables], teams, awards

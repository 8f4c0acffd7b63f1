"""The standings, one station with its log and its rulings, and the search for a QSO."""

from collections import Counter
from collections.abc import Iterable

from flask import Blueprint, request

from log_check.results import Entry
from qsojudge.workbench.player.files import PlayerFile
from qsojudge.workbench.results.live import LiveResults
from qsojudge.workbench.results.qso_search import claimed_by_others, find_qsos
from qsojudge.workbench.rulings.forms import ruling_forms
from qsojudge.workbench.rulings.panel import in_force, on_entry, on_matter, version
from qsojudge.workbench.views.common import audio_folder, entry_named, live, open_protests, opened, page, typed
from qsojudge.workbench.views.judging import matters_of
from site_gen.judges.plan import minutes_left

pages = Blueprint("stations", __name__)

_QSOS_SHOWN = 500
_FILES_PREFETCHED = 4  # two tours of two stations


@pages.get("/stations")
def standings() -> str:
    now = live()
    groups: dict[str, list[Entry]] = {code: [] for code in now.results.contest.categories}
    for entry in now.results.entries:
        groups.setdefault(entry.category if entry.status == "classified" else entry.status, []).append(entry)
    return page("stations", now, groups=[entries for entries in groups.values() if entries])


@pages.get("/stations/<entry_id>")
def station(entry_id: str) -> str:
    now = live()
    entry, rulings = entry_named(now, entry_id), opened().panel.rulings()
    competitor = now.competitor(entry)
    files = _prefetched_files(now, [entry.id])
    return page(
        "station",
        now,
        entry=entry,
        qsos=[(entry, row) for row in now.reports[entry.id].qsos],
        has_files=bool(files),
        matters=matters_of(now, entry),
        claimed_by_others=claimed_by_others(now, entry),
        rulings=on_entry(rulings, now, entry),
        standing=in_force(rulings, now),
        protests=open_protests(),
        audio_report=now.audio.get(entry.id),
        minutes_left=minutes_left,
        headed_logs=competitor.logs,
        shown=lambda entry: version(on_matter(rulings, now, entry, None)),
        ruling_forms=[kind for kind in ruling_forms().values() if not kind.on_qso],
        logs={log.file: {"en": log.file} for log in (*competitor.logs, *competitor.spare_logs)},
        categories={
            category.code: {code: f"{category.code}: {name}" for code, name in category.name.items()}
            for category in competitor.rules.categories
        },
    )


@pages.get("/protest")
def protest() -> str:
    now, query = live(), " ".join(typed(name, request.args) for name in ("call", "other")).strip()
    found = find_qsos(now, query)
    owners = Counter(entry.id for entry, _ in found if entry.id in now.audio)
    _prefetched_files(now, [entry_id for entry_id, _ in owners.most_common(2)])
    calls = {name: typed(name, request.args) for name in ("call", "other")}
    return page("protest", now, query=query, calls=calls, found=found[:_QSOS_SHOWN], total=len(found))


def _prefetched_files(now: LiveResults, entry_ids: Iterable[str]) -> list[PlayerFile]:
    """A QSO is one click away, so the slow first seek through the longest files is made now."""
    recordings = audio_folder(now)
    files = [file for entry_id in entry_ids for file in recordings.player_files(entry_id)]
    for file in sorted(files, key=lambda file: -file.duration_s)[:_FILES_PREFETCHED]:
        opened().streams.prefetch_hours(file.path, file.duration_s)
    return files

"""The standings, one station with its log and its rulings, and the search for a QSO."""

from collections import Counter
from collections.abc import Iterable

from flask import Blueprint, request

from qsojudge.workbench.player.files import Reel
from qsojudge.workbench.results.live import Standing
from qsojudge.workbench.results.qso_search import claimed_by_others, find_qsos
from qsojudge.workbench.rulings.forms import kinds
from qsojudge.workbench.rulings.panel import on_entry, on_matter, version
from qsojudge.workbench.views.common import bench, entry_named, library, page, standing, typed
from qsojudge.workbench.views.judging import matters_of

pages = Blueprint("stations", __name__)

_QSOS_SHOWN = 500
_REELS_WOUND = 4  # two tours of two stations


@pages.get("/stations")
def standings() -> str:
    return page("stations", standing())


@pages.get("/stations/<entry_id>")
def station(entry_id: str) -> str:
    now = standing()
    entry, rulings = entry_named(now, entry_id), bench().panel.rulings()
    competitor = next(one for one in now.checked.competitors if one.id == entry.id)
    reels = _wound_reels(now, [entry.id])
    return page(
        "station",
        now,
        entry=entry,
        qsos=[(entry, row) for row in now.reports[entry.id].qsos],
        has_reels=bool(reels),
        matters=[matter for matter in matters_of(now) if matter.entry is entry],
        claimed_by_others=claimed_by_others(now, entry),
        rulings=on_entry(rulings, entry),
        shown=lambda entry: version(on_matter(rulings, entry, None)),
        kinds=[kind for kind in kinds().values() if not kind.on_qso],
        logs={log.file: {"en": log.file} for log in (*competitor.logs, *competitor.spare_logs)},
        categories={
            category.code: {code: f"{category.code}: {name}" for code, name in category.name.items()}
            for category in competitor.rules.categories
        },
    )


@pages.get("/protest")
def protest() -> str:
    now, query = standing(), " ".join(typed(name, request.args) for name in ("call", "other")).strip()
    found = find_qsos(now, query)
    owners = Counter(entry.id for entry, _ in found if entry.id in now.audio)
    _wound_reels(now, [entry_id for entry_id, _ in owners.most_common(2)])
    calls = {name: typed(name, request.args) for name in ("call", "other")}
    return page("protest", now, query=query, calls=calls, found=found[:_QSOS_SHOWN], total=len(found))


def _wound_reels(now: Standing, entry_ids: Iterable[str]) -> list[Reel]:
    """A QSO is one click away, so the slow first seek through the longest files is made now."""
    recordings = library(now)
    reels = [reel for entry_id in entry_ids for reel in recordings.reels(entry_id)]
    for reel in sorted(reels, key=lambda reel: -reel.duration_s)[:_REELS_WOUND]:
        bench().tapes.wind_through(reel.path, reel.duration_s)
    return reels

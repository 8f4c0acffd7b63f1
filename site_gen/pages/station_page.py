"""What a station's page says of its report: where the points went, and how they came by band and tour."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from msgspec import Struct

from log_check.records import minute_of
from log_check.results import QsoRow, Verdict
from site_gen.text.wording import band_order


class Loss(Struct, frozen=True, kw_only=True):
    """The QSOs of one verdict. Over all verdicts, `points` adds up to the checked QSO points less the claimed."""

    verdict: Verdict
    qsos: int
    rows: tuple[QsoRow, ...]  # empty when reports are private
    points: int
    bonus: int  # likewise, the change in the bonus points
    multipliers: int  # how many were lost


class Share(Struct, frozen=True, kw_only=True):
    key: int  # a band, a tour, or an hour since 1970
    logged: int
    counted: int
    points: int  # with the bonus
    new: int


def losses(rows: Sequence[QsoRow], *, with_rows: bool = True) -> list[Loss]:
    """The costliest first."""
    by_verdict: defaultdict[Verdict, list[QsoRow]] = defaultdict(list)
    for row in rows:
        if row.verdict != "ok" or row.points != row.claimed_points or row.lost:
            by_verdict[row.verdict].append(row)
    found = [
        Loss(
            verdict=verdict,
            qsos=len(group),
            rows=tuple(group) if with_rows else (),
            points=sum(row.points - row.claimed_points for row in group),
            bonus=-sum(row.lost_bonus for row in group),
            multipliers=sum(len(row.lost) * row.weight for row in group if not row.lost_bonus),
        )
        for verdict, group in by_verdict.items()
    ]
    return sorted(found, key=lambda loss: (loss.points + loss.bonus, -loss.multipliers, loss.verdict))


def by_band(rows: Sequence[QsoRow]) -> list[Share]:
    return sorted(_shares(rows, lambda row: row.band), key=lambda share: band_order(share.key))


def by_tour(rows: Sequence[QsoRow]) -> list[Share]:
    return sorted(_shares(rows, lambda row: row.tour), key=lambda share: (not share.key, share.key))


def by_hour(rows: Sequence[QsoRow]) -> list[Share]:
    """For a contest of one tour."""
    return _shares([row for row in rows if row.tour], lambda row: minute_of(row.time) // 60)


def _shares(rows: Sequence[QsoRow], key: Callable[[QsoRow], int]) -> list[Share]:
    groups: defaultdict[int, list[QsoRow]] = defaultdict(list)
    for row in rows:
        if row.verdict not in ("unreadable", "excluded"):
            groups[key(row)].append(row)
    return [
        Share(
            key=value,
            logged=len(group),
            counted=sum(row.counted for row in group),
            points=sum(row.points + row.bonus for row in group),
            new=sum(len(row.new) * row.weight for row in group),
        )
        for value, group in groups.items()
    ]

"""What a log shows by itself: QSOs outside the period, the segments, the category or a limit."""

from collections.abc import Iterator, Sequence

from log_check.cross_check.sides import Side
from log_check.entries.competitor import Competitor
from log_check.entries.traits import fits
from log_check.records import Qso
from log_check.results import Verdict
from log_check.scoring.operating_limits import Breach


def out_of_bounds(one: Competitor, sides: Sequence[Side], broken: Sequence[Breach]) -> dict[int, Verdict]:
    """Why each side that cannot score cannot, by its place among `sides`, which are in order of time."""
    rules, category, limit = one.rules, one.category, one.rules.band_changes
    over = {side.index: breach.verdict for breach in broken if breach.limit.beyond == "zero" for side in breach.sides}
    if limit and limit.beyond == "zero" and fits(limit.who, one.traits):
        counted = zip(sides, band_changes(one, sides), strict=True)
        over |= {side.index: "band-change-limit" for side, changes in counted if changes > limit.limit}
    tours, frequencies = rules.tour_by_minute, rules.frequencies
    bands, modes = set(rules.bands), set(rules.modes)
    has_segments = bool(frequencies.allowed or frequencies.forbidden)
    own_bands, own_modes, own_tours = (category.bands, category.modes, category.tours) if category else (None,) * 3
    is_narrowed = bool(own_bands or own_modes or own_tours)
    allows = frequencies.allows
    barred: dict[int, Verdict] = {}
    for at, side in enumerate(sides):
        qso = side.qso
        if qso.excluded:
            barred[at] = "excluded"
        elif side.minute not in tours:
            barred[at] = "outside-period"
        elif (
            qso.band not in bands
            or qso.mode not in modes
            or (has_segments and qso.frequency_khz and not allows[qso.frequency_khz, qso.mode])
        ):
            barred[at] = "outside-segment"
        elif is_narrowed and (
            (own_bands and qso.band not in own_bands)
            or (own_modes and qso.mode not in own_modes)
            or (own_tours and tours[side.minute] not in own_tours)
        ):
            barred[at] = "outside-category"
        elif over and side.index in over:
            barred[at] = over[side.index]
    return barred


def scores_apart(one: Competitor, qso: Qso, verdict: Verdict) -> bool:
    """Whether the QSO is on the second of two single bands that the log enters."""
    return verdict == "outside-category" and any(
        other.code in one.rules.separate_logs and qso.band in (other.bands or ()) for other in one.categories[1:]
    )


def band_changes(one: Competitor, sides: Sequence[Side]) -> Iterator[int]:
    """For each side, how many times the station had changed band during the contest, up to and with that QSO."""
    tours, bands = one.rules.tour_by_minute, one.rules.bands
    changes, band = 0, None
    for side in sides:
        if side.qso.band != band and side.minute in tours and side.qso.band in bands:
            changes, band = changes + (band is not None), side.qso.band
        yield changes

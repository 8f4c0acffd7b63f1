"""The points of a QSO, by what is known of its two stations."""

from typing import NamedTuple

from log_check.places import Location
from log_check.rules.points import DistanceSteps, DistanceTable, PointsRow, QsoTest, Shared, StationTest, ZoneTable


class Party(NamedTuple):
    """One of the two stations. Its zone, subject and square are those of its exchange, where that has them."""

    place: Location
    sent: tuple[tuple[str, str], ...]  # the kind and the value of each field that it sends alike all through
    zone: int
    subject: str
    square: str
    continents: frozenset[str]  # a ship's are those that its zone touches; an unknown call has none


def row_points(rows: tuple[PointsRow, ...], we: Party, they: Party, band: int, mode: str) -> int:
    """Those of the first row that fits, or none."""
    return next((row.points for row in rows if qso_fits(row, we, they, band, mode)), 0)


def qso_fits(test: QsoTest, we: Party, they: Party, band: int, mode: str) -> bool:
    return (
        (test.bands is None or band in test.bands)
        and (test.modes is None or mode in test.modes)
        and all(_share(what, we, they) for what in test.same)
        and not any(_share(what, we, they) for what in test.different)
        and (test.we is None or station_fits(test.we, we))
        and (test.they is None or station_fits(test.they, they))
    )


def station_fits(test: StationTest, party: Party) -> bool:
    place = party.place
    return (
        (test.countries is None or place.country in test.countries or place.wae in test.countries)
        and (test.not_countries is None or {place.country, place.wae}.isdisjoint(test.not_countries))
        and (test.continents is None or not party.continents.isdisjoint(test.continents))
        and (test.not_continents is None or party.continents.isdisjoint(test.not_continents))
        and (test.zones is None or party.zone in test.zones)
        and (test.subjects is None or party.subject in test.subjects)
        and test.russian in (None, place.russian)
        and test.at_sea in (None, place.at_sea)
        and (test.sends is None or any(kind == test.sends for kind, _ in party.sent))
        and (test.sent is None or any(value in test.sent for _, value in party.sent))
    )


def _share(what: Shared, we: Party, they: Party) -> bool:
    if what == "continent":  # a call that the country file does not know must not earn the most
        return not we.continents.isdisjoint(they.continents) or not (they.continents or they.place.at_sea)
    ours, theirs = (_trait(what, party) for party in (we, they))
    return bool(ours) and ours == theirs


def _trait(what: Shared, party: Party) -> object:
    if what in ("country", "wae"):
        return party.place.country if what == "country" else party.place.wae
    return party.square[: 2 if what == "field" else 4] if what in ("field", "square") else getattr(party, what)


def zone_points(rule: ZoneTable, ours: int, theirs: int) -> int:
    size = len(rule.table)
    return rule.table[ours - 1][theirs - 1] if 0 < ours <= size and 0 < theirs <= size else 0


def distance_points(rule: DistanceTable | DistanceSteps, km: int) -> int:
    if isinstance(rule, DistanceSteps):
        return rule.points * (-(-km // rule.step_km) if rule.count == "started" else km // rule.step_km)
    for limit_km, points in rule.up_to_km:
        if km <= limit_km:
            return points
    return rule.beyond

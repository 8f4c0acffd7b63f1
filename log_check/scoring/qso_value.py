"""What a QSO is worth if it counts."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import repeat
from operator import itemgetter
from typing import Any, get_args

from msgspec import Struct, structs

from log_check.calls import call_prefix
from log_check.entries.competitor import Competitor
from log_check.logs.fields import position
from log_check.memo import Remembered
from log_check.places import Location, Places
from log_check.places.squares import distance_km
from log_check.records import Qso
from log_check.rules import Rules
from log_check.rules.points import Bonus, ByRows, CallFeature, DistanceSteps, DistanceTable, Multiplier, ZoneTable
from log_check.rules.values import Scope
from log_check.scoring.qso_points import Party, distance_points, qso_fits, row_points, station_fits, zone_points

_OF_THE_CALL = frozenset({"subject", "cq-zone", *get_args(CallFeature)})
_OF_THE_COUNTRY = frozenset(get_args(CallFeature)) - {"call-prefix"}

_Gist = str | tuple[str, ...]
"""The fields of an exchange that can matter to its worth; a lone one is not in a tuple."""


class Prize(Struct, frozen=True, eq=False, gc=False):
    """Something that is new only once. A tariff makes one object for each, so they are compared by identity."""

    name: str
    bonus: int  # its points
    weight: int  # as a multiplier


class Value(Struct, frozen=True, gc=False):
    points: int
    distance_points: int = 0  # the part of `points` that the Arctic factor applies to
    distance_km: int | None = None
    is_allowed: bool = True  # the rules let these two stations work each other


class _Site(Struct, frozen=True, eq=False, gc=False):
    """What of a call can matter to a QSO's worth. There is one object for each, which is quick to look up."""

    place: Location
    prefix: str


def scope(per: tuple[Scope, ...], band: int, mode: str, tour: int) -> tuple[int, str, int]:
    return band if "band" in per else 0, mode if "mode" in per else "", tour if "tour" in per else 0


class Tariff:
    """One event's rules of scoring. It remembers its answers, since every log asks about the same stations."""

    def __init__(self, rules: Rules, places: Places, place_of: Callable[[str], Location]) -> None:
        self.rules, self.place_of, self._places = rules, place_of, places
        self._prize_rules: tuple[Multiplier, ...] = (*rules.bonuses, *rules.multipliers)
        self._rows = [rule.rows for rule in rules.points if isinstance(rule, ByRows)]
        self._tables = [rule for rule in rules.points if isinstance(rule, ZoneTable)]
        self._distances = [rule for rule in rules.points if isinstance(rule, DistanceTable | DistanceSteps)]
        self._features = features = {rule.each for rule in self._prize_rules}
        unused = {"report", "serial"} - features
        self._lasting = [at for at, field in enumerate(rules.fields) if field.kinds - unused]
        self._has_subject = position(rules.fields, "subject") is not None
        self._has_cq_zone = position(rules.fields, "cq-zone") is not None
        self._has_squares = position(rules.fields, "square", "locator") is not None
        self.gist: Callable[[tuple[str, ...]], _Gist] = (
            itemgetter(*self._lasting) if self._lasting else itemgetter(slice(0))
        )
        tests = (*(row for rows in self._rows for row in rows), *rules.may_work)
        self._asks_places = any(test.is_about_stations for test in (*tests, *self._prize_rules))
        self.points_need_calls = bool(self._tables) or any(test.is_about_stations for test in tests)
        self.points_need_bands = bool(tests or rules.weights.points)
        self.prizes_need_calls = any(
            rule.each in _OF_THE_CALL or not rule.russian or rule.is_about_stations for rule in self._prize_rules
        )
        self.prizes_are_personal = any(not r.own or r.we or r.same or r.different for r in self._prize_rules)
        self.own_prefix_matters = any(not r.own and r.each in ("call-prefix", "call-area") for r in self._prize_rules)
        self.sites = Remembered[tuple[Location, str], _Site](lambda key: _Site(*key))
        self.place_site = Remembered[str, _Site](lambda call: self.sites[place_of(call), ""])
        has_prefixes = not features.isdisjoint({"call-prefix", "call-area"})
        self.call_site = Remembered[str, _Site](
            lambda call: self.sites[place_of(call), call_prefix(call) if has_prefixes else ""]
        )
        self._parties = Remembered(self._find_party)
        self._prizes: dict[object, Prize] = {}
        # By the log's own station, and then by what a QSO has.
        self.values: Mapping[tuple[_Site | None, str], Mapping[Any, Value]] = Remembered(
            lambda home: Remembered(partial(self._find_value, *home))
        )
        self.prizes: Mapping[_Site | None, Mapping[Any, tuple[Prize, ...]]] = Remembered(
            lambda home: Remembered(partial(self._find_prizes, home))
        )

    def may_send_qtcs(self, call: str) -> bool:
        blank = self.gist(("",) * len(self.rules.fields))
        return self.rules.qtcs is not None and station_fits(
            self.rules.qtcs.senders, self._parties[self.place_site[call], blank]
        )

    def _find_party(self, key: tuple[_Site | None, _Gist]) -> Party:
        site, gist = key
        place, fields = site.place if site else Location(), [self.rules.fields[at] for at in self._lasting]
        values = zip(fields, (gist,) if isinstance(gist, str) else gist, strict=True)
        sent = {kind: field.plain(value) for field, value in values if (kind := field.kind_of(value))}
        told_zone = int(sent.get("zone") or sent.get("cq-zone") or 0)
        continents = frozenset({place.continent} - {""})
        if place.at_sea:
            continents = self._places.continents_of_zone(told_zone, is_cq="cq-zone" in sent)
        return Party(
            place,
            tuple(sent.items()),
            told_zone or (place.cq_zone if self._has_cq_zone else place.itu_zone),
            sent.get("subject", "") if self._has_subject else place.subject,
            sent.get("locator") or sent.get("square", ""),
            continents,
        )

    def _find_value(
        self, home: _Site | None, home_square: str, key: tuple[_Gist, _Site | None, _Gist, int, str]
    ) -> Value:
        sent, site, received, band, mode = key
        rules, we, they, km = self.rules, self._parties[home, sent], self._parties[site, received], None
        if self._has_squares:
            exact = distance_km(we.square or home_square, they.square, rules.distance.earth_radius_km)
            km = None if exact is None else int(exact + (0.5 if rules.distance.rounding == "nearest" else 0))
        by_distance = 0 if km is None else sum([distance_points(rule, km) for rule in self._distances])
        points = sum([row_points(rows, we, they, band, mode) for rows in self._rows])
        points += sum([zone_points(table, we.zone, they.zone) for table in self._tables])
        weight = rules.weights.of("points", band)
        is_allowed = not rules.may_work or any(qso_fits(test, we, they, band, mode) for test in rules.may_work)
        return Value((points + by_distance) * weight, by_distance * weight, km, is_allowed)

    def _find_prizes(
        self, home: _Site | None, key: tuple[_Gist, _Site | None, _Gist, int, str, int]
    ) -> tuple[Prize, ...]:
        sent, site, received, band, mode, tour = key
        they = self._parties[site, received]
        we, prizes = self._parties[home, sent] if home else they, []
        for number, rule in enumerate(self._prize_rules):
            name = self._feature(rule, site, they) if rule.russian or not they.place.russian else ""
            if name and qso_fits(rule, we, they, band, mode) and (rule.own or name != self._feature(rule, home, we)):
                worth = (rule.points, 0) if isinstance(rule, Bonus) else (0, self.rules.weights.of("multipliers", band))
                prizes.append(
                    self._prizes.setdefault((number, name, scope(rule.per, band, mode, tour)), Prize(name, *worth))
                )
        return tuple(prizes)

    def _feature(self, rule: Multiplier, site: _Site | None, party: Party) -> str:
        """What a station gives under a rule; "" for nothing."""
        each, place, prefix = rule.each, party.place, site.prefix if site else ""
        if each == "subject":
            return party.subject if party.subject in self._places.subjects.by_code or party.subject in rule.also else ""
        if each == "cq-zone" and not self._has_cq_zone:
            return str(place.cq_zone or "")
        if each == "year":
            return year.zfill(2) if (year := dict(party.sent).get(each)) else ""
        features = {
            **dict(party.sent),
            "field": party.square[:2],
            "square": party.square[:4],
            "call-prefix": prefix,
            "call-area": place.country and f"{place.country} {prefix[-1:]}",
            "dxcc": place.country,
            "wae": place.wae,
            "r150c": place.r150c,
            "continent": place.continent,
        }
        return features.get(each, "")

    def unplaced(self, calls: Iterable[str]) -> Iterator[tuple[str, str]]:
        """The calls whose score depends on a country or a subject that is not known, each with what it lacks."""
        by_place = self._asks_places or not self._features.isdisjoint(_OF_THE_COUNTRY)
        by_subject = "subject" in self._features and not self._has_subject
        for call in calls if by_place or by_subject else ():
            place = self.place_of(call)
            if by_place and not (place.country or place.at_sea):
                yield call, "country"
            elif by_subject and place.russian and not place.subject:
                yield call, "subject"


class Valuer:
    """Values the QSOs of one entry, a column at a time. What the rules do not look at is left out of the keys."""

    def __init__(self, one: Competitor, tariff: Tariff) -> None:
        self._tariff = tariff
        home = tariff.sites[one.traits.place, call_prefix(one.call) if tariff.own_prefix_matters else ""]
        self._values = tariff.values[home if tariff.points_need_calls else None, one.home_square]
        self._prizes = tariff.prizes[home if tariff.prizes_are_personal else None]

    def worth(self, qsos: Sequence[Qso], tours: Iterable[int]) -> tuple[list[Value], list[tuple[Prize, ...]]]:
        tariff, blank = self._tariff, repeat(None)
        calls, bands, modes = [q.call for q in qsos], [q.band for q in qsos], [q.mode for q in qsos]
        sent, received = (list(map(tariff.gist, its)) for its in ([q.sent for q in qsos], [q.received for q in qsos]))
        places = map(tariff.place_site.__getitem__, calls) if tariff.points_need_calls else blank
        where = (bands, modes) if tariff.points_need_bands else (repeat(0), repeat(""))
        sites = map(tariff.call_site.__getitem__, calls) if tariff.prizes_need_calls else blank
        own = sent if tariff.prizes_are_personal else repeat("")
        return (
            list(map(self._values.__getitem__, zip(sent, places, received, *where, strict=False))),
            list(map(self._prizes.__getitem__, zip(own, sites, received, bands, modes, tours, strict=False))),
        )

    def prizes(self, qso: Qso, tour: int, call: str, received: tuple[str, ...]) -> tuple[Prize, ...]:
        """Those that the QSO would bring with this call and this exchange."""
        return self.worth([structs.replace(qso, call=call, received=received)], [tour])[1][0]

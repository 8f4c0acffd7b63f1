"""What a QSO is worth if it counts."""

from collections.abc import Callable, Iterator
from operator import itemgetter

from msgspec import Struct

from log_check.calls import call_prefix
from log_check.entries.competitor import Competitor
from log_check.logs.fields import plain, position
from log_check.places import Location, Places
from log_check.places.squares import distance_km
from log_check.records import Qso
from log_check.rules import Rules
from log_check.rules.points import ByRows, DistanceSteps, DistanceTable, Multiplier, ZoneTable
from log_check.rules.values import Scope
from log_check.scoring.qso_points import Party, distance_points, row_points, zone_points

_OF_THE_CALL = frozenset({"subject", "dxcc", "wae", "r150c", "call-prefix", "cq-zone"})
_MOST_REMEMBERED = 300_000

Prize = tuple[int, str, tuple[int, str, int]]
"""Something that is new only once: the number of its bonus or multiplier rule, its name, and its scope."""


class Worth(Struct, frozen=True, gc=False):
    points: int
    distance_points: int = 0  # the part of `points` that the Arctic factor applies to
    distance_km: int | None = None
    prizes: tuple[Prize, ...] = ()


def scope(per: tuple[Scope, ...], qso: Qso, tour: int) -> tuple[int, str, int]:
    return qso.band if "band" in per else 0, qso.mode if "mode" in per else "", tour if "tour" in per else 0


class Tariff:
    """One event's rules of scoring. It remembers its answers, since every log asks about the same stations."""

    def __init__(self, rules: Rules, places: Places, place_of: Callable[[str], Location]) -> None:
        self.rules, self.place_of, self._places = rules, place_of, places
        self.prize_rules: tuple[Multiplier, ...] = (*rules.bonuses, *rules.multipliers)
        self.rows = [rule.rows for rule in rules.points if isinstance(rule, ByRows)]
        self.tables = [rule for rule in rules.points if isinstance(rule, ZoneTable)]
        self.distances = [rule for rule in rules.points if isinstance(rule, DistanceTable | DistanceSteps)]
        self._lasting = [at for at, field in enumerate(rules.fields) if field.kinds - {"report", "serial"}]
        self._has_subject = position(rules.fields, "subject") is not None
        self._has_cq_zone = position(rules.fields, "cq-zone") is not None
        # What of an exchange can matter to its worth.
        self.gist: Callable[[tuple[str, ...]], object] = itemgetter(*self._lasting) if self._lasting else len
        self.needs_calls = (
            bool(self.tables)
            or any(row.is_about_stations for rows in self.rows for row in rows)
            or any(rule.each in _OF_THE_CALL or not rule.russian for rule in self.prize_rules)
        )
        self._parties: dict[object, Party] = {}
        self._prizes: dict[object, tuple[Prize, ...]] = {}

    def party(self, place: Location, exchange: tuple[str, ...]) -> Party:
        key = place, self.gist(exchange)
        if (known := self._parties.get(key)) is not None:
            return known
        fields = self.rules.fields
        sent = {kind: plain(exchange[at]) for at in self._lasting if (kind := fields[at].kind_of(exchange[at]))}
        told_zone = int(sent.get("zone") or sent.get("cq-zone") or 0)
        continents = frozenset({place.continent} - {""})
        if place.at_sea:
            continents = self._places.continents_of_zone(told_zone, is_cq="cq-zone" in sent)
        party = Party(
            place,
            tuple(sent.items()),
            told_zone or (place.cq_zone if self._has_cq_zone else place.itu_zone),
            sent.get("subject", "") if self._has_subject else place.subject,
            sent.get("square", ""),
            continents,
        )
        if len(self._parties) < _MOST_REMEMBERED:
            self._parties[key] = party
        return party

    def prizes(self, qso: Qso, tour: int, call: str, received: tuple[str, ...]) -> tuple[Prize, ...]:
        """Before one's own are taken out."""
        key = call if self.needs_calls else "", self.gist(received), qso.band, qso.mode, tour
        if (prizes := self._prizes.get(key)) is None:
            party = self.party(self.place_of(call) if self.needs_calls else Location(), received)
            prizes = tuple(
                (number, name, scope(rule.per, qso, tour))
                for number, rule in enumerate(self.prize_rules)
                if (rule.russian or not party.place.russian) and (name := self.feature(rule, call, party))
            )
            if len(self._prizes) < _MOST_REMEMBERED:
                self._prizes[key] = prizes
        return prizes

    def feature(self, rule: Multiplier, call: str, party: Party) -> str:
        """What a station gives under a rule; "" for nothing."""
        each, place = rule.each, party.place
        if each == "call-prefix":
            return call_prefix(call)
        if each in ("dxcc", "wae", "r150c"):
            return {"dxcc": place.country, "wae": place.wae, "r150c": place.r150c}[each]
        if each == "subject":
            return party.subject if party.subject in self._places.subjects.by_code or party.subject in rule.also else ""
        if each == "cq-zone" and not self._has_cq_zone:
            return str(place.cq_zone or "")
        return party.square[:2] if each == "field" else dict(party.sent).get(each, "")

    def unplaced(self, calls: Iterator[str]) -> Iterator[tuple[str, str]]:
        """The calls whose score depends on a country or a subject that is not known, each with what it lacks."""
        features = {rule.each for rule in self.prize_rules}
        by_place = not features.isdisjoint({"dxcc", "wae", "r150c"})
        by_place |= any(row.is_about_stations for rows in self.rows for row in rows)
        by_subject = "subject" in features and not self._has_subject
        for call in calls if by_place or by_subject else ():
            place = self.place_of(call)
            if by_place and not (place.country or place.at_sea):
                yield call, "country"
            elif by_subject and place.russian and not place.subject:
                yield call, "subject"


class Valuer:
    """Values the QSOs of one entry."""

    def __init__(self, one: Competitor, tariff: Tariff) -> None:
        self._tariff, self._home = tariff, one.traits.place
        self._square_at = position(one.rules.fields, "square")
        self._home_square = one.home_square
        self._not_own = [(number, rule) for number, rule in enumerate(tariff.prize_rules) if not rule.own]
        self._points: dict[object, tuple[int, int, int | None]] = {}

    def worth(self, qso: Qso, tour: int, received: tuple[str, ...]) -> Worth:
        tariff = self._tariff
        place = tariff.place_of(qso.call) if tariff.needs_calls else None
        key = place, tariff.gist(qso.sent), tariff.gist(received), (tariff.rows and (qso.band, qso.mode)) or None
        if (points := self._points.get(key)) is None:
            points = self._points[key] = self._find_points(qso, place or Location(), received)
        return Worth(*points, (self.prizes if self._not_own else tariff.prizes)(qso, tour, qso.call, received))

    def _find_points(self, qso: Qso, place: Location, received: tuple[str, ...]) -> tuple[int, int, int | None]:
        tariff, km, points, by_distance = self._tariff, None, 0, 0
        if (at := self._square_at) is not None:
            own = qso.sent[at] if tariff.rules.fields[at].kind_of(qso.sent[at]) else self._home_square
            km = distance_km(own, received[at], tariff.rules.distance.earth_radius_km)
        if km is not None:
            for rule in tariff.distances:
                by_distance += distance_points(rule, km)
        if tariff.rows or tariff.tables:
            we, they = tariff.party(self._home, qso.sent), tariff.party(place, received)
            points = sum(row_points(rows, we, they, qso.band, qso.mode) for rows in tariff.rows)
            points += sum(zone_points(table, we.zone, they.zone) for table in tariff.tables)
        return points + by_distance, by_distance, km

    def prizes(self, qso: Qso, tour: int, call: str, received: tuple[str, ...]) -> tuple[Prize, ...]:
        tariff = self._tariff
        prizes = tariff.prizes(qso, tour, call, received)
        if not self._not_own:
            return prizes
        we = tariff.party(tariff.place_of(qso.own_call), qso.sent)
        own = [(number, tariff.feature(rule, qso.own_call, we)) for number, rule in self._not_own]
        return tuple(prize for prize in prizes if prize[:2] not in own)

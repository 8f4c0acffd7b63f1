"""Points, bonuses and multipliers."""

from collections.abc import Iterator
from functools import partial

from log_check.problems import Text, joined, mark, tr
from log_check.rules import Rules
from log_check.rules.points import ByRows, DistanceSteps, DistanceTable, Points, StationTest, ZoneTable
from qsojudge.rules_text.clauses import Words, bands, clauses, countries, listed, named, not_countries, scope, sentence
from qsojudge.rules_text.qsos import FIELDS

_FEATURES = FIELDS | {
    "field": mark("field (the first two letters of a square)"),
    "dxcc": mark("DXCC country"),
    "country": mark("DXCC country"),
    "wae": mark("country of the DXCC and WAE lists"),
    "r150c": mark("country of the R-150-C list"),
    "call-prefix": mark("prefix"),
    "continent": mark("continent"),
    "call-area": mark("call area (the country with the prefix's last digit)"),
}
_feature = partial(named, _FEATURES)
_STATION: dict[str, Words] = {
    "countries": countries,
    "continents": mark("on the continents %(value)s"),
    "not_countries": not_countries,
    "not_continents": mark("not on the continents %(value)s"),
    "zones": mark("in the zones %(value)s"),
    "subjects": mark("in the subjects %(value)s"),
    "russian": {True: mark("in Russia"), False: mark("outside Russia")},
    "at_sea": {True: mark("at sea"), False: mark("on land")},
    "sends": lambda kind: tr("sends: %(what)s", what=_feature(kind)),
    "sent": lambda values: tr("sends: %(what)s", what=listed(values)),
}
_STATIONS: dict[str, Words] = {
    "we": lambda test: tr("the entrant (%(test)s)", test=station(test)),
    "they": lambda test: tr("the station worked (%(test)s)", test=station(test)),
    "same": lambda kinds: tr("the same %(what)s", what=listed(map(_feature, kinds))),
    "different": lambda kinds: tr("a different %(what)s", what=listed(map(_feature, kinds))),
    "bands": bands,
    "modes": lambda modes: listed(mode.replace("PH", "SSB") for mode in modes),
}
_NEW: dict[str, Words] = {
    "each": _feature,
    "per": lambda value: tr("once %(scope)s", scope=scope(value)),
    **_STATIONS,
    "own": mark("one's own does not count"),
    "russian": mark("Russian stations do not give it"),
    "also": mark("also %(value)s"),
    "points": mark("points: %(value)s"),
}
_DISTANCE: dict[str, Words] = {
    "earth_radius_km": mark("the Earth's radius is taken as %(value)s km"),
    "rounding": mark("a part of a kilometre is dropped"),
    "arctic_factor": mark("an Arctic station's points for distance are multiplied by %(value)s"),
    "arctic_latitude": mark("the Arctic begins at %(value)s° north"),
}
_WEIGHTS: dict[str, Words] = {
    "points": lambda weights: tr("points count more on some bands: %(weights)s", weights=_weights(weights)),
    "multipliers": lambda weights: tr("multipliers count more on some bands: %(weights)s", weights=_weights(weights)),
}
_QTCS: dict[str, Words] = {
    "points": mark("points for each, to both stations: %(value)s"),
    "senders": lambda test: tr("sent by stations %(test)s", test=station(test)),
    "limit": mark("at most %(value)s between two stations"),
}
_LISTENERS: dict[str, Words] = {
    "both_exchanges": mark("points for both exchanges: %(value)s"),
    "one_exchange": mark("for one: %(value)s"),
    "unscored_call_limit": mark("one call may be the unscored side at most %(value)s times in a tour"),
    "multipliers": mark("no multipliers"),
}


def score(rules: Rules) -> Iterator[Text]:
    total = tr("the points and the bonuses") if rules.bonuses else tr("the points")
    if rules.multipliers:
        yield tr("The score is the sum of %(total)s, times the number of multipliers.", total=total)
    else:
        yield tr("The score is the sum of %(total)s.", total=total)
    if rules.points[1:]:
        yield tr("A QSO's points are the sum of what these rules give.")
    for rule in rules.points:
        yield from _points(rule)
    yield from map(sentence, clauses(rules.distance, _DISTANCE))
    yield from (sentence(tr("a bonus"), *clauses(each, _NEW, ("per",))) for each in rules.bonuses)
    yield from (sentence(tr("a multiplier"), *clauses(each, _NEW, ("per",))) for each in rules.multipliers)
    yield from map(sentence, clauses(rules.weights, _WEIGHTS))
    if rules.qtcs:
        yield sentence(tr("QTCs add to the points"), *clauses(rules.qtcs, _QTCS, ("points",)))
    if any(category.who.operators == "listener" for category in rules.categories):
        yield sentence(tr("listeners"), *clauses(rules.listeners, _LISTENERS, ("both_exchanges", "one_exchange")))


def who_may_work(rules: Rules) -> Iterator[Text]:
    if rules.may_work:
        cases = (joined(", ", *clauses(test, _STATIONS)) for test in rules.may_work)
        yield sentence(tr("a QSO counts only in one of these cases"), *cases)


def _weights(weights: dict[int, int]) -> Text:
    return listed(joined(" × ", bands([band]), str(weight)) for band, weight in weights.items())


def station(test: StationTest) -> Text:
    return joined(", ", *clauses(test, _STATION))


def _points(rule: Points) -> Iterator[Text]:
    if isinstance(rule, ByRows):
        rows = [(clauses(row, _STATIONS | {"points": None}), str(row.points)) for row in rule.rows]
        if not rows[0][0]:
            yield sentence(tr("points for each QSO"), joined("", rows[0][1]))
            return
        yield tr("A QSO gives the points of the first case that fits:")
        for number, (when, points) in enumerate(rows, 1):
            yield joined("", f"{number}) ", joined("; ", *when) if when else tr("otherwise"), f" — {points}.")
    elif isinstance(rule, ZoneTable):
        yield tr("Points by the zone received, from 1 upwards:")
        for zone, row in enumerate(rule.table, 1):
            yield sentence(tr("from zone %(zone)s", zone=zone), listed(row))
    elif isinstance(rule, DistanceTable):
        steps = (tr("up to %(km)s km — %(points)s", km=km, points=points) for km, points in rule.up_to_km)
        yield sentence(tr("points for distance"), *steps, tr("farther — %(points)s", points=rule.beyond))
    else:
        yield sentence(tr("points for distance"), *_steps(rule))


def _steps(rule: DistanceSteps) -> list[Text]:
    step = (
        mark("%(points)s for each %(km)s km begun")
        if rule.count == "started"
        else mark("%(points)s for each full %(km)s km")
    )
    rest = clauses(rule, dict.fromkeys(("kind", "step_km", "points", "count")))
    return [tr(step, points=rule.points, km=rule.step_km), *rest]

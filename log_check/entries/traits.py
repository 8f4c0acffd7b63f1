"""What is known about an entry, and whether it meets a rule's conditions."""

from collections.abc import Callable, Container, Iterable, Sequence
from functools import partial
from typing import Any

from msgspec import Struct, structs

from log_check.calls import to_latin
from log_check.entrants import Entrant
from log_check.entries.declaration import Declaration, split_words
from log_check.logs.fields import position
from log_check.logs.line_context import usual_value
from log_check.logs.operators import RANKS
from log_check.places import Location
from log_check.reader import is_listener_log
from log_check.records import Log, Operator
from log_check.rules import Rules
from log_check.rules.values import Who


class Traits(Struct, frozen=True, kw_only=True):
    """None is what nobody has stated."""

    words: tuple[tuple[str, ...], ...] = ()  # of each category header
    station: tuple[str, ...] = ()  # the first word of CATEGORY-STATION
    place: Location = Location()
    citizen: bool = True
    crew: int = 0  # how many operators the log lists
    operators: str | None = None
    power: str | None = None
    qrp: bool | None = None
    assisted: bool | None = None
    transmitters: str | None = None
    mode: str | None = None
    bands: tuple[int, ...] = ()  # of the contest's, unless it names them all
    women: bool | None = None
    ages: tuple[int, ...] = ()  # that the operators reach in the contest's year, as far as they are known
    ages_known: bool = False  # of every operator
    lowest_rank: str | None = None
    licence: str | None = None
    sends_code: bool = False
    checklog: bool = False
    polar: bool = False
    category: str = ""
    categories: tuple[str, ...] = ()  # all that it stands in

    def settled(self) -> "Traits":
        """With the usual meaning of silence: one operator unless several are listed, full power, all modes."""
        return structs.replace(
            self,
            operators=self.operators or ("multi" if self.crew > 1 else "single"),
            power=self.power or "high",
            qrp=bool(self.qrp),
            assisted=bool(self.assisted),
            transmitters=self.transmitters or "one",
            mode=self.mode or "MIXED",
            women=bool(self.women),
        )


def read_traits(
    log: Log, said: Declaration, people: Sequence[Operator], listed: Entrant, place: Location, rules: Rules
) -> Traits:
    operators = "listener" if is_listener_log(log.headers) else said.values.get("operators")
    crew = [person for person in people if not person.coach]
    crew = crew[:1] if operators in ("single", "listener") else crew
    ages = [rules.year - person.birth_year for person in crew if person.birth_year]
    ages_known = len(ages) == len(crew) > 0
    if not ages_known and operators != "listener" and (sent_age := usually_sent([log], rules, "age")).isdecimal():
        ages, ages_known = [*ages, int(sent_age)], True
    bands = tuple(band for band in said.bands if band in rules.bands)
    ranks = [person.rank for person in crew]
    return Traits(
        words=said.words,
        station=split_words(log.header("CATEGORY-STATION"))[:1],
        place=place,
        citizen=listed.citizen != "no",
        qrp=True if "qrp" in said.values else None,
        assisted=said.values["assisted"] == "yes" if "assisted" in said.values else None,
        transmitters=said.values.get("transmitters"),
        crew=len(crew),
        operators=operators,
        power=said.values.get("power"),
        mode=said.values.get("mode"),
        bands=() if len(bands) == len(rules.bands) > 1 else bands,
        women=listed.sex == "female" if listed.sex else (True if "women" in said.values else None),
        ages=tuple(ages),
        ages_known=ages_known,
        lowest_rank=min(ranks, key=RANKS.index) if ranks and all(ranks) else None,
        licence=(crew[0].licence or None) if crew else None,
        sends_code=sends_code(log, rules) and not (operators == "single" and sends_location(log, rules)),
        checklog="checklog" in said.values,
        polar="polar" in said.values,
    )


def usually_sent(logs: Iterable[Log], rules: Rules, *kinds: str) -> str:
    """The value that the logs send most often in a field of one of these kinds."""
    at = position(rules.fields, *kinds)
    return "" if at is None else usual_value((qso for log in logs for qso in log.qsos), rules.fields, at)


def sends_code(log: Log, rules: Rules) -> bool:
    return usually_sent([log], rules, "code")[:1].isalpha()


def sends_location(log: Log, rules: Rules) -> bool:
    """Some loggers write the station's state or section where its sent exchange belongs."""
    at, location = position(rules.fields, "code"), to_latin(log.header("LOCATION") or log.header("SECTION"))
    return at is not None and bool(location) and 2 * sum(qso.sent[at] == location for qso in log.qsos) > len(log.qsos)


def fits(who: Who, traits: Traits) -> bool:
    """Every condition is known to hold."""
    for key, wanted in who.conditions:  # noqa: SIM110 (a large contest asks a million times, and `all` is slower)
        if not _CONDITIONS[key](wanted, traits):
            return False
    return True


def contradictions(who: Who, traits: Traits) -> set[str]:
    """The conditions that are known to fail."""
    return {key for key, wanted in who.conditions if _CONDITIONS[key](wanted, traits) is False}


def _is_stated(key: str, wanted: object, traits: Traits) -> bool | None:
    return None if (value := getattr(traits, key)) is None else bool(value == wanted)


def _is_in(countries: Container[str], traits: Traits) -> bool:
    return traits.place.country in countries or traits.place.wae in countries


_STATED = ("operators", "power", "qrp", "assisted", "transmitters", "mode", "women", "licence", "sends_code", "citizen")
# By key of `Who`: whether the condition holds, or None if the entry does not say.
_CONDITIONS: dict[str, Callable[[Any, Traits], bool | None]] = {
    **{key: partial(_is_stated, key) for key in _STATED},
    "categories": lambda codes, it: any(code in codes for code in it.categories),
    "bands": lambda bands, it: it.bands[0] in bands if len(it.bands) == 1 else None,
    "overlay": lambda name, it: any(set(split_words(name)) <= set(header) for header in (*it.words, it.station)),
    "max_age": lambda age, it: False if max(it.ages, default=0) > age else it.ages_known or None,
    "russian": lambda wanted, it: it.place.russian == wanted,
    "countries": _is_in,
    "not_countries": lambda countries, it: not _is_in(countries, it),
    "continents": lambda continents, it: it.place.continent in continents,
    "not_continents": lambda continents, it: it.place.continent not in continents,
    "itu_regions": lambda regions, it: it.place.itu_region in regions,
    "districts": lambda districts, it: it.place.district in districts,
    "min_rank": lambda rank, it: RANKS.index(it.lowest_rank) >= RANKS.index(rank) if it.lowest_rank else None,
}

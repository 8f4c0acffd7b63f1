"""What is known about an entry, and whether it meets a rule's conditions."""

from collections.abc import Iterable, Iterator, Sequence

from msgspec import Struct, structs

from log_check.entrants import Entrant
from log_check.entries.declaration import read_declaration, split_words
from log_check.logs.fields import position
from log_check.logs.line_context import usual_value
from log_check.logs.operators import RANKS
from log_check.places import Location
from log_check.problems import tr
from log_check.reader import is_listener_log
from log_check.records import Header, Log, Operator
from log_check.results import Note
from log_check.rules import Rules
from log_check.rules.values import Who

_LONGEST_QUOTE = 60


class Traits(Struct, frozen=True, kw_only=True):
    """None is what nobody has stated."""

    words: tuple[tuple[str, ...], ...] = ()  # of each category header
    station: tuple[str, ...] = ()  # the words of CATEGORY-STATION
    place: Location = Location()
    citizen: bool = True
    crew: int = 0  # how many operators the log lists
    operators: str | None = None
    power: str | None = None
    qrp: bool | None = None
    assisted: bool | None = None
    transmitters: str | None = None
    mode: str | None = None
    band: int | None = None
    women: bool | None = None
    oldest: int | None = None  # the age that the oldest operator reaches in the contest's year
    ages_known: bool = False  # of every operator
    lowest_rank: str | None = None
    licence: str | None = None
    sends_code: bool = False
    checklog: bool = False
    polar: bool = False
    unread: tuple[Header, ...] = ()  # category headers that say nothing that is understood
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


def read_traits(log: Log, people: Sequence[Operator], listed: Entrant, place: Location, rules: Rules) -> Traits:
    said = read_declaration(log.headers, rules)
    operators = "listener" if is_listener_log(log.headers) else said.values.get("operators")
    crew = [person for person in people if not person.coach]
    crew = crew[:1] if operators in ("single", "listener") else crew
    ages = [rules.year - person.birth_year for person in crew if person.birth_year]
    ages_known = len(ages) == len(crew) > 0
    if not ages_known and operators != "listener" and (sent_age := usually_sent([log], rules, "age")).isdecimal():
        ages, ages_known = [*ages, int(sent_age)], True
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
        band=said.band,
        women=listed.sex == "female" if listed.sex else (True if "women" in said.values else None),
        oldest=max(ages, default=None),
        ages_known=ages_known,
        lowest_rank=min(ranks, key=RANKS.index) if ranks and all(ranks) else None,
        licence=(crew[0].licence or None) if crew else None,
        sends_code=sends_code(log, rules),
        checklog="checklog" in said.values,
        polar="polar" in said.values,
        unread=said.unread,
    )


def usually_sent(logs: Iterable[Log], rules: Rules, *kinds: str) -> str:
    """The value that the logs send most often in a field of one of these kinds."""
    at = position(rules.fields, *kinds)
    return "" if at is None else usual_value((qso for log in logs for qso in log.qsos), rules.fields, at)


def sends_code(log: Log, rules: Rules) -> bool:
    return usually_sent([log], rules, "code")[:1].isalpha()


def header_notes(traits: Traits) -> Iterator[Note]:
    for header in traits.unread:
        written = f"{header.key}: {header.value[:_LONGEST_QUOTE]}"
        message = tr(
            "Line %(line)s, “%(written)s”, is not understood and does not affect the category.",
            line=header.line,
            written=written,
        )
        yield Note("category", message)


def fits(who: Who, traits: Traits) -> bool:
    """Every condition is known to hold."""
    return all(_test(who, traits).values())


def contradictions(who: Who, traits: Traits) -> set[str]:
    """The conditions that are known to fail."""
    return {key for key, held in _test(who, traits).items() if held is False}


def _test(who: Who, traits: Traits) -> dict[str, bool | None]:
    """Each condition that is given: whether it holds, or None if the entry does not say."""
    held: dict[str, bool | None] = {}
    for key in (
        "operators",
        "power",
        "qrp",
        "assisted",
        "transmitters",
        "mode",
        "women",
        "licence",
        "sends_code",
        "citizen",
    ):
        if (wanted := getattr(who, key)) is not None:
            held[key] = None if (value := getattr(traits, key)) is None else value == wanted
    if who.categories is not None:
        held["categories"] = any(code in who.categories for code in traits.categories)
    if who.bands is not None:
        held["bands"] = None if traits.band is None else traits.band in who.bands
    if who.overlay is not None:
        held["overlay"] = any(
            set(split_words(who.overlay)) <= set(header) for header in (*traits.words, traits.station)
        )
    if who.max_age is not None:
        held["max_age"] = False if (traits.oldest or 0) > who.max_age else (traits.ages_known or None)
    if who.russian is not None:
        held["russian"] = traits.place.russian == who.russian
    if who.countries is not None:
        held["countries"] = traits.place.country in who.countries or traits.place.wae in who.countries
    if who.continents is not None:
        held["continents"] = traits.place.continent in who.continents
    if who.districts is not None:
        held["districts"] = traits.place.district in who.districts
    if who.min_rank is not None:
        held["min_rank"] = RANKS.index(traits.lowest_rank) >= RANKS.index(who.min_rank) if traits.lowest_rank else None
    return held

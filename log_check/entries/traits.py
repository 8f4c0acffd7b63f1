"""What is known about an entry, and whether it meets a rule's conditions."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from msgspec import Struct, structs

from log_check.calls import to_latin
from log_check.entrants import Entrant
from log_check.logs.operators import RANKS
from log_check.places import Place
from log_check.reader import is_listener_log
from log_check.records import Log, Operator
from log_check.rules import Rules
from log_check.rules.values import Who

_CATEGORY_HEADERS = ("CATEGORY", *(f"CATEGORY-{part}" for part in ("OPERATOR", "BAND", "MODE", "POWER", "OVERLAY")))
_MOST_HEADERS, _MOST_WORDS = 20, 30  # far more than any category takes to state; they bound the work on junk
# Patterns over the words of those headers; the first that is found gives the value.
_OPERATORS = {
    "multi": r"MULTI\w*|MO|MOST|MOMB|MS|КОЛЛЕКТИВ\w*|НЕСКОЛЬКО",
    "single": r"SINGL\w*|SO|SO[AHLMS]B|SO2R|ОДИН",
}
_POWER = {"low": r"(?<!NOT )(LOW(?! BAND)|LP|QRP|(100|[1-9]\d?) ?(W|ВТ))", "high": r"HIGH(?! BAND)|HP"}
_MODES = {
    "MIXED": r"MIX\w*|СМЕ[СШ]\w+|CW (SSB|PH)|(SSB|PH) CW",
    "CW": r"CW|ТЕЛЕГРАФ",
    "PH": r"SSB|PH|PHONE|ТЕЛЕФОН",
}
_CHECKLOG = r"CHECK ?LOG|КОНТРОЛ\w+"
_WOMEN = r"YL|WOMEN|ЖЕН\w*"


class Traits(Struct, frozen=True, kw_only=True):
    """None is what nobody has stated."""

    words: tuple[tuple[str, ...], ...] = ()  # of each category header
    place: Place = Place()
    crew: int = 0  # how many operators the log lists
    operators: str | None = None
    power: str | None = None
    mode: str | None = None
    band: int | None = None
    women: bool | None = None
    oldest: int | None = None  # the age that the oldest operator reaches in the contest's year
    ages_known: bool = False  # of every operator
    lowest_rank: str | None = None
    licence: str | None = None
    sends_code: bool = False
    checklog: bool = False
    category: str = ""

    def settled(self) -> "Traits":
        """With the usual meaning of silence: one operator unless several are listed, full power, all modes."""
        return structs.replace(
            self,
            operators=self.operators or ("multi" if self.crew > 1 else "single"),
            power=self.power or "high",
            mode=self.mode or "MIXED",
            women=bool(self.women),
        )


def split_words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", to_latin(text)))


def read_traits(log: Log, people: Sequence[Operator], listed: Entrant, place: Place, rules: Rules) -> Traits:
    stated = dict.fromkeys(header.value for header in log.headers if header.key in _CATEGORY_HEADERS)
    words = tuple(split_words(value)[:_MOST_WORDS] for value in list(stated)[:_MOST_HEADERS])
    text = " | ".join(" ".join(header) for header in words)
    operators = "listener" if is_listener_log(log.headers) else _first_found(_OPERATORS, text)
    crew = [person for person in people if not person.coach]
    crew = crew[:1] if operators in ("single", "listener") else crew
    ages = [rules.year - person.birth_year for person in crew if person.birth_year]
    ages_known = len(ages) == len(crew) > 0
    if not ages_known and operators != "listener" and (sent_age := usually_sent([log], rules, "age")).isdecimal():
        ages, ages_known = [*ages, int(sent_age)], True
    ranks = [person.rank for person in crew]
    bands = {int(metres) for metres in re.findall(r"(?<!\d)(\d{2,3}) ?M?\b(?! ?W)", text)} & set(rules.bands)
    return Traits(
        words=words,
        place=place,
        crew=len(crew),
        operators=operators,
        power=_first_found(_POWER, text),
        mode=_first_found(_MODES, text),
        band=bands.pop() if len(bands) == 1 else None,
        women=listed.sex == "female" if listed.sex else (True if _says(_WOMEN, text) else None),
        oldest=max(ages, default=None),
        ages_known=ages_known,
        lowest_rank=min(ranks, key=RANKS.index) if ranks and all(ranks) else None,
        licence=(crew[0].licence or None) if crew else None,
        sends_code=sends_code(log, rules),
        checklog=_says(_CHECKLOG, text),
    )


def usually_sent(logs: Iterable[Log], rules: Rules, *kinds: str) -> str:
    """The value that the logs send most often in a field of one of these kinds."""
    at = next((at for at, kind in enumerate(rules.exchange) if kind in kinds), None)
    counts = Counter(qso.sent[at] for log in logs for qso in log.qsos) if at is not None else Counter()
    return min(filter(None, counts), key=lambda value: (-counts[value], value), default="")


def sends_code(log: Log, rules: Rules) -> bool:
    return usually_sent([log], rules, "code", "zone-or-code").isalpha()


def _says(pattern: str, text: str) -> bool:
    latin = re.sub("[А-Я]+", lambda letters: to_latin(letters[0]), pattern)
    return re.search(rf"\b(?:{latin})\b", text) is not None


def _first_found(patterns: dict[str, str], text: str) -> str | None:
    return next((value for value, pattern in patterns.items() if _says(pattern, text)), None)


def fits(who: Who, traits: Traits) -> bool:
    """Every condition is known to hold."""
    return all(_test(who, traits).values())


def contradictions(who: Who, traits: Traits) -> set[str]:
    """The conditions that are known to fail."""
    return {key for key, held in _test(who, traits).items() if held is False}


def _test(who: Who, traits: Traits) -> dict[str, bool | None]:
    """Each condition that is given: whether it holds, or None if the entry does not say."""
    held: dict[str, bool | None] = {}
    for key in ("operators", "power", "mode", "women", "licence", "sends_code"):
        if (wanted := getattr(who, key)) is not None:
            held[key] = None if (value := getattr(traits, key)) is None else value == wanted
    if who.categories is not None:
        held["categories"] = traits.category in who.categories
    if who.bands is not None:
        held["bands"] = None if traits.band is None else traits.band in who.bands
    if who.overlay is not None:
        held["overlay"] = any(to_latin(who.overlay) in header for header in traits.words)
    if who.max_age is not None:
        held["max_age"] = False if (traits.oldest or 0) > who.max_age else (traits.ages_known or None)
    if who.russian is not None:
        held["russian"] = traits.place.russian == who.russian
    if who.countries is not None:
        held["countries"] = traits.place.country in who.countries
    if who.districts is not None:
        held["districts"] = traits.place.district in who.districts
    if who.min_rank is not None:
        held["min_rank"] = RANKS.index(traits.lowest_rank) >= RANKS.index(who.min_rank) if traits.lowest_rank else None
    return held

"""Country, continent and zones of a call, from a file in the format of AD1C's cty.dat."""

import re
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from log_check.calls import is_call, parse_call, split_call
from log_check.problems import JudgingError, tr
from log_check.text_files import read_text

CONTINENTS = {
    "AF": tr("Africa"),
    "AN": tr("Antarctica"),
    "AS": tr("Asia"),
    "EU": tr("Europe"),
    "NA": tr("North America"),
    "OC": tr("Oceania"),
    "SA": tr("South America"),
}
_ENTITY = re.compile(r"\s*([^:\n]+):\s*(\d+):\s*(\d+):\s*([A-Z]{2}):(?:[^:\n]*:){3}\s*(\*?)([^:\s]+):([^:]*)")
_ALIAS = re.compile(r"(=?[A-Z0-9/]+)(?:\((\d+)\))?(?:\[(\d+)])?(?:<[^>]*>)?(?:\{([A-Z]{2})})?(?:~[^~]*~)?")
# After these calls a digit names an area of the mainland, whichever of the country's entities the call is from.
_AREA_PREFIXES = {"UA": re.compile(r"R|U[A-I\d]"), "K": re.compile("[KNW]|A[A-L]")}
# Only KG4 with two letters is Guantanamo Bay, and cty.dat has no way to say so.
_MAINLAND_KG4 = re.compile(r"KG4(?:[A-Z]|[A-Z]{3})")


class Country(NamedTuple):
    name: str
    continent: str
    itu_zone: int
    cq_zone: int
    wae: str  # the same name, or that of a part which the WAE list counts apart


class Countries:
    def __init__(self, path: Path) -> None:
        self._by_alias: dict[str, Country] = {}
        self._by_main_prefix: dict[str, Country] = {}
        parts: list[re.Match[str]] = []
        line = 1
        for record in read_text(path, path.name).split(";"):
            if entity := _ENTITY.fullmatch(record):
                if entity[5]:
                    parts.append(entity)
                else:
                    self._add(entity, entity[1].strip())
            elif record.strip():
                line += record[: -len(record.lstrip())].count("\n")
                raise JudgingError.at(path.name, tr("not a cty.dat country record"), line)
            line += record.count("\n")
        # A starred entity, such as Sicily, has a continent and a zone of its own but is part of a country.
        for entity in parts:
            calls = [alias.lstrip("=") for alias, *_ in _ALIAS.findall(entity[7])]
            parent = (self._by_alias.get(f"={calls[0]}") or self.by_form(calls[0])) if calls else None
            self._add(entity, parent.name if parent else entity[1].strip())

    def _add(self, entity: re.Match[str], name: str) -> None:
        usual = Country(name, entity[4], int(entity[3]), int(entity[2]), entity[1].strip())
        self._by_main_prefix.setdefault(entity[6].upper().replace("/", ""), usual)
        for alias, cq_zone, itu_zone, continent in _ALIAS.findall(entity[7]):
            country = usual
            if cq_zone or itu_zone or continent:
                zones = int(itu_zone or usual.itu_zone), int(cq_zone or usual.cq_zone)
                country = Country(name, continent or usual.continent, *zones, usual.wae)
            self._by_alias[alias] = country

    def find(self, call: str) -> Country | None:
        if (parsed := parse_call(call)).is_afloat:
            return None
        listed = self._by_alias.get(f"={call}")
        if parsed.place:
            spellings = self._portables.get(parsed.home, ())
            alike = (self._by_alias[f"={each}"] for each in spellings if split_call(each) == parsed[:2])
            return listed or next(alike, None) or self.by_form(call)
        return listed or self._by_alias.get(f"={parsed.home}") or self.by_form(call)

    @cached_property
    def _portables(self) -> dict[str, list[str]]:
        """By each of their parts. The file lists 9M6/N1UR in one spelling, which holds for N1UR/9M6 too."""
        by_part = defaultdict(list)
        for call in (alias[1:] for alias in self._by_alias if "/" in alias and alias.startswith("=")):
            for part in call.split("/"):
                by_part[part].append(call)
        return by_part

    def by_form(self, call: str) -> Country | None:
        """Where the call says that it is, whatever the file knows of this very station."""
        home, away = split_call(call)
        if away.isdigit():  # another call area of the same country; the suffix speaks of the home area only
            mainland = next((prefix for prefix, form in _AREA_PREFIXES.items() if form.match(home)), None)
            return self._by_prefix(mainland + away if mainland else re.sub(r"(?<=.)\d[A-Z]*$", away, home))
        island = self._by_main_prefix.get(away) if is_call(away) else None  # VP6D, where VP6 alone is another
        return island or self._by_prefix(away) or self._by_prefix("K4" if _MAINLAND_KG4.fullmatch(home) else home)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(name for country in self._by_alias.values() for name in (country.name, country.wae))

    def continents_of_zone(self, zone: int, *, is_cq: bool) -> frozenset[str]:
        places = {country for alias, country in self._by_alias.items() if not alias.startswith("=")}
        return frozenset(each.continent for each in places if zone == (each.cq_zone if is_cq else each.itu_zone))

    def _by_prefix(self, call: str) -> Country | None:
        return next((found for end in range(len(call), 0, -1) if (found := self._by_alias.get(call[:end]))), None)

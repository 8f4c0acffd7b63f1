"""Country, continent and ITU zone of a call, from a file in the format of AD1C's cty.dat."""

import re
from pathlib import Path
from typing import NamedTuple

from log_check.calls import split_call
from log_check.problems import JudgingError, error
from log_check.text_files import read_text

_ENTITY = re.compile(r"\s*([^:\n]+):\s*\d+:\s*(\d+):\s*([A-Z]{2}):(?:[^:\n]*:){3}\s*(\*?)([^:\s]+):([^:]*)")
_ALIAS = re.compile(r"(=?[A-Z0-9/]+)(?:\(\d+\))?(?:\[(\d+)])?(?:<[^>]*>)?(?:\{([A-Z]{2})})?(?:~[^~]*~)?")
_AT_SEA_OR_IN_THE_AIR = ("/MM", "/AM")


class Country(NamedTuple):
    name: str
    continent: str
    itu_zone: int


class Countries:
    def __init__(self, path: Path) -> None:
        self._by_alias: dict[str, Country] = {}
        parts: list[re.Match[str]] = []
        line = 1
        for record in read_text(path, path.name).split(";"):
            if entity := _ENTITY.fullmatch(record):
                if entity[4]:
                    parts.append(entity)
                else:
                    self._add(entity, entity[1].strip())
            elif record.strip():
                line += record[: -len(record.lstrip())].count("\n")
                raise JudgingError(
                    error(path.name, line, "not a cty.dat country record", "это не запись формата cty.dat")
                )
            line += record.count("\n")
        # A starred entity, such as Sicily, has a continent and a zone of its own but is part of a country.
        for entity in parts:
            calls = [alias.lstrip("=") for alias, _, _ in _ALIAS.findall(entity[6])]
            parent = self.find(calls[0]) if calls else None
            self._add(entity, parent.name if parent else entity[1].strip())

    def _add(self, entity: re.Match[str], name: str) -> None:
        usual = Country(name, entity[3], int(entity[2]))
        for alias, zone, continent in _ALIAS.findall(entity[6]):
            special = zone or continent
            self._by_alias[alias] = (
                Country(name, continent or usual.continent, int(zone or usual.itu_zone)) if special else usual
            )

    def find(self, call: str) -> Country | None:
        if exact := self._by_alias.get(f"={call}"):
            return exact
        if call.endswith(_AT_SEA_OR_IN_THE_AIR):
            return None
        home, away = split_call(call)
        if away.isdigit():  # another call area of the same country; the suffix speaks of the home area only
            return self._by_prefix(re.sub(r"(?<=.)\d+[A-Z]*$", away, home))
        return (self._by_prefix(away) if away else None) or self._by_alias.get(f"={home}") or self._by_prefix(home)

    def _by_prefix(self, call: str) -> Country | None:
        return next((found for end in range(len(call), 0, -1) if (found := self._by_alias.get(call[:end]))), None)

"""Where a station is: its country, continent, zone, federal subject and district."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from log_check.places.countries import Countries
from log_check.places.subjects import Subject, Subjects

TABLE_FILES = ("cty.dat", "r150c.dat", "subjects.csv")
"""A contest folder's file of one of these names replaces the program's own table."""

_OWN_TABLES = Path(__file__).parent
_RUSSIA = frozenset({"European Russia", "Asiatic Russia", "Kaliningrad", "Franz Josef Land"})


class Place(NamedTuple):
    country: str = ""  # DXCC
    continent: str = ""
    itu_zone: int = 0
    r150c: str = ""
    subject: str = ""
    district: str = ""

    @property
    def russian(self) -> bool:
        return self.country in _RUSSIA


@cache
def _own_countries() -> Countries:
    return Countries(_OWN_TABLES / "cty.dat")


class Places:
    def __init__(self, minute: int, tables_dir: Path | None = None) -> None:
        """The tables in force at a minute of the contest."""
        countries, r150c, subjects = (
            path if tables_dir and (path := tables_dir / name).is_file() else None for name in TABLE_FILES
        )
        self._countries = Countries(countries) if countries else _own_countries()
        self._r150c = Countries(r150c) if r150c else None
        self.subjects = Subjects(subjects or _OWN_TABLES / "subjects.csv", minute)

    def find(self, call: str, location: str = "") -> Place:
        """`location` is what the station says of itself; it overrules the call when it names a subject."""
        country = self._countries.find(call)
        if country is None:
            return Place()
        subject: Subject | None = None
        if country.name in _RUSSIA:
            subject = self.subjects.named(location) or self.subjects.of_call(call)
        if self._r150c:
            listed = self._r150c.find(call)
            r150c = listed.name if listed else ""
        else:
            r150c = (subject and subject.r150c) or country.name
        return Place(*country, r150c, *((subject.code, subject.district) if subject else ()))

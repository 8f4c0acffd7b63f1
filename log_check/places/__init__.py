"""Where a station is: its country, continent, zone, federal subject and district."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from log_check.calls import parse_call
from log_check.places.countries import Countries
from log_check.places.subjects import Subject, Subjects

TABLE_FILES = ("cty.dat", "r150c.dat", "subjects.csv")
"""A contest folder's file of one of these names replaces the program's own table."""

_OWN_TABLES = Path(__file__).parent
_RUSSIA = frozenset({"European Russia", "Asiatic Russia", "Kaliningrad", "Franz Josef Land"})
_ITU_ZONE_OF_IRAN = 40
_ITU_REGIONS = {
    "EU": 1,
    "AF": 1,
    "NA": 2,
    "SA": 2,
    "OC": 3,
    **dict.fromkeys(("Hawaii", "Johnston Island", "Kure Island", "Midway Island"), 2),
    **dict.fromkeys(
        ("Amsterdam & St. Paul Is.", "Chagos Islands", "Heard Island", "Kerguelen Islands", "Rodriguez Island"), 3
    ),
}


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


class Location(NamedTuple):
    """A Place, whose six fields callers may unpack, and what more the rules can ask about."""

    country: str = ""
    continent: str = ""
    itu_zone: int = 0
    r150c: str = ""
    subject: str = ""
    district: str = ""
    cq_zone: int = 0
    wae: str = ""  # the country, or the part of it that the WAE list counts apart
    at_sea: bool = False  # or in the air; such a station has no country

    @property
    def itu_region(self) -> int:
        """1, 2 or 3; 0 at sea, in Antarctica and for an unknown call."""
        if self.continent == "AS":  # the former USSR, Mongolia and the Middle East up to Iran are in Region 1
            return 1 if self.russian or (self.itu_zone < _ITU_ZONE_OF_IRAN and self.country != "China") else 3
        return (
            0 if self.country == "Antarctica" else _ITU_REGIONS.get(self.country) or _ITU_REGIONS.get(self.continent, 0)
        )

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
        self._by_call: dict[str, Location] = {}

    def of_call(self, call: str) -> Location:
        """`locate`, remembered: every log asks about the same stations."""
        return self._by_call.get(call) or self._by_call.setdefault(call, self.locate(call))

    def find(self, call: str, location: str = "") -> Place:
        """`location` is what the station says of itself; it overrules the call when it names a subject."""
        return Place._make(self.locate(call, location)[: len(Place._fields)])

    def locate(self, call: str, location: str = "") -> Location:
        country = self._countries.find(call)
        if country is None:
            return Location(at_sea=parse_call(call).is_afloat)
        subject: Subject | None = None
        district = ""
        if country.name in _RUSSIA:
            # A station that the country file places elsewhere than its call does is not in its call's subject.
            by_form = self._countries.by_form(call)
            by_call = self.subjects.of_call(call) if by_form and by_form.name == country.name else None
            subject = self.subjects.named(location) or self.subjects.of_country(country.name) or by_call
            district = subject.district if subject else self.subjects.district_signed(call)
        if self._r150c:
            listed = self._r150c.find(call)
            r150c = listed.name if listed else ""
        else:
            r150c = (subject and subject.r150c) or country.name
        code = subject.code if subject else ""
        return Location(
            country.name, country.continent, country.itu_zone, r150c, code, district, country.cq_zone, country.wae
        )

    @property
    def country_names(self) -> frozenset[str]:
        return self._countries.names

    def continents_of_zone(self, zone: int, *, is_cq: bool = False) -> frozenset[str]:
        """Those on which the country file has land in an ITU or a CQ zone."""
        return self._countries.continents_of_zone(zone, is_cq=is_cq)

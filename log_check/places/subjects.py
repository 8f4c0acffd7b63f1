"""Russia's federal subjects and districts, as the contests code them."""

import re
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from log_check.calls import split_call, to_latin
from log_check.csv_files import Column, read_table
from log_check.logs.times import parse_moment
from log_check.problems import Text, both, tr
from log_check.records import to_minute

_DISTRICTS = {
    "Central": tr("Central Federal District"),
    "North-West": tr("Northwestern Federal District"),
    "South": tr("Southern Federal District"),
    "North Caucasus": tr("North Caucasian Federal District"),
    "Crimea": tr("Crimean Federal District"),
    "Volga": tr("Volga Federal District"),
    "Urals": tr("Ural Federal District"),
    "Siberia": tr("Siberian Federal District"),
    "Far East": tr("Far Eastern Federal District"),
}
DISTRICT_CODES = tuple(_DISTRICTS)
_COLUMNS = {
    "code": Column("код", to_latin),
    "name_en": Column("english name"),
    "name_ru": Column("name, название"),
    "calls": Column("digit and letter, позывные", lambda text: to_latin(text).split()),
    "district": Column("округ"),
    "since": Column("действует с", parse_moment, "2018-11-04"),
    "r150c": Column("р150с"),
    "dxcc": Column("страна dxcc"),
}
# Since this day, a digit after the call has named the federal district that the station is in, not a call area.
_DISTRICT_DIGITS_SINCE = to_minute(datetime(2012, 12, 11))
_DISTRICT_DIGITS = {
    "1": "North-West",
    "2": "North-West",
    "3": "Central",
    "4": "Volga",
    "6": "South",
    "7": "North Caucasus",
    "8": "Urals",
    "9": "Siberia",
    "0": "Far East",
}
_DIGIT_AND_LETTER = re.compile(r"[A-Z]{1,2}(\d[A-Z])")
# A code may come with the number of its RDA district: MA, MA-01, MA01.
_LOCATION_CODE = re.compile(r"([A-Z]{2})(?:[- ]?\d\d)?")


class Subject(NamedTuple):
    code: str
    name: Text
    district: str
    r150c: str  # its name in the R-150-C list, if it is a country of its own there


def district_name(code: str) -> Text:
    return _DISTRICTS.get(code) or {"en": code}


class Subjects:
    """The table as it stood at one minute: of a subject's rows, the latest that was then in force."""

    def __init__(self, path: Path, minute: int) -> None:
        self.by_code: dict[str, Subject] = {}
        self._by_call: dict[str, Subject] = {}
        self._by_country: dict[str, Subject] = {}
        self._district_digits = _DISTRICT_DIGITS if minute >= _DISTRICT_DIGITS_SINCE else {}
        rows = [row.values for row in read_table(path, _COLUMNS, "code")[0] if row.values.get("since", 0) <= minute]
        for row in sorted(rows, key=lambda row: row.get("since", 0)):
            russian = row.get("name_ru") or row.get("name_en") or row["code"]
            subject = Subject(
                row["code"], both(row.get("name_en", russian), russian), row.get("district", ""), row.get("r150c", "")
            )
            self.by_code[subject.code] = subject
            self._by_call |= dict.fromkeys(row.get("calls", ()), subject)
            self._by_country |= {row["dxcc"]: subject} if "dxcc" in row else {}
        self._by_name = {to_latin(name): subject for subject in self.by_code.values() for name in subject.name.values()}

    def named(self, location: str) -> Subject | None:
        text = to_latin(location)
        match = _LOCATION_CODE.fullmatch(text)
        return self.by_code.get(match[1] if match else text) or self._by_name.get(text)

    def of_country(self, name: str) -> Subject | None:
        """The subject that holds the whole of a DXCC country."""
        return self._by_country.get(name)

    def of_call(self, call: str) -> Subject | None:
        """For a Russian call. One that signs from another area or district does not say which subject it is in."""
        home, away = split_call(call)
        match = _DIGIT_AND_LETTER.match(away) or _DIGIT_AND_LETTER.match(home)
        subject = self._by_call.get(match[1]) if match else None
        if not (match and subject and away) or match.string == away:
            return subject
        is_at_home = self.district_signed(call) == subject.district if self._district_digits else away == match[1][0]
        return subject if is_at_home else None

    def district_signed(self, call: str) -> str:
        return self._district_digits.get(split_call(call)[1], "")

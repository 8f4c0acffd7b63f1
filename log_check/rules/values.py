"""The kinds of value that several rules share."""

import re
from datetime import datetime
from functools import cached_property
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator

from log_check.calls import to_latin
from log_check.logs.fields import plain
from log_check.logs.operators import Rank
from log_check.problems import tr
from log_check.records import to_minute
from log_check.toml_files import BadValue, Strict

Band = Literal[
    160, 80, 40, 30, 20, 17, 15, 12, 10, 6, 4, 2, 222, 432, 902, 1296, 2320, 3400, 5760, 10368, 24048, 47088, 76032
]
Mode = Literal["CW", "PH", "FM", "RY", "DG"]
Continent = Literal["AF", "AN", "AS", "EU", "NA", "OC", "SA"]
Scope = Literal["band", "mode", "tour"]
Value = Annotated[str, BeforeValidator(lambda value: plain(to_latin(str(value))), json_schema_input_type=str | int)]
_DELAY = re.compile(r"(?:(\d+)d)? ?(?:(\d+)h)? ?(?:(\d+)m)?")


def _as_text(value: object) -> object:
    if isinstance(value, dict) and value and "en" not in value:
        return {"en": next(iter(value.values())), **value}
    return {"en": value} if isinstance(value, str) else value


def _check_delay(value: datetime | str) -> datetime | str:
    if isinstance(value, str) and not (value and _DELAY.fullmatch(value)):
        raise BadValue(
            tr('write a time after the end, like "3d" or "4h 30m", or a moment like 2017-01-18T09:59:00 with no quotes')
        )
    return value


Phrase = Annotated[dict[str, str], BeforeValidator(_as_text, json_schema_input_type=str | dict[str, str])]
Deadline = Annotated[datetime | str, AfterValidator(_check_delay)]


def deadline_minute(deadline: Deadline, last_minute: int) -> int:
    """The last minute that is in time, given the contest's last."""
    if isinstance(deadline, datetime):
        return to_minute(deadline)
    match = _DELAY.fullmatch(deadline)
    days, hours, minutes = map(int, match.groups("0")) if match else (0, 0, 0)
    return last_minute + (days * 24 + hours) * 60 + minutes


class Who(Strict):
    """A choice of entries. Every condition that is given must hold."""

    categories: tuple[str, ...] | None = None
    operators: Literal["single", "multi", "listener"] | None = None
    power: Literal["high", "low"] | None = None
    qrp: bool | None = None
    assisted: bool | None = None
    transmitters: Literal["one", "two", "unlimited"] | None = None
    mode: Literal["CW", "PH", "MIXED"] | None = None
    bands: tuple[Band, ...] | None = None
    overlay: str | None = None
    women: bool | None = None
    max_age: int | None = None
    russian: bool | None = None
    countries: tuple[str, ...] | None = None
    not_countries: tuple[str, ...] | None = None
    continents: tuple[Continent, ...] | None = None
    not_continents: tuple[Continent, ...] | None = None
    itu_regions: tuple[Literal[1, 2, 3], ...] | None = None
    citizen: bool | None = None
    districts: tuple[str, ...] | None = None
    min_rank: Rank | None = None
    licence: str | None = None
    sends_code: bool | None = None

    @cached_property
    def conditions(self) -> tuple[tuple[str, object], ...]:
        """Those that are given."""
        return tuple((key, value) for key in Who.model_fields if (value := getattr(self, key)) is not None)

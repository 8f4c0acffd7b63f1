"""The kinds of rule that give points, bonuses and multipliers."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from log_check.calls import to_latin
from log_check.logs.fields import BasicKind, plain
from log_check.problems import tr
from log_check.rules.values import Band, Continent, Mode, Scope
from log_check.toml_files import BadValue, Strict

Feature = Literal[
    "zone", "cq-zone", "code", "region", "field", "square", "subject", "dxcc", "wae", "r150c", "call-prefix"
]
Shared = Literal["country", "wae", "continent", "zone", "subject", "square", "field"]
Value = Annotated[str, BeforeValidator(lambda value: plain(to_latin(str(value))), json_schema_input_type=str | int)]


class StationTest(Strict):
    """Conditions on one of a QSO's two stations. Every one that is given must hold."""

    countries: tuple[str, ...] | None = None
    continents: tuple[Continent, ...] | None = None
    zones: tuple[int, ...] | None = None
    subjects: tuple[str, ...] | None = None
    russian: bool | None = None
    at_sea: bool | None = None
    sends: BasicKind | None = None
    sent: tuple[Value, ...] | None = None


class PointsRow(Strict):
    points: int
    we: StationTest | None = None
    they: StationTest | None = None
    same: tuple[Shared, ...] = ()
    different: tuple[Shared, ...] = ()
    bands: tuple[Band, ...] | None = None
    modes: tuple[Mode, ...] | None = None

    @property
    def is_about_stations(self) -> bool:
        return bool(self.we or self.they or self.same or self.different)


class RowPoints(Strict):
    kind: Literal["rows"]
    rows: tuple[PointsRow, ...] = Field(min_length=1)


class FixedPoints(Strict):
    kind: Literal["fixed"]
    points: int

    @cached_property
    def rows(self) -> tuple[PointsRow, ...]:
        return (PointsRow(points=self.points),)


class ModePoints(Strict):
    kind: Literal["mode"]
    points: dict[Mode, int]

    @cached_property
    def rows(self) -> tuple[PointsRow, ...]:
        return tuple(PointsRow(modes=(mode,), points=points) for mode, points in self.points.items())


class ZonePoints(Strict):
    kind: Literal["zones"]
    code: int
    own_zone: int
    own_continent: int
    other_continent: int

    @cached_property
    def rows(self) -> tuple[PointsRow, ...]:
        return (
            PointsRow(they=StationTest(sends="code"), points=self.code),
            PointsRow(same=("zone",), points=self.own_zone),
            PointsRow(same=("continent",), points=self.own_continent),
            PointsRow(points=self.other_continent),
        )


class ZoneTable(Strict):
    kind: Literal["zone-table"]
    table: tuple[tuple[int, ...], ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _is_square(self) -> Self:
        if wrong := next((at for at, row in enumerate(self.table, 1) if len(row) != len(self.table)), None):
            size = len(self.table)
            raise BadValue(
                tr("table: row %(wrong)s must have %(size)s numbers, one for each zone", wrong=wrong, size=size)
            )
        return self


class DistanceTable(Strict):
    kind: Literal["distance-table"]
    up_to_km: tuple[tuple[int, int], ...]
    beyond: int


class DistanceSteps(Strict):
    kind: Literal["distance-steps"]
    step_km: int = Field(gt=0)
    points: int = 1
    count: Literal["started", "full"] = "started"


ByRows = RowPoints | FixedPoints | ModePoints | ZonePoints
Points = Annotated[ByRows | ZoneTable | DistanceTable | DistanceSteps, Field(discriminator="kind")]


class Multiplier(Strict):
    each: Feature
    per: tuple[Scope, ...] = ()
    own: bool = True
    russian: bool = True
    also: tuple[Value, ...] = ()


class Bonus(Multiplier):
    points: int


class Distance(Strict):
    earth_radius_km: float = Field(default=6371.0, gt=0)
    arctic_factor: float = Field(default=1.0, ge=1)
    arctic_latitude: float = 66.56


class Listeners(Strict):
    both_exchanges: int = 3
    one_exchange: int = 1
    unscored_call_limit: int | None = None
    multipliers: bool = True

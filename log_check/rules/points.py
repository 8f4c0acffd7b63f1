"""The kinds of rule that give points, bonuses and multipliers."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from log_check.logs.fields import BasicKind
from log_check.problems import tr
from log_check.rules.values import Band, Continent, Mode, Scope, Value
from log_check.toml_files import BadValue, Strict

CallFeature = Literal["dxcc", "wae", "r150c", "call-prefix", "call-area", "continent"]
Feature = Literal[BasicKind, "field", CallFeature]
# The keys of a TOML table are text.
_BandKey = Annotated[Band, BeforeValidator(lambda key: int(key) if str(key).isdecimal() else key)]
_Weight = Annotated[int, Field(ge=0)]
Shared = Literal["country", "wae", "continent", "zone", "subject", "square", "field"]


class StationTest(Strict):
    """Conditions on one of a QSO's two stations. Every one that is given must hold."""

    countries: tuple[str, ...] | None = None
    not_countries: tuple[str, ...] | None = None
    continents: tuple[Continent, ...] | None = None
    not_continents: tuple[Continent, ...] | None = None
    zones: tuple[int, ...] | None = None
    subjects: tuple[str, ...] | None = None
    russian: bool | None = None
    at_sea: bool | None = None
    sends: BasicKind | None = None
    sent: tuple[Value, ...] | None = None


class QsoTest(Strict):
    """Conditions on a QSO. Every one that is given must hold."""

    we: StationTest | None = None
    they: StationTest | None = None
    same: tuple[Shared, ...] = ()
    different: tuple[Shared, ...] = ()
    bands: tuple[Band, ...] | None = None
    modes: tuple[Mode, ...] | None = None

    @property
    def is_about_stations(self) -> bool:
        return bool(self.we or self.they or self.same or self.different)


class PointsRow(QsoTest):
    points: int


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


class Multiplier(QsoTest):
    each: Feature
    per: tuple[Scope, ...] = ()
    own: bool = True
    russian: bool = True
    also: tuple[Value, ...] = ()


class Bonus(Multiplier):
    points: int


class Distance(Strict):
    earth_radius_km: float = Field(default=6371.0, gt=0)
    rounding: Literal["nearest", "down"] = "nearest"
    arctic_factor: float = Field(default=1.0, ge=1)
    arctic_latitude: float = 66.56


class Weights(Strict):
    """By band, how many times a QSO's points, or a multiplier, count there."""

    points: dict[_BandKey, _Weight] = Field(default={})
    multipliers: dict[_BandKey, _Weight] = Field(default={})

    def of(self, what: Literal["points", "multipliers"], band: int) -> int:
        weights: dict[int, int] = getattr(self, what)
        return weights.get(band, 1)


class Qtcs(Strict):
    """Reports of earlier QSOs, which give points to the station that sends them and to the one that copies them."""

    senders: StationTest = StationTest()
    points: int = Field(default=1, ge=0)
    limit: int | None = Field(default=None, ge=1)


class Listeners(Strict):
    both_exchanges: int = 3
    one_exchange: int = 1
    unscored_call_limit: int | None = None
    multipliers: bool = True

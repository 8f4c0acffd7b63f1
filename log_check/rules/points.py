"""The kinds of rule that give points, bonuses and multipliers."""

from typing import Annotated, Literal

from pydantic import Field

from log_check.rules.values import Mode, Scope
from log_check.toml_files import Strict

Feature = Literal["zone", "code", "region", "field", "square", "subject", "dxcc", "r150c"]


class FixedPoints(Strict):
    kind: Literal["fixed"]
    points: int


class ModePoints(Strict):
    kind: Literal["mode"]
    points: dict[Mode, int]


class DistanceTable(Strict):
    kind: Literal["distance-table"]
    up_to_km: tuple[tuple[int, int], ...]
    beyond: int


class DistanceSteps(Strict):
    kind: Literal["distance-steps"]
    step_km: int = Field(gt=0)
    points: int = 1
    count: Literal["started", "full"] = "started"


class ZonePoints(Strict):
    kind: Literal["zones"]
    code: int
    own_zone: int
    own_continent: int
    other_continent: int


Points = Annotated[FixedPoints | ModePoints | DistanceTable | DistanceSteps | ZonePoints, Field(discriminator="kind")]


class Multiplier(Strict):
    each: Feature
    per: tuple[Scope, ...] = ()
    own: bool = True
    russian: bool = True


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

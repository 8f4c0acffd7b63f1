"""Rules on when and where a QSO may be made, and on what confirms it."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import Literal, Self

from pydantic import Field, model_validator

from log_check.calls import CallParts
from log_check.memo import Remembered
from log_check.problems import tr
from log_check.records import to_minute
from log_check.rules.values import Mode, Phrase, Scope, Who
from log_check.toml_files import BadValue, Strict


class Tour(Strict):
    start: datetime
    end: datetime
    name: Phrase | None = None

    @property
    def minutes(self) -> range:
        return range(to_minute(self.start), to_minute(self.end) + 1)

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if not self.minutes:
            raise BadValue(tr("the tour ends before it starts"))
        return self


class Frequencies(Strict):
    allowed: dict[Mode, tuple[tuple[float, float], ...]] = Field(default={})
    forbidden: tuple[tuple[float, float], ...] = ()
    forbidden_edges: bool = False
    exact: bool = False

    @cached_property
    def allows(self) -> Mapping[tuple[float, str], bool]:
        """`allow`, remembered."""
        return Remembered(lambda key: self.allow(*key))

    def allow(self, frequency_khz: float, mode: str) -> bool:
        for low, high in self.forbidden:
            if low < frequency_khz < high or (self.forbidden_edges and frequency_khz in (low, high)):
                return False
        segments = next((segments for key, segments in self.allowed.items() if key == mode), None)
        return segments is None or any(low <= frequency_khz <= high for low, high in segments)


class Repeats(Strict):
    once_per: tuple[Scope, ...] | Literal[False] = ("band",)
    gap_min: int = Field(default=0, ge=0)
    gap_per: tuple[Scope, ...] = ("band",)
    after: Literal["counted", "logged"] = "counted"


class CrossCheck(Strict):
    tolerance_min: int = Field(default=2, ge=0)
    exchange_error_costs: Literal["both", "copier"] = "both"
    call_error_costs: Literal["both", "copier"] = "both"
    wrong_exchange_points: int = Field(default=0, ge=0)
    compare_reports: bool = True
    compare_modes: bool = True
    compare_calls: CallParts = "all"
    busted_call_penalty: int = Field(default=0, ge=0)
    not_in_log_penalty: int = Field(default=0, ge=0)
    wrong_exchange_penalty: int = Field(default=0, ge=0)


class NoLog(Strict):
    """When a QSO with a station that sent no log counts."""

    other_logs: int = Field(default=0, ge=0)
    subjects: int = Field(default=0, ge=0)
    foreign_countries_as_subjects: bool = False
    region_must_fit: bool = False
    odd_exchange: Literal["report", "zero"] = "report"
    points: int | None = Field(default=None, ge=0)


class BandChanges(Strict):
    limit: int = Field(ge=0)
    who: Who = Who()
    beyond: Literal["report", "zero"] = "report"


class Limit(Strict):
    who: Who = Who()
    operating_min: int | None = Field(default=None, ge=1)
    off_min: int = Field(default=60, ge=1)
    breaks: int | None = Field(default=None, ge=0)
    stay_min: int | None = Field(default=None, ge=1)
    stay_in_mode: bool = False
    multiplier_signal: bool = False
    changes_per_hour: int | None = Field(default=None, ge=0)
    past_changes: Literal["rest-of-hour", "other-bands"] = "rest-of-hour"
    per_transmitter: bool = False
    frequencies: Frequencies | None = None
    beyond: Literal["report", "zero"] = "report"

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if (self.operating_min, self.stay_min, self.changes_per_hour, self.frequencies) == (None,) * 4:
            raise BadValue(tr("give operating_min, stay_min, changes_per_hour or frequencies"))
        return self


class Conduct(Strict):
    """Breaches that the log can only hint at. They are shown to the panel."""

    one_cq_frequency: bool = False
    sign_away_from_district: bool = False
    max_operators: int | None = Field(default=None, ge=1)
    max_transmitters: int | None = Field(default=None, ge=1)
    citizens_only: bool = False


class Removal(Strict):
    struck_percent: float | None = Field(default=None, ge=0)
    dupes_are_struck: bool = False
    serial_faults_percent: float | None = Field(default=None, ge=0)

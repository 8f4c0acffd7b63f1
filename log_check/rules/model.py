"""A contest's rules as a whole. docs/rules.md explains each key."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Literal, Self, get_args

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from log_check.audio_records import AudioTerms
from log_check.logs.fields import BasicKind, Fields, position
from log_check.logs.fields import Field as ExchangeField
from log_check.logs.operators import Rank
from log_check.logs.times import MINUTES_A_DAY
from log_check.problems import tr
from log_check.records import FieldKind
from log_check.rules.competition import Awards, Category, Standings, Teams
from log_check.rules.exchange_forms import FieldForms
from log_check.rules.points import Bonus, Distance, Listeners, Multiplier, Points, QsoTest, Qtcs, RowPoints, Weights
from log_check.rules.qso_rules import (
    BandChanges,
    Conduct,
    CrossCheck,
    Frequencies,
    Limit,
    NoLog,
    Removal,
    Repeats,
    Tour,
)
from log_check.rules.values import Band, Deadline, Mode, Phrase, Who, deadline_minute
from log_check.toml_files import BadValue, Strict, suggest

_FIELDS_NEEDED: dict[str, tuple[FieldKind, ...]] = {
    **dict.fromkeys(("distance-table", "distance-steps", "field", "square"), ("square", "locator")),
    "zones": ("zone", "cq-zone"),
    "zone-table": ("zone", "cq-zone"),
    **{kind: (kind,) for kind in get_args(BasicKind) if kind not in ("square", "subject", "cq-zone")},
}


class Deadlines(Strict):
    logs: Deadline | None = None
    late: Literal["checklog", "no-award"] = "checklog"
    checklogs: Deadline | None = None
    recordings: Deadline | None = None


class Audio(Strict):
    owed_by: Who | None = None
    owed_places: int | None = Field(default=None, ge=1)
    owed_from_rank: Rank | None = None
    owed_with_awards: bool = False
    missing_limit_percent: float = Field(default=5.0, ge=0, le=100)
    correspondent_required: bool = False
    full_exchange_required: bool = False
    stereo: Literal["always", "with-two-radios", "never"] = "never"
    formats: tuple[Literal["mp3", "aac", "wma", "wav"], ...] = ()
    max_mb_per_tour: float | None = None
    min_fragment_min: int | None = None
    silence_before_min: int = 0
    no_personal_calls: bool = False


class Rules(Strict):
    format: Literal[1] = 1
    extends: str | None = None
    first_day: date | None = None
    companion: str | None = None
    title: Phrase
    unconfirmed: Phrase | None = None
    tours: tuple[Tour, ...] = Field(min_length=1)
    bands: tuple[Band, ...] = Field(min_length=1)
    modes: tuple[Mode, ...] = Field(min_length=1)
    exchange_forms: tuple[FieldForms, ...] = Field(min_length=1, max_length=6, alias="exchange")
    drawn_teams: bool = False
    site_prefix: str | None = None
    separate_logs: tuple[str, ...] = ()
    one_band_logs_move: bool = False
    tie_break: Literal["confirmed-ratio", "none"] = "confirmed-ratio"
    penalties: Literal["add", "compound"] = "add"
    frequencies: Frequencies = Frequencies()
    may_work: tuple[QsoTest, ...] = ()
    repeats: Repeats = Repeats()
    cross_check: CrossCheck = CrossCheck()
    no_log: NoLog | None = None
    regions: dict[str, tuple[str, ...]] = Field(default={})
    band_changes: BandChanges | None = None
    limits: tuple[Limit, ...] = ()
    conduct: Conduct = Conduct()
    removal: Removal = Removal()
    points: tuple[Points, ...] = Field(min_length=1)
    distance: Distance = Distance()
    bonuses: tuple[Bonus, ...] = ()
    multipliers: tuple[Multiplier, ...] = ()
    weights: Weights = Weights()
    qtcs: Qtcs | None = None
    listeners: Listeners = Listeners()
    deadlines: Deadlines = Deadlines()
    audio: Audio = Audio()
    categories: tuple[Category, ...] = Field(min_length=1)
    standings: tuple[Standings, ...] = (
        Standings.model_construct(
            id="category", section={"en": "Categories", "ru": "Группы"}, split="category", headline=True
        ),
    )
    teams: tuple[Teams, ...] = ()
    awards: tuple[Awards, ...] = ()

    _name: str = PrivateAttr("")
    _files: tuple[Path, ...] = PrivateAttr(())
    _companions: tuple["Rules", ...] = PrivateAttr(())

    @property
    def name(self) -> str:
        """The preset's name, or the rules file's."""
        return self._name

    @property
    def files(self) -> tuple[Path, ...]:
        """The committee's own files that these rules were read from."""
        return self._files

    @property
    def events(self) -> tuple["Rules", ...]:
        """These rules, and those of the event that shares the air with them."""
        return (self, *self._companions)

    @cached_property
    def fields(self) -> Fields:
        """A second serial passes on the last one received, so it starts from zero."""
        fields: Fields = ()
        for forms in self.exchange_forms:
            is_second = position(fields, "serial") is not None
            fields += (ExchangeField(*(f.form(from_zero=is_second and f.kind == "serial") for f in forms)),)
        return fields

    @cached_property
    def exchange(self) -> tuple[FieldKind, ...]:
        """A kind for each field."""
        return tuple(field.kind for field in self.fields)

    @cached_property
    def days(self) -> tuple[int, ...]:
        """The first minute of each day that has a tour."""
        return tuple(sorted({minute - minute % MINUTES_A_DAY for minute in self.tour_by_minute}))

    @cached_property
    def period(self) -> range:
        """From the first minute of the first tour to the last of the last."""
        return range(self.tours[0].minutes.start, self.tours[-1].minutes.stop)

    @cached_property
    def tour_by_minute(self) -> dict[int, int]:
        return {minute: number for number, tour in enumerate(self.tours, 1) for minute in tour.minutes}

    @cached_property
    def category_names(self) -> str:
        """All the words by which a log may ask for a category."""
        return " ".join(name for c in self.categories for name in (c.code, *c.aliases, c.who.overlay or ""))

    @property
    def year(self) -> int:
        return self.tours[0].start.year

    def is_late(self, minute: int | None, deadline: Deadline | None) -> bool:
        return minute is not None and deadline is not None and minute > deadline_minute(deadline, self.period[-1])

    def is_refused(self, minute: int | None) -> bool:
        """Whether a log that came then is too late even to confirm others."""
        return self.is_late(minute, self.deadlines.logs) and self.is_late(minute, self.deadlines.checklogs)

    def audio_terms(self) -> AudioTerms:
        shared = self.audio.model_dump(include=set(AudioTerms.__struct_fields__))
        tours = tuple((tour.minutes[0], tour.minutes[-1]) for tour in self.tours)
        return AudioTerms(exchange=self.exchange, tours=tours, **shared)

    @field_validator("categories")
    @classmethod
    def _one_for_each_band(cls, categories: tuple[Category, ...], info: ValidationInfo) -> tuple[Category, ...]:
        bands = info.data.get("bands", ())
        return tuple(each for c in categories for each in (map(c.on_band, c.bands or bands) if c.each_band else [c]))

    def country_names(self) -> Iterator[tuple[str, str]]:
        """Each country that a condition on QSOs names, with its key. Only the country file can tell if they exist."""
        conditions: dict[str, Iterable[QsoTest]] = {
            "points.rows": (row for rule in self.points if isinstance(rule, RowPoints) for row in rule.rows),
            "may_work": self.may_work,
            "multipliers": self.multipliers,
            "bonuses": self.bonuses,
        }
        tests = [(key, test) for key, rows in conditions.items() for row in rows for test in (row.we, row.they) if test]
        for key, test in (*tests, *([("qtcs.senders", self.qtcs.senders)] if self.qtcs else ())):
            yield from ((key, name) for name in (*(test.countries or ()), *(test.not_countries or ())))

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if any(later.minutes.start < earlier.minutes.stop for earlier, later in pairwise(self.tours)):
            raise BadValue(tr("tours: they overlap or are out of order"))
        if len(self.period) > _LONGEST_CONTEST_MIN:
            raise BadValue(tr("tours: they span more than a year; check the dates"))
        for use in (*(rule.kind for rule in self.points), *(rule.each for rule in (*self.bonuses, *self.multipliers))):
            if (needed := _FIELDS_NEEDED.get(use)) and position(self.fields, *needed) is None:
                raise BadValue(tr('exchange: "%(use)s" needs the field "%(needed)s"', use=use, needed=needed[0]))
        if self.qtcs and position(self.fields, "serial") is None:
            raise BadValue(tr('exchange: "%(use)s" needs the field "%(needed)s"', use="qtcs", needed="serial"))
        ids = [table.id for table in self.standings] + [table.id for table in self.teams]
        for key, names in (
            ("categories", [c.code for c in self.categories]),
            ("standings", ids),
            ("awards", [a.id for a in self.awards]),
        ):
            if repeated := next((name for name in names if names.count(name) > 1), None):
                raise BadValue(tr('%(key)s: "%(repeated)s" stands twice', key=key, repeated=repeated))
        for key, word, known in self._references(ids):
            if word not in known:
                hint = suggest(word, known)
                raise BadValue(tr('%(key)s: "%(word)s" is not defined; %(hint)s', key=key, word=word, hint=hint))
        return self

    def _references(self, table_ids: list[str]) -> Iterator[tuple[str, str, list[str]]]:
        """Each use of a name: its key, the name, and the names that exist."""
        codes = [category.code for category in self.categories]
        yield from (("separate_logs", code, codes) for code in self.separate_logs)
        for at, award in enumerate(self.awards):
            yield from (("awards.tables", table, table_ids) for table in award.tables)
            if award.unless:
                yield "awards.unless", award.unless, [earlier.id for earlier in self.awards[:at]]
        tours = [str(number) for number in range(1, len(self.tours) + 1)]
        yield from (
            ("categories.tours", str(tour), tours) for category in self.categories for tour in category.tours or ()
        )
        choices = {
            "standings.who": [table.who for table in self.standings],
            "limits.who": [limit.who for limit in self.limits],
            "awards.who": [award.who for award in self.awards],
            "audio.owed_by": [self.audio.owed_by] if self.audio.owed_by else [],
            # A team may draw on the companion event's categories.
            "teams.parts.who": [] if self.companion else [part.who for table in self.teams for part in table.parts],
        }
        for key, whos in choices.items():
            yield from ((f"{key}.categories", code, codes) for who in whos for code in who.categories or ())


_LONGEST_CONTEST_MIN = 366 * 24 * 60

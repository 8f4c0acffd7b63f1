"""`decisions.toml`: the panel's rulings, each with its reason."""

import hashlib
import re
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, model_validator

from log_check.audio_records import AudioVerdict
from log_check.calls import normalise_call, to_latin
from log_check.logs.bands import MODES
from log_check.logs.times import parse_moment
from log_check.problems import JudgingError, Problem, Text, error, joined, mark, raise_if_any, tr
from log_check.records import Qso, format_minute, to_minute
from log_check.text_files import read_text
from log_check.toml_files import BadValue, Strict, parse_toml, validate

Action = Literal[
    "strike",
    "restore",
    "audio",
    "accept-recording",
    "refuse-recording",
    "penalty",
    "category",
    "checklog",
    "disqualify",
    "classify",
    "shift-clock",
    "use-log",
    "correct",
    "swap-exchanges",
    "leave-unheard",
    "no-award",
]
Column = Literal[
    "call",
    "band",
    "mode",
    "serial",
    "square",
    "zone",
    "cq-zone",
    "code",
    "region",
    "subject",
    "age",
    "locator",
    "power",
    "year",
]
"""What `correct` can put right in a whole log: the own call, the band, the mode, or a field of the sent exchange."""
LineField = Literal[
    "time",
    "worked-call",
    "received-serial",
    "received-square",
    "received-zone",
    "received-cq-zone",
    "received-code",
    "received-region",
    "received-subject",
    "received-age",
    "received-locator",
    "received-power",
    "received-year",
]
"""What it can put right only on the lines that it names."""

NEEDS: dict[Action, tuple[str, ...]] = {
    "strike": ("qso",),
    "restore": ("qso",),
    "audio": ("qso", "verdict"),
    "penalty": ("percent",),
    "category": ("category",),
    "shift-clock": ("minutes",),
    "use-log": ("log",),
    "correct": ("field", "value"),
}
TAKES_LINES: tuple[Action, ...] = ("shift-clock", "correct", "swap-exchanges")
_SUMMARIES: dict[Action, str] = {
    "strike": mark("QSO struck: %(qso)s"),
    "restore": mark("QSO restored: %(qso)s"),
    "audio": mark("QSO checked by ear: %(qso)s"),
    "accept-recording": mark("Recording accepted"),
    "refuse-recording": mark("Recording refused"),
    "penalty": mark("Penalty of %(percent)s%%"),
    "category": mark("Moved to %(category)s"),
    "checklog": mark("Taken as a check log"),
    "disqualify": mark("Disqualified"),
    "classify": mark("Admitted to the standings"),
    "shift-clock": mark("Log times moved by %(minutes)s min"),
    "use-log": mark("One of several logs chosen"),
    "correct": mark("Corrected in the log: %(field)s %(value)s"),
    "swap-exchanges": mark("Sent and received exchanges swapped back"),
    "no-award": mark("Listed in the standings, with no award"),
    "leave-unheard": mark("QSOs that were not found on the recording stay out, without being heard by a judge"),
}
FIELD_NAMES: dict[str, Text] = {
    "call": tr("Own call"),
    "band": tr("Band, in metres"),
    "mode": tr("Mode"),
    "serial": tr("Sent serial"),
    "square": tr("Sent square"),
    "zone": tr("Sent ITU zone"),
    "cq-zone": tr("Sent CQ zone"),
    "code": tr("Sent code"),
    "region": tr("Sent region"),
    "subject": tr("Sent federal subject"),
    "age": tr("Sent age"),
    "locator": tr("Sent locator"),
    "power": tr("Sent power"),
    "year": tr("Sent year"),
    "time": tr("Date and time"),
    "worked-call": tr("Call worked"),
    "received-serial": tr("Received serial"),
    "received-square": tr("Received square"),
    "received-zone": tr("Received ITU zone"),
    "received-cq-zone": tr("Received CQ zone"),
    "received-code": tr("Received code"),
    "received-region": tr("Received region"),
    "received-subject": tr("Received federal subject"),
    "received-age": tr("Received age"),
    "received-locator": tr("Received locator"),
    "received-power": tr("Received power"),
    "received-year": tr("Received year"),
}
_RIVALS = (("strike", "restore"), ("accept-recording", "refuse-recording"), ("checklog", "disqualify", "classify"))
_QSO_WORDS = 5  # of an item of `qsos`: the day, time, band, mode and call
_MAX_SHIFT_MIN = 10_000_000  # nineteen years: enough for a computer whose date was never set


def _to_minute(value: object) -> int:
    minute = to_minute(value) if isinstance(value, datetime) else parse_moment(str(value))
    if minute is None:
        raise BadValue(tr('write the time like "2017-01-14 15:02"'))
    return minute


Minute = Annotated[int, BeforeValidator(_to_minute, json_schema_input_type=str)]


class NamedQso(Strict):
    """A QSO as its log writes it, so that the ruling outlives a change of line numbers."""

    call: Annotated[str, AfterValidator(normalise_call)]
    time: Minute
    band: int | None = None
    mode: Annotated[str, AfterValidator(lambda mode: MODES.get(to_latin(mode), mode))] | None = None
    nth: int | None = Field(default=None, ge=1)

    def __str__(self) -> str:
        return f"{self.call}, {format_minute(self.time)}"


class _Order(Strict):
    action: Action
    call: str
    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
    log: str | None = None
    qso: NamedQso | None = None
    verdict: AudioVerdict | None = None
    percent: float | None = Field(default=None, gt=0, le=100)
    category: str | None = None
    minutes: int | None = Field(default=None, ge=-_MAX_SHIFT_MIN, le=_MAX_SHIFT_MIN)
    field: Column | LineField | None = None
    value: Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int) else value)] | None = None
    lines: tuple[int, int] | None = None  # the first and the last
    qsos: tuple[str, ...] | None = Field(default=None, min_length=1)  # see entries.ruled_lines
    judge: str = ""
    date: Minute | None = None
    protest: int | None = Field(default=None, ge=1)  # the number of the one that it answers

    @model_validator(mode="after")
    def _has_its_keys(self) -> Self:
        needed = NEEDS.get(self.action, ())
        needed += ("lines",) if self.field in get_args(LineField) else ()
        optional = ["log"]
        optional += ["lines", "qsos"] if self.action in TAKES_LINES and self.field != "call" else []
        optional += ["qsos"] if self.action == "leave-unheard" else []
        for key in ("qso", "verdict", "percent", "category", "minutes", "log", "field", "value", "lines", "qsos"):
            if key in needed and getattr(self, key) is None:
                raise BadValue(tr('"%(action)s" needs the key %(key)s', action=self.action, key=key))
            if key not in (*needed, *optional) and getattr(self, key) is not None:
                raise BadValue(tr('"%(action)s" takes no key %(key)s', action=self.action, key=key))
        return self


class Ruling(_Order):
    file: str = "decisions.toml"
    line: int = 0
    remembered: tuple[str, ...] | None = None  # in place of `qsos`: what an earlier run found on its `lines`
    covered: frozenset[tuple[str, int]] | None = None  # the file and line of each of its QSOs, once they are located

    def substance(self) -> tuple[object, ...]:
        """What it says, wherever it stands and whoever made it."""
        return tuple(getattr(self, key) for key in _Order.model_fields if key not in ("judge", "date"))

    @staticmethod
    def written_keys() -> set[str]:
        return set(_Order.model_fields)

    def fingerprint(self) -> str:
        """Of what it does. It outlasts a change of its reason."""
        said = self.action, normalise_call(self.call), self.log, self.lines, self.field, self.value, self.minutes
        return hashlib.sha256(repr(said).encode()).hexdigest()[:16]

    def matter(self) -> tuple[object, ...] | None:
        """Of two rulings on one matter of one entry or QSO, the later holds. None for those that add up."""
        if self.action in TAKES_LINES:
            return self.action, self.log, self.field, self.lines and (self.covered or self.lines)
        if self.action in ("penalty", "leave-unheard"):
            return None
        return next((rivals for rivals in _RIVALS if self.action in rivals), (self.action,))

    def summary(self) -> Text:
        keys = dict(self) | {"percent": f"{self.percent or 0:g}", "minutes": f"{self.minutes or 0:+}"}
        if self.field:
            name = {code: text[0].lower() + text[1:] for code, text in FIELD_NAMES[self.field].items()}
            keys["field"] = name | ({"en": self.field} if self.field in get_args(Column) else {})
        summary = tr(_SUMMARIES[self.action], **keys)
        return joined("", summary, " (", self._extent(), ")") if self.lines else summary

    def _extent(self) -> Text:
        """By its QSOs where it gives them, since the numbers of lines change."""
        words = [qso.split() for qso in self.qsos or () if len(qso.split()) >= _QSO_WORDS]
        if not words:
            return tr("lines %(lines)s", lines="–".join(map(str, self.lines or ())))
        (day, time, _, _, call, *_), last = words[0], words[-1]
        if not words[1:]:
            return joined(", ", call, f"{day} {time}")
        return tr(
            "QSOs: %(count)s, from %(first)s to %(last)s",
            count=len(words),
            first=f"{day} {time}",
            last=" ".join(last[:2]),
        )

    def corrects_one_line(self) -> bool:
        return self.action == "correct" and self.lines is not None and self.lines[0] == self.lines[1]

    def covers(self, qso: Qso) -> bool:
        if self.covered is not None:
            return (qso.file, qso.line) in self.covered
        return self.lines is None or self.lines[0] <= qso.line <= self.lines[1]

    def error(self, en: Text | str, ru: str = "") -> Problem:
        return error(self.file, self.line, en, ru)


class _Decisions(Strict):
    format: Literal[1] = 1
    ruling: tuple[_Order, ...] = ()


def read_decisions(paths: Iterable[Path]) -> tuple[Ruling, ...]:
    """The rulings of all the files in order. Raises JudgingError with the mistakes of all of them."""
    rulings: list[Ruling] = []
    problems: list[Problem] = []
    for path in paths:
        try:
            rulings += parse_decisions(read_text(path, path.name), path.name)
        except JudgingError as mistake:
            problems += mistake.problems
    raise_if_any(problems)
    return tuple(rulings)


def parse_decisions(text: str, name: str) -> list[Ruling]:
    orders = validate(parse_toml(text, name), _Decisions, text, name).ruling
    lines = [number for number, line in enumerate(text.split("\n"), 1) if re.match(r"\s*\[\[\s*ruling\s*]]", line)]
    return [
        Ruling.model_construct(**dict(order), file=name, line=lines[at] if at < len(lines) else 0)
        for at, order in enumerate(orders)
    ]

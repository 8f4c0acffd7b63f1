"""A form for each kind of ruling. The kinds and their keys come from `log_check.decisions`; the words are here."""

import re
from collections.abc import Mapping
from typing import Literal, get_args

from msgspec import Struct

from log_check.audio_records import AudioVerdict
from log_check.decisions import FIELD_NAMES, NEEDS, TAKES_LINES, Action, Column
from log_check.entries.corrections import RECEIVED
from log_check.logs.fields import Fields
from log_check.problems import Text, tr
from log_check.standard_reasons import BY_ACTION
from qsojudge.workbench.failures import Refusal


class Words(Struct, frozen=True):
    label: Text
    effect: Text


class Field(Struct, frozen=True):
    label: Text
    control: Literal["text", "whole", "number", "lines", "choice", "category", "log"]
    hint: Text | None = None
    choices: dict[str, Text] = {}
    may_be_empty: bool = False


class RulingForm(Struct, frozen=True):
    action: str
    words: Words
    on_qso: bool
    needed: dict[str, Field]
    optional: dict[str, Field]

    @property
    def reason(self) -> Text | None:
        """What is published when the judge gives no reason; None if one must be given."""
        return BY_ACTION.get(self.action)

    def values(self, form: Mapping[str, str]) -> dict[str, object]:
        """The ruling's own keys, from what was typed."""
        typed = {key: form.get(key, "").strip() for key in self.needed | self.optional}
        if blank := next((field for key, field in self.needed.items() if not (typed[key] or field.may_be_empty)), None):
            raise Refusal(tr("Fill in “%(label)s”.", label=blank.label))
        return {key: _parse(FIELDS[key], text) for key, text in typed.items() if text or key in self.needed}


WORDS: dict[str, Words] = {
    "strike": Words(tr("Strike the QSO"), tr("It scores nothing for this station.")),
    "restore": Words(tr("Restore the QSO"), tr("It scores in full, whatever was found.")),
    "audio": Words(tr("By ear"), tr("Replaces the program’s verdict on the recording.")),
    "accept-recording": Words(
        tr("Accept the recording"),
        tr("Releases the awards, or waives a recording that is owed. Missing QSOs stay out."),
    ),
    "refuse-recording": Words(tr("Refuse the recording"), tr("Holds back the station’s awards.")),
    "penalty": Words(tr("Give a penalty"), tr("Reduces the score by a share.")),
    "category": Words(tr("Move to another category"), tr("Whatever the log’s headers say.")),
    "checklog": Words(tr("Take as a check log"), tr("It takes no place, and still confirms others.")),
    "disqualify": Words(tr("Disqualify"), tr("It takes no place, and still confirms others.")),
    "classify": Words(tr("Admit to the standings"), tr("For a log that was late, or removed by the rules.")),
    "shift-clock": Words(tr("Correct the log’s clock"), tr("Moves the times of the log.")),
    "use-log": Words(tr("Choose among its logs"), tr("When a station has sent several.")),
    "correct": Words(tr("Correct a column of the log"), tr("For a slip that runs through many lines.")),
    "swap-exchanges": Words(tr("Swap sent and received"), tr("For a log that has the two columns reversed.")),
    "no-award": Words(tr("Withhold its awards"), tr("It keeps its place, and gets no award or certificate.")),
    "leave-unheard": Words(
        tr("Leave the missing QSOs unheard"), tr("They stay out on the program’s word, and the protocol says so.")
    ),
}

CHOICES: dict[str, Text] = {
    "found": tr("It is on the recording"),
    "missing": tr("It is not there"),
    "unclear": tr("Cannot tell"),
    **FIELD_NAMES,
}


def _choices(literal: object) -> dict[str, Text]:
    return {value: CHOICES.get(value, {"en": value}) for value in get_args(literal)}


FIELDS: dict[str, Field] = {
    "verdict": Field(tr("Your verdict"), "choice", choices=_choices(AudioVerdict)),
    "percent": Field(tr("Per cent"), "number"),
    "category": Field(tr("Category"), "category"),
    "minutes": Field(tr("Minutes to add"), "whole", tr("−180 turns Moscow time into UTC.")),
    "log": Field(tr("Log"), "log"),
    "field": Field(tr("Column"), "choice", choices=_choices(Column)),
    "value": Field(
        tr("The right value"),
        "text",
        tr("Such as KO85, or +1 for serials. Empty if it is not known."),
        may_be_empty=True,
    ),
    "lines": Field(tr("Lines"), "lines", tr("Such as 12–40. Empty for the whole log.")),
}


def ruling_forms() -> dict[str, RulingForm]:
    return {
        action: RulingForm(
            action,
            WORDS[action],
            "qso" in NEEDS.get(action, ()),
            {key: FIELDS[key] for key in NEEDS.get(action, ()) if key != "qso"},
            {"lines": FIELDS["lines"]} if action in TAKES_LINES else {},
        )
        for action in get_args(Action)
    }


def line_fields(fields: Fields) -> dict[str, Text]:
    """What a ruling can correct on one line of a log with this exchange."""
    kinds = dict.fromkeys(form.kind for field in fields for form in field.forms)
    names = ["worked-call", *(f"{RECEIVED}{kind}" for kind in kinds), *kinds, "time", "band", "mode"]
    return {name: FIELD_NAMES[name] for name in names if name in FIELD_NAMES}


def _parse(field: Field, text: str) -> object:
    plain = re.sub(r"[−–—]", "-", text).replace(",", ".").replace(" ", "")
    if field.control == "whole" and re.fullmatch(r"[+-]?[0-9]{1,9}", plain):
        return int(plain)
    if field.control == "number" and (number := re.fullmatch(r"([0-9]{1,9})(\.[0-9]{1,9})?%?", plain)):
        return float(number[1] + number[2]) if number[2] else int(number[1])
    if field.control == "lines" and (span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", plain)):
        return sorted([int(span[1]), int(span[2] or span[1])])
    if field.control in ("whole", "number", "lines"):
        raise Refusal(tr("%(label)s: “%(text)s” cannot be read.", label=field.label, text=text))
    return text

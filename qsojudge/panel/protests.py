"""`protests.toml`: the register of protests, each with its answer. A ruling names the one that it answers."""

from collections import Counter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from log_check.calls import normalise_call
from log_check.decisions import Minute
from log_check.panel_records import Protest, ProtestOutcome
from log_check.problems import tr
from log_check.records import format_minute
from log_check.toml_files import BadValue, Strict, load_toml
from qsojudge.folder import ContestFolder

PROTESTS_FILE = "protests.toml"


class _Protest(Strict):
    number: int = Field(ge=1)
    call: Annotated[str, AfterValidator(normalise_call)]
    received: Minute
    text: str
    outcome: ProtestOutcome = "open"
    answer: str = ""
    answered: Minute | None = None
    judge: str = ""


class Register(Strict):
    format: Literal[1] = 1
    protest: tuple[_Protest, ...] = ()

    @model_validator(mode="after")
    def _has_distinct_numbers(self) -> Self:
        for number, count in Counter(each.number for each in self.protest).items():
            if count > 1:
                raise BadValue(tr("two protests have the number %(number)s", number=number))
        return self


def read_protests(folder: ContestFolder) -> tuple[Protest, ...]:
    path, deadline = folder.path / PROTESTS_FILE, folder.settings.protests_until
    return tuple(
        Protest(
            **each.model_dump(exclude={"received", "answered"}),
            received=format_minute(each.received),
            answered="" if each.answered is None else format_minute(each.answered),
            late=deadline is not None and each.received > deadline,
        )
        for each in (load_toml(path, Register).protest if path.is_file() else ())
    )

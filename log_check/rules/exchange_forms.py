"""How a rules file describes the exchange."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from log_check.logs.fields import BasicKind, Form
from log_check.rules.values import Value
from log_check.toml_files import Strict


class FieldForm(Strict):
    kind: BasicKind
    width: int | None = Field(default=None, ge=1, le=6)
    values: tuple[Value, ...] = ()
    aliases: dict[Value, Value] = Field(default={})

    def form(self, *, from_zero: bool) -> Form:
        return Form(self.kind, self.width, from_zero, self.values, tuple(self.aliases.items()))


def _as_forms(value: object) -> object:
    """A field is a kind, kinds joined by -or-, a table with a width, or a list of these to choose from."""
    choices = value if isinstance(value, list | tuple) else [value]
    names = (name for choice in choices for name in (choice.split("-or-") if isinstance(choice, str) else [choice]))
    return [{"kind": name} if isinstance(name, str) else name for name in names]


FieldForms = Annotated[
    tuple[FieldForm, ...],
    Field(min_length=1),
    BeforeValidator(_as_forms, json_schema_input_type=str | FieldForm | list[str | FieldForm]),
]

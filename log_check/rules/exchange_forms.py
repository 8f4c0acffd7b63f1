"""How a rules file describes the exchange."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from log_check.logs.fields import BasicKind
from log_check.toml_files import Strict


class FieldForm(Strict):
    kind: BasicKind
    width: int | None = Field(default=None, ge=1, le=6)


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

"""Reads the committee's TOML files into models. A mistake is named by file, line and key, with the likely fix."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from log_check.problems import JudgingError, Problem, Text, error, joined, tr
from log_check.text_files import read_text
from log_check.toml_syntax import explain_syntax

Model = TypeVar("Model", bound=BaseModel)

_OPTIONS_SHOWN = 30
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_EXPECTED = {
    "int": tr("a whole number"),
    "float": tr("a number"),
    "bool": tr("true or false"),
    "string": tr("text in quotes"),
    "tuple": tr("a list in [brackets]"),
    "list": tr("a list in [brackets]"),
    "date": tr("a date such as 2017-01-14"),
    "datetime": tr("a time such as 2017-01-14T15:00:00"),
    "model": tr("a table"),
    "dict": tr("a table"),
}


class Strict(BaseModel):
    """A table in which an unknown key is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


def load_toml(path: Path, model: type[Model]) -> Model:
    text = read_text(path, path.name)
    return validate(parse_toml(text, path.name), model, text, path.name)


def parse_toml(text: str, name: str) -> dict[str, Any]:
    text = text.replace("\xa0", " ")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as cause:
        line, message = explain_syntax(text, cause)
        raise JudgingError.at(name, message, line) from cause


def validate(
    data: dict[str, Any], model: type[Model], text: str, name: str, *, inherited: Sequence[tuple[str, str]] = ()
) -> Model:
    """`text` is the file that `data` came from, and `inherited` the text and name of each file that it extends."""
    try:
        return model.model_validate(data)
    except ValidationError as cause:
        # A misspelt key is also a missing one; a union reports each of its members.
        faults = sorted(cause.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        problems: dict[tuple[int, str], Problem] = {}
        for fault in faults:
            path = _real_path(data, fault)
            key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
            message = _explain(fault, model)
            # A fault of the whole names its key at the start of its message.
            named, colon, _ = message["en"].partition(":")
            place: Sequence[str | int] = path or (named.split(".") if colon else [])
            source, file = _source_of(place, [(text, name), *inherited])
            line, lead = _line_of(source, place), f"{key}: " if key else ""
            problems.setdefault((line, key), error(file, line, joined("", lead, message)))
        raise JudgingError(*problems.values()) from cause


def suggest(word: str, known: Sequence[str]) -> Text:
    """The end of a message about an unknown word."""
    by_lower = {option.lower(): option for option in known}
    if close := get_close_matches(word.lower(), by_lower, n=1):
        return tr('did you mean "%(word)s"?', word=by_lower[close[0]])
    options = ", ".join(known[:_OPTIONS_SHOWN]) + (", …" if known[_OPTIONS_SHOWN:] else "")
    return tr("choose from: %(options)s", options=options)


def _source_of(path: Sequence[str | int], files: list[tuple[str, str]]) -> tuple[str, str]:
    """The file that has the most of a path; of equals the first, since it overrides the others."""

    def depth(file: tuple[str, str]) -> int:
        data: Any = parse_toml(*file)
        for count, part in enumerate(path):
            if isinstance(data, list):  # a list is inherited whole
                return len(path)
            if not isinstance(data, dict) or part not in data:
                return count
            data = data[part]
        return len(path)

    return max(files, key=depth)


def _real_path(data: Any, fault: ErrorDetails) -> list[str | int]:
    """The fault's location without the names of union members, which the file does not have."""
    path: list[str | int] = []
    for part in fault["loc"]:
        with suppress(LookupError, TypeError):
            data = data[part]
            path.append(part)
    return [*path, fault["loc"][-1]] if fault["type"] == "missing" else path


def _explain(fault: ErrorDetails, model: type[BaseModel]) -> Text:
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "extra_forbidden":
        hint = suggest(str(fault["loc"][-1]), _keys_beside(model, fault["loc"]))
        return tr("unknown key; %(hint)s", hint=hint)
    if kind == "missing":
        return tr("this key is required")
    if kind.endswith("too_short"):
        return tr("this must not be empty")
    if sign := next((sign for key, sign in _BOUNDS.items() if key in context), None):
        bound = next(iter(context.values()))
        return tr("the value must be %(sign)s %(bound)s", sign=sign, bound=bound)
    if kind == "union_tag_not_found":
        return tr("the key %(key)s is required", key=context["discriminator"])
    if kind in ("literal_error", "union_tag_invalid"):
        value = str(context.get("tag", fault["input"]))
        options = re.findall(r"(?!or\b)\b[\w/-]+", context.get("expected") or context["expected_tags"])
        if value in options:
            return tr("write the number without quotes")
        hint = suggest(value, options)
        return tr('"%(value)s" is not allowed; %(hint)s', value=value, hint=hint)
    if isinstance(cause := context.get("error"), BadValue):
        return dict(cause.args[0])
    if kind.endswith(("_type", "_parsing", "_from_float")) and (expected := _EXPECTED.get(kind.split("_")[0])):
        return tr("expected %(expected)s", expected=expected)
    return joined("", fault["msg"].removeprefix("Value error, "))


class BadValue(ValueError):
    """Raised by a validator with its message, a Text."""


def _keys_beside(model: type[BaseModel], location: tuple[str | int, ...]) -> list[str]:
    """The keys allowed in the table that holds the last part of `location`."""
    schema = model.model_json_schema()

    def tables(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
        if "$ref" in node:
            yield from tables(schema["$defs"][node["$ref"].rpartition("/")[2]])
        for inner in (*node.get("anyOf", ()), *node.get("oneOf", ()), *([node["items"]] if "items" in node else ())):
            yield from tables(inner)
        if "properties" in node:
            yield node["properties"]

    found = list(tables(schema))
    for part in location[:-1]:
        deeper = [inner for table in found if part in table for inner in tables(table[part])]
        tagged = [table for table in found if any(key.get("const") == part for key in table.values())]
        found = deeper or tagged or found
    return list(dict.fromkeys(key for table in found for key in table))


def _line_of(text: str, path: Sequence[str | int]) -> int:
    """The line of the deepest part of the path that can be found; 0 if none can."""
    lines, found = text.split("\n"), 0
    for part, following in zip(path, [*path[1:], None], strict=False):
        if isinstance(part, int):
            continue
        key = re.compile(rf"^[^#]*?(?<![\w-]){re.escape(part)}\"?\s*[=.\]]")
        hits = [number for number, line in enumerate(lines, 1) if number >= found and key.match(line)]
        sections = [number for number in hits if lines[number - 1].lstrip().startswith("[[")]
        if isinstance(following, int) and following < len(sections):
            found = sections[following]
        elif hits and not (found and any(line.lstrip().startswith("[[") for line in lines[found : hits[0] - 1])):
            found = hits[0]
    return found

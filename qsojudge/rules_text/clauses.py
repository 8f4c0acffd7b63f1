"""Puts a table of the rules into words, key by key. A key with no words is shown as written, never left out."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from log_check.logs.bands import band_name
from log_check.problems import Text, both, joined, mark, tr
from site_gen.text.country_names import country_name
from site_gen.text.language import Language
from site_gen.theme import Theme

Words = str | Mapping[Any, str] | Callable[[Any], Text | None] | None
"""A marked phrase, which may hold the `%(value)s`; one for each value; a function; or None if told elsewhere."""

_SCOPES = {"band": mark("on each band"), "mode": mark("in each mode"), "tour": mark("in each tour")}


def clauses(table: BaseModel, words: Mapping[str, Words], always: Collection[str] = ()) -> list[Text]:
    """In the order of `words`. A key that has its default is told only if it is in `always`."""
    fields = type(table).model_fields
    told = []
    for key in (key for key in {**words, **fields} if key in fields):
        value = getattr(table, key)
        if key in always or value != fields[key].default:
            told.append(_say(words[key], value) if key in words else _as_written(key, value))
    return [text for text in told if text]


def sentence(lead: Text | str, *parts: Text) -> Text:
    """`Lead: part; part.`"""
    text = joined(": ", lead, joined("; ", *parts)) if parts else joined("", lead)
    return {code: words[:1].upper() + words[1:].removesuffix(".") + "." for code, words in text.items()}


def listed(values: Iterable[object]) -> Text:
    return joined(", ", *map(shown, values))


def shown(value: object) -> Text | str:
    if isinstance(value, dict):
        return value
    if isinstance(value, tuple | list):
        return listed(value)
    return f"{value:g}" if isinstance(value, float) else str(value)


def bands(values: Iterable[int]) -> Text:
    return listed(map(band_name, values))


def countries(names: Iterable[str]) -> Text:
    return tr("in %(value)s", value=listed(map(_country, names)))


def not_countries(names: Iterable[str]) -> Text:
    return tr("not in %(value)s", value=listed(map(_country, names)))


def _country(name: str) -> Text:
    return both(name, country_name(name, _russian()))


@cache
def _russian() -> Language:
    return Language("ru", Theme())


def scope(values: Collection[str]) -> Text:
    return joined(" ", *(tr(_SCOPES[each]) for each in values)) if values else tr("in the contest")


def named(words: Mapping[Any, str], value: object) -> Text:
    return tr(words[value]) if value in words else joined("", str(value))


def _say(words: Words, value: Any) -> Text | None:
    if words is None or callable(words):
        return words and words(value)
    if isinstance(words, str):
        return tr(words, value=shown(value))
    return named(words, value)


def _as_written(key: str, value: object) -> Text:
    return joined(" = ", key, json.dumps(to_jsonable_python(value, exclude_none=True), ensure_ascii=False))

"""Loads a contest's rules from a preset or from the committee's file, which may extend another."""

from datetime import date, datetime
from pathlib import Path
from typing import Any

from log_check.problems import JudgingError, tr
from log_check.rules.model import Rules
from log_check.text_files import read_text
from log_check.toml_files import parse_toml, suggest, validate

__all__ = ["Rules", "load_rules", "preset_names", "rules_schema"]

_PRESETS = Path(__file__).parent / "presets"
# A phrase is replaced whole, so that last year's Russian title does not stay beside a new English one.
_REPLACED_WHOLE = frozenset({"title", "unconfirmed", "who", "owed_by", "senders"})


def preset_names() -> list[str]:
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def rules_schema() -> dict[str, Any]:
    """A JSON Schema for editors. No key is required, since a file may inherit any."""
    return {key: value for key, value in Rules.model_json_schema().items() if key != "required"}


def load_rules(name_or_path: str, base: Path = Path()) -> Rules:
    """Raises JudgingError with every mistake. A path is relative to `base`."""
    path = _locate(name_or_path, base, "rules")
    rules = _load(path)
    if rules.companion:
        companion = _load(_locate(rules.companion, path.parent, path.name), rules.tours[0].start.date())
        rules._companions = (companion,)
        rules._files += companion.files
    return rules


def _locate(name_or_path: str, base: Path, asker: str) -> Path:
    if (name := name_or_path.strip().lower()) in preset_names():
        return _PRESETS / f"{name}.toml"
    if (path := base / name_or_path).is_file():
        return path
    hint = suggest(name_or_path, preset_names())
    raise JudgingError.at(
        asker, tr('"%(name_or_path)s" is neither a preset nor a file; %(hint)s', name_or_path=name_or_path, hint=hint)
    )


def _load(path: Path, first_day: date | None = None) -> Rules:
    data, chain = _read_chain(path, ())
    own, *others = (
        (read_text(file, file.name), file.name) for file in chain if file == path or file.parent != _PRESETS
    )
    rules = validate(data, Rules, *own, inherited=others)
    if day := first_day or rules.first_day:
        shift = day - rules.tours[0].start.date()
        tours = tuple(
            tour.model_copy(update={"start": tour.start + shift, "end": tour.end + shift}) for tour in rules.tours
        )
        rules = Rules.model_construct(
            None, **{key: getattr(rules, key) for key in Rules.model_fields} | {"tours": tours}
        )
    title = {language: text.replace("{year}", str(rules.year)) for language, text in rules.title.items()}
    rules = rules.model_copy(update={"title": title})
    rules._name = path.stem
    rules._files = tuple(file for file in chain if file.parent != _PRESETS)
    return rules


def _read_chain(path: Path, children: tuple[Path, ...]) -> tuple[dict[str, Any], tuple[Path, ...]]:
    """The file's keys over those of the files that it extends, and all of those files."""
    if any(path.samefile(child) for child in children):
        raise JudgingError.at(path.name, tr("extends: the file extends itself"))
    data = parse_toml(read_text(path, path.name), path.name)
    if not isinstance(parent := data.get("extends"), str):
        return data, (path,)
    inherited, chain = _read_chain(_locate(parent, path.parent, path.name), (*children, path))
    if "tours" in data:
        inherited.pop("first_day", None)
    if isinstance(data.get("standings"), list):
        _forget_replaced_tables(inherited, data["standings"])
    return _merge(inherited, data), (path, *chain)


def _forget_replaced_tables(inherited: dict[str, Any], standings: list[Any]) -> None:
    """An inherited award keeps to those of its tables that the new standings still have."""
    old, new = (
        {str(each.get("id")) for each in tables if isinstance(each, dict)}
        for tables in (inherited.get("standings", ()), standings)
    )
    for award in inherited.get("awards", ()):
        if isinstance(award, dict) and isinstance(tables := award.get("tables"), list):
            award["tables"] = [table for table in tables if str(table) not in old - new] or tables


def _merge(inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Tables merge key by key, lists are replaced, and `false` in place of a table removes it."""
    merged = dict(inherited)
    for key, value in own.items():
        old = inherited.get(key)
        if isinstance(old, dict) and isinstance(value, dict) and key not in _REPLACED_WHOLE:
            merged[key] = _merge(old, value)
        elif value is False and isinstance(old, dict | str | datetime):
            del merged[key]
        else:
            merged[key] = value
    return merged

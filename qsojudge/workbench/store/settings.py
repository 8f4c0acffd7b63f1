"""Changes keys of `contest.toml` and of the rules file, and keeps their comments and the keys that it was not given."""

from collections.abc import Mapping
from datetime import date, datetime
from operator import attrgetter
from pathlib import Path
from typing import Any

import tomlkit
from msgspec.structs import replace
from tomlkit import TOMLDocument
from tomlkit.items import AoT, Table

from log_check import disk
from log_check.problems import JudgingError
from log_check.rules import Rules, load_rules, preset_names
from log_check.toml_files import parse_toml, validate
from qsojudge.folder import SETTINGS_FILE, ContestFolder, ContestSettings
from qsojudge.new_contest import create_folder
from qsojudge.workbench.store.edits import digest, editable, inline, save_text, text_of
from qsojudge.workbench.store.safe_names import vacant_path

_RULES_FILE = "rules.toml"


def create_contest(path: Path, preset: str, first_day: date) -> None:
    create_folder(path, preset)
    change_rules(ContestFolder.open(path), preset, first_day)


def version(folder: ContestFolder) -> str:
    """Of all that the settings form shows."""
    rules = _own_rules_file(folder)
    return digest(folder.settings.model_dump(exclude={"final"}), rules and text_of(rules))


def written_settings(folder: Path) -> dict[str, Any]:
    """As the file has them, before defaults and other languages are filled in."""
    return parse_toml(text_of(folder / SETTINGS_FILE), SETTINGS_FILE)


def settings_text(folder: Path, changes: Mapping[str, object]) -> str:
    """The file with these keys changed; None removes one. Raises JudgingError for a value that it may not hold."""
    text = _changed(folder / SETTINGS_FILE, changes)
    validate(parse_toml(text, SETTINGS_FILE), ContestSettings, "", SETTINGS_FILE)
    return text


def change_settings(folder: Path, changes: Mapping[str, object]) -> None:
    if (text := settings_text(folder, changes)) != text_of(folder / SETTINGS_FILE):
        save_text(folder / SETTINGS_FILE, text)


def preset_of(folder: ContestFolder) -> str | None:
    """None for rules that the committee wrote itself."""
    rules = _own_rules_file(folder)
    named = parse_toml(text_of(rules), rules.name).get("extends") if rules else folder.settings.rules
    name = str(named).strip().lower()
    return name if name in preset_names() else None


def first_day_of(rules: Rules) -> date:
    return rules.tours[0].start.date()


def change_rules(folder: ContestFolder, preset: str | None, first_day: date) -> None:
    """With no `preset`, the rules go on extending what they did. Raises JudgingError if they would not load."""
    rules = load_rules(folder.settings.rules, folder.path)
    shift = first_day - first_day_of(rules)
    if preset in (None, preset_of(folder)) and not shift:
        return
    changes: dict[str, object] = {**({"extends": preset} if preset else {}), "first_day": first_day}
    if preset in (None, preset_of(folder)):
        # A deadline that is written as a moment would stay behind, and make every log late.
        changes |= {f"deadlines.{kind}": when + shift for kind, when in rules.deadlines if isinstance(when, datetime)}
    change_rule_keys(folder, changes)


def change_rule_keys(folder: ContestFolder, changes: Mapping[str, object]) -> None:
    """A key may be dotted. None takes it away, even if it is inherited. Raises JudgingError if they would not load."""
    own = _own_rules_file(folder)
    path = own or vacant_path(folder.path / _RULES_FILE)
    changes = {**({} if own else {"extends": folder.settings.rules}), **changes}
    rules = try_rules(path, text := _changed(path, changes))
    if inherited := [key for key, value in changes.items() if value is None and attrgetter(key)(rules) is not None]:
        try_rules(path, text := _changed(path, {**changes, **dict.fromkeys(inherited, False)}))
    save_text(path, text)
    if not own:
        change_settings(folder.path, {"rules": path.name})


def try_rules(path: Path, text: str) -> Rules:
    """The rules that this file would give with this text."""
    trial = path.with_name(f".{path.name}")  # beside it, since it may extend a file of that folder
    try:
        trial.write_text(text, encoding="utf-8")
        return load_rules(trial.name, trial.parent)
    except JudgingError as mistake:
        renamed = (replace(each, file=path.name) if each.file == trial.name else each for each in mistake.problems)
        raise JudgingError(*renamed) from None
    finally:
        disk.delete(trial)


def _own_rules_file(folder: ContestFolder) -> Path | None:
    """None for a preset, and for a file outside the folder, which other contests may share."""
    path = folder.path / folder.settings.rules
    return path if path.is_file() and path.resolve().is_relative_to(folder.path.resolve()) else None


def _changed(path: Path, changes: Mapping[str, object]) -> str:
    document = editable(text_of(path) or "format = 1\n", path.name)
    for dotted, value in changes.items():
        section, _, key = dotted.rpartition(".")
        if section and not isinstance(document.get(section), dict):
            if value is None:
                continue
            document[section] = tomlkit.table()
        table: Any = document[section] if section else document
        if value is None:
            table.pop(key, None)
        elif table.get(key) != value:
            _set(table, key, value)
    return tomlkit.dumps(document)


def _set(table: TOMLDocument | Table, key: str, value: Any) -> None:
    """A value that stands as [tables] is changed in place, for the comments inside it."""
    old = table.get(key)
    if isinstance(old, AoT) and isinstance(value, list):
        del old[len(value) :]
        for at, member in enumerate(value):
            if at == len(old):
                old.append(tomlkit.table())
            _fill(old[at], member)
    elif isinstance(old, Table) and isinstance(value, dict):
        _fill(old, value)
    else:
        table[key] = inline(value)


def _fill(table: Table, values: dict[str, object]) -> None:
    for key in [key for key in table if key not in values]:
        del table[key]
    for key, value in values.items():
        if table.get(key) != value:
            _set(table, key, value)

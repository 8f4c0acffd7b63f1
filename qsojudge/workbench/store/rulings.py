"""Adds rulings to the decisions files and withdraws them, leaving the rest of each file as its author wrote it."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path

import tomlkit
from tomlkit.items import Array

from log_check.decisions import Ruling, parse_decisions
from log_check.problems import tr
from qsojudge.folder import ContestFolder
from qsojudge.workbench.failures import Refusal
from qsojudge.workbench.store.edits import digest, editable, inline, save_text, text_of
from qsojudge.workbench.store.judge_name import judge_name

_MAIN_FILE = "decisions.toml"
_NEW_FILE = "format = 1\n"
_ARRAY_KEY = re.compile(r"^ruling\s*=", re.MULTILINE)
_TABLE_HEADER = re.compile(r"\s*\[\[\s*ruling\s*]]")


def substance(ruling: Ruling) -> str:
    """What a ruling says and who made it, wherever it stands."""
    return digest(ruling.substance(), ruling.judge, ruling.date)


def identify(rulings: Sequence[Ruling]) -> dict[str, Ruling]:
    """By a name that outlasts edits to the rest of the files. Two equal penalties in one file are two rulings."""
    named: dict[str, Ruling] = {}
    for ruling in rulings:
        names = (f"{digest(ruling.file, substance(ruling))}-{number}" for number in range(len(rulings)))
        named[next(name for name in names if name not in named)] = ruling
    return named


def draft(folder: ContestFolder, keys: Mapping[str, object]) -> Ruling:
    """The ruling as it will be read back. Raises JudgingError if it is not one."""
    return parse_decisions(_table(keys), _last_file(folder).name)[0]


def append(folder: ContestFolder, orders: Sequence[Mapping[str, object]]) -> None:
    """To the file that is read last, because of two rulings on one matter the later holds."""
    path = _last_file(folder)
    text = text_of(path) or _NEW_FILE
    expected = [*parse_decisions(text, path.name), *(draft(folder, keys) for keys in orders)]
    if _is_in_tables(text):
        text = text.rstrip() + "\n" + "".join(f"\n{_table(keys)}" for keys in orders)
    else:
        document = editable(text, path.name)
        document["ruling"].extend(map(inline, orders))
        text = tomlkit.dumps(document)
    _save(path, text, expected)


def without(rulings: Sequence[Ruling], withdrawn: Ruling) -> list[Ruling]:
    """A copy in another file would take the place of the ruling, so it goes too."""
    said = withdrawn.substance()
    copies = (r for r in rulings if r.file != withdrawn.file and r.substance() == said)
    gone = {id(ruling) for ruling in (withdrawn, *copies)}
    return [ruling for ruling in rulings if id(ruling) not in gone]


def keep_only(folder: ContestFolder, rulings: Sequence[Ruling], kept: Sequence[Ruling]) -> None:
    """The others of the folder's `rulings` become comments, so that the file still tells what the panel did."""
    staying = set(map(id, kept))
    for path in folder.decision_files():
        own = [ruling for ruling in rulings if ruling.file == path.name]
        if gone := [at for at, ruling in enumerate(own) if id(ruling) not in staying]:
            text = text_of(path)
            for at in reversed(gone):
                text = _commented_out(text, own[at].line) if _is_in_tables(text) else _cut_out(text, path.name, at)
            _save(path, text, [ruling for ruling in own if id(ruling) in staying])


def _last_file(folder: ContestFolder) -> Path:
    return [folder.path / _MAIN_FILE, *folder.decision_files()][-1]


def _is_in_tables(text: str) -> bool:
    """The other way to write rulings is one array of inline tables."""
    return not _ARRAY_KEY.search(text)


def _table(keys: Mapping[str, object]) -> str:
    return "[[ruling]]\n" + tomlkit.dumps({key: _laid_out(key, value) for key, value in keys.items()})


def _laid_out(key: str, value: object) -> object:
    item = inline(value)
    return item.multiline(len(item) > 1) if key == "qsos" and isinstance(item, Array) else item


def _commented_out(text: str, header_line: int) -> str:
    lines = text.split("\n")
    first = header_line - 1
    end = next((at for at in range(first + 1, len(lines)) if _TABLE_HEADER.match(lines[at])), len(lines))
    block = [line if line.lstrip().startswith("#") or not line.strip() else f"# {line}" for line in lines[first:end]]
    return "\n".join([*lines[:first], f"# Withdrawn / Отозвано: {_signature()}", *block, *lines[end:]])


def _cut_out(text: str, name: str, index: int) -> str:
    document = editable(text, name)
    del document["ruling"][index]
    return tomlkit.dumps(document)


def _save(path: Path, text: str, expected: Sequence[Ruling]) -> None:
    """Whatever the layout of the file, nothing is written unless it reads back as intended."""
    if list(map(substance, parse_decisions(text, path.name))) != list(map(substance, expected)):
        message = tr(
            "%(name)s is laid out in a way that cannot be changed safely. Make this change in the file itself.",
            name=path.name,
        )
        raise Refusal(message)
    save_text(path, text)


def _signature() -> str:
    return f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, {' '.join(judge_name().split())}"

"""Changing the judges' own files: one writer at a time, all or nothing, and never over a change that was not seen."""

import codecs
import hashlib
import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import tomlkit
from filelock import FileLock

from log_check.problems import tr
from log_check.text_files import read_text
from log_check.toml_files import parse_toml
from qsojudge.files import write_whole
from qsojudge.folder import WORKSPACE
from qsojudge.workbench.failures import Outdated


class Editor:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.workspace = folder / WORKSPACE  # nothing in it is needed after the next run
        self._threads = threading.Lock()

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Keeps out the other tabs, and another workbench on the same folder."""
        self.workspace.mkdir(parents=True, exist_ok=True)
        with self._threads, FileLock(self.workspace / "lock"):
            yield


def text_of(path: Path) -> str:
    """Empty for a file that is not there."""
    return read_text(path, path.name) if path.exists() else ""


def editable(text: str, name: str) -> tomlkit.TOMLDocument:
    """Of any text that the program's own reader takes. Raises JudgingError, in that reader's words, for another."""
    parse_toml(text, name)
    # Without a last line end, a table that is added would start on the last line.
    return tomlkit.parse(text.replace("\xa0", " ").removesuffix("\n") + "\n")


def save_text(path: Path, text: str, *, for_excel: bool = False) -> None:
    """In UTF-8, with the file's own line ends. It is on the disk when this returns."""
    before = path.read_bytes() if path.exists() else b""
    if b"\r\n" in before or b"\r\0\n" in before:
        text = text.replace("\n", "\r\n")
    # Excel needs the byte-order mark to read a CSV file as UTF-8.
    write_whole(
        path.resolve(), text.encode("utf-8-sig" if for_excel or before.startswith(codecs.BOM_UTF8) else "utf-8")
    )
    # A virus scanner may have taken hold of it by now. It is saved, and the system will write it out.
    with suppress(PermissionError), path.open("ab") as written:
        os.fsync(written.fileno())


def inline(value: object) -> object:
    """A value for tomlkit that stays under its key. As a [table] it would take in the keys written below it."""
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: inline(member) for key, member in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(inline, value))
        return array.multiline(any(isinstance(member, Mapping) for member in value))
    return value


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:16]


def require_unchanged(name: str, version_shown: str, version_now: str) -> None:
    if version_shown != version_now:
        message = tr(
            "Nothing was saved: %(name)s has changed since this page was opened, in another tab "
            "or another program. Reload the page to see it as it is now.",
            name=name,
        )
        raise Outdated(message)

"""Listing, hashing and replacing files, as every stage needs them."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import msgspec

from log_check import disk
from log_check.containers import LITTER

# The workbench lists the logs several times for each click.
_PATHS_REMEMBERED = 1 << 15
_path_of: Callable[[str], Path] = lru_cache(maxsize=_PATHS_REMEMBERED)(Path)


def natural_order(path: Path) -> tuple[list[list[str | int]], str]:
    """A sort key that puts `ua3azz.mp3` before `ua3azz-2.mp3`, and that before `UA3AZZ-10.mp3`."""
    return _natural_order(str(path))


@lru_cache(maxsize=_PATHS_REMEMBERED)
def _natural_order(text: str) -> tuple[list[list[str | int]], str]:
    path = Path(text)
    pieces = (re.split(r"([0-9]+)", name.casefold()) for name in (*path.parent.parts, path.stem))
    return [[int(piece) if index % 2 else piece for index, piece in enumerate(name)] for name in pieces], text


def files_under(folder: Path) -> list[Path]:
    """The files that a person put in a folder and its subfolders, in natural order."""
    return sorted(_walk(folder, frozenset()), key=natural_order) if folder.is_dir() else []


def _walk(folder: Path, parents: frozenset[Path]) -> Iterator[Path]:
    # Recordings often live on another disk behind a link, so links are followed, but not round in a circle.
    real = folder.resolve()
    if real in parents:
        return
    with os.scandir(folder) as listing:
        entries = [entry for entry in listing if not LITTER.fullmatch(entry.name)]
    for entry in entries:
        path = _path_of(entry.path)
        kind = path if entry.is_symlink() else entry  # the listing knows the rest without asking the disk
        if kind.is_dir():
            yield from _walk(path, parents | {real})
        elif kind.is_file() or not path.exists():  # a broken link is kept, so that its reader names it
            yield path


def shown_name(path: Path, folder: Path) -> str:
    """The path as results give it: from the folder, with forward slashes, and valid Unicode whatever its bytes."""
    relative = path.relative_to(folder) if path.is_relative_to(folder) else Path(path.name)
    return os.fsencode(relative.as_posix()).decode("utf-8", "backslashreplace")


def sha256_of(path: Path) -> str:
    """Empty for a file that cannot be read: the stage that needs the file says why."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""


def write_whole(path: Path, data: bytes) -> None:
    """The file holds its old content or all of the new, whenever the program is stopped."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(data)
        disk.replace(partial, path)
    except OSError as failure:
        raise OSError(failure.errno, failure.strerror, str(path)) from failure
    finally:
        with suppress(OSError):  # it is hidden, and must not hide the cause
            disk.delete(partial)


def write_json(path: Path, record: object) -> None:
    """Indented, since people read these files too."""
    data = msgspec.json.format(msgspec.json.encode(record)) + b"\n"
    if path.exists() and not path.is_file():  # a pipe or a device must be written to, not replaced
        path.write_bytes(data)
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path.resolve(), data)

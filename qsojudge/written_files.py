"""Telling the files that the program wrote from those that a person put among them."""

import os
from collections.abc import Collection
from pathlib import Path

from log_check import disk


def listing(root: Path, part: str) -> list[str]:
    """The part itself and everything under it, as paths from `root`. Contents come before their folder."""
    found = []
    for folder, folders, files in os.walk(root / part, topdown=False):
        prefix = Path(folder).relative_to(root).as_posix()
        found += [f"{prefix}/{name}" for name in (*files, *folders)]
    return [*found, part]


def delete_written(root: Path, part: str, written: Collection[str]) -> None:
    """Deletes what is in `written`, but no folder that still holds anything else. Links are never followed."""
    for name in listing(root, part):
        if name not in written:
            continue
        path = root / name
        if path.is_symlink() or not path.is_dir() or not any(path.iterdir()):
            disk.make_writable(path.parent)
            disk.delete(path)


def move_back(source: Path, target: Path) -> None:
    """Moves a file or merges a folder. Whatever would overwrite something stays where it is."""
    if not os.path.lexists(source):
        return
    if not os.path.lexists(target):
        disk.rename(source, target)
    elif source.is_dir() and target.is_dir() and not source.is_symlink():
        for child in list(source.iterdir()):
            move_back(child, target / child.name)
        if not any(source.iterdir()):
            disk.delete(source)

"""Moving and deleting files on a judge's laptop, where other programs get in the way.

On Windows a virus scanner holds a new file for a moment, and OneDrive marks the folders that it copies read-only,
after which they cannot be deleted. Both show as a PermissionError.
"""

import errno
import os
import shutil
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_PAUSES_S = (0.0, 0.1, 0.4, 1.5, 3.0)
_JUNCTION = 0xA0000003  # IO_REPARSE_TAG_MOUNT_POINT


def rename(source: Path, target: Path) -> None:
    _patiently(lambda: source.rename(target), source)


def replace(source: Path, target: Path) -> None:
    _patiently(lambda: source.replace(target), source, target)


def delete(path: Path) -> None:
    """A file, a link or an empty folder, if it is there."""
    is_folder = path.is_dir() and not path.is_symlink()
    _patiently(path.rmdir if is_folder else lambda: path.unlink(missing_ok=True), path)


def delete_tree(path: Path) -> None:
    """Links are deleted, and never followed."""
    if path.is_dir() and not _is_link(path):
        make_writable(path)
        for child in list(path.iterdir()):
            delete_tree(child)
    delete(path)


def move_file(source: Path, target: Path) -> None:
    """Also to another disk. Afterwards the file is in one of the two places, never in both."""
    try:
        rename(source, target)
    except OSError as refusal:
        if refusal.errno != errno.EXDEV:
            raise
        partial = target.with_name(f".{target.name}.partial")
        try:
            shutil.copy2(source, partial)
            rename(partial, target)
            delete(source)
        except OSError:
            delete(partial)
            delete(target)
            raise


def make_writable(path: Path) -> None:
    with suppress(OSError):
        if not _is_link(path) and not (mode := path.stat().st_mode) & stat.S_IWUSR:
            path.chmod(mode | stat.S_IWUSR)


def _is_link(path: Path) -> bool:
    """A junction of Windows is one too, though Python calls it a folder."""
    return path.is_symlink() or getattr(os.lstat(path), "st_reparse_tag", 0) == _JUNCTION


def _patiently(action: Callable[[], object], *paths: Path) -> None:
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            action()
            return
        for path in paths:
            make_writable(path)
        time.sleep(pause_s)
    action()

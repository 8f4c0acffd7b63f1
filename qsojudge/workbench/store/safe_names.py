"""File names that others chose, made safe for any disk, and moves that never land on another file."""

import itertools
import re
from pathlib import Path, PurePosixPath

from log_check import disk

_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM\w|LPT\w|CONIN\$|CONOUT\$) *(\..*)?", re.IGNORECASE)
# With a few folders above it, a name must stay within the 260 characters that Windows allows a path.
_MAX_STEM_CHARS, _MAX_SUFFIX_CHARS = 60, 10


def safe_name(name: str) -> str:
    """It names no folder or device, and is not hidden."""
    plain = _FORBIDDEN.sub("_", "".join(filter(str.isprintable, name))).strip(". ").removeprefix("~$")
    path = PurePosixPath(plain or "_")
    short = (path.stem[:_MAX_STEM_CHARS] + path.suffix[:_MAX_SUFFIX_CHARS]).strip(". ") or "_"
    return f"_{short}" if _WINDOWS_DEVICE.fullmatch(short) else short


def vacant_path(wanted: Path) -> Path:
    """`ua3azz (2).log` beside a `ua3azz.log`. Case is ignored, since the folder may be moved to Windows."""
    taken = {path.name.casefold() for path in wanted.parent.glob("*")}
    copies = (wanted.with_stem(f"{wanted.stem} ({number})") for number in itertools.count(2))
    return next(path for path in itertools.chain([wanted], copies) if path.name.casefold() not in taken)


def move_beside(source: Path, wanted: Path) -> Path:
    """Moves a file to the path wanted or, if that is taken, to one beside it. Returns where it went."""
    wanted.parent.mkdir(parents=True, exist_ok=True)
    target = vacant_path(wanted)
    disk.move_file(source, target)  # audio/ may be a link to another disk
    return target

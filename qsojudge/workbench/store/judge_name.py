"""The name that signs the rulings made at this computer. It is no part of a contest, whose folder is passed around."""

import getpass
from contextlib import suppress
from pathlib import Path

from audio_check.files.downloads import cache_folder
from qsojudge.files import write_whole

LONGEST_NAME = 80


def chosen_name() -> str:
    with suppress(OSError):
        return _file().read_text(encoding="utf-8", errors="replace").strip()[:LONGEST_NAME]
    return ""


def judge_name() -> str:
    """Until the judge gives one, the name of the computer's user stands in."""
    with suppress(OSError, KeyError):  # the system knows no name for this user
        return chosen_name() or getpass.getuser()
    return "?"


def choose_name(name: str) -> None:
    _file().parent.mkdir(parents=True, exist_ok=True)
    write_whole(_file(), name[:LONGEST_NAME].encode())


def _file() -> Path:
    return cache_folder() / "qsojudge" / "judge.txt"

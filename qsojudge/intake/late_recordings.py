"""Recordings whose letters are dated after the deadline. The rules leave what follows to the panel."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path, PurePosixPath

from log_check.containers import Member, Unpacker, head_of
from log_check.input_limits import MAX_UNPACKED_AUDIO_BYTES
from log_check.letters import read_letter
from log_check.problems import Problem, tr, warning
from log_check.records import format_minute
from log_check.rules import Rules
from qsojudge.audio.file_names import match_recordings
from qsojudge.files import files_under, shown_name
from qsojudge.folder import ContestFolder

AUDIO_SUFFIXES = frozenset({".mp3", ".wav", ".wma", ".aac", ".m4a", ".flac", ".ogg", ".opus"})
RECEIVED = "received"
"""Where the workbench keeps the archives and letters that it has unpacked."""


def late_recordings(
    folder: ContestFolder, rules: Rules, names: Mapping[str, Iterable[str]]
) -> dict[str, list[Problem]]:
    """By station. `names` are those that each station's recordings may have. Only a late letter is opened."""
    found: dict[str, list[Problem]] = defaultdict(list)
    for base in (folder.audio_dir, folder.path / RECEIVED) if rules.deadlines.recordings else ():
        for path in files_under(base):
            letter = read_letter(head_of(path))
            if letter and not letter.is_forward and rules.is_late(letter.date, rules.deadlines.recordings):
                late = {
                    path / name: date
                    for name, date in _recordings_in(path, path.stat().st_mtime_ns)
                    if rules.is_late(date, rules.deadlines.recordings)
                }
                for station, files in match_recordings(list(late), base, names)[0].items():
                    when = format_minute(late[files[0]])
                    message = tr("The recording's letter is dated %(when)s UTC, after the deadline.", when=when)
                    found[station].append(warning(shown_name(path, folder.path), 0, message))
    return found


@lru_cache(maxsize=4096)
def _recordings_in(path: Path, changed_ns: int) -> list[tuple[str, int]]:
    """Each with its own letter's date, which is earlier if that letter was passed on in this one."""
    with path.open("rb") as stream:
        return [
            (each.name.lstrip("/"), each.letter.date)
            for each in Unpacker(MAX_UNPACKED_AUDIO_BYTES).members(stream, "")
            if isinstance(each, Member) and each.letter and each.letter.date
            if PurePosixPath(each.name).suffix.lower() in AUDIO_SUFFIXES
        ]

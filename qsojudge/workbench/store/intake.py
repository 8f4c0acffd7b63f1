"""Puts each file that the judge drops in where it belongs. Nothing is overwritten, and nothing is deleted."""

import filecmp
import re
import shutil
import tempfile
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Literal, NamedTuple

from msgspec import Struct

from audio_check.recording import Recording, RecordingError
from log_check import disk
from log_check.calls import is_call, to_latin
from log_check.containers import LITTER, Unpacker, head_of, is_container, unopened_archive
from log_check.entries.roster import copy_number
from log_check.input_limits import MAX_UNPACKED_AUDIO_BYTES
from log_check.letters import Letter, enclosed, read_letter
from log_check.places import TABLE_FILES
from log_check.problems import Problem, Text, tr
from log_check.ranking.norms import NORMS_FILE
from log_check.reader import read_log, read_logs
from qsojudge.files import files_under, shown_name
from qsojudge.folder import SETTINGS_FILE
from qsojudge.intake.late_recordings import AUDIO_SUFFIXES
from qsojudge.intake.late_recordings import RECEIVED as RECEIVED
from qsojudge.workbench.results.freshness import stamp_of
from qsojudge.workbench.store.edits import Editor
from qsojudge.workbench.store.safe_names import move_beside, safe_name

LOGS, AUDIO, SET_ASIDE = "logs", "audio", "set-aside"
_UNUSED = "other"
_COMMITTEE_FILES = (
    SETTINGS_FILE,
    "rules.toml",
    "entrants.csv",
    "decisions*.toml",
    "protests.toml",
    NORMS_FILE,
    *TABLE_FILES,
)
# A file with such a name goes to its reader even when it is damaged, so that the panel hears of it at every run.
_LOG_SUFFIXES = frozenset({".log", ".cbr", ".cab", ".edi", ".adi", ".adif"})
_LARGEST_PACKED_LOGS_BYTES = 2_000_000  # a hundred logs pack into less, and six minutes of MP3 do not
_KEPT_FOLDERS = 3  # a recording's folder may say whose it is

_NEITHER = tr("It is neither a log nor a recording.")
_EMPTY = tr("there is no log or recording in it")
_COMMITTEES = tr("It would change how the contest is judged, so it waits for you to confirm it.")

ArrivalKind = Literal["log", "recording", "copy", "set-aside", "unread"]
_Numbers = dict[str, int]  # by call, the highest copy number among its logs


class Arrival(Struct, frozen=True):
    name: str  # from the contest folder
    kind: ArrivalKind
    remark: Text | None = None


class _Unpacked(NamedTuple):
    name: str
    path: Path
    letter: Letter | None


def is_committee_file(name: str) -> bool:
    return any(fnmatchcase(name.lower(), pattern) for pattern in _COMMITTEE_FILES)


def take_in(editor: Editor, file: Path, sent_as: str, room_bytes: int) -> list[Arrival]:
    """Moves `file` into the contest folder. `sent_as` is its path on the judge's side, and is not trusted."""
    if any(LITTER.fullmatch(part) for part in _parts(sent_as)):
        disk.delete(file)
        return []
    if not is_container(head_of(file)):
        return [_sort(editor, file, sent_as)]
    with tempfile.TemporaryDirectory(dir=editor.workspace, ignore_cleanup_errors=True) as scratch:
        members, problems = _unpack(file, sent_as, Path(scratch), room_bytes)
        if problems or not members:
            return _keep_packed(editor, file, sent_as, members, problems)
        before = _highest_numbers(editor.folder) if _is_one_entrants(members) else {}
        arrivals = [_sort(editor, each.path, each.name, each.letter, before_archive=before) for each in members]
    name = safe_name(_parts(sent_as)[-1])
    is_of_no_use = all(each.remark == _NEITHER and not is_committee_file(Path(each.name).name) for each in arrivals)
    if is_of_no_use and read_letter(head_of(file)):  # such as a log in a Word file: its sender must be answered
        remark = _why_no_log(file)
        return [
            *arrivals,
            Arrival(shown_name(_store(editor, file, Path(LOGS, name))[0], editor.folder), "unread", remark),
        ]
    _store(editor, file, Path(RECEIVED, name))  # the proof of what was sent
    return arrivals


def _unpack(archive: Path, name: str, scratch: Path, room_bytes: int) -> tuple[list[_Unpacked], list[Problem]]:
    members, problems = [], []
    with archive.open("rb") as stream:
        unpacker = Unpacker(min(MAX_UNPACKED_AUDIO_BYTES, room_bytes // 2), scratch)  # each is copied once
        for number, member in enumerate(unpacker.members(stream, name)):
            if isinstance(member, Problem):
                problems.append(member)
                continue
            with (path := scratch / str(number)).open("wb") as copy:
                shutil.copyfileobj(member.stream, copy)
            if not member.is_letter_text:
                members.append(_Unpacked(member.name.removesuffix(".gz"), path, member.letter))
            elif _is_log(path):
                members.append(_Unpacked(f"{member.name.removesuffix('.eml')}.log", path, member.letter))
    return members, problems


def _keep_packed(
    editor: Editor, archive: Path, sent_as: str, members: list[_Unpacked], problems: list[Problem]
) -> list[Arrival]:
    """An archive that cannot be wholly read goes in whole. A run takes what it can from it, names the rest each time,
    and holds no QSO against a station whose recording may be in that rest."""
    *folders, name = map(safe_name, _parts(sent_as))
    has_sound = _is_large(archive) or any(_is_recording(each.path) for each in members)
    places = [Path(AUDIO, *_owners_folders(folders), name)] if has_sound else []
    if not has_sound or any(_is_log(each.path) for each in members):
        places.append(Path(LOGS, name))
    remark = problems[0].message if problems else _EMPTY
    arrivals = []
    for place in places:
        copy = Path(shutil.copyfile(archive, archive.with_suffix(".copy.upload")))
        try:
            arrivals.append(Arrival(shown_name(_store(editor, copy, place)[0], editor.folder), "unread", remark))
        finally:
            disk.delete(copy)
    disk.delete(archive)
    return arrivals


def _sort(
    editor: Editor, file: Path, sent_as: str, letter: Letter | None = None, *, before_archive: _Numbers | None = None
) -> Arrival:
    """A file that was packed has `before_archive`: the numbers of the logs that its archive replaces."""
    *folders, name = map(safe_name, _parts(sent_as))
    suffix = PurePosixPath(name).suffix.lower()
    among_recordings = Path(AUDIO, *_owners_folders(folders))
    kind: ArrivalKind
    if remark := unopened_archive(head_of(file)):
        kind, place = "unread", among_recordings if _is_large(file) else Path(LOGS)
    elif is_committee_file(name) and before_archive is None:
        kind, place, remark = "set-aside", Path(SET_ASIDE), _COMMITTEES
    elif not is_committee_file(name) and _is_log(file):
        kind, place = "log", Path(LOGS)
    elif suffix in _LOG_SUFFIXES or read_letter(head_of(file)):
        kind, place, remark = "unread", Path(LOGS), _why_no_log(file)
    elif suffix in AUDIO_SUFFIXES and not file.stat().st_size:
        kind, place, remark = "unread", among_recordings, tr("the file is empty")
    elif suffix in AUDIO_SUFFIXES or _is_recording(file):
        kind, place = "recording", among_recordings
    else:  # where it cannot be put to use: what an entrant has packed must not pass for the panel's rulings
        kind, place, remark = "set-aside", Path(SET_ASIDE, _UNUSED), _NEITHER
    if place == Path(LOGS) and letter and (letter.sent or letter.arrived or letter.sender):
        # It stays in a letter of its own, so that its date and its sender go wherever the file goes.
        file.write_bytes(enclosed(letter, name, file.read_bytes()))
        name = f"{PurePosixPath(name).stem}.eml"
    number = 1
    if kind == "log":
        # Of two logs of one call the higher number is judged, so the one added last gets it, whatever its name.
        # A folder, or an archive of many entrants' logs, keeps its names: the entrant list or a ruling may use them.
        earlier = _highest_numbers(editor.folder) if letter or not folders else before_archive or {}
        number += earlier.get(read_log(file).call, 0)
    path, is_new = _store(editor, file, place / name, number)
    return Arrival(shown_name(path, editor.folder), kind if is_new or remark else "copy", remark)


def _parts(sent_as: str) -> list[str]:
    return [part for part in re.split(r"[/\\]", sent_as) if part not in ("", ".", "..")] or ["_"]


def _owners_folders(folders: list[str]) -> list[str]:
    """Of a dropped contest folder, only what lies under its audio/."""
    lowered = [name.lower() for name in folders]
    inner = folders[len(lowered) - lowered[::-1].index(AUDIO) :] if AUDIO in lowered else folders
    # An archive `ua3azz.zip` may hold `audio/1.mp3`.
    named = [name for name in folders[: len(folders) - len(inner)] if any(map(is_call, _words(name)))]
    return [name.removesuffix(".zip").removesuffix(".eml") or "_" for name in (*named, *inner)][-_KEPT_FOLDERS:]


def _words(name: str) -> list[str]:
    return re.findall(r"[A-Z0-9]+", to_latin(name))


def _is_one_entrants(members: list[_Unpacked]) -> bool:
    calls = filter(None, (read_log(each.path).call for each in members))
    first = next(calls, None)
    return first is not None and all(call == first for call in calls)


def _highest_numbers(folder: Path) -> _Numbers:
    stamps = stamp_of(files_under(folder / LOGS))
    return dict(sorted(pair for stamp in stamps for pair in _numbers_in(stamp).items()))


@lru_cache(maxsize=20_000)
def _numbers_in(stamp: tuple[Path, int, int]) -> _Numbers:
    return dict(sorted((log.call, copy_number(log)) for log in read_logs(stamp[0]) if log.call and log.qsos))


def _store(editor: Editor, file: Path, place: Path, number: int = 1) -> tuple[Path, bool]:
    """Where the file's bytes now are, and whether they are new there."""
    wanted = editor.folder / place
    namesakes = (path for path in wanted.parent.glob("*") if path.name.casefold().startswith(wanted.stem.casefold()))
    filecmp.clear_cache()
    for path in namesakes:
        if path.is_file() and filecmp.cmp(file, path, shallow=False):
            disk.delete(file)
            return path, False
    with editor.alone():
        return move_beside(file, wanted if number == 1 else wanted.with_stem(f"{wanted.stem} ({number})")), True


def _is_large(archive: Path) -> bool:
    """Too large to hold only logs, as far as one can tell without opening it."""
    return archive.stat().st_size > _LARGEST_PACKED_LOGS_BYTES


def _is_log(file: Path) -> bool:
    log = read_log(file)
    return bool(log.qsos or log.unreadable_lines or (log.call and log.headers))


def _why_no_log(file: Path) -> Text:
    return next((each.message for each in read_log(file).problems if each.severity == "error"), _NEITHER)


def _is_recording(file: Path) -> bool:
    try:
        Recording(file)
    except RecordingError:
        return False
    return True

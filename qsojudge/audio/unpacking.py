"""Takes the recordings out of the archives and letters that they came in, into a folder of the program's own."""

import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from msgspec import Struct

from log_check.containers import HEAD_BYTES, Member, Unpacker, head_of, is_container, unopened_archive
from log_check.input_limits import MAX_UNPACKED_AUDIO_BYTES
from log_check.problems import Problem, error, tr, warning
from qsojudge.audio.file_names import is_recording
from qsojudge.files import natural_order, shown_name

# What Windows does not allow in a name, or at its end, or as one.
_FORBIDDEN = re.compile(r'[<>:"|?*\\]|[. ]$|^(?=(?:CON|PRN|AUX|NUL|COM\d|LPT\d)(?:\.|$))', re.IGNORECASE)
_LONGEST_STEM, _DEEPEST = 60, 6  # so that a path stays within Windows' 260 characters, as a rule


class Unpacked(Struct):
    """A path is where a file seems to lie: one from `audio/ua3azz.zip` seems to lie in a folder of that name."""

    files: dict[Path, Path]  # where each really lies, in natural order
    unread: list[Path]  # containers, and parts of them, that may hold a recording but could not be read
    problems: list[Problem]


def unpack_recordings(paths: Iterable[Path], base: Path, scratch: Path) -> Unpacked:
    """Problems name files from `base`. A file that is no container stays where it is."""
    found = Unpacked({}, [], [])
    for number, path in enumerate(path for path in paths if is_recording(path)):
        name, head = shown_name(path, base), head_of(path)
        if is_container(head) or path.suffix.lower() == ".eml":
            _unpack(path, name, scratch / str(number), found)
        elif archive := unopened_archive(head):
            found.unread.append(path)
            found.problems.append(Problem(name, 0, "error", archive))
        else:
            found.files[path] = path
    found.files = {path: found.files[path] for path in sorted(found.files, key=natural_order)}
    return found


def _unpack(path: Path, name: str, folder: Path, found: Unpacked) -> None:
    known = len(found.files) + len(found.unread)
    for member in _members(path, name, folder):
        inner = _safe_path(member.file if isinstance(member, Problem) else member.name, name)
        if isinstance(member, Problem):
            found.unread.append(path / inner)
            found.problems.append(member)
        elif archive := unopened_archive(member.stream.read(HEAD_BYTES)):
            found.unread.append(path / inner)
            found.problems.append(error(member.name, 0, archive))
        elif is_recording(Path(inner)) and not member.is_letter_text:
            while path / inner in found.files:
                inner = inner.with_stem(f"{inner.stem}_")
            found.files[path / inner] = copy = folder / path.name / inner
            copy.parent.mkdir(parents=True, exist_ok=True)
            member.stream.seek(0)
            with copy.open("wb") as stream:
                shutil.copyfileobj(member.stream, stream)
    if len(found.files) + len(found.unread) == known:
        found.problems.append(warning(name, 0, tr("There is no recording in it.")))


def _members(path: Path, name: str, folder: Path) -> Iterator[Member | Problem]:
    folder.mkdir(parents=True)
    with path.open("rb") as stream:
        yield from Unpacker(MAX_UNPACKED_AUDIO_BYTES, folder).members(stream, name)


def _safe_path(member: str, container: str) -> PurePosixPath:
    """From the container's folder. What a gzip file holds is named after it."""
    parts = PurePosixPath(member.removeprefix(container).lstrip("/") or PurePosixPath(container).name).parts
    *folders, file = (PurePosixPath(_FORBIDDEN.sub("_", part)) for part in parts[-_DEEPEST:])
    file = PurePosixPath(file.stem) if file.suffix.lower() == ".gz" else file
    return PurePosixPath(*(str(each)[:_LONGEST_STEM] for each in folders), file.stem[:_LONGEST_STEM] + file.suffix[:8])

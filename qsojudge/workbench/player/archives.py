"""Recordings that lie in archives under audio/. A player must seek, so each archive is unpacked once, when needed."""

import shutil
import threading
from pathlib import Path

from log_check.containers import head_of, is_container, unopened_archive
from qsojudge.audio.unpacking import unpack_recordings
from qsojudge.workbench.results.freshness import Stamp, stamp_of
from qsojudge.workbench.store.edits import digest


def is_archive(path: Path) -> bool:
    return is_container(head := head_of(path)) or bool(unopened_archive(head))


def file_behind(path: Path) -> Path | None:
    """Results name what an archive holds as if the archive were a folder. This is the file on the disk, if any."""
    return next((each for each in (path, *path.parents) if each.is_file()), None)


class Archives:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._unpacked: dict[Stamp, dict[Path, Path]] = {}
        self._lock = threading.Lock()

    def recordings_in(self, file: Path) -> dict[Path, Path]:
        """Where each can be read, by the path that it seems to have. A file that is no archive holds itself."""
        if not is_archive(file):
            return {file: file}
        stamp = stamp_of([file])
        with self._lock:
            if not self._unpacked:
                self.close()  # what a workbench that was killed has left
            if stamp not in self._unpacked:
                self._unpacked[stamp] = unpack_recordings([file], file.parent, self._scratch / digest(stamp)).files
            return self._unpacked[stamp]

    def close(self) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)

"""Takes a file from the browser piece by piece, so that its size is no matter and half a file is never seen."""

import re
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path

from log_check import disk
from log_check.problems import tr
from qsojudge.workbench.failures import Refusal

PIECE_BYTES = 8 << 20
# Two days of 48 kHz stereo WAV are 33 GB.
MAX_UPLOAD_BYTES = 50_000_000_000
# Left for the results, which the judge must still be able to write.
_SPARE_BYTES = 500_000_000
_ABANDONED_AFTER_S = 3600


class Uploads:
    """An upload is known by a ticket, which also holds the size that was announced."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._begun: list[Path] = []

    def begin(self, size_bytes: int) -> str:
        self._folder.mkdir(parents=True, exist_ok=True)
        for path in self._folder.glob("*.upload"):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S:
                discard(path)
        if not 0 <= size_bytes <= MAX_UPLOAD_BYTES:
            limit_gb = MAX_UPLOAD_BYTES // 10**9
            raise Refusal(tr("The file is over the limit of %(limit_gb)s GB.", limit_gb=limit_gb))
        if size_bytes > self.room_bytes():
            raise Refusal(tr("The disk has no room for this file."))
        ticket = f"{secrets.token_hex(8)}-{size_bytes}"
        self._begun.append(self._folder / f"{ticket}.upload")
        (self._folder / f"{ticket}.upload").touch()
        return ticket

    def close(self) -> None:
        """Frees the disk of the uploads that were never finished."""
        for path in self._begun:
            discard(path)

    def room_bytes(self) -> int:
        return max(0, shutil.disk_usage(self._folder).free - _SPARE_BYTES)

    def add(self, ticket: str, offset: int, piece: bytes) -> None:
        path, size_bytes = self._find(ticket)
        if offset != path.stat().st_size or offset + len(piece) > size_bytes:
            raise _broken()
        with path.open("ab") as file:
            file.write(piece)

    def finish(self, ticket: str) -> Path:
        """The whole file, for the caller to move away."""
        path, size_bytes = self._find(ticket)
        if path.stat().st_size != size_bytes:
            raise _broken()
        return path

    def _find(self, ticket: str) -> tuple[Path, int]:
        parts = re.fullmatch(r"[0-9a-f]{16}-([0-9]{1,12})", ticket)
        if not parts or not (path := self._folder / f"{ticket}.upload").is_file():
            raise _broken()
        return path, int(parts[1])


def _broken() -> Refusal:
    return Refusal(tr("The file did not arrive whole. Add it again."))


def discard(upload: Path) -> None:
    """One that another program still holds is left, and goes with the abandoned ones."""
    with suppress(OSError):
        disk.delete(upload)

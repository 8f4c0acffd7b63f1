"""Finished audio checks, one file each, named by all that the check depends on."""

import hashlib
import time
from pathlib import Path

import msgspec

from audio_check.audit.seeds import secret_seed
from log_check.disk import delete
from qsojudge.audio.tasks import Heard
from qsojudge.files import write_whole

# An entry is this mark, the SHA-256 of its key and body, and the body. Another version's entry is simply not found.
_FORMAT = b"qsojudge audio cache 1\n"
_HEADER_BYTES = len(_FORMAT) + hashlib.sha256().digest_size
# Longer than any term for protests, so a log that is put back as it was is not heard again.
_KEEP_UNUSED_S = 30 * 24 * 3600


class AudioCache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def get(self, key: str) -> Heard | None:
        """None for an entry that is absent or damaged in any way."""
        path = self._path(key)
        try:
            data = path.read_bytes()
            body = data[_HEADER_BYTES:]
            if data[:_HEADER_BYTES] != _header(key, body):
                return None
            path.touch()
            return msgspec.msgpack.decode(body, type=Heard)
        except (OSError, msgspec.DecodeError):
            return None

    def put(self, key: str, heard: Heard) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        body = msgspec.msgpack.encode(heard)
        write_whole(self._path(key), _header(key, body) + body)

    def seed(self, occasion: str) -> str:
        """Of the draws, where the settings name none. Kept here, it goes with the output folder to another laptop."""
        path = self._folder / "seed.txt"
        if not (path.is_file() and (seed := path.read_text(encoding="ascii", errors="replace").strip())):
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(path, (seed := secret_seed(occasion)).encode())
        return seed

    def prune(self) -> None:
        """Drops the entries that no run has used for a month, and those that a killed run left half written."""
        for path in self._folder.glob("*.heard*"):
            if path.suffix != ".heard" or time.time() - path.stat().st_mtime > _KEEP_UNUSED_S:
                delete(path)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.heard"


def _header(key: str, body: bytes) -> bytes:
    return _FORMAT + hashlib.sha256(key.encode() + body).digest()

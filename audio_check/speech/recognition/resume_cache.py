"""What has been heard of a long tape so far, so that a run that was killed goes on from there.

An entry is named by the hash of its chunk of sound, the checkpoint and this package, so none is ever out of date.
It only saves time: no fault in it may stop a check.
"""

import hashlib
import io
import os
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec
import numpy as np

from audio_check.files.chunks import Chunk
from audio_check.files.downloads import cache_folder
from audio_check.speech.recognition.utterances import EncodedUtterance

_KEEP_S = 7 * 24 * 3600  # the entries of a run that nobody resumed


class ResumeCache:
    def __init__(self, settings: bytes) -> None:
        """`settings` is all else that the hearing of a chunk depends on."""
        sources = sorted(e for e in Path(__file__).parents[1].rglob("*") if e.suffix in (".py", ".toml", ".npz"))
        self._salt = hashlib.sha256(b"".join([settings, *(path.read_bytes() for path in sources)]))
        self._folder = cache_folder() / "qsojudge" / "speech"
        self._used: list[Path] = []

    def entry(self, chunk: Chunk) -> Path:
        digest = self._salt.copy()
        digest.update(f"{chunk.start_s} {chunk.end_s}".encode() + chunk.samples.tobytes())
        self._used.append(self._folder / digest.hexdigest())
        return self._used[-1]

    def get(self, entry: Path) -> list[EncodedUtterance] | None:
        """None for an entry that is absent or damaged."""
        try:
            return msgspec.msgpack.decode(
                zlib.decompress(entry.read_bytes()), type=list[EncodedUtterance], dec_hook=_as_array
            )
        except (OSError, zlib.error, msgspec.DecodeError):
            return None

    def put(self, entry: Path, encoded: Sequence[EncodedUtterance]) -> None:
        partial = entry.with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            packed = msgspec.msgpack.encode(encoded, enc_hook=_as_bytes)
            partial.write_bytes(zlib.compress(packed, 0))  # for its checksum
            partial.replace(entry)

    def close(self) -> None:
        """The station's tapes have been heard to the end."""
        for path in self._folder.glob("*"):
            with suppress(OSError):
                if path in self._used or time.time() - path.stat().st_mtime > _KEEP_S:
                    path.unlink()


def _as_bytes(array: np.typing.NDArray[np.generic]) -> bytes:
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def _as_array(_: type, data: bytes) -> object:
    return np.load(io.BytesIO(data))

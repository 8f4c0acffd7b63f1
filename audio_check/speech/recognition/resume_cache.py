"""What has been heard of a long tape so far, so that a run that was killed goes on from there.

An entry is named by the hash of its chunk of sound, the checkpoint and this package, so none is ever out of date.
It only saves time: no fault in it may stop a check.
"""

import hashlib
import io
import os
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import msgspec
import numpy as np

from audio_check.files.chunks import Chunk
from audio_check.files.downloads import cache_folder

_KEEP_S = 7 * 24 * 3600  # the entries of a run that nobody resumed

_Heard = TypeVar("_Heard")


class ResumeCache:
    def __init__(self, settings: bytes) -> None:
        """`settings` is all else that the hearing of a chunk depends on."""
        sources = sorted(e for e in Path(__file__).parents[1].rglob("*") if e.suffix in (".py", ".toml", ".npz"))
        self._salt = hashlib.sha256(b"".join([settings, *(path.read_bytes() for path in sources)]))
        self._folder = cache_folder() / "qsojudge" / "speech"
        self._used: list[Path] = []

    def heard(self, chunk: Chunk, asked: str, kind: type[_Heard], hear: Callable[[], _Heard]) -> _Heard:
        """What `hear` returns, unless an earlier run was asked the same of this chunk, and its entry is whole."""
        digest = self._salt.copy()
        digest.update(f"{chunk.start_s} {chunk.end_s} {asked}".encode() + chunk.samples.tobytes())
        self._used.append(entry := self._folder / digest.hexdigest())
        with suppress(OSError, zlib.error, msgspec.DecodeError):
            return msgspec.msgpack.decode(zlib.decompress(entry.read_bytes()), type=kind, dec_hook=_as_array)
        heard, partial = hear(), entry.with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            partial.write_bytes(zlib.compress(msgspec.msgpack.encode(heard, enc_hook=_as_bytes), 0))  # for a checksum
            partial.replace(entry)
        return heard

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

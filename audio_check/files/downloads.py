"""Downloads into the user's cache, which are checked, and either whole or absent."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock

from audio_check.progress import Progress
from log_check import disk

_TIMEOUTS_S = (20, 120)  # to connect, and between bytes. Then the server is out of reach, and the rest is still judged
_BLOCK_BYTES = 1 << 20  # a step of the progress bar


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")


def make_once(target: Path, write: Callable[[Path], None]) -> Path:
    """`write` works in a side folder. Of several workers that want the file, one writes it and the others wait."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(target.with_suffix(".lock")):
        for left in target.parent.glob(f"{target.name}-*.partial"):  # by a run that was killed
            shutil.rmtree(left, ignore_errors=True)
        if not target.is_file():
            with tempfile.TemporaryDirectory(".partial", f"{target.name}-", target.parent) as folder:
                write(path := Path(folder, target.name))
                disk.replace(path, target)
    return target


def fetch(address: str, sha256: str, progress: Progress, path: Path) -> None:
    """Raises OSError."""
    import requests

    digest, server = hashlib.sha256(), address.split("/")[2]
    try:
        with requests.get(address, stream=True, timeout=_TIMEOUTS_S) as answer, path.open("wb") as file:
            answer.raise_for_status()
            size = int(answer.headers.get("Content-Length", 0))
            for block in answer.iter_content(_BLOCK_BYTES):
                file.write(block)
                digest.update(block)
                progress(min(1.0, file.tell() / size) if size else 0.0)
    except requests.RequestException as cause:  # whose own text is a paragraph
        raise OSError(f"{server}: {type(cause).__name__}") from cause
    if digest.hexdigest() != sha256:
        raise OSError(f"{server}: wrong SHA-256")

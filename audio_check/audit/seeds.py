"""The seed of the draw, where the panel names none. Nothing that an entrant sends has any part in it."""

import hmac
import secrets
from pathlib import Path

from audio_check.files.downloads import cache_folder, make_once

_DIGITS = 20  # as election audits throw with dice


def secret_seed(occasion: str) -> str:
    """The same for one occasion on one computer, so that a second run asks for the same QSOs."""
    try:
        key = make_once(cache_folder() / "qsojudge" / "draw.key", _write_key).read_bytes()
    except OSError:
        key = b""
    digest = hmac.digest(key or secrets.token_bytes(), occasion.encode(), "sha256")
    return f"{int.from_bytes(digest) % 10**_DIGITS:0{_DIGITS}}"


def _write_key(path: Path) -> None:
    path.write_bytes(secrets.token_bytes())

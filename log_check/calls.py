"""Call signs: one spelling for each, and what their parts mean."""

import re
from functools import lru_cache

LOOK_ALIKES = dict(zip("АВЕКМНОРСТУХІØ", "ABEKMHOPCTYXI0", strict=True))
"""Letters that people type for the Latin letter or the digit that looks the same."""

_TO_LATIN = str.maketrans(LOOK_ALIKES)
CALL_PATTERN = r"(?:[A-Z0-9]{1,4}/)?(?:[A-Z]{1,2}|\d[A-Z]{1,2})\d{1,4}[A-Z][A-Z0-9]{0,7}(?:/[A-Z0-9]{1,4}){0,2}"
_CALL = re.compile(CALL_PATTERN, re.ASCII)
_LISTENER = re.compile(r"[A-Z]{1,2}\d[A-Z]?(?:-\d+)+")
# These say how a station operates, not where.
_MANNER_SUFFIXES = frozenset({"P", "M", "A", "QRP", "QRPP", "LH", "J", "YL", "FF"})
_WINDOWS_DEVICES = re.compile(r"CON|PRN|AUX|NUL|COM\d|LPT\d", re.IGNORECASE)
_MAX_STEM_CHARS = 40


def to_latin(text: str) -> str:
    """Upper case, with Latin letters for their Cyrillic look-alikes."""
    upper = text.upper()
    return upper if upper.isascii() else upper.translate(_TO_LATIN)


def normalise_call(text: str) -> str:
    return "".join(to_latin(text).split())


@lru_cache(maxsize=1 << 15)
def is_call(text: str) -> bool:
    return _CALL.fullmatch(text) is not None


def is_listener_call(text: str) -> bool:
    """A listener's number, such as UA3A-12."""
    return _LISTENER.fullmatch(text) is not None


def split_call(call: str) -> tuple[str, str]:
    """The home call, and the prefix or digit of the place that it signs from ("" at home)."""
    first, *rest = call.split("/")
    parts = [part for part in (first, *(part for part in rest if part not in _MANNER_SUFFIXES)) if part]
    home = max(parts, key=lambda part: (is_call(part), len(part)), default="")
    return home, next((part for part in parts if part != home), "")


def file_stem(text: str) -> str:
    """A name for a call or a code that is safe in a URL and on any file system."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", text)[:_MAX_STEM_CHARS].strip("-") or "_"
    return f"{stem}_" if _WINDOWS_DEVICES.fullmatch(stem) else stem

"""The index behind the search by call."""

from collections.abc import Iterable

import msgspec
from msgspec import Struct


class SearchRow(Struct, frozen=True, array_like=True):
    address: str  # from the language's folder
    calls: tuple[str, ...]  # the first is the one to show
    name: str
    detail: str


def search_index(rows: Iterable[SearchRow]) -> bytes:
    """A script rather than JSON, because a page opened from a disk may load scripts and may not fetch files."""
    return b"window.searchIndex = " + msgspec.json.encode(sorted(rows, key=lambda row: row.calls[0])) + b";\n"

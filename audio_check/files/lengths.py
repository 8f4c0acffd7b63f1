"""What the bytes of an audio file say of its length, and where files that were joined end to end begin.

FFmpeg trusts a header. A recorder that crashed, or passed 4 GB, has left a wrong one, and joined files have several.
"""

import mmap
import re
import struct
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from msgspec import Struct

_ASF_HEADER = bytes.fromhex("3026b2758e66cf11a6d900aa0062ce6c")
_ASF_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
# How each container begins: a literal to search for, its place, and the whole opening. MP3 and bare AAC need no
# cutting, since every frame stands alone.
_OPENINGS = (
    (b"WAVE", 8, rb"(?:RIFF|RF64)....WAVE(?:fmt |ds64|JUNK|bext|LIST)"),
    (_ASF_HEADER, 0, re.escape(_ASF_HEADER)),
    (b"OggS\0\x02", 0, rb"OggS\0\x02\0{8}"),
    (b"fLaC", 0, rb"fLaC[\0\x80]\0\0\x22"),
    (b"ftyp", 4, rb"\0\0\0.ftyp(?:M4A |mp4[12]|isom|3gp.)"),
)
_HEAD_BYTES = 1 << 16  # holds any header but for a cover picture, which is skipped
_SMALLEST_PART = 1000  # two openings this close belong to one file
_LONGEST_PAGE = 65_307  # of Ogg
_UNKNOWN_SIZE = 0x7F000000  # a recorder that did not know the length writes about the largest number that fits
_TAG_BYTES = 1 << 20  # a cover picture fits


class Part(Struct, frozen=True):
    """One file's worth of bytes."""

    start: int
    end: int
    overruns: bool = False  # sound goes on beyond the length in its header
    held_share: float = 1.0  # of the bytes that its header promises
    stated_s: float = 0.0  # where FFmpeg hides the header's length once the file falls short of it
    is_unfinished: bool = False  # it was cut short by an unknown amount
    states_length: bool = True  # otherwise FFmpeg only guesses one, from the first frames

    def promised_s(self, length_s: float) -> float:
        """Given the length that FFmpeg finds on opening it. 0 when nothing was promised."""
        return self.stated_s or length_s / max(self.held_share, 1e-6) * self.states_length


def find_parts(path: Path) -> list[Part]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        starts = [0, *_later_openings(content), len(content)]
        return [_describe(content, start, end) for start, end in pairwise(starts)]


def _later_openings(content: mmap.mmap) -> Iterator[int]:
    for literal, place, pattern in _OPENINGS:
        opening, last = re.compile(pattern, re.DOTALL), 0
        at = place if opening.match(content[:64]) else -1
        while at >= 0 and (at := content.find(literal, at + 1)) >= 0:
            if at - last > _SMALLEST_PART and opening.match(content[at - place : at + 64]):
                yield (last := at - place)


def _describe(content: mmap.mmap, start: int, end: int) -> Part:
    head = content[start : min(end, start + _HEAD_BYTES)]
    if head[8:12] == b"WAVE":
        return _describe_wav(content, start, end, head)
    if head.startswith(_ASF_HEADER) and 0 < (at := head.find(_ASF_PROPERTIES)) < len(head) - 88:
        ticks, _, preroll_ms = struct.unpack_from("<QQQ", head, at + 64)
        return Part(start, end, stated_s=ticks / 1e7 - preroll_ms / 1e3)
    if head.startswith(b"OggS"):
        at = content.rfind(b"OggS\0", max(start, end - _LONGEST_PAGE), end - 6)
        return Part(start, end, is_unfinished=at < 0 or not content[at + 5] & 4)
    if head.startswith(b"ID3") and len(head) > 10:
        start_of_sound = start + 10 + sum(byte << shift for byte, shift in zip(head[6:10], (21, 14, 7, 0), strict=True))
        head = content[start_of_sound : start_of_sound + _HEAD_BYTES]
    return Part(start, end, states_length=head[:1] != b"\xff" or bool(re.search(rb"Xing|Info|VBRI", head[:200])))


def _describe_wav(content: mmap.mmap, start: int, end: int, head: bytes) -> Part:
    at, size = 12, 0
    while at + 8 <= len(head) and head[at : at + 4] != b"data":
        at += 8 + (struct.unpack_from("<I", head, at + 4)[0] + 1) // 2 * 2
    if at + 8 > len(head):
        return Part(start, end)
    size, held = struct.unpack_from("<I", head, at + 4)[0], end - start - at - 8
    if head[12:16] == b"ds64" and len(head) >= 36:
        size = struct.unpack_from("<Q", head, 28)[0]
    elif size >= _UNKNOWN_SIZE and (size >> 24) in (0x7F, 0x80, 0xFF):
        return Part(start, end, overruns=True)
    if size > held:
        return Part(start, end, held_share=held / size)
    after = start + at + 8 + size + size % 2
    has_tags = held - size < _TAG_BYTES and re.match(rb"[A-Za-z][\w ]{3}|TAG|ID3", content[after : after + 4])
    return Part(start, end, overruns=held - size > 1 and not has_tags)

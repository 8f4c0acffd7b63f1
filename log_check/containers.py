"""Takes files out of the ZIP archives, gzip files and letters that they arrive in, and names any other container."""

import errno
import gzip
import io
import lzma
import re
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from log_check.input_limits import MAX_FILES_IN_CONTAINER, MAX_LETTER_BYTES, MAX_NESTING
from log_check.letters import Letter, is_encoded_letter, read_parts, split_mailbox
from log_check.problems import Problem, Text, error, tr

# What Windows, macOS and office programs leave in any folder that a person has opened.
LITTER = re.compile(r"\..*|~\$.*|thumbs\.db|desktop\.ini|__MACOSX", re.IGNORECASE)
HEAD_BYTES = 16_384
"""As much of a file's start as tells its kind."""

_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
_ARCHIVES = {
    rb"Rar!\x1a": "RAR",
    rb"7z\xbc\xaf\x27\x1c": "7z",
    rb"BZh\d1AY": "bzip2",
    rb"\xfd7zXZ": "xz",
    rb"\x28\xb5\x2f\xfd": "Zstandard",
    rb"MSCF\0": "CAB",
    rb"\x78\x9f\x3e\x22": "winmail.dat",
    rb".{257}ustar[\0 ]": "tar",
    rb"PK\x07\x08": "multi-part ZIP",
}
_OFFICE_PARTS = frozenset({"[Content_Types].xml", "mimetype"})
_UTF8_NAMES, _ENCRYPTED = 0x800, 0x1  # flags of a ZIP member
_EXTRA_HEAD, _UNICODE_PATH = struct.Struct("<HH"), 0x7075
_RUSSIAN_NAME = re.compile("[ -~А-яЁё№«»–—]*")
_CHUNK_BYTES = 1 << 20
_IN_MEMORY_BYTES = 1 << 25
# A damaged ZIP may ask for a version of the format that does not exist, and a damaged bzip2 member gives an OSError.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error),
    *(EOFError, OSError, ValueError, OverflowError, RecursionError, NotImplementedError),
)


class Member(NamedTuple):
    """A file out of a container. Its stream is closed when the next member is asked for."""

    name: str  # the container's name, a slash and its own; a gzip file and a letter's text keep the container's
    stream: IO[bytes]
    is_letter_text: bool = False
    letter: Letter | None = None  # the one that brought it


def head_of(path: Path) -> bytes:
    """Enough of a file to tell its kind. Empty if it cannot be read: whoever needs the file says why."""
    try:
        with path.open("rb") as stream:
            return stream.read(HEAD_BYTES)
    except OSError:
        return b""


def is_container(head: bytes) -> bool:
    """Whether a file that starts so can be unpacked. A letter in plain text needs no unpacking."""
    return head.startswith((*_ZIP, _GZIP)) or is_encoded_letter(head)


def unopened_archive(head: bytes) -> Text | None:
    """What to say about an archive of a kind that is not read."""
    kind = next((kind for mark, kind in _ARCHIVES.items() if re.match(mark, head, re.DOTALL)), None)
    if kind is None:
        return None
    return tr("this is a %(kind)s archive, which the program does not open; unpack it, or ask for a ZIP", kind=kind)


class _RefusedError(Exception):
    """Carries the cause in English and in Russian."""


class Unpacker:
    """Opens one container and those inside it. Sizes are counted as the bytes come, since an archive may lie."""

    def __init__(self, max_bytes: int, scratch: Path | None = None) -> None:
        """A large member waits in `scratch`, or else in the system's folder for temporary files."""
        self._scratch = str(scratch) if scratch else None
        self._max_bytes = self._bytes_left = max_bytes
        self._files_left = MAX_FILES_IN_CONTAINER

    def members(self, stream: IO[bytes], name: str, depth: int = 1) -> Iterator[Member | Problem]:
        """Each file, or why it cannot be had. One bad member does not stop the rest."""
        head = stream.read(HEAD_BYTES)
        stream.seek(0)
        try:
            if depth > MAX_NESTING:
                raise _RefusedError(tr("containers are nested over %(limit)s deep; unpack it", limit=MAX_NESTING))
            if head.startswith(_ZIP):
                yield from self._from_zip(stream, name, depth)
            elif head.startswith(_GZIP):
                with gzip.open(stream) as inner:
                    yield from self._take(inner, name, depth)  # type: ignore[arg-type]
            else:
                yield from self._from_letter(stream, name, depth)
        except _RefusedError as cause:
            yield error(name, 0, *cause.args)
        except _DAMAGE as cause:
            yield _damaged(name, cause)

    def _from_zip(self, stream: IO[bytes], name: str, depth: int) -> Iterator[Member | Problem]:
        with zipfile.ZipFile(stream) as archive:
            if not _OFFICE_PARTS.isdisjoint(archive.namelist()):
                raise _RefusedError(tr("this is an office document (DOCX, XLSX, ODT); save it as plain text"))
            taken: set[str] = set()
            for info in archive.infolist():
                if info.filename.endswith("/") or not (inner := _inner_name(name, _name_of(info), taken)):
                    continue
                if info.flag_bits & _ENCRYPTED:
                    yield error(inner, 0, tr("the file is under a password"))
                    continue
                try:
                    with archive.open(info) as member:
                        yield from self._take(member, inner, depth)
                except NotImplementedError:
                    message = tr(
                        "the file is packed by a method that the program does not read, such as Deflate64; unpack it"
                    )
                    yield error(inner, 0, message)
                except _DAMAGE as cause:
                    yield _damaged(inner, cause)

    def _from_letter(self, stream: IO[bytes], name: str, depth: int) -> Iterator[Member | Problem]:
        data = stream.read(MAX_LETTER_BYTES + 1)
        if len(data) > MAX_LETTER_BYTES:
            limit_mb = MAX_LETTER_BYTES // 1_000_000
            raise _RefusedError(tr("the letter is over the limit of %(limit_mb)s MB", limit_mb=limit_mb))
        letters = split_mailbox(data)
        for number, one in enumerate(letters, 1):
            its_name = f"{name}/{number}" if letters[1:] else name
            try:
                parts = read_parts(one)
            except Exception:  # the standard parser meets a malformed header with errors of many kinds
                yield error(its_name, 0, tr("the letter is damaged; save its attachments from the mail program"))
                continue
            taken: set[str] = set()
            for part in parts:
                if part.name is None:
                    yield Member(its_name, io.BytesIO(part.content), True, part.letter)
                elif inner := _inner_name(its_name, part.name, taken):
                    yield from self._take(io.BytesIO(part.content), inner, depth, part.letter)

    def _take(
        self, source: IO[bytes], name: str, depth: int, letter: Letter | None = None
    ) -> Iterator[Member | Problem]:
        self._files_left -= 1
        if self._files_left < 0:
            limit = MAX_FILES_IN_CONTAINER
            raise _RefusedError(tr("it holds over %(limit)s files, and the rest are not read", limit=limit))
        with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES, dir=self._scratch) as copy:
            while chunk := source.read(_CHUNK_BYTES):
                self._bytes_left -= len(chunk)
                if self._bytes_left < 0:
                    limit_mb = self._max_bytes // 1_000_000
                    why = tr(
                        "it unpacks to over the limit of %(limit_mb)s MB, and the rest is not read", limit_mb=limit_mb
                    )
                    raise _RefusedError(why)
                copy.write(chunk)
            copy.seek(0)
            head = copy.read(HEAD_BYTES)
            copy.seek(0)
            for each in self.members(copy, name, depth + 1) if is_container(head) else [Member(name, copy)]:
                yield each._replace(letter=each.letter or letter) if isinstance(each, Member) else each


def _damaged(name: str, cause: Exception) -> Problem:
    if isinstance(cause, OSError) and cause.errno not in (None, errno.EINVAL):  # the disk's fault, and not the file's
        raise cause
    return error(name, 0, tr("the archive is damaged or cut off; ask for it again"))


def _name_of(info: zipfile.ZipInfo) -> str:
    """Russian Windows writes the names in its DOS code page, and web mail in Windows-1251. WinRAR adds UTF-8."""
    if info.flag_bits & _UTF8_NAMES:
        return info.filename
    # `filename` will not do: only from Python 3.12 is it taken from the extra field.
    data, extra = info.orig_filename.encode("cp437", "replace"), info.extra
    while len(extra) >= _EXTRA_HEAD.size:
        kind, size = _EXTRA_HEAD.unpack_from(extra)
        value, extra = extra[_EXTRA_HEAD.size : _EXTRA_HEAD.size + size], extra[_EXTRA_HEAD.size + size :]
        stamp = b"\x01" + zlib.crc32(data).to_bytes(4, "little")  # it no longer fits a file that was renamed since
        if kind == _UNICODE_PATH and value.startswith(stamp) and value != stamp:
            return value.removeprefix(stamp).decode(errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        readings = [data.decode(page, "replace") for page in ("cp866", "cp1251")]
        return next(filter(_RUSSIAN_NAME.fullmatch, readings), readings[0])


def _inner_name(container: str, written: str, taken: set[str]) -> str:
    """A name of its own for each member, with no way out of the container; "" for litter."""
    printable = "".join(filter(str.isprintable, written))
    parts = [part for part in re.split(r"[/\\]", printable) if part not in ("", ".", "..")]
    if any(map(LITTER.fullmatch, parts)):
        return ""
    path = PurePosixPath(*parts or ["file"])
    name, copy = str(path), 1
    while name.casefold() in taken:
        copy += 1
        name = str(path.parent / f"{path.stem} ({copy}){path.suffix}")
    taken.add(name.casefold())
    return f"{container}/{name}"

"""Turns a user's file into lines, whatever encoding and line ends it was saved with."""

import re
from pathlib import Path

from log_check.code_pages import decode_bytes
from log_check.containers import unopened_archive
from log_check.input_limits import MAX_FILE_BYTES
from log_check.problems import JudgingError, Problem, error, tr

_DOCUMENTS = {
    b"PK\x03\x04": "ZIP, DOCX, XLSX",
    b"\x1f\x8b": "gzip",
    b"%PDF": "PDF",
    b"\xd0\xcf\x11\xe0": "DOC, XLS, Outlook MSG",
    b"{\\rtf": "RTF",
}
_MEDIA = re.compile(rb"ID3[\x02-\x04]|RIFF|OggS|fLaC|\x30\x26\xb2\x75|....ftyp|\xff[\xd8\xfb]|\x89PNG", re.DOTALL)
# Text has almost no control characters; in random bytes one in ten is one.
_BINARY_SHARE = 0.03
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")
_INVISIBLE = re.compile(r"[\x0b\x0c\x80-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")


def read_text(path: Path, name: str) -> str:
    """The file's text, with "\\n" for line ends. Raises JudgingError, naming the file `name`, if it is not text."""
    try:
        with path.open("rb") as stream:
            data = stream.read(min(path.stat().st_size, MAX_FILE_BYTES) + 1)
    except OSError as cause:
        raise JudgingError(cannot_open(name, cause)) from cause
    return decode_text(data, name)


def cannot_open(name: str, cause: OSError) -> Problem:
    why = cause.strerror or cause
    return error(name, 0, tr("cannot be opened: %(why)s", why=why))


def decode_text(data: bytes, name: str, *, keep_controls: bool = False) -> str:
    """With `keep_controls`, a control character stays, as the trace of whatever it has replaced."""
    if len(data) > MAX_FILE_BYTES:
        limit_mb = MAX_FILE_BYTES // 1_000_000
        raise JudgingError.at(name, tr("the file is over the limit of %(limit_mb)s MB", limit_mb=limit_mb))
    for mark, kind in _DOCUMENTS.items():
        if data.startswith(mark):
            raise JudgingError.at(
                name, tr("this is a document or an archive (%(kind)s); save it as plain text", kind=kind)
            )
    if archive := unopened_archive(data):
        raise JudgingError.at(name, archive)
    if _MEDIA.match(data):
        raise JudgingError.at(name, tr("this is a recording or a picture, not text"))
    # Editors of the DOS era, and interrupted copies, pad the end of a file.
    text = decode_bytes(data).rstrip("\x00\x1a")
    if "\r" in text:  # a file that went through two conversions has \r\r\n
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text and text.replace("\n", "").isprintable():
        return text
    if len(_CONTROLS.findall(text)) > _BINARY_SHARE * len(text) or (data and not data.strip(b"\x00")):
        raise JudgingError.at(name, tr("the file is binary, not text"))
    return _INVISIBLE.sub("", text if keep_controls else _CONTROLS.sub("", text))

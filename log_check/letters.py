"""Reads an e-mail letter, however malformed: when and by whom it was sent, its text and its attachments."""

import base64
import html
import re
from collections.abc import Iterator
from contextlib import suppress
from email.errors import HeaderParseError
from email.header import Header, decode_header
from email.message import Message
from email.parser import BytesParser
from email.policy import Compat32
from email.utils import encode_rfc2231, formatdate, mktime_tz, parsedate_tz
from typing import Any, NamedTuple

from msgspec import Struct, structs

from log_check.code_pages import decode_bytes

_BOM = b"\xef\xbb\xbf"
_FIRST_HEADER = re.compile(rb"(?:\xef\xbb\xbf)?(?:From .*\n)?(?!START-OF-LOG|CALLSIGN)[!-9;-~]+:", re.I)
_END_OF_HEADERS = re.compile(rb"\n\r*\n")
_SENDER = re.compile(rb"^(?:\xef\xbb\xbf)?from:", re.I | re.M)
_MIME = re.compile(
    rb"^content-(?:type:\s*(?:multipart|message|text/html)|transfer-encoding:\s*(?:base64|quoted))", re.I | re.M
)
_ROUTING = re.compile(rb"^(?:received|dkim-signature):", re.I | re.M)
_MAILBOX_LINE = re.compile(rb"^From \S+ +\w{3} \w{3} .*\d{4}.*\n(?=[!-9;-~]+:)", re.M)
# Lines that have lost the space that made them part of the header above.
_STRAY_LINE = re.compile(rb"\n(?![!-9;-~]+:|[ \t]|--)")
_STRAY_PARAMETER = re.compile(rb"(?<=;)(\r?\n)(?=(?:(?:file)?name[*\d]*|boundary|charset)=)", re.I)
_ENCODED_WORDS = re.compile(r"=\?[^?\s]+\?[BQ]\?[^?]*\?=(?:\s*=\?[^?\s]+\?[BQ]\?[^?]*\?=)*", re.I | re.A)
# What mail programs call any 8-bit text when they do not know better.
_VAGUE_CHARSETS = frozenset({"", "us-ascii", "iso-8859-1", "windows-1252", "unknown-8bit"})
_ZONE = re.compile(r"\d ?[-+]\d{4}\b|\b(?:GMT|UTC?|Z|[ECMP][SD]T)\b")
_FORWARD = re.compile(r"\W*(?:fwd?|пересл\w*|wg|vs)\s*(?:\[\d+\])?:", re.I)
_ADDRESS = re.compile(
    r"(?=.{1,254}$)[A-Za-z0-9_+'-]+(?:\.[A-Za-z0-9_+'-]+)*@(?:[^\W_][\w-]{0,40}\.)+[^\W\d_][\w-]{1,30}"
)
_MESSAGE_ID = re.compile(r"<[!-;=?-~]{1,200}>")
_LONGEST_HEADER = 2_000
_LAST_MINUTE = 130 * 366 * 24 * 60  # about 2100: a later date is a slip, and one after 9999 cannot be shown


class Letter(Struct, frozen=True, kw_only=True):
    """Times are minutes in UTC."""

    sent: int | None = None  # by the sender's clock
    arrived: int | None = None  # by the last mail server's, or when the letter was passed on inside another
    has_zone: bool = True  # if not, `sent` may be local time
    sender: str = ""  # the address for a reply
    subject: str = ""
    message_id: str = ""

    @property
    def date(self) -> int | None:
        """A letter cannot be sent after it has arrived, whatever the sender's clock says."""
        return min(filter(None, (self.sent, self.arrived)), default=None)

    @property
    def is_forward(self) -> bool:
        """Then its date and sender may be those of a judge who passed the log on."""
        return _FORWARD.match(self.subject) is not None


class Part(NamedTuple):
    name: str | None  # None for the letter's text
    content: bytes
    letter: Letter


class _RawHeaders(Compat32):
    """The newer policies raise errors for a malformed header, and every policy spoils one in a code page."""

    def header_fetch_parse(self, name: str, value: str) -> str:
        return value


def is_encoded_letter(head: bytes) -> bool:
    """Whether a file that starts so is a letter, or a mailbox, whose content cannot be read as it stands."""
    headers = _headers_of(head)
    is_cut = len(headers) == len(head) and _ROUTING.search(headers)  # the header that tells may lie beyond
    return bool(headers and (_MIME.search(headers) or is_cut or split_mailbox(head)[1:]))


def read_letter(head: bytes) -> Letter | None:
    """For a log that was saved with the headers of its letter above it."""
    headers = _headers_of(head)
    return _envelope(_parse(headers, headers_only=True)) if _SENDER.search(headers) else None


def split_mailbox(data: bytes) -> list[bytes]:
    """The letters of an mbox file, as mail programs export a folder; or the one letter."""
    return _MAILBOX_LINE.split(data)[1:] if _MAILBOX_LINE.match(data) else [data]


def read_parts(data: bytes) -> list[Part]:
    """The attachments, and then the text. What was forwarded as an attached letter has that letter's date."""
    message = _parse(data)
    texts: dict[str, list[Part]] = {"text/plain": [], "text/html": []}
    parts = []
    for leaf, letter in _leaves(message, outer := _envelope(message)):
        name, content = _file_name(leaf), _content(leaf)
        kind = "text/plain" if leaf.get_content_maintype() == "multipart" else leaf.get_content_type()
        if name or kind not in texts:
            parts.append(Part(name or "attachment", content, letter))
        else:
            texts[kind].append(Part(None, _decoded(content, _parameter(leaf, "charset")).encode(), letter))
    chosen = texts["text/plain"] or [
        each._replace(content=_without_markup(each.content)) for each in texts["text/html"]
    ]
    longest = max(chosen, key=lambda part: len(part.content), default=Part(None, b"", outer))
    return [*parts, longest._replace(content=b"\n".join(part.content for part in chosen))]


def enclosed(letter: Letter, name: str, content: bytes) -> bytes:
    """A letter that holds this one file, and that reads back as `letter`. The same file gives the same bytes."""
    headers = {
        "Received": letter.arrived and f"by mail; {formatdate(letter.arrived * 60, usegmt=True)}",
        "Date": letter.sent
        and formatdate(letter.sent * 60, usegmt=True).removesuffix("" if letter.has_zone else " GMT"),
        "From": letter.sender,
        "Subject": letter.subject and Header(letter.subject, "utf-8").encode(),
        "Message-ID": letter.message_id,
        "MIME-Version": "1.0",
        "Content-Type": "application/octet-stream",
        "Content-Disposition": f"attachment; filename*={encode_rfc2231(name, 'utf-8')}",
        "Content-Transfer-Encoding": "base64",
    }
    lines = "".join(f"{key}: {value}\n" for key, value in headers.items() if value)
    return f"{lines}\n".encode() + base64.encodebytes(content)


def ascii_address(text: str) -> str:
    """As a header must have it, even for a domain in .рф; "" for what is not one plain address."""
    user, _, domain = text.partition("@")
    with suppress(UnicodeError):
        if _ADDRESS.fullmatch(text):
            return f"{user}@{domain.encode('idna').decode()}"
    return ""


def _headers_of(data: bytes) -> bytes:
    if not _FIRST_HEADER.match(data := _with_line_feeds(data)):
        return b""
    end = _END_OF_HEADERS.search(data)
    return data[: end.start()] if end else data


def _with_line_feeds(data: bytes) -> bytes:
    """Old Mac programs end a line with a carriage return alone."""
    return data if b"\n" in data else data.replace(b"\r", b"\n")


def _parse(data: bytes, *, headers_only: bool = False) -> Message:
    data = _with_line_feeds(data.removeprefix(_BOM))
    headers = _headers_of(data)
    body = b"" if headers_only else _STRAY_PARAMETER.sub(rb"\1 ", data[len(headers) :])
    parser = BytesParser(policy=_RawHeaders())
    return parser.parsebytes(_STRAY_LINE.sub(b"\n ", headers) + body, headersonly=headers_only)


def _leaves(part: Message, letter: Letter) -> Iterator[tuple[Message, Letter]]:
    if not part.is_multipart():
        yield part, letter
        return
    inner: Any
    for inner in part.get_payload():
        if part.get_content_maintype() == "message" and (own := _envelope(inner)).sent is not None:
            yield from _leaves(inner, structs.replace(own, arrived=own.arrived or letter.arrived or letter.sent))
        else:
            yield from _leaves(inner, letter)


def _envelope(message: Message) -> Letter:
    date = re.sub(r"\(.*?\)", "", _header(message, "Date")).replace("MSK", "+0300")
    stamps = (_minute(str(each).rpartition(";")[2]) for each in message.get_all("Received", ()))
    senders = (_header(message, name) for name in ("Reply-To", "From"))
    addresses = (each for sender in senders for each in (*re.findall("<([^<>]*)>", sender), *re.split("[ ,;]", sender)))
    message_id = _MESSAGE_ID.search(_header(message, "Message-ID"))
    return Letter(
        sent=_minute(date),
        arrived=next(filter(None, stamps), None),
        has_zone=_ZONE.search(date) is not None,
        sender=next(filter(None, map(ascii_address, addresses)), ""),
        subject=_header(message, "Subject"),
        message_id=message_id[0] if message_id else "",
    )


def _minute(date: str) -> int | None:
    with suppress(ValueError, OverflowError, IndexError):
        if (parts := parsedate_tz(date)) and 0 < (
            minute := mktime_tz((*parts[:9], parts[9] or 0)) // 60
        ) < _LAST_MINUTE:
            return minute
    return None


def _header(message: Message, name: str) -> str:
    return _words(message.get(name, "")[:_LONGEST_HEADER])


def _words(value: str) -> str:
    """A header's text on one line, from encoded words or from the bare bytes of any code page."""

    def decode(run: re.Match[str]) -> str:
        try:
            return "".join(_decoded(data, charset or "") for data, charset in decode_header(run[0]))
        except HeaderParseError:
            return run[0]

    text = _ENCODED_WORDS.sub(decode, decode_bytes(value.encode("utf-8", "surrogateescape")))
    return "".join(filter(str.isprintable, " ".join(text.split())))


def _decoded(data: bytes | str, charset: str) -> str:
    if isinstance(data, str):
        return data
    if charset.lower() not in _VAGUE_CHARSETS:
        with suppress(LookupError, ValueError):
            return data.decode(charset)
    return decode_bytes(data)


def _parameter(part: Message, name: str, header: str = "Content-Type") -> str:
    try:
        value = part.get_param(name, "", header)
    except (TypeError, ValueError):  # the numbers of its pieces make no sense
        return ""
    if isinstance(value, tuple):
        return _decoded(value[2].encode("latin-1", "surrogateescape"), value[0] or "")
    return _words(value)


def _file_name(part: Message) -> str:
    return _parameter(part, "filename", "Content-Disposition") or _parameter(part, "name")


def _content(part: Message) -> bytes:
    if _header(part, "Content-Transfer-Encoding").lower().strip('";') == "base64":
        # Of a letter that is cut off within a group of four characters, the standard decoder gives nothing.
        digits = re.sub(r"[^A-Za-z0-9+/=]", "", str(part.get_payload())).split("=")
        return b"".join(base64.b64decode(run[: len(run) - (len(run) % 4 == 1)] + "==") for run in digits if run[1:])
    content = part.get_payload(decode=True)
    return content if isinstance(content, bytes) else b""


def _without_markup(page: bytes) -> bytes:
    broken = re.sub(r"(?i)<(?:br|/p|/div|/tr)\b[^<>]*>", "\n", page.decode())
    return html.unescape(re.sub(r"<[^<>]*>", "", broken)).encode()

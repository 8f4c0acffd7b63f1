"""Turns a user's file into lines, whatever encoding and line ends it was saved with."""

import codecs
import math
import re
from collections import Counter
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path

from log_check.calls import LOOK_ALIKES
from log_check.containers import unopened_archive
from log_check.input_limits import MAX_FILE_BYTES
from log_check.problems import JudgingError, Problem, error, tr

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOCUMENTS = {
    b"PK\x03\x04": "ZIP, DOCX, XLSX",
    b"\x1f\x8b": "gzip",
    b"%PDF": "PDF",
    b"\xd0\xcf\x11\xe0": "DOC, XLS, Outlook MSG",
    b"{\\rtf": "RTF",
}
_MEDIA = re.compile(rb"ID3[\x02-\x04]|RIFF|OggS|fLaC|\x30\x26\xb2\x75|....ftyp|\xff[\xd8\xfb]|\x89PNG", re.DOTALL)
# The likeliest first, since the first wins a tie. Windows-1252 stands in for Latin-1.
_CODE_PAGES = ("cp1251", "cp1252", "cp866", "koi8_r", "mac_cyrillic")
# Text has almost no control characters; in random bytes one in ten is one.
_BINARY_SHARE = 0.03
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")
_INVISIBLE = re.compile(r"[\x0b\x0c\x80-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
_HIGH_WORD = re.compile(rb"(?<![A-Za-z0-9])[A-Za-z0-9]*+[\x80-\xff][A-Za-z0-9\x80-\xff]*+")
_WORDS_TO_SAMPLE = 400
# The pairs of letters in these words tell Russian from the same bytes read in a wrong code page.
_RUSSIAN = """
иванов петрова сидоренко кузнецов смирнова попович васильев соколовский михайлов новиков фёдоров морозов волков
алексеевич александровна лебедев семёнов егоров павлович козлов степанов николаевна орлов андреевич макаров
никитин захаров зайцев соловьёв борисович яковлев григорьевич романов воробьёв сергеевич кузьмин фролов дмитриевич
королёв гусев киселёв ильич максимов поляков сорокин виноградов белов медведев антонов тарасов жуков баранов
филиппов комаров давыдов щербаков чернышёв шевченко юрий владимир виктор евгений игорь олег анатолий валерий
вячеслав геннадий леонид константин артём ольга елена татьяна наталья мария ирина светлана юлия анастасия
тренер кмс мсмк змс мастер спорта разряд позывной категория пол жен муж получен время команда субъект список
участники область край республика город район улица дом квартира москва россия радиоклуб школа станция детского
творчества центр спасибо за соревнования всем удачи хорошее прохождение отчёт связь антенна это был что при для
"""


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
    text = _decode(data).rstrip("\x00\x1a")
    if "\r" in text:  # a file that went through two conversions has \r\r\n
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text and text.replace("\n", "").isprintable():
        return text
    if len(_CONTROLS.findall(text)) > _BINARY_SHARE * len(text) or (data and not data.strip(b"\x00")):
        raise JudgingError.at(name, tr("the file is binary, not text"))
    return _INVISIBLE.sub("", text if keep_controls else _CONTROLS.sub("", text))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:  # UTF-16 gives each ASCII character a zero byte
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    try:
        return data.removeprefix(codecs.BOM_UTF8).decode()
    except UnicodeDecodeError:
        return _decode_mixed(data.removeprefix(codecs.BOM_UTF8))


def _decode_mixed(data: bytes) -> str:
    """A file that was edited in two programs has UTF-8 in some words and a code page in others."""
    telling = b" ".join(line for line in data.splitlines() if not line.isascii())
    words = list(dict.fromkeys(_HIGH_WORD.findall(telling)))
    sound = {word: text for word in words if "\ufffd" not in (text := word.decode("utf-8", "replace"))}
    # A short word in a code page can be UTF-8 by chance, but then it does not look like a word.
    as_utf8 = {word: text for word, text in sound.items() if _plausibility(text) > 0 or 2 * len(sound) > len(words)}
    if cut := next((word for word in words[-1:] if as_utf8 and data.endswith(word) and word[-1] in b"\xd0\xd1"), None):
        as_utf8[cut] = cut.decode("utf-8", "replace")  # the file ends in the middle of a letter
    legacy = [word for word in words if word not in as_utf8][:_WORDS_TO_SAMPLE]
    page = max(_CODE_PAGES, key=lambda page: sum(_plausibility(word[:60].decode(page, "replace")) for word in legacy))
    if not as_utf8:
        return data.decode(page, "replace")
    return _HIGH_WORD.sub(
        lambda word: (as_utf8.get(word[0]) or word[0].decode(page, "replace")).encode(), data
    ).decode()


def _plausibility(text: str) -> float:
    """How much a run of characters looks like something typed by a person: about 1 for each sound character."""
    return text.count("\xa0") + sum(
        _word_plausibility(word) for word in re.split(r"[\xa0«»№–—“”’°]", text) if not word.isascii()
    )


@lru_cache(maxsize=8192)
def _word_plausibility(word: str) -> float:
    foreign = [char for char in word if not char.isascii()]
    if not all(char.isalpha() for char in foreign):
        return -3.0 * len(foreign)
    if len(word) == 1:  # an initial tells little
        return 0.5
    odd_case = 0.0 if word.islower() or word.isupper() or word.istitle() else -3.0
    if not any("а" <= char <= "ё" for char in word.lower()):
        # Accented letters stand among plain ones.
        return odd_case + len(foreign) * (0.9 if len(foreign) <= 0.6 * len(word) else -1.0)
    if len(foreign) < len(word):  # a call or a square with look-alikes in it
        return odd_case + sum(
            (1.0 if char.isupper() else 0.7) if char.upper() in LOOK_ALIKES else -1 for char in foreign
        )
    pairs, letters = _russian_counts()
    padded = f" {word.lower()} "
    fit = sum(1.0 if pair in pairs else -1.0 for pair in pairwise(padded))
    return odd_case + fit + 0.1 * sum(math.log1p(letters[char]) for char in word.lower())


@cache
def _russian_counts() -> tuple[frozenset[tuple[str, str]], Counter[str]]:
    sample = f" {' '.join(_RUSSIAN.split())} "
    return frozenset(pairwise(sample)), Counter(sample)

"""Call signs: one spelling for each, and what their parts mean."""

import re
import zlib
from functools import cache, lru_cache
from itertools import combinations
from pathlib import Path
from typing import Literal, NamedTuple

CallParts = Literal["home", "place", "all"]
"""What tells two stations apart: the home call alone, also the place that it signs from, or also a suffix like /P."""

LOOK_ALIKES = dict(zip("АВЕКМНОРСТУХІØ", "ABEKMHOPCTYXI0", strict=True))
"""Letters that people type for the Latin letter or the digit that looks the same."""

_TO_LATIN = str.maketrans(LOOK_ALIKES)
CALL_PATTERN = r"(?:[A-Z0-9]{1,4}/)?(?:[A-Z]{1,2}|\d[A-Z]{1,2})\d{1,4}[A-Z][A-Z0-9]{0,7}(?:/[A-Z0-9]{1,4}){0,2}"
_CALL = re.compile(CALL_PATTERN, re.ASCII)
_USUAL_CALL = re.compile(r"(?:[A-Z]{1,2}|[1-9][A-Z]|[A-Z][1-9])\d[A-Z]{1,4}", re.ASCII)
_QRP = re.compile(r"(?<=[A-Z0-9]{3})[/-]QRPP?(?![A-Z0-9])")
_LONGEST_CALL = 14
_LISTENER = re.compile(r"[A-Z]{1,2}\d[A-Z]?(?:-\d+)+|[A-Z]{2,3}(?:-[A-Z])?-\d{3,}|[A-Z]{1,2}\d[A-Z]*-SWL")
# After a call these say how a station operates, though each is some country's prefix too.
_MANNERS = frozenset({"MM", "AM", "LH", "YL", "FF", "AE", "AG", "KT", "PM", "SK"})
_ONE_LETTER_PLACES = frozenset("FGIKW")  # the other letters are /P, /M, /R for a rover, /B for a beacon and the like
_ARGENTINA = re.compile(r"L[O-W2-9]|A[YZ]")  # its stations add the letter of the province that they are in
_AFLOAT, _MOVING = frozenset({"MM", "AM"}), frozenset({"M", "R", "MM", "AM"})
_WINDOWS_DEVICES = re.compile(r"CON|PRN|AUX|NUL|COM\d|LPT\d", re.IGNORECASE)
_MAX_STEM_CHARS = 40


def to_latin(text: str) -> str:
    """Upper case, with Latin letters for their Cyrillic look-alikes."""
    upper = text.upper()
    return upper if upper.isascii() else upper.translate(_TO_LATIN)


def normalise_call(text: str) -> str:
    return without_qrp("".join(to_latin(text).split()))


def without_qrp(call: str) -> str:
    """Some sign /QRP and some log it, but no licence has it."""
    return _QRP.sub("", call)


def mend_call(word: str) -> str:
    """The call that a word with O for 0, or 0 for O, must be; "" if it is a call as it stands, or none."""
    if _USUAL_CALL.fullmatch(word) or len(word) > _LONGEST_CALL:
        return ""
    home, slash, suffix = word.partition("/")
    doubtful = [at for at, char in enumerate(home) if char in "O0"]
    for count in (1, 2):
        for places in combinations(doubtful, count):
            letters = [{"O": "0", "0": "O"}[char] if at in places else char for at, char in enumerate(home)]
            # No prefix starts with a zero and no call ends in one; a zero further in may be a special call's.
            is_wrong = not is_call(home) or "0" in (home[0], home[-1])
            if is_wrong and _USUAL_CALL.fullmatch(call := "".join(letters)):
                return call + slash + suffix
    return ""


@lru_cache(maxsize=1 << 15)
def is_call(text: str) -> bool:
    return _CALL.fullmatch(text) is not None


def is_listener_call(text: str) -> bool:
    """A listener's number, such as UA3A-12 or ONL-383."""
    return _LISTENER.fullmatch(text) is not None


class Call(NamedTuple):
    home: str
    place: str = ""  # the prefix, or the digit of the call area, that it signs from; "" at home
    manners: frozenset[str] = frozenset()  # the suffixes that name no place

    @property
    def is_afloat(self) -> bool:
        """At sea or in the air, and so in no country."""
        return not _AFLOAT.isdisjoint(self.manners)

    @property
    def is_moving(self) -> bool:
        return not _MOVING.isdisjoint(self.manners)


@lru_cache(maxsize=1 << 15)
def parse_call(call: str) -> Call:
    """The place may stand before the home call or after it: CT3/DL1ZZZ is DL1ZZZ/CT3."""
    parts = [part for part in call.split("/") if part]
    if len(parts) < 2:
        return Call("".join(parts))
    # VP2V has the form of a call, and only the list of prefixes tells it from AA7V.
    at = max(range(len(parts)), key=lambda n: (is_call(parts[n]), parts[n] not in _prefixes(), len(parts[n]), n))
    home, suffixes = parts[at], parts[at + 1 :]
    places = [*parts[:at], *(suffix for suffix in suffixes if _names_a_place(suffix, home))]
    return Call(home, places[0] if places else "", frozenset(suffixes).difference(places))


def _names_a_place(suffix: str, home: str) -> bool:
    if suffix.isdigit():
        return len(suffix) == 1  # a longer number is an anniversary
    if len(suffix) == 1:
        return suffix in _ONE_LETTER_PLACES and not _ARGENTINA.match(home)
    if suffix in _MANNERS or re.match("[A-Z]{3}", suffix):  # a word, as in /YOTA or /LGT
        return False
    return any(suffix[:end] in _prefixes() for end in range(1, len(suffix) + 1))


@cache
def _prefixes() -> frozenset[str]:
    table = (Path(__file__).parent / "places/cty.dat").read_text(encoding="utf-8")
    return frozenset(re.findall(r"(?<=[ ,])[A-Z0-9]+(?=[(\[,;])", table))


def split_call(call: str) -> tuple[str, str]:
    """The home call, and the prefix or digit of the place that it signs from ("" at home)."""
    return parse_call(call)[:2]


def station_name(call: str, telling: CallParts) -> str:
    """One spelling for all the ways to write a station's call."""
    if "/" not in call:
        return call
    parsed = parse_call(call)
    manners = parsed.manners if telling == "all" else parsed.manners & _AFLOAT
    where = () if telling == "home" else (parsed.place, *sorted(manners))
    return "/".join(filter(None, (parsed.home, *where))) or call


def call_prefix(call: str) -> str:
    """As prefix awards count it: up to the last digit before the suffix, or the designator that it signs from."""
    home, away = split_call(call)
    signed = home if away.isdigit() else away or home
    prefix = match[0] if (match := re.match(r".[A-Z]*\d+", signed)) else f"{signed[:2]}0"
    return prefix[:-1] + away[-1] if away.isdigit() else prefix


def slug(code: str) -> str:
    """A part of a file's name. Codes in Cyrillic, and long ones, must not fall to one name."""
    spelt = "".join(char if char.isascii() else f"{ord(char):x}" for char in code)
    stem = file_stem(spelt).lower()
    return stem if len(spelt) <= _MAX_STEM_CHARS else f"{stem[:-9]}-{zlib.crc32(code.encode()):08x}"


def file_stem(text: str) -> str:
    """A name for a call or a code that is safe in a URL and on any file system."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", text)[:_MAX_STEM_CHARS].strip("-") or "_"
    return f"{stem}_" if _WINDOWS_DEVICES.fullmatch(stem) else stem

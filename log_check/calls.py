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
# Nearly any two letters are some country's prefix, but after a call most say something else: /LT is a lighthouse,
# /ND a naval club, /XA a province. A visitor signs the country's main prefix or one of these.
_VISITORS_PREFIXES = frozenset("W DO HG MD MI MJ MU MW PD RA SO SW UT VA YT ZM".split())  # noqa: SIM905
_PROVINCE_LETTERS = re.compile(r"L[O-W2-9]|A[YZ]|C[V-X]")  # Argentina and Uruguay add the province's letter to a call
_AFLOAT = frozenset({"MM", "AM", "MM1", "MM2", "MM3"})  # a ship may add its ITU region
_MOVING = _AFLOAT | {"M", "R"}
_WORD = re.compile("[A-Z]{3}|P$")  # as in /YOTA or /LGT: no prefix starts so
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
    if len(suffix) > len(home) and not is_call(word) and (mended := mend_call(suffix)):  # the place stands first
        return home + slash + mended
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
    parts = [f"{part[:2]}0" if part[2:] == "O" and f"{part[:2]}0" in _prefixes() else part for part in parts]  # OHO
    at = max(range(len(parts)), key=lambda n: (_likeness_to_home(parts[n]), n))
    home, before, after = parts[at], parts[:at], parts[at + 1 :]
    places = [part for part in before if not _WORD.match(part)] + [part for part in after if _names_a_place(part, home)]
    return Call(home, places[0] if places else "", frozenset((*before, *after)).difference(places))


def _likeness_to_home(part: str) -> tuple[int, ...]:
    """VP2V has the form of a call, and only the list of prefixes tells it from AA7V. No prefix ends as K1ZZ does."""
    return is_call(part), part not in _main_prefixes(), part not in _prefixes(), len(part), part[-2:].isalpha()


def _names_a_place(suffix: str, home: str) -> bool:
    if suffix.isdigit():
        return len(suffix) == 1  # a longer number is an anniversary
    if suffix in _AFLOAT or suffix == "YL" or _WORD.match(suffix):  # YL is likelier a woman than Latvia
        return False
    if suffix.isalpha():
        is_province = len(suffix) == 1 and _PROVINCE_LETTERS.match(home)
        return not is_province and (suffix in _main_prefixes() or suffix in _VISITORS_PREFIXES)
    return any(suffix[:end] in _prefixes() for end in range(1, len(suffix) + 1))


def _country_file() -> str:
    return (Path(__file__).parent / "places/cty.dat").read_text(encoding="utf-8")


@cache
def _main_prefixes() -> frozenset[str]:
    """Where countries share one, the file adds a letter: VP6/d is signed VP6D, and FO/m is FO."""
    found = re.findall(r"([A-Z0-9]+)(?:/([a-z]))?:$", _country_file(), re.MULTILINE)
    return frozenset(prefix + letter.upper() * prefix[-1].isdigit() for prefix, letter in found)


@cache
def _prefixes() -> frozenset[str]:
    return _main_prefixes().union(re.findall(r"(?<=[ ,])[A-Z0-9]+(?=[(\[,;])", _country_file()))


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

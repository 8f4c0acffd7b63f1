"""Made-up calls and logs to simulate."""

from random import Random
from string import ascii_uppercase, digits

from log_check.records import FieldKind, Qso

_PREFIXES = ("R", "RA", "RK", "RN", "RW", "RZ", "UA", "UB", "UN", "EW", "LY", "DL", "OK", "SP", "K", "JA", "9A", "4X")
_RARE_PREFIXES = ("N", "W", "AA", "EA", "ON", "OE", "TA", "I", "F", "G", "M", "2E", "S5", "E7", "HA", "YO", "PY", "VE")
_SOUND_ALIKES = (
    "SH5I",
    "BD6",
    "UV4",
    "AWJ1",
    "NDK",
    "RLA",
    "GZ7",
    "MO0",
    "CKY",
    "FU",
    "PW",
    "XD",
    "QG",
    "23",
    "89",
    "ET",
)
_BANDS_KHZ = {40: 7020.0, 20: 14030.0}  # one for each radio
_PORTABLE_SHARE = 0.02  # an estimate, like every share in the simulator that cites no count
_BAND_CHANGE_SHARE = 0.25  # of the QSOs: as often as a station with two radios, so that short logs have both


def invent_call(chance: Random) -> str:
    suffix = "".join(chance.choices(ascii_uppercase, k=chance.choice((1, 2, 2, 3, 3))))
    portable = "/" + chance.choice("P39") if chance.random() < _PORTABLE_SHARE else ""
    prefix = chance.choice(_RARE_PREFIXES if chance.random() < 0.3 else _PREFIXES)
    return prefix + "".join(chance.choices(digits, k=1 + (chance.random() < 0.03))) + suffix + portable


def miscopy(text: str, chance: Random) -> str:
    """With one letter or digit changed, half the time into one that sounds like it."""
    place = chance.choice([n for n, letter in enumerate(text) if letter != "/"])
    alphabet = (digits if text[place].isdigit() else ascii_uppercase).replace(text[place], "")
    alike = [each for group in _SOUND_ALIKES if text[place] in group for each in group if each in alphabet]
    return text[:place] + chance.choice(alike if alike and chance.random() < 0.5 else alphabet) + text[place + 1 :]


def invent_exchange(exchange: tuple[FieldKind, ...], chance: Random) -> tuple[str, ...]:
    def letters(alphabet: str, count: int) -> str:
        return "".join(chance.choices(alphabet, k=count))

    zone = str(chance.choice((5, 8, 14, 15, 18, 19, 27, 28, 28, 29, 29, 29, 30, 31, 45)))
    values = {
        "report": "599",
        "serial": f"{chance.randint(1, 400):03}",
        "square": letters("KLMN", 1) + letters("NOP", 1) + letters(digits, 2),
        "zone": zone,
        "code": letters(ascii_uppercase, 3),
        "zone-or-code": letters(ascii_uppercase, 3) if chance.random() < 0.2 else zone,
        "region": letters(ascii_uppercase, 2),
        "age": str(chance.randint(10, 19)),
    }
    return tuple(values[kind] for kind in exchange)


def invent_qsos(
    own_call: str, count: int, exchange: tuple[FieldKind, ...], *, first_minute: int, a_minute: float, seed: int = 0
) -> list[Qso]:
    """A CW log with `a_minute` QSOs a minute on average, numbered from line 1."""
    chance = Random(seed)
    own, band = invent_exchange(exchange, chance), 40
    qsos = []
    for index in range(count):
        if chance.random() < _BAND_CHANGE_SHARE:
            band = next(other for other in _BANDS_KHZ if other != band)
        sent = tuple(
            f"{index + 1:03}" if kind == "serial" else value for kind, value in zip(exchange, own, strict=True)
        )
        minute = first_minute + int((index + chance.random()) / a_minute)
        call, received = invent_call(chance), invent_exchange(exchange, chance)
        qsos.append(
            Qso(f"{own_call}.log", index + 1, minute, _BANDS_KHZ[band], band, "CW", own_call, sent, call, received)
        )
    return qsos

"""Made-up calls and logs to simulate."""

from random import Random
from string import ascii_uppercase, digits

from log_check.records import FieldKind, Qso

_PREFIXES = ("R", "RA", "RK", "RN", "RW", "RZ", "UA", "UB", "UN", "EW", "LY", "DL", "OK", "SP", "K", "JA", "9A", "4X")
_BANDS_KHZ = {40: 7020.0, 20: 14030.0}
_PORTABLE_SHARE = 0.02
_BAND_CHANGE_SHARE = 0.25


def invent_call(chance: Random) -> str:
    suffix = "".join(chance.choices(ascii_uppercase, k=chance.choice((1, 2, 2, 3, 3))))
    portable = "/" + chance.choice("P39") if chance.random() < _PORTABLE_SHARE else ""
    return chance.choice(_PREFIXES) + chance.choice(digits) + suffix + portable


def invent_exchange(exchange: tuple[FieldKind, ...], chance: Random) -> tuple[str, ...]:
    def letters(alphabet: str, count: int) -> str:
        return "".join(chance.choices(alphabet, k=count))

    zone = str(chance.choice((18, 19, 27, 28, 29, 29, 29, 30, 31)))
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

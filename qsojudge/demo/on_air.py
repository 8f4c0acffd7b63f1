"""What happened on the air, and what the tired operators wrote down."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from string import ascii_uppercase

from msgspec.structs import replace

from log_check.records import Qso
from qsojudge.demo.entrants import Entrant

_NIGHT_BANDS, _DAY_BANDS = (160, 80, 40), (20, 15, 10)
_LOWEST_KHZ = {
    "CW": {160: 1812, 80: 3512, 40: 7005, 20: 14010, 15: 21010, 10: 28010},
    "PH": {160: 1860, 80: 3620, 40: 7110, 20: 14160, 15: 21200, 10: 28450},
}
_SPREAD_KHZ = 25
_MINUTES_ON_A_BAND = 5
_ROUNDS_A_MINUTE = 2  # a QSO takes up to half a minute
_CALLS_TRIED = 6  # a station looks this far down the band for one that it has not worked

# Shares of the logged QSOs. Together they cost a log about a tenth of its QSOs, since both stations lose each.
_BUSTED_CALLS = 0.02
_WRONG_SERIALS = 0.01
_WRONG_SQUARES = 0.005
_WRONG_TIMES = 0.003
_WRONG_BANDS = 0.003
_NOT_LOGGED = 0.008
_DUPES = 0.005


def work_contest(
    entrants: Sequence[Entrant], tours: Sequence[tuple[int, int]], rng: random.Random
) -> dict[str, list[Qso]]:
    """Each station's QSOs as they really were, by call. A QSO's `line` is its serial."""
    on_air: dict[str, list[Qso]] = {entrant.call: [] for entrant in entrants}
    for tour, (first_minute, last_minute) in enumerate(tours):
        worked: set[tuple[str, str, int]] = set()
        for start in range(first_minute, last_minute + 1, _MINUTES_ON_A_BAND):
            minutes = range(start, min(start + _MINUTES_ON_A_BAND, last_minute + 1))
            offsets_khz = {entrant.call: rng.randrange(_SPREAD_KHZ) for entrant in entrants}
            staying = [entrant for entrant in entrants if start - tours[0][0] < entrant.quits_after_min]
            for band, present in _spread(staying, _DAY_BANDS if tour % 2 else _NIGHT_BANDS, rng).items():
                for minute in minutes:
                    for one, other in _pairs(present, band, worked, rng):
                        _add_qso(on_air, one, other, minute, band, offsets_khz[one.call])
    return on_air


def write_down(qsos: Sequence[Qso], rng: random.Random) -> list[Qso]:
    """The same QSOs with the slips that real logs have."""
    logged = []
    for qso in qsos:
        if rng.random() >= _NOT_LOGGED:
            logged.append(_slip(qso, rng))
        if rng.random() < _DUPES:
            logged.append(qso)
    return logged


def bust(call: str, rng: random.Random) -> str:
    return call[:-1] + rng.choice(ascii_uppercase.replace(call[-1], ""))


def _spread(entrants: Sequence[Entrant], bands: Sequence[int], rng: random.Random) -> dict[int, list[Entrant]]:
    by_band = defaultdict(list)
    for entrant in entrants:
        by_band[rng.choice(bands)].append(entrant)
    return by_band


def _pairs(
    present: Sequence[Entrant], band: int, worked: set[tuple[str, str, int]], rng: random.Random
) -> Iterator[tuple[Entrant, Entrant]]:
    """One minute on one band. The more active stations choose first, and so are the ones that call CQ."""
    for _ in range(_ROUNDS_A_MINUTE):
        active = [entrant for entrant in present if rng.random() * _ROUNDS_A_MINUTE < entrant.qsos_per_min]
        active.sort(key=lambda entrant: entrant.recorded + rng.random())
        while active:
            one = active.pop()
            for back, other in enumerate(reversed(active[-_CALLS_TRIED:]), 1):
                pair = (min(one.call, other.call), max(one.call, other.call), band)
                # A recorded station keeps to its own mode, which is all that its recording is made of.
                if pair not in worked and (one.mode == other.mode or not (one.recorded and other.recorded)):
                    worked.add(pair)
                    del active[-back]
                    yield one, other
                    break


def _add_qso(
    on_air: dict[str, list[Qso]], one: Entrant, other: Entrant, minute: int, band: int, offset_khz: int
) -> None:
    mode = one.mode if one.recorded else other.mode
    frequency_khz = _LOWEST_KHZ[mode][band] + offset_khz
    exchanges = {side.call: (f"{len(on_air[side.call]) + 1:03}", side.square) for side in (one, other)}
    for own, partner in ((one.call, other.call), (other.call, one.call)):
        line = len(on_air[own]) + 1
        on_air[own].append(
            Qso("", line, minute, frequency_khz, band, mode, own, exchanges[own], partner, exchanges[partner])
        )


def _slip(qso: Qso, rng: random.Random) -> Qso:
    serial, square = qso.received
    if rng.random() < _BUSTED_CALLS:
        return replace(qso, call=bust(qso.call, rng))
    if rng.random() < _WRONG_SERIALS:
        return replace(qso, received=(f"{int(serial) + rng.choice((1, 5, 10)):03}", square))
    if rng.random() < _WRONG_SQUARES:
        return replace(qso, received=(serial, f"{square[:3]}{(int(square[3]) + 1) % 10}"))
    if rng.random() < _WRONG_TIMES:
        return replace(qso, minute=qso.minute + rng.randint(4, 8))
    if rng.random() < _WRONG_BANDS:
        band = 20 if qso.band == 40 else 40
        return replace(qso, band=band, frequency_khz=_LOWEST_KHZ[qso.mode][band])
    return qso

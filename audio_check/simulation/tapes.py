"""A recording of a log, as a contest station would make it."""

from collections.abc import Collection, Sequence
from itertools import zip_longest
from pathlib import Path

from msgspec.structs import replace

from audio_check.simulation.conditions import Conditions
from audio_check.simulation.operating import Simulated, operate
from log_check.records import FieldKind, Qso

# One radio on a quiet band.
USUAL_PHONE = Conditions(layout="mono", search_share=0.25, neighbours_a_minute=0, pile_up_share=0, mute_tail_s=0.2)
_USUAL_CW = Conditions()


def simulate_cw(
    qsos: Sequence[Qso],
    path: Path,
    *,
    exchange: tuple[FieldKind, ...],
    absent: Collection[int] = (),
    seed: int = 0,
    conditions: Conditions = _USUAL_CW,
) -> list[Simulated]:
    """Record the QSOs at their logged minutes, less those on the `absent` lines, in the format of the path's suffix."""
    return operate([replace(qso, mode="CW") for qso in qsos], exchange, absent, seed, conditions).write(path)


def simulate_phone(
    qsos: Sequence[Qso],
    path: Path,
    *,
    exchange: tuple[FieldKind, ...] = (),
    absent: Collection[int] = (),
    seed: int = 0,
    conditions: Conditions = USUAL_PHONE,
) -> list[Simulated]:
    """The same, in each QSO's mode. A phone QSO takes a quarter of a minute, so more than three a minute run late."""
    return operate([_with_reports(qso, exchange) for qso in qsos], exchange, absent, seed, conditions).write(path)


def _with_reports(qso: Qso, exchange: tuple[FieldKind, ...]) -> Qso:
    """A report that the log left out was given on the air all the same."""
    sent, received = (
        tuple(value or ("599" if kind == "report" else "") for value, kind in zip_longest(values, exchange))
        for values in (qso.sent, qso.received)
    )
    return replace(qso, sent=sent, received=received)

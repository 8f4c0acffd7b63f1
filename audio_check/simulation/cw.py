"""A recording of a CW log as a contest station would make it."""

from collections.abc import Collection, Sequence
from pathlib import Path

from msgspec.structs import replace

from audio_check.simulation.conditions import Conditions
from audio_check.simulation.operating import Simulated, operate
from log_check.records import FieldKind, Qso

_USUAL = Conditions()


def simulate_cw(
    qsos: Sequence[Qso],
    path: Path,
    *,
    exchange: tuple[FieldKind, ...],
    absent: Collection[int] = (),
    seed: int = 0,
    conditions: Conditions = _USUAL,
) -> list[Simulated]:
    """Record the QSOs at their logged minutes, less those on the `absent` lines, in the format of the path's suffix."""
    return operate([replace(qso, mode="CW") for qso in qsos], exchange, absent, seed, conditions).write(path)

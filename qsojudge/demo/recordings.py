"""Makes the simulated stations' recordings, in parallel."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from msgspec import Struct

from log_check.problems import JudgingError, both, error
from log_check.records import FieldKind, Qso
from qsojudge.terminal import Terminal
from qsojudge.workers import Crew, Failed, run_locally


class Take(Struct, frozen=True):
    """One recording to make."""

    path: Path
    qsos: Sequence[Qso]
    exchange: tuple[FieldKind, ...]
    absent: frozenset[int] = frozenset()  # the lines of QSOs that are logged and not recorded


def record_all(takes: Sequence[Take], crew: Crew, terminal: Terminal) -> None:
    by_name = {take.path.name: take for take in takes}
    done = 0
    title = both("Simulating the recordings", "Создание аудиозаписей")
    with terminal.stage(title) as advance, closing(run_locally(_record, by_name, crew.cores())) as events:
        for event in events:
            if isinstance(event, Failed):
                en, ru = f"It could not be simulated ({event.cause}).", f"Не удалось создать запись ({event.cause})."
                raise JudgingError(error(event.name, 0, en, ru))
            done += 1
            advance(done / len(takes))


def _record(take: Take, progress: Callable[[float], None]) -> None:
    from audio_check.simulation.tapes import simulate_cw, simulate_phone

    simulate = simulate_cw if take.qsos[0].mode == "CW" else simulate_phone
    simulate(take.qsos, take.path, exchange=take.exchange, absent=take.absent, seed=len(take.qsos))

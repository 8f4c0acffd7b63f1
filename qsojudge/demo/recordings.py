"""Makes the simulated stations' recordings, in parallel."""

from collections.abc import Callable, Sequence
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

from msgspec import Struct

from audio_check.speech.whisper.checkpoints import locate_model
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


def can_show_phone(whisper_model: str | None) -> bool:
    if not (find_spec("whisper") and (whisper_model or locate_model(None))):
        return False
    from audio_check.simulation.phone import synthesiser_available

    return synthesiser_available()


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
    if take.qsos[0].mode == "CW":
        from audio_check.simulation.cw import simulate_cw

        simulate_cw(take.qsos, take.path, exchange=take.exchange, absent=take.absent, seed=len(take.qsos))
    else:
        from audio_check.simulation.phone import simulate_phone

        simulate_phone(take.qsos, take.path, exchange=take.exchange, seed=len(take.qsos))

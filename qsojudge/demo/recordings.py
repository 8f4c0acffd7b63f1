"""Makes the simulated stations' recordings, in parallel."""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from msgspec import Struct

from log_check.problems import JudgingError, tr
from log_check.records import FieldKind, Qso
from qsojudge.terminal import Terminal
from qsojudge.workers import Crew, Failed, run_locally


class PlannedRecording(Struct, frozen=True):
    """One recording to make."""

    path: Path
    qsos: Sequence[Qso]
    exchange: tuple[FieldKind, ...]
    absent: frozenset[int] = frozenset()  # the lines of QSOs that are logged and not recorded
    others: Sequence[Qso] = ()  # of the other stations that record, whose tapes must agree with this one


def record_all(recordings: Sequence[PlannedRecording], crew: Crew, terminal: Terminal) -> None:
    by_name = {recording.path.name: recording for recording in recordings}
    done = 0
    title = tr("Simulating the recordings")
    with terminal.stage(title) as advance, closing(run_locally(_record, by_name, crew.cores())) as events:
        for event in events:
            if isinstance(event, Failed):
                raise JudgingError.at(event.name, tr("It could not be simulated (%(cause)s).", cause=event.cause))
            done += 1
            advance(done / len(recordings))


def _record(recording: PlannedRecording, progress: Callable[[float], None]) -> None:
    from audio_check.simulation.tapes import agreed_between, simulate_cw, simulate_phone

    qsos = recording.qsos
    by_key = partial(simulate_cw, agreed=agreed_between(qsos, recording.others))
    simulate = by_key if qsos[0].mode == "CW" else simulate_phone
    simulate(qsos, recording.path, exchange=recording.exchange, absent=recording.absent, seed=len(qsos))

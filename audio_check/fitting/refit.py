"""Simulating stations on as many cores as memory allows, and fitting one weights file to them."""

import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import msgspec
import psutil

from audio_check.cw.qso.features import CW
from audio_check.decision.model import WEIGHTS
from audio_check.fitting.examples import ABSENT_SHARE, Example, observe_cw, observe_phone
from audio_check.simulation.operating import Operation
from audio_check.simulation.stations import Sources, Station, plan_station
from audio_check.speech.qso.features import PHONE
from audio_check.speech.whisper.checkpoints import obtain_model

if TYPE_CHECKING:
    from audio_check.fitting.voice_activity import Tape

COUNTS = {"cw": 330, "voice-activity": 110, "speller": 720, "phone": 110}  # of simulated tapes
_QSOS = {"cw": (50,), "phone": (12, 24, 24, 40, 24)}  # in turn
# In turn. Paper logs and wrong sample rates are kept out, to measure the check on conditions that it has not met.
_HARDSHIPS: dict[str, tuple[tuple[str, ...], ...]] = {
    "cw": ((), ("wrong calls",), (), ("weak search",), (), ("room",), (), ("wrong calls", "clipped start"), (), ()),
    "phone": ((),),
}
_WORKER_BYTES = {"cw": 2**30, "phone": 6 * 2**30}  # measured: Whisper and a festival for each voice take 5.3 GB

_Item = TypeVar("_Item")


def _simulate(
    mode: str, sources: Sources, label: Callable[[Station, Operation], list[_Item]], number: int
) -> list[_Item]:
    with tempfile.TemporaryDirectory() as folder:
        count = _QSOS[mode][number % len(_QSOS[mode])]
        hardships = _HARDSHIPS[mode][number % len(_HARDSHIPS[mode])]
        station, operation = plan_station(f"fit-{number}", Path(folder), count, ABSENT_SHARE, sources, mode, hardships)
        operation.write(station.path)
        return label(station, operation)


def _observe(checkpoint: Path | None, station: Station, _: Operation) -> list[Example]:
    return observe_phone(station, checkpoint) if checkpoint else observe_cw(station)


def _mark(station: Station, operation: Operation) -> list["Tape"]:
    from audio_check.fitting.voice_activity import marked_tapes, spoken_in

    return list(marked_tapes(station, spoken_in(operation)))


def _gathered(work: Callable[[int], list[_Item]], count: int, mode: str = "phone") -> list[_Item]:
    jobs = max(1, min(os.cpu_count() or 1, psutil.virtual_memory().available // _WORKER_BYTES[mode]))
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        return [each for its in pool.map(work, range(count)) for each in its]


def refit(part: str, count: int, sources: Sources, model: str) -> Path:
    """Torch is imported here, so that the workers are spared it."""
    from audio_check.fitting.decision_model import fit
    from audio_check.fitting.speller import fit_speller, labelled_messages, network_of
    from audio_check.fitting.voice_activity import fit_detector
    from audio_check.speech.recognition import voice_activity, weight_files

    if part == "voice-activity":
        tapes = _gathered(partial(_simulate, "phone", sources, _mark), count)
        return weight_files.save_weights(fit_detector(tapes), voice_activity.DETECTOR_WEIGHTS)
    checkpoint = None if part == "cw" else obtain_model(model)
    if part == "speller" and checkpoint:
        speller = fit_speller(network_of(checkpoint), _gathered(partial(labelled_messages, checkpoint, sources), count))
        return weight_files.save_weights(speller, weight_files.WEIGHTS / f"speller-{checkpoint.stem}.npz")
    examples = _gathered(partial(_simulate, part, sources, partial(_observe, checkpoint)), count, part)
    fitted, path = fit(PHONE if checkpoint else CW, examples, f"{count} simulated stations"), WEIGHTS / f"{part}.json"
    path.write_bytes(msgspec.json.encode(fitted) + b"\n")
    return path

"""Simulating stations on as many cores as memory allows, and fitting one weights file to them."""

import os
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import msgspec
import numpy as np
import psutil

from audio_check.cw.qso.features import CW
from audio_check.decision.model import WEIGHTS
from audio_check.fitting.examples import ABSENT_SHARE, Example, observe_cw, observe_phone
from audio_check.fitting.speech.corpus import Corpus, Speaker, recorded_speakers
from audio_check.simulation.operating import Operation
from audio_check.simulation.stations import Sources, Station, plan_station
from audio_check.simulation.voices.synthesis import Voice
from audio_check.speech.qso.features import PHONE
from audio_check.speech.whisper.checkpoints import obtain_model
from audio_check.speech.words.vocabulary import LANGUAGES

if TYPE_CHECKING:
    from audio_check.fitting.speech.voice_activity import Tape

COUNTS = {"cw": 330, "voice-activity": 70, "speller": 500, "phone": 80}  # of simulated tapes; for "speller", of steps
SPEAKERS = 1100  # in the corpus
_QSOS = {"cw": (50,), "phone": (12, 24, 24, 40, 24)}  # in turn
# In turn. Paper logs and wrong sample rates are kept out, to measure the check on conditions that it has not met.
_HARDSHIPS: dict[str, tuple[tuple[str, ...], ...]] = {
    "cw": ((), ("wrong calls",), (), ("weak search",), (), ("room",), (), ("wrong calls", "clipped start"), (), ()),
    "phone": ((),),
}
_WORKER_BYTES = {"cw": 2**30, "phone": 3 * 2**30}  # measured, with Whisper and the synthesisers

_Item = TypeVar("_Item")


def _plan(mode: str, sources: Sources, number: int, folder: Path) -> tuple[Station, Operation]:
    count = _QSOS[mode][number % len(_QSOS[mode])]
    hardships = _HARDSHIPS[mode][number % len(_HARDSHIPS[mode])]
    return plan_station(f"fit-{number}", folder, count, ABSENT_SHARE, sources, mode, hardships)


def _observed(mode: str, sources: Sources, checkpoint: Path | None, number: int) -> list[Example]:
    with tempfile.TemporaryDirectory() as folder:
        station, operation = _plan(mode, sources, number, Path(folder))
        operation.write(station.path)
        return observe_phone(station, checkpoint) if checkpoint else observe_cw(station)


def _marked(sources: Sources, speakers: Sequence[Speaker], number: int) -> list["Tape"]:
    """Its messages get other voices, so the quickest synthesiser will do for their lengths."""
    from audio_check.fitting.speech.voice_activity import marked_clips, marked_tapes, revoice, spoken_in

    quickest = tuple(Voice("espeak-ng", language, language) for language in LANGUAGES)
    with tempfile.TemporaryDirectory() as folder:
        station, operation = _plan("phone", Sources(sources.backdrop, synthesisers=quickest), number, Path(folder))
        revoice(operation, speakers, chance := np.random.default_rng(number))
        operation.write(station.path)
        return [*marked_tapes(station, spoken_in(operation)), *(marked_clips(speakers, chance) for _ in range(2))]


def _gathered(work: Callable[[int], list[_Item]], count: int, mode: str = "phone") -> list[_Item]:
    jobs = max(1, min(os.cpu_count() or 1, psutil.virtual_memory().available // _WORKER_BYTES[mode]))
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        return [each for its in pool.map(work, range(count)) for each in its]


def refit(part: str, count: int, sources: Sources, model: str, corpus: Corpus) -> Path:
    """Torch is imported here, so that the workers are spared it."""
    from audio_check.fitting.decision_model import fit
    from audio_check.fitting.speech.tuning import fit_tuning
    from audio_check.fitting.speech.voice_activity import fit_detector
    from audio_check.speech import weight_files
    from audio_check.speech.recognition.voice_activity import DETECTOR_WEIGHTS

    if part == "voice-activity":
        speakers = _gathered(corpus.speaker, SPEAKERS)
        tapes = [each for number in range(count) for each in _marked(sources, speakers, number)]
        return weight_files.save_weights(fit_detector(tapes).state_dict(), DETECTOR_WEIGHTS)
    checkpoint = None if part == "cw" else obtain_model(model)
    if part == "speller" and checkpoint:
        speakers = [*_gathered(corpus.speaker, SPEAKERS), *recorded_speakers(sources.speakers)]
        tuning = fit_tuning(checkpoint, speakers, count)
        return weight_files.save_weights(tuning, weight_files.WEIGHTS / f"tuning-{checkpoint.stem}.npz")
    examples = _gathered(partial(_observed, part, sources, checkpoint), count, part)
    fitted, path = fit(PHONE if checkpoint else CW, examples, f"{count} simulated stations"), WEIGHTS / f"{part}.json"
    path.write_bytes(msgspec.json.encode(fitted) + b"\n")
    return path

"""The real sound that a fit may draw on, and that which is kept back to measure it."""

from collections.abc import Iterable
from pathlib import Path

from msgspec.structs import replace

from audio_check.simulation.operators.synthesis import find_speakers
from audio_check.simulation.stations import Sources

UNFITTED = ("en-kc0dmf", "ru-ivrvoice", "it-menardi", "en-nicolas", "en-yweweler")
"""The recorded speakers that are in no fit."""


def sources_of(backdrop: Iterable[Path], voices: Path | None, *, unfitted: bool = False) -> Sources:
    speakers = find_speakers(voices) if voices else []
    sources = Sources(tuple(sorted(backdrop)), tuple(each for each in speakers if (each.name in UNFITTED) == unfitted))
    return replace(sources, recorded_share=1.0) if unfitted else sources  # every synthetic voice is in the fit

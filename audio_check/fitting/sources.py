"""The sound that a fit may draw on, and that which is kept back to measure it.

The weights ship under the MIT licence, so a fit takes only voices whose terms allow that. See the NOTICE file.
"""

from collections.abc import Iterable
from pathlib import Path

from audio_check.simulation.stations import Sources
from audio_check.simulation.voices.synthesis import FLITE_VOICES, Voice, find_speakers

_FREE_SPEAKERS, _RECORDED_SHARE = ("en-kc0dmf", "en-atoulme"), 0.2  # of the stations' own voices
# Piper's Russian is that of a foreigner, and stands for the voices that are hard to follow.
_FITTED = (
    *(Voice("flite", name) for name in FLITE_VOICES),
    Voice("piper", "john"),
    Voice("espeak-ng", "en-029+m3"),
    *[Voice("festival", "msu_ru_nsh_clunits", "ru")] * 3,
    Voice("piper", "john", "ru"),
    *(Voice("espeak-ng", f"ru+{variant}", "ru") for variant in ("m2", "f3")),
)
# Kept for the benchmarks. The Czech voices read Russian, respelled.
_UNFITTED = (
    *[Voice("festival", "ked_diphone")] * 4,
    Voice("piper", "cori"),
    *(Voice("festival", f"czech_{name}", "ru") for name in ("dita", "krb", "machac", "ph")),
)


def sources_of(backdrop: Iterable[Path], voices: Path | None, *, unfitted: bool = False) -> Sources:
    """`voices` holds recorded speakers. They say one word at a time; the synthesisers are fluent."""
    speakers = [each for each in (find_speakers(voices) if voices else ()) if (each.name in _FREE_SPEAKERS) != unfitted]
    return Sources(tuple(sorted(backdrop)), tuple(speakers), _RECORDED_SHARE, _UNFITTED if unfitted else _FITTED)

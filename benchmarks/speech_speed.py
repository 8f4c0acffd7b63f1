"""Time and memory of the phone check on two cores, start-up included, beside plain `whisper.transcribe`.

python -m benchmarks.speech_speed

Set QSOJUDGE_WHISPER_MODEL. The baseline is too slow to wait for, so both also get a short excerpt.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from audio_check.encoding import write_audio
from audio_check.recording import Recording, StretchReader
from audio_check.speech.model import obtain_model
from benchmarks.common import QSOJUDGE, Usage, measure, print_table
from benchmarks.speech_cases import Case, shared_case

_CORES = 2
_EXCERPT_S = (35.0, 155.0)
_RATE_HZ = 16_000
# Holds torch to what an ordinary laptop has: no AVX-512, and so no half precision.
_LAPTOP = ("env", "ATEN_CPU_CAPABILITY=avx2", "ONEDNN_MAX_CPU_ISA=AVX2", "MKL_ENABLE_INSTRUCTIONS=AVX2")


def main() -> None:
    model = obtain_model(os.environ.get("QSOJUDGE_WHISPER_MODEL"))
    case = shared_case("ssb-english")
    with tempfile.TemporaryDirectory() as folder:
        excerpt, result = Path(folder) / "excerpt.wav", Path(folder) / "result.json"
        with StretchReader(Recording(case.audio)) as reader:
            write_audio(excerpt, [reader.read(*_EXCERPT_S, _RATE_HZ)], _RATE_HZ)
        baseline = (sys.executable, "-m", "benchmarks.speech_baseline", excerpt, model, case.language, _CORES)
        rows = [
            _check("qsojudge", case, case.audio, result),
            _check("qsojudge, AVX2 only", case, case.audio, result, _LAPTOP),
            _check("qsojudge", case, excerpt, result),
            (*_row("whisper.transcribe", excerpt, measure(*baseline)), ""),
        ]
    print_table(("Program", "Audio, s", "Wall, s", "CPU, s", "Times real time", "Peak memory, MB", "QSOs found"), rows)


def _check(label: str, case: Case, audio: Path, result: Path, prefix: tuple[str, ...] = ()) -> tuple[object, ...]:
    log = next(case.audio.parent.glob("*.log"))
    usage = measure(*prefix, *QSOJUDGE, "audio", log, audio, "--jobs", _CORES, "--json", result)
    found = sum(qso["verdict"] == "found" for qso in json.loads(result.read_bytes())["qsos"])
    return (*_row(label, audio, usage), found)


def _row(program: str, audio: Path, usage: Usage) -> tuple[str, ...]:
    length_s = Recording(audio).duration_s
    figures = (f"{length_s:.0f}", f"{usage.wall_s:.1f}", f"{usage.cpu_s:.1f}", f"{length_s / usage.wall_s:.1f}")
    return (program, *figures, f"{usage.peak_mb:.0f}")


if __name__ == "__main__":
    main()

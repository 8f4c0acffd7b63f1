"""Time and memory of `qsojudge audio --jobs 1`, beside FFmpeg's decoding alone: python -m benchmarks.cw_speed

Needs the ffmpeg command. Each time is the processor time of the whole command, start-up included.
"""

import json
import tempfile
from pathlib import Path

from msgspec.structs import replace

from audio_check.recording import Recording
from audio_check.simulation.cw import simulate_cw
from audio_check.simulation.logs import invent_qsos
from benchmarks.common import QSOJUDGE, SHARED_DATA, measure, print_table
from benchmarks.cw_cases import CUP, FIRST_MINUTE, HARD
from log_check.records import from_minute

CALL = "UA3AZZ"
QSOS_AN_HOUR = 120
CONDITIONS = replace(HARD, rate_hz=11_025, interleaved=True)
# Simulating eight hours takes longer than checking them, so they are kept between runs.
KEPT = Path(tempfile.gettempdir()) / "qsojudge-cw-speed"


def long_contest(hours):
    """The log and the stereo MP3 of a two-radio station."""
    log, sound = KEPT / f"{hours}-hours.log", KEPT / f"{hours}-hours.mp3"
    if not log.exists():
        KEPT.mkdir(exist_ok=True)
        qsos = invent_qsos(
            CALL, hours * QSOS_AN_HOUR, CUP.exchange, first_minute=FIRST_MINUTE, a_minute=QSOS_AN_HOUR / 60
        )
        simulate_cw(qsos, sound, exchange=CUP.exchange, conditions=CONDITIONS)
        lines = [
            f"QSO: {qso.frequency_khz:.0f} CW {from_minute(qso.minute):%Y-%m-%d %H%M} "
            + " ".join((CALL, *qso.sent, qso.call, *qso.received))
            for qso in qsos
        ]
        log.write_text("\n".join(["START-OF-LOG: 3.0", f"CALLSIGN: {CALL}", *lines, "END-OF-LOG:"]), encoding="utf-8")
    return log, sound


def timed_row(name, log, sound, runs):
    """The best of several runs: the first may have to compile the decoder."""
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result.json"
        pairs = [
            (
                measure("ffmpeg", "-threads", 1, "-i", sound, "-ar", 8000, "-f", "null", "-"),
                measure(*QSOJUDGE, "audio", log, sound, "--jobs", 1, "--json", result),
            )
            for _ in range(runs)
        ]
        verdicts = [qso["verdict"] for qso in json.loads(result.read_bytes())["qsos"]]
    ffmpeg, check = (min(usages, key=lambda usage: usage.cpu_s) for usages in zip(*pairs, strict=True))
    duration_s = Recording(sound).duration_s
    return (
        name,
        f"{duration_s / 60:.0f} min",
        f"{ffmpeg.cpu_s:.2f} s",
        f"{check.cpu_s:.2f} s",
        f"{check.cpu_s / ffmpeg.cpu_s:.1f}",
        f"{duration_s / check.cpu_s:.0f}",
        f"{check.peak_mb:.0f} MB",
        f"{verdicts.count('found')} of {len(verdicts)}",
    )


def main():
    folders = sorted((SHARED_DATA / "recordings").glob("cw-*"))
    rows = [timed_row(each.name, next(each.glob("*.log")), next(each.glob("*.mp3")), runs=3) for each in folders]
    rows += [timed_row("Simulated, stereo", *long_contest(hours), runs=1) for hours in (1, 8)]
    print_table(("Recording", "Length", "FFmpeg", "Check", "Ratio", "Times real time", "Memory", "Found"), rows)


if __name__ == "__main__":
    main()

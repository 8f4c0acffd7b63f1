"""Time and memory of `qsojudge audio --jobs 1`, beside FFmpeg and the release: python -m benchmarks.cw_speed

Needs the ffmpeg command. Each time is the processor time of the whole command, start-up included.
"""

import json
import pkgutil
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Generator
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

from msgspec.structs import replace

from audio_check import check
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.simulation.logs import invent_qsos
from audio_check.simulation.stations import FIRST_MINUTE
from audio_check.simulation.tapes import simulate_cw
from benchmarks.common import QSOJUDGE, SHARED_DATA, measure, print_table
from benchmarks.cw_cases import CUP, HARD
from benchmarks.released import RELEASE, command_in, released_folder, unpack
from log_check.reader import read_log
from log_check.records import from_minute

CALL = "UA3AZZ"
QSOS_AN_HOUR = 120
CONDITIONS = replace(HARD, rate_hz=11_025, interleaved=True)
CROWDED = replace(CONDITIONS, busy_neighbours=2, agc=True, scatter=1, tuning_share=0.6, lost_share=0.25, idle_share=0.8)
TIMED_PARTS = {
    "whole": ("check.examine",),
    "self-test": ("check.self_test",),
    "editing": (
        "check.insertion_findings",
        "check.SpliceFinder.watch",
        "decision.verdicts._fingerprints",
        "cw.signal.scan.levels_of",
    ),
}
# Simulating eight hours takes longer than checking them, so they are kept between runs.
KEPT = Path(tempfile.gettempdir()) / "qsojudge-cw-speed"


def long_contest(hours, name, conditions):
    """The log and the stereo MP3 of a two-radio station."""
    log, sound = KEPT / f"{name}-{hours}.log", KEPT / f"{name}-{hours}.mp3"
    if not log.exists():
        KEPT.mkdir(exist_ok=True)
        qsos = invent_qsos(
            CALL, hours * QSOS_AN_HOUR, CUP.exchange, first_minute=FIRST_MINUTE, a_minute=QSOS_AN_HOUR / 60
        )
        simulate_cw(qsos, sound, exchange=CUP.exchange, conditions=conditions)
        write_log(qsos, log)
    return log, sound


def write_log(qsos, path):
    lines = [
        f"QSO: {qso.frequency_khz:.0f} {qso.mode} {from_minute(qso.minute):%Y-%m-%d %H%M} "
        + " ".join((CALL, *qso.sent, qso.call, *qso.received))
        for qso in qsos
    ]
    path.write_text("\n".join(["START-OF-LOG: 3.0", f"CALLSIGN: {CALL}", *lines, "END-OF-LOG:"]), encoding="utf-8")
    return path


def timed_row(name, log, sound, runs):
    """The best of several runs: the first may have to compile the decoder."""
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "result.json"
        pairs = [
            (
                measure("ffmpeg", "-threads", 1, "-i", sound, "-ar", 8000, "-f", "null", "-"),
                measure(*command_in(released_folder()), "audio", log, sound, "--jobs", 1),
                measure(*QSOJUDGE, "audio", log, sound, "--jobs", 1, "--json", result),
            )
            for _ in range(runs)
        ]
        verdicts = [qso["verdict"] for qso in json.loads(result.read_bytes())["qsos"]]
    ffmpeg, release, ours = (min(usages, key=lambda usage: usage.cpu_s) for usages in zip(*pairs, strict=True))
    duration_s = Recording(sound).duration_s
    return (
        name,
        f"{duration_s / 60:.0f} min",
        f"{ffmpeg.cpu_s:.2f} s",
        f"{ours.cpu_s:.2f} s",
        f"{ours.cpu_s / ffmpeg.cpu_s:.1f}",
        f"{release.cpu_s / ffmpeg.cpu_s:.1f}",
        f"{ours.peak_mb:.0f} MB",
        f"{verdicts.count('found')} of {len(verdicts)}",
    )


def added_by_parts(name, log, sound):
    """The processor time of the self-test and of the search for editing, each against all the rest of one check."""
    qsos, spent_s = read_log(log, None).qsos, Counter()

    def timed(target, part):
        function = pkgutil.resolve_name(target)

        def run(*args):
            spent_s[part] -= time.process_time()
            result = function(*args)
            result = list(result) if isinstance(result, Generator) else result
            spent_s[part] += time.process_time()
            return result

        return mock.patch(target, run)

    with ExitStack() as stack:
        for part, targets in TIMED_PARTS.items():
            for target in targets:
                stack.enter_context(timed(f"audio_check.{target}", part))
        for _ in range(2):  # the first run loads the libraries
            spent_s.clear()
            check.examine(CALL, qsos, [sound], CUP, ListenOptions())
    whole_s = spent_s.pop("whole")
    return name, *(f"{spent_s[part] / (whole_s - spent_s[part]):.0%}" for part in ("self-test", "editing"))


def first_runs():
    """`qsojudge run` on the demo's CW recordings, by a copy of each program that has compiled nothing yet."""
    with tempfile.TemporaryDirectory() as scratch:
        no_model = ("env", "-u", "QSOJUDGE_WHISPER_MODEL", f"XDG_CACHE_HOME={scratch}/cache")
        measure(*no_model, *QSOJUDGE, "demo", "--out", Path(scratch) / "demo")
        for name, revision in (("qsojudge", "HEAD"), ("release", RELEASE)):
            program = command_in(unpack(Path(scratch) / name, revision))
            contest = shutil.copytree(
                next(Path(scratch, "demo").rglob("contest.toml")).parent, Path(scratch) / f"{name}-in"
            )
            caches = (*no_model, f"NUMBA_CACHE_DIR={scratch}/{name}-compiled")
            usage = measure(*caches, *program, "run", contest, "--out", Path(scratch) / f"{name}-out")
            yield name, f"{usage.wall_s:.1f} s", f"{usage.cpu_s:.1f} s"


def main():
    folder = SHARED_DATA / "recordings" / "cw-two-signals"
    rows = [
        timed_row("Simulated, stereo", *long_contest(1, "fair", CONDITIONS), runs=3),
        timed_row("The same on a crowded band", *long_contest(1, "crowded", CROWDED), runs=3),
        timed_row(folder.name, next(folder.glob("*.log")), next(folder.glob("*.mp3")), runs=3),
        timed_row("Simulated, stereo", *long_contest(8, "fair", CONDITIONS), runs=1),
    ]
    print_table(("Recording", "Length", "FFmpeg", "Check", "Ratio", "Release's ratio", "Memory", "Found"), rows)
    hours = {"fair": CONDITIONS, "crowded": CROWDED}
    added = [added_by_parts(name, *long_contest(1, name, conditions)) for name, conditions in hours.items()]
    print_table(("Band", "The self-test adds", "The search for editing adds"), added)
    print_table(("First run on the demo", "Time", "Processor time"), first_runs())


if __name__ == "__main__":
    main()

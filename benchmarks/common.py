"""What the benchmarks share: the real data, timing a command, and printing a table."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
QSOJUDGE = (sys.executable, "-m", "qsojudge")


class Usage(NamedTuple):
    wall_s: float
    cpu_s: float  # with the processes that it waited for
    peak_mb: float  # of its largest process
    output: str


def measure(*command: object) -> Usage:
    """Runs a command to its end. Linux and macOS only."""
    # An installed program has its bytecode compiled, so a measured one may keep its own.
    env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile() as log:
        started_s = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, stdin=subprocess.DEVNULL, env=env)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - started_s
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read().decode(errors="replace")
    if process.returncode:
        raise RuntimeError(f"{process.args} ended with code {process.returncode}:\n{output}")
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(wall_s, usage.ru_utime + usage.ru_stime, peak_mb, output)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)

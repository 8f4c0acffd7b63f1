"""How long `qsojudge score` takes, as a whole process, on a real contest and on very large simulated ones.

python -m benchmarks.score_scale [--logs 5000]
"""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.common import QSOJUDGE, SHARED_DATA, Usage, measure, print_table

NRAU = SHARED_DATA / "nrau-baltic-2022-cw"
SHORT_RUNS = 5  # a run of a second or two is repeated, and the median is taken

# The least that any checker in Python must do: start, and split every line of every log into words.
BASELINE = """
import pathlib, sys
words = [line.split() for log in pathlib.Path(sys.argv[1], "logs").iterdir() for line in log.read_bytes().splitlines()]
"""


def score(contest: Path, scratch: Path, runs: int) -> tuple[Usage, list[object]]:
    """The median run into a new folder, and its row of the table."""
    outs = [Path(tempfile.mkdtemp(dir=scratch)) for _ in range(runs)]
    usage = statistics.median_low(measure(*QSOJUDGE, "score", contest, "--out", out) for out in outs)
    baseline = measure(sys.executable, "-c", BASELINE, contest)
    entries = json.loads((outs[0] / "results.json").read_bytes())["entries"]
    claimed, counted = (sum(entry[key] for entry in entries) for key in ("claimed_qsos", "counted_qsos"))
    sizes = [f"{len(entries):,}", f"{claimed:,}", f"{counted / claimed:.1%}"]
    return usage, [
        *sizes,
        f"{usage.wall_s:.2f}",
        f"{usage.cpu_s:.2f}",
        f"{usage.peak_mb:.0f}",
        f"{baseline.wall_s:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=int, default=5000, help="the size of the larger simulated contest")
    logs = parser.parse_args().logs
    rows, usages = [], []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if NRAU.is_dir():
            rows.append(["NRAU-Baltic 2022 CW, real", *score(NRAU, scratch, SHORT_RUNS)[1]])
        for size, runs in ((logs // 10, SHORT_RUNS), (logs, 1)):
            # In another process, or this one's memory would count towards the peak of those that it starts.
            measure(sys.executable, "-m", "benchmarks.score_contest", scratch / str(size), size)
            usage, row = score(scratch / str(size), scratch, runs)
            usages.append(usage)
            rows.append(["Cup, simulated", *row])
    header = ["Contest", "Logs", "QSOs", "Counted", "Time, s", "CPU, s", "Peak memory, MB", "Only splitting lines, s"]
    print_table(header, rows)
    print(f"Ten times the logs take {usages[1].wall_s / usages[0].wall_s:.1f} times as long.")


if __name__ == "__main__":
    main()

"""How long `qsojudge score` takes, as a whole process, on a real contest and on very large simulated ones,
beside the last release.

python -m benchmarks.score_scale [--logs 5000]
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL

import psutil

from benchmarks.common import QSOJUDGE, SHARED_DATA, Usage, measure, print_table
from benchmarks.released import RELEASE, command_in, released_folder

NRAU = SHARED_DATA / "nrau-baltic-2022-cw"
SHORT_RUNS = 5  # a run of a second or two is repeated, and the median is taken


def total_memory_mb(command: tuple[str, ...], contest: Path, scratch: Path) -> float:
    """The most that all its processes hold at once, shared pages counted once. Watching slows it, so it runs apart."""
    with tempfile.TemporaryDirectory(dir=scratch) as out:
        process, most = psutil.Popen([*command, "score", contest, "--out", out], stdout=DEVNULL, stderr=DEVNULL), 0
        while process.poll() is None:
            with suppress(psutil.Error):
                most = max(most, sum(each.memory_full_info().pss for each in (process, *process.children(True))))
            time.sleep(0.2)
    return most / 2**20


def score(contest: Path, scratch: Path, runs: int) -> tuple[Usage, list[object]]:
    """The median run into a new folder, and its row of the table. The release takes turns with it."""
    usages: dict[tuple[str, ...], list[Usage]] = {command_in(released_folder()): [], QSOJUDGE: []}
    scores = []
    for command in [*usages] * runs:
        with tempfile.TemporaryDirectory(dir=scratch) as out:
            usages[command].append(measure(*command, "score", contest, "--out", out))
            entries = json.loads(Path(out, "results.json").read_bytes())["entries"]
        scores.append({entry["id"]: entry["score"] for entry in entries})
    then, now = map(statistics.median_low, usages.values())
    return now, [
        f"{len(entries):,}",
        f"{sum(entry['claimed_qsos'] for entry in entries):,}",
        *(f"{new:.2f} / {old:.2f} = {new / old:.2f}" for new, old in zip(now[:2], then[:2], strict=True)),
        f"{now.peak_mb:.0f} / {then.peak_mb:.0f}",
        len(scores[1].items() - scores[0].items()),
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
        now_mb, then_mb = (
            total_memory_mb(e, scratch / str(logs), scratch) for e in (QSOJUDGE, command_in(released_folder()))
        )
    header = ["Contest", "Logs", "QSOs", f"Time, s, and {RELEASE}'s", "CPU, s", "Peak memory, MB", "Scores that differ"]
    print_table(header, rows)
    print(f"All its processes together hold {now_mb:.0f} MB at most, against {then_mb:.0f} MB.")
    print(f"Ten times the logs take {usages[1].cpu_s / usages[0].cpu_s:.1f} times the processor time.")


if __name__ == "__main__":
    main()

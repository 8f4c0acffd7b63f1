"""Two workers against one on a batch of simulated CW recordings, and a second run with nothing changed.

python -m benchmarks.workers [--dir DIR] [--stations 4] [--hours 4]

The contest is kept in DIR, if one is given, and is simulated only when it is not there yet.
"""

import argparse
import random
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from msgspec.structs import replace

from benchmarks.common import QSOJUDGE, measure, print_table
from benchmarks.score_contest import PREFIXES, RULES
from log_check.rules import load_rules
from qsojudge.demo.entrants import invent_entrants
from qsojudge.demo.ermak import log_text
from qsojudge.demo.on_air import work_contest
from qsojudge.demo.recordings import PlannedRecording, record_all
from qsojudge.terminal import Terminal
from qsojudge.workers import Crew

ON_THE_AIR = 200  # enough for the recorded stations to keep up their rate; only they send logs
QSOS_PER_MIN = 1.7


def write_contest(folder: Path, stations: int, hours: float) -> None:
    for name in ("logs", "audio"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    terms, rng = load_rules(RULES).audio_terms(), random.Random(1)
    entrants = invent_entrants(ON_THE_AIR, PREFIXES, 1.0, rng)
    entrants[:stations] = (
        replace(entrant, recorded=True, qsos_per_min=QSOS_PER_MIN) for entrant in entrants[:stations]
    )
    start = terms.tours[0][0]
    on_air = work_contest(entrants, [(start, start + round(hours * 60) - 1)], rng)
    recordings = []
    for entrant in entrants[:stations]:
        (folder / f"logs/{entrant.call}.log").write_bytes(log_text(entrant, on_air[entrant.call]).encode())
        recordings.append(PlannedRecording(folder / f"audio/{entrant.call}.mp3", on_air[entrant.call], terms.exchange))
    record_all(recordings, Crew(), Terminal())
    (folder / "contest.toml").write_text(f'rules = "{RULES}"\n', encoding="utf-8")


def run(contest: Path, out: Path, jobs: int) -> tuple[int, float, float, float]:
    """The number of recordings heard, the seconds spent on them, and the wall and CPU seconds of the whole run."""
    usage = measure(*QSOJUDGE, "run", contest, "--out", out, "--jobs", jobs, "--language", "en")
    listening = re.search(r"Listening to the recordings: ([\d.]+) s", usage.output)
    return usage.output.count(": checked"), float(listening[1]) if listening else 0.0, usage.wall_s, usage.cpu_s


def machine_speed_up() -> float:
    """The baseline: what two processes that share nothing gain over one on this machine."""
    busy = (sys.executable, "-c", "sum(n * n for n in range(30_000_000))")

    def best_s(copies: int) -> float:
        """Of three tries, since so short a loop feels every hiccup of the machine."""
        with ThreadPoolExecutor(copies) as threads:
            return min(max(threads.map(lambda _: measure(*busy).wall_s, range(copies))) for _ in range(3))

    return 2 * best_s(1) / best_s(2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dir", type=Path)
    parser.add_argument("--stations", type=int, default=4)
    parser.add_argument("--hours", type=float, default=4)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        contest = arguments.dir or scratch / "contest"
        if not (contest / "contest.toml").exists():
            write_contest(contest, arguments.stations, arguments.hours)
        # Two workers go first, so that compiling on a new installation counts against them.
        two, one = run(contest, scratch / "two", 2), run(contest, scratch / "one", 1)
        again = run(contest, scratch / "two", 2)
    runs = {"One worker": one, "Two workers": two, "Again, nothing changed": again}
    rows = [[name, heard, *(f"{seconds:.1f}" for seconds in times)] for name, (heard, *times) in runs.items()]
    rows.append(["Two workers' speed-up", "", f"{one[1] / two[1]:.2f}×", f"{one[2] / two[2]:.2f}×", ""])
    print_table(["Run", "Recordings heard", "Listening, s", "Whole run, s", "CPU, s"], rows)
    print(f"Two independent loops on this machine gain {machine_speed_up():.2f}× over one.")


if __name__ == "__main__":
    main()

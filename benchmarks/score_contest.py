"""Simulates a Cup of Russia of any size, with 2% busted calls and the other usual slips.

python -m benchmarks.score_contest DIR LOGS
"""

import random
import sys
from pathlib import Path

from log_check.rules import load_rules
from qsojudge.demo.entrants import invent_entrants
from qsojudge.demo.ermak import log_text
from qsojudge.demo.on_air import work_contest, write_down

RULES = "cup-cw-2017"
PREFIXES = ("R", "RA", "RK", "RN", "RU", "RV", "RW", "RX", "RZ", "UA", "UB")
# A little over 200 QSOs a log in the Cup's eight hours, once some have found no partner.
QSOS_PER_MIN = 0.427


def write_contest(folder: Path, logs: int) -> int:
    """Returns the number of QSO lines. One station in twenty more is on the air and sends no log."""
    rng = random.Random(logs)
    entrants = invent_entrants(logs + logs // 20, PREFIXES, QSOS_PER_MIN, rng)
    on_air = work_contest(entrants, load_rules(RULES).audio_terms().tours, rng)
    (folder / "logs").mkdir(parents=True)
    (folder / "contest.toml").write_text(f'rules = "{RULES}"\n', encoding="utf-8")
    lines = 0
    for index, entrant in enumerate(entrants[:logs]):
        qsos = write_down(on_air[entrant.call], rng)
        encoding = "cp1251" if index % 2 else "utf-8"
        (folder / "logs" / f"{entrant.call.lower()}.log").write_bytes(log_text(entrant, qsos).encode(encoding))
        lines += len(qsos)
    return lines


if __name__ == "__main__":
    print(write_contest(Path(sys.argv[1]), int(sys.argv[2])), "QSOs")

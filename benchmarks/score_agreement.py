"""How far the cross-check agrees with the official results of a real contest.

python -m benchmarks.score_agreement
"""

import csv
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import SHARED_DATA, print_table
from log_check.judging import check_contest, judge
from log_check.results import Verdict
from log_check.rules import load_rules

CONTEST = "nrau-baltic-2022-cw"


class Agreement(NamedTuple):
    qsos: int
    scores: int


class Comparison(NamedTuple):
    total: Agreement
    checked: Agreement
    claimed: Agreement  # the baseline: every log taken at its word
    differences: Counter[Verdict]


def compare(folder: Path) -> Comparison:
    logs = {path.name: path for path in (folder / "logs").iterdir()}
    results, reports = judge(check_contest(load_rules(CONTEST), logs), {})
    rows = {(report.call, row.line): row for report in reports for row in report.qsos}
    entries = {entry.call: entry for entry in results.entries}
    qsos = [(rows[row["call"], int(row["line"])], int(row["points"])) for row in _official(folder, "points")]
    scores = [(entries[row["call"]], int(row["score"])) for row in _official(folder, "scores")]
    return Comparison(
        Agreement(len(qsos), len(scores)),
        Agreement(sum(row.points == n for row, n in qsos), sum(entry.score == n for entry, n in scores)),
        Agreement(sum(row.claimed_points == n for row, n in qsos), sum(e.claimed.score == n for e, n in scores)),
        Counter(row.verdict for row, points in qsos if row.points != points),
    )


def _official(folder: Path, what: str) -> list[dict[str, str]]:
    lines = (folder / f"official-{what}.tsv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(lines, delimiter="\t"))


def main() -> None:
    total, checked, claimed, differences = compare(SHARED_DATA / CONTEST)
    rows = [
        [name, f"{equal.qsos:,} ({equal.qsos / total.qsos:.2%})", equal.scores]
        for name, equal in (("qsojudge", checked), ("Baseline: each log taken at its word", claimed))
    ]
    print_table(["", f"QSOs with the official points, of {total.qsos:,}", f"Official scores, of {total.scores}"], rows)
    print("Our verdicts on the rest:", ", ".join(f"{count} {verdict}" for verdict, count in differences.most_common()))


if __name__ == "__main__":
    main()

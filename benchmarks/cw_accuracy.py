"""How often the CW check is right: python -m benchmarks.cw_accuracy [shared] [simulated] [snr] [--seed N]

The baseline is the obvious check: a QSO is found if the free decoder reads its call near the right time. It is given
the true clock. The check was developed on seeds 0 to 2, so the default seed is one that it has not met.
"""

import argparse
import csv
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from audio_check.check import check_station
from audio_check.cw.decode import decode_file
from audio_check.options import ListenOptions
from benchmarks.common import SHARED_DATA, print_table
from benchmarks.cw_cases import CASES, CUP, RRTC, at_snr, with_sidetone_at
from log_check.audio_records import AudioTerms
from log_check.reader import read_log
from log_check.rules import load_rules

VERDICTS = ("found", "unclear", "missing")
HEADER = ("Real", *VERDICTS, "Absent", *VERDICTS)
BASELINE_REACH_S = 60
EDITING = ("clock-jump", "repeated-audio", "two-signals")


def tally(qsos, path, terms, truth, *, with_baseline=True):
    """Counts by checker, kind of absence ("" for none) and verdict. `truth` maps a line to its absence and time."""
    report = check_station(qsos[0].own_call, qsos, [path], terms, ListenOptions())
    counts = Counter(("qsojudge", truth[qso.line][0], qso.verdict) for qso in report.qsos)
    counts["false findings", "", ""] = sum(finding.kind in EDITING for finding in report.findings)
    decoded = list(decode_file(path)) if with_baseline else []
    for qso in qsos:
        absence, time_s = truth[qso.line]
        is_heard = any(qso.call in each.text and abs(each.start_s - time_s) < BASELINE_REACH_S for each in decoded)
        counts["baseline", absence, "found" if is_heard else "missing"] += 1
    return counts


def cells(counts, checker="qsojudge"):
    row = []
    for is_absent in (False, True):
        by_verdict = [
            sum(
                n
                for (who, absence, each), n in counts.items()
                if (who, bool(absence), each) == (checker, is_absent, verdict)
            )
            for verdict in VERDICTS
        ]
        total = sum(by_verdict)
        row += [total, *(f"{n} ({n / total:.1%})" if total else "" for n in by_verdict)]
    return row


def print_cases(names, tallies):
    total = sum(tallies, Counter())
    rows = [(name, *cells(counts)) for name, counts in zip(names, tallies, strict=True)]
    print_table(("Recording", *HEADER), [*rows, ("**All**", *cells(total)), ("Baseline", *cells(total, "baseline"))])
    print(f"Findings of editing or of two signals, all false here: {total['false findings', '', '']}.\n")
    return total


def tally_shared(folder):
    preset = folder / "rules.txt"
    rules = load_rules(preset.read_text(encoding="utf-8").strip()) if preset.exists() else None
    qsos = read_log(next(folder.glob("*.log")), rules).qsos
    with (folder / "truth.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    truth, time_s = {}, 0.0
    for row in rows:  # a QSO that was never made has no time of its own
        time_s = float(row["start_s"] or time_s)
        truth[int(row["line"])] = ("" if row["truth"] == "present" else row["truth"], time_s)
    return tally(qsos, next(folder.glob("*.mp3")), rules.audio_terms() if rules else AudioTerms(), truth)


def tally_simulated(case, count, seed, with_baseline=True):
    with tempfile.TemporaryDirectory() as folder:
        qsos, path, simulated = case.record(Path(folder), count, seed)
        truth = {each.line: (each.absence or "", each.start_s) for each in simulated}
        return tally(qsos, path, case.terms, truth, with_baseline=with_baseline)


def shared(pool, _):
    folders = sorted((SHARED_DATA / "recordings").glob("cw-*"))
    print_cases([folder.name for folder in folders], list(pool.map(tally_shared, folders)))


def simulated(pool, seed):
    total = print_cases(
        [case.name for case in CASES], list(pool.map(partial(tally_simulated, count=200, seed=seed), CASES))
    )
    absences = sorted({absence for _, absence, _ in total} - {""})
    print_table(("Kind of absence", *VERDICTS), [(a, *(total["qsojudge", a, v] for v in VERDICTS)) for a in absences])


def snr(pool, seed):
    cases = {
        **{f"Correspondents at {db} dB, must be heard": at_snr(db, RRTC) for db in (12, 6, 3, 0, -3, -6, -12)},
        **{f"Correspondents at {db} dB, sidetone is enough": at_snr(db, CUP) for db in (6, 0, -6, -12)},
        **{f"Unmuted sidetone at {db} dB": with_sidetone_at(db) for db in (12, 6, 0, -6, -12)},
    }
    tallies = pool.map(partial(tally_simulated, count=100, seed=seed, with_baseline=False), cases.values())
    print_table(
        ("Signal to noise in 500 Hz", *HEADER), [(name, *cells(n)) for name, n in zip(cases, tallies, strict=True)]
    )


def main():
    parts = {part.__name__: part for part in (shared, simulated, snr)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name in arguments.parts:
            parts[name](pool, arguments.seed)


if __name__ == "__main__":
    main()

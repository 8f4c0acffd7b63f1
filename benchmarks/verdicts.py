"""Verdicts on recordings whose truth is known, by this program and by the release, and the tables made of them."""

import argparse
import csv
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from typing import NamedTuple

from audio_check.check import check_station
from audio_check.fitting.sources import sources_of
from audio_check.options import ListenOptions
from benchmarks.common import SHARED_DATA, print_table
from benchmarks.released import check_released, released_folder
from log_check.audio_records import EDITING, AudioReport, AudioTerms
from log_check.reader import read_log
from log_check.rules import load_rules

PROGRAMS = ("qsojudge", "release")
VERDICTS = ("found", "unclear", "missing")
HEADER = ("Real", *VERDICTS, "Absent", *VERDICTS)
OVERLAP_REACH_S = 5
BINS = (0, 0.01, 0.1, 0.3, 0.6, 0.9, 0.99, 1.001)


class Line(NamedTuple):
    absence: str  # "" for a real QSO
    running: bool
    verdict: str
    confidence: float


class Result(NamedTuple):
    """One program on one recording."""

    lines: list[Line]
    accepts_honest: bool | None  # the log without its absent lines; None if that was not tried
    overlaps_s: list[float]
    editing: int  # findings of it
    report: AudioReport


def unfitted_sources():
    air = SHARED_DATA / "real-air"
    return sources_of([*air.glob("noise-*"), *air.glob("ssb-*")], SHARED_DATA / "voices", unfitted=True)


def truth_of(simulated):
    return {each.line: (each.absence or "", each.running) for each in simulated}


def judge(qsos, path, terms, truth, *, honest=False, programs=PROGRAMS, options=None):
    """A result for each program. `truth` maps a line to its absence and to whether the station was running."""
    options, results = options or ListenOptions(), {}
    checks = {
        "qsojudge": lambda qsos: check_station(qsos[0].own_call, qsos, [path], terms, options),
        "release": lambda qsos: check_released(qsos, path, terms, options),
    }
    real = [qso for qso in qsos if not truth[qso.line][0]]
    for name in programs:
        report = checks[name](qsos)
        fair = report if len(real) == len(qsos) else checks[name](real) if honest else None
        results[name] = Result(
            [Line(*truth[qso.line], qso.verdict, qso.confidence) for qso in report.qsos],
            fair and fair.outcome == "accepted",
            [finding.start_s for finding in report.findings if finding.kind == "two-signals"],
            sum(finding.kind in ("clock-jump", "repeated-audio", *EDITING) for finding in report.findings),
            report,
        )
    return results


def judge_shared(folder, *, honest=True, **more):
    preset = folder / "rules.txt"
    rules = load_rules(preset.read_text(encoding="utf-8").strip()) if preset.exists() else None
    qsos = read_log(next(folder.glob("*.log")), rules).qsos
    with (folder / "truth.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    truth = {int(row["line"]): (row["truth"].replace("present", ""), row["style"] == "run") for row in rows}
    terms = rules.audio_terms() if rules else AudioTerms()
    return judge(qsos, next(folder.glob("*.mp3")), terms, truth, honest=honest, **more)


def lines_of(results, program="qsojudge"):
    return [line for each in results for line in each[program].lines]


def cells(lines):
    row = []
    for is_absent in (False, True):
        counts = Counter(line.verdict for line in lines if bool(line.absence) == is_absent)
        total = counts.total()
        row += [total, *(f"{counts[each]} ({counts[each] / total:.1%})" if total else "" for each in VERDICTS)]
    return row


def print_groups(title, groups, programs=PROGRAMS):
    """`groups` maps a name to some results. They are also summed, whole and by the style of operating."""
    results = [each for group in groups.values() for each in group]
    rows = [(name, *cells(lines_of(group))) for name, group in groups.items()]
    for program in programs:
        lines = lines_of(results, program)
        rows.append((f"**All, {program}**", *cells(lines)))
        for style, running in (("Running", True), ("Search and pounce", False)) * (program == PROGRAMS[0]):
            rows.append((style, *cells([line for line in lines if line.running == running])))
    print_table((title, *HEADER), rows)


def print_fresh(title, drawn, calibrated=None):
    """`drawn` has each station's group and result. The first `calibrated` of them measure the calibration."""
    groups, results = sorted({group for group, _ in drawn}), [each for _, each in drawn]
    by_group = {group: [each for its, each in drawn if its == group] for group in groups}
    print_groups(title, by_group)
    print_self_test(title, by_group | {"**All**": results})
    print_outcomes(results, [[]] * len(results))
    print_absences(results)
    print_calibration(results[:calibrated])


def print_self_test(title, groups):
    """The planted lines beside the really false ones, on the tapes that have any."""
    rows = []
    for name, group in groups.items():
        tapes = [each["qsojudge"] for each in group if any(line.absence for line in each["qsojudge"].lines)]
        tests = [each.report.self_test for each in tapes]
        false = [line.verdict for each in tapes for line in each.lines if line.absence]
        planted = sum(test.planted for test in tests)
        if planted:
            caught = (sum(test.missing for test in tests) / planted, false.count("missing") / len(false))
            passed = (sum(test.found for test in tests) / planted, false.count("found") / len(false))
            failed = f"{sum(not each['qsojudge'].report.is_trusted for each in group)} of {len(group)}"
            rows.append((name, planted, len(false), *(f"{each:.1%}" for each in (*caught, *passed)), failed))
    columns = ("Planted", "False", "Planted caught", "False caught", "Planted found", "False found", "Tests failed")
    print_table((title, *columns), rows)


def run_parts(description, seed, *parts):
    """The parts that the command line names, or all of them. Each takes a pool of processes and a seed."""
    by_name, parser = {part.__name__: part for part in parts}, argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", default=list(by_name))
    parser.add_argument("--seed", type=int, default=seed)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    released_folder()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name in arguments.parts:
            by_name[name](pool, arguments.seed)


def print_outcomes(results, planted_s):
    """`planted_s` holds the times of the true overlaps on each recording."""
    rows = []
    for program in PROGRAMS:
        its = [each[program] for each in results]
        honest = [each.accepts_honest for each in its if each.accepts_honest is not None]
        pairs = list(zip(its, planted_s, strict=True))
        caught = sum(_is_near(time_s, each.overlaps_s) for each, true_s in pairs for time_s in true_s)
        false = sum(not _is_near(time_s, true_s) for each, true_s in pairs for time_s in each.overlaps_s)
        overlaps = f"{caught} of {sum(map(len, planted_s))}"
        rows.append((program, f"{sum(honest)} of {len(honest)}", overlaps, false, false_editing(its)))
    print_table(("Program", "Honest logs accepted", "Overlaps reported", "False overlaps", "False editing"), rows)


def false_editing(results):
    hours = sum(file.duration_s for each in results for file in each.report.files) / 3600
    return f"{sum(each.editing for each in results)} in {hours:.1f} h"


def print_absences(results):
    counts = Counter((line.absence, line.verdict) for line in lines_of(results) if line.absence)
    kinds = sorted({absence for absence, _ in counts})
    print_table(("Kind of absence", *VERDICTS), [(kind, *(counts[kind, each] for each in VERDICTS)) for kind in kinds])


def print_calibration(results):
    """Of the lines with about one confidence, the share that is real. A line that was not measured is left out."""
    rows = []
    for low, high in pairwise(BINS):
        row = [f"{low:.0%} to {min(high, 1):.0%}"]
        for program in PROGRAMS:
            lines = [line for line in lines_of(results, program) if line.confidence and low <= line.confidence < high]
            stated, real = sum(line.confidence for line in lines), sum(not line.absence for line in lines)
            row += [len(lines), *(f"{each / len(lines):.1%}" if lines else "" for each in (stated, real))]
        rows.append(row)
    print_table(("Confidence", "Lines", "Stated", "Real", "Release: lines", "Stated", "Real"), rows)


def planted_overlaps(folder):
    path = folder / "two-signals.txt"
    return list(map(float, path.read_text(encoding="utf-8").split())) if path.exists() else []


def _is_near(time_s, others_s):
    return any(abs(time_s - other_s) < OVERLAP_REACH_S for other_s in others_s)

"""How often editing is found, and falsely: python -m benchmarks.editing [keyed] [pairs] [phone] [--seed N]

The release has no such check, so it reports none of these. `cw_accuracy` counts the false findings on single tapes.
"""

import csv
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path
from random import Random
from typing import get_args

from audio_check.check import examine
from audio_check.editing.partners import compare_partners
from audio_check.options import ListenOptions
from audio_check.simulation.contests import plan_contest
from audio_check.simulation.forgeries import Care, cut_out, keyed_over
from audio_check.simulation.stations import plan_station
from benchmarks import verdicts
from benchmarks.common import SHARED_DATA, print_table
from benchmarks.speech_accuracy import listen_options
from log_check.audio_records import EDITING

KEYED_STATIONS, FORGED_EVERY = {"cw": 6, "phone": 2}, 9
QSOS = {"cw": 50, "phone": 24}
CUTS_S = (2, 3, 10, 30)


def heard(station, operation, mode):
    operation.write(station.path)
    options = ListenOptions() if mode == "cw" else listen_options()
    started_s = time.process_time()
    report, traces = examine(station.qsos[0].own_call, station.qsos, [station.path], station.terms, options)
    station.path.unlink()
    return report, traces, time.process_time() - started_s


def count_keyed(report, spans_s):
    """`spans_s` holds each forged line's time. One that is not found gains the cheat nothing."""
    found = {qso.line for qso in report.qsos if qso.verdict == "found"}
    places_s = [each.start_s for each in report.findings if each.kind in EDITING]
    hits = {line: [at_s for at_s in places_s if start_s <= at_s <= end_s] for line, (start_s, end_s) in spans_s.items()}
    return Counter(
        forged=len(spans_s),
        found=len(found & set(spans_s)),
        reported=sum(map(bool, hits.values())),
        passed=sum(line in found and not its for line, its in hits.items()),
        false=len(places_s) - len({at_s for its in hits.values() for at_s in its}),
        tapes=1,
        held=int(bool(places_s)),
    )


def judge_keyed(seed, care, mode):
    with tempfile.TemporaryDirectory() as folder:
        station, operation = plan_station(seed, Path(folder), QSOS[mode], 0, verdicts.unfitted_sources(), mode)
        forged = {each.line: (each.start_s, each.end_s) for each in station.truth[4:-2:FORGED_EVERY]}
        operation = keyed_over(operation, station.conditions, forged, care, Random(seed))
        return count_keyed(heard(station, operation, mode)[0], forged)


def keyed(pool, seed, mode="cw"):
    counts = {}
    if mode == "cw":
        folder = SHARED_DATA / "recordings" / "cw-keyed-over"
        with (folder / "truth.tsv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file, delimiter="\t") if row["truth"] == "forged"]
        report = verdicts.judge_shared(folder, honest=False, programs=["qsojudge"])["qsojudge"].report
        counts[folder.name] = count_keyed(
            report, {int(e["line"]): (float(e["start_s"]), float(e["end_s"])) for e in rows}
        )
    for care in get_args(Care):
        seeds = [f"keyed-{seed}-{care}-{number}" for number in range(KEYED_STATIONS[mode])]
        counts[care] = sum(pool.map(partial(judge_keyed, care=care, mode=mode), seeds), Counter())
    keys = ("forged", "found", "reported", "passed", "false")
    rows = [(name, *(its[key] for key in keys), f"{its['held']} of {its['tapes']}") for name, its in counts.items()]
    print_table((mode, "Forged", "Found", "Reported", "Found and not reported", "False", "Tapes held"), rows)


def contest_of(seed, folder, stations, mode):
    """A third of the stations cut their recordings, and the last one renders its shared QSOs from the log."""
    sources, chance, cuts = verdicts.unfitted_sources(), Random(seed), {}
    planned = plan_contest(
        seed,
        folder,
        stations=stations,
        count=QSOS[mode],
        sources=sources,
        mode=mode,
        hardships=["untidy shack"],
        forgers=[stations - 1],
    )
    for number in range(stations // 3):
        station, operation = planned[number]
        between = _between_shared(station, {each.qsos[0].own_call for each, _ in planned[:-1]})
        if between:
            cuts[number] = chance.choice(between), chance.choice(CUTS_S)
            planned[number] = station, cut_out(operation, *cuts[number])
    return planned, cuts


def _between_shared(station, calls):
    """The middles of the station's other QSOs that lie between two with one recorded partner."""
    truth = {each.line: each for each in station.truth}
    times_s = [[truth[qso.line].start_s for qso in station.qsos if qso.call == call] for call in sorted(calls)]
    others = (truth[qso.line] for qso in station.qsos if qso.call not in calls)
    return [
        each.start_s
        for each in others
        if any(its and min(its) < each.start_s < max(its) for its in times_s)
        and all(not 0 <= at_s - each.start_s < max(CUTS_S) for its in times_s for at_s in its)
    ]


def hear_one(number, seed, stations, mode):
    with tempfile.TemporaryDirectory() as folder:
        planned, cuts = contest_of(seed, Path(folder), stations, mode)
        return *heard(*planned[number], mode), cuts.get(number), planned[number][1].duration_s


def judge_contest(pool, seed, stations, mode):
    results = list(pool.map(partial(hear_one, seed=seed, stations=stations, mode=mode), range(stations)))
    before, traces = ({str(n): each[part] for n, each in enumerate(results)} for part in (0, 1))
    started_s = time.process_time()
    after = compare_partners(before, traces)
    counts = Counter(comparing_s=time.process_time() - started_s, listening_s=sum(each[2] for each in results))
    suspects = {str(n) for n, each in enumerate(results) if each[3]} | {str(stations - 1)}
    for number, (report, _, _, cut, duration_s) in enumerate(results):
        findings = [each for each in after[str(number)].findings if each.kind in EDITING]
        counts["settled"] += after[str(number)].count("found") - report.count("found")
        if cut:
            counts["cuts"] += 1
            counts["cuts found"] += any(e.kind == "cut" and e.start_s - 3 < cut[0] < e.end_s + 3 for e in findings)
        elif number == stations - 1:
            counts["rendered"] += 1
            counts["rendered found"] += any(each.kind == "partners-disagree" for each in findings)
        else:
            named = [each for each in findings if each.beside and each.beside.entry in suspects]
            counts.update(honest=1, hours=duration_s / 3600, false=len(findings) - len(named), beside=bool(named))
    return counts


def pairs(pool, seed, mode="cw", sizes=(3, 3, 3, 3, 6, 6, 20)):
    by_size = {}
    for number, stations in enumerate(sizes):
        by_size.setdefault(stations, Counter()).update(judge_contest(pool, f"pairs-{seed}-{number}", stations, mode))
    rows = [
        (
            f"{sizes.count(stations)} of {stations} stations",
            f"{its['cuts found']} of {its['cuts']}",
            f"{its['rendered found']} of {its['rendered']}",
            f"{its['false']} in {its['hours']:.1f} h",
            f"{its['beside']} of {its['honest']}",
            its["settled"],
            f"{its['comparing_s'] / its['listening_s']:.1%}",
        )
        for stations, its in by_size.items()
    ]
    header = (
        "Cuts found",
        "Rendered tapes found",
        "False",
        "Honest, named with a cheat",
        "Unclear settled",
        "Time added",
    )
    print_table((f"Contests, {mode}", *header), rows)


def phone(pool, seed):
    keyed(pool, seed, "phone")
    pairs(pool, seed, "phone", (3, 3))


if __name__ == "__main__":
    verdicts.run_parts(__doc__, 1, keyed, pairs, phone)

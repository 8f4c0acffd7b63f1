"""How often the CW check is right: python -m benchmarks.cw_accuracy [shared] [fresh] [awkward] [snr] [--seed N]

The baseline is the release. The model is fitted on other seeds than any of these, and never on the shared recordings.
"""

import tempfile
from functools import partial
from pathlib import Path

from audio_check.fitting.examples import ABSENT_SHARE
from audio_check.simulation.hardships import HARDSHIPS
from audio_check.simulation.stations import draw_station
from benchmarks import verdicts
from benchmarks.common import SHARED_DATA, print_table
from benchmarks.cw_cases import CUP, RRTC, at_snr, with_sidetone_at
from benchmarks.listening_plan import print_listening

CROWDED = ("cw-crowded-search", "cw-crowded-cup", "cw-both-run", "cw-two-signals", "cw-room")
TIDY = ("cw-two-radios", "cw-fixed-exchange", "cw-pile-up")
AWKWARD = ("cw-room-honest", "cw-paper-log", "cw-wrong-call-sent")
STATIONS, HONEST_STATIONS, QSOS = 40, 20, 80
AWKWARD_STATIONS = 3  # of each condition with an honest log, and as many with absences


def shared(pool, _):
    everything = []
    for names in (CROWDED, TIDY, AWKWARD):
        folders = [SHARED_DATA / "recordings" / name for name in names]
        results = list(pool.map(verdicts.judge_shared, folders))
        verdicts.print_groups("Recording", {name: [each] for name, each in zip(names, results, strict=True)})
        verdicts.print_outcomes(results, list(map(verdicts.planted_overlaps, folders)))
        everything += results
    verdicts.print_self_test("Recordings", {"All": everything})
    verdicts.print_calibration(everything)


def judge_drawn(seed, absent_share, hardships=()):
    with tempfile.TemporaryDirectory() as folder:
        sources = verdicts.unfitted_sources()
        station = draw_station(
            seed, Path(folder), count=QSOS, absent_share=absent_share, sources=sources, hardships=hardships
        )
        return station, verdicts.judge(station.qsos, station.path, station.terms, verdicts.truth_of(station.truth))


def shack_of(conditions):
    if conditions.echo_s:
        return "A microphone in the room"
    return "Muted while it sends" if conditions.muting == "message" else "Full break-in, or never muted"


def fresh(pool, seed):
    seeds = [f"fresh-{seed}-{number}" for number in range(STATIONS + HONEST_STATIONS)]
    drawn = list(pool.map(judge_drawn, seeds, [ABSENT_SHARE] * STATIONS + [0] * HONEST_STATIONS))
    verdicts.print_fresh("Receiver", [(shack_of(station.conditions), each) for station, each in drawn], STATIONS)
    print_listening({"Honest stations": [each["qsojudge"].report for _, each in drawn[STATIONS:]]})


def awkward(pool, seed):
    def judged(name, absent_share):
        seeds = [f"{name}-{seed}-{absent_share}-{number}" for number in range(AWKWARD_STATIONS)]
        return pool.map(partial(judge_drawn, absent_share=absent_share, hardships=[name]), seeds)

    started = [{name: judged(name, share) for name in HARDSHIPS} for share in (0, ABSENT_SHARE)]
    honest, false = ({name: list(drawn) for name, drawn in each.items()} for each in started)
    rows = []
    for name, drawn in honest.items():
        row = [name]
        for program in verdicts.PROGRAMS:
            results = [each[program] for _, each in drawn]
            lines = verdicts.lines_of([each for _, each in drawn], program)
            row += [*verdicts.cells(lines)[program != "qsojudge" : 4], verdicts.false_editing(results)]
        rows.append(row)
    columns = (*verdicts.VERDICTS, "Editing")
    print_table(("Honest stations", "QSOs", *columns, "Release: found", *columns[1:]), rows)
    groups = {name: [each for _, each in drawn] for name, drawn in false.items()}
    verdicts.print_groups("With absences", groups)
    verdicts.print_self_test("With absences", groups)
    everything = [pair for each in (honest, false) for drawn in each.values() for pair in drawn]
    verdicts.print_outcomes([results for _, results in everything], [[]] * len(everything))
    print_wrong_calls(everything)
    print_listening({"Honest, in a room": [each["qsojudge"].report for _, each in honest["room"]]})


def print_wrong_calls(drawn):
    rows = []
    for program in verdicts.PROGRAMS:
        sent, others = [], []
        for station, results in drawn:
            truth = {each.line: each for each in station.truth if not each.absence}
            for qso in (each for each in results[program].report.qsos if each.line in truth):
                (sent if truth[qso.line].miscalled else others).append((qso, truth[qso.line].miscalled))
        counts = [sum(qso.verdict == each for qso, _ in sent) for each in verdicts.VERDICTS]
        shown = sum(qso.sent_call == call for qso, call in sent)
        rows.append(
            (program, len(sent), *counts, shown, f"{sum(bool(q.sent_call) for q, _ in others)} of {len(others)}")
        )
    print_table(("Program", "Calls sent wrongly", *verdicts.VERDICTS, "Shown as sent", "Other QSOs shown so"), rows)


def judge_case(case, seed):
    with tempfile.TemporaryDirectory() as folder:
        qsos, path, simulated = case.record(Path(folder), 100, seed)
        return verdicts.judge(qsos, path, case.terms, verdicts.truth_of(simulated), programs=["qsojudge"])


def snr(pool, seed):
    cases = {
        **{f"Correspondents at {db} dB, must be heard": at_snr(db, RRTC) for db in (6, 0, -3, -6, -12)},
        **{f"Correspondents at {db} dB, sidetone is enough": at_snr(db, CUP) for db in (0, -6, -12)},
        **{f"Unmuted sidetone at {db} dB": with_sidetone_at(db) for db in (12, 6, 0, -6)},
    }
    results = pool.map(partial(judge_case, seed=seed), cases.values())
    rows = [(name, *verdicts.cells(verdicts.lines_of([each]))) for name, each in zip(cases, results, strict=True)]
    print_table(("Signal to noise in 500 Hz", *verdicts.HEADER), rows)


if __name__ == "__main__":
    verdicts.run_parts(__doc__, 4, shared, fresh, awkward, snr)

"""How often the CW check is right: python -m benchmarks.cw_accuracy [shared] [fresh] [snr] [--seed N]

The baseline is the release. The model is fitted on other seeds than any of these, and never on the shared recordings.
"""

import tempfile
from functools import partial
from pathlib import Path

from audio_check.fitting.examples import ABSENT_SHARE
from audio_check.simulation.stations import draw_station
from benchmarks import verdicts
from benchmarks.common import SHARED_DATA, print_table
from benchmarks.cw_cases import CUP, RRTC, at_snr, with_sidetone_at

CROWDED = ("cw-crowded-search", "cw-crowded-cup", "cw-both-run", "cw-two-signals", "cw-room")
TIDY = ("cw-two-radios", "cw-fixed-exchange", "cw-pile-up")
STATIONS, HONEST_STATIONS, QSOS = 40, 20, 80


def shared(pool, _):
    everything = []
    for names in (CROWDED, TIDY):
        folders = [SHARED_DATA / "recordings" / name for name in names]
        results = list(pool.map(verdicts.judge_shared, folders))
        verdicts.print_groups("Recording", {name: [each] for name, each in zip(names, results, strict=True)})
        verdicts.print_outcomes(results, list(map(verdicts.planted_overlaps, folders)))
        everything += results
    verdicts.print_calibration(everything)


def judge_drawn(seed, absent_share):
    with tempfile.TemporaryDirectory() as folder:
        station = draw_station(
            seed, Path(folder), count=QSOS, absent_share=absent_share, sources=verdicts.unfitted_sources()
        )
        return shack_of(station.conditions), verdicts.judge(
            station.qsos, station.path, station.terms, verdicts.truth_of(station.truth)
        )


def shack_of(conditions):
    if conditions.echo_s:
        return "A microphone in the room"
    return "Muted while it sends" if conditions.muting == "message" else "Full break-in, or never muted"


def fresh(pool, seed):
    seeds = [f"fresh-{seed}-{number}" for number in range(STATIONS + HONEST_STATIONS)]
    drawn = list(pool.map(judge_drawn, seeds, [ABSENT_SHARE] * STATIONS + [0] * HONEST_STATIONS))
    verdicts.print_fresh("Receiver", drawn, STATIONS)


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
    verdicts.run_parts(__doc__, 4, shared, fresh, snr)

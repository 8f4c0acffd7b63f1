"""Verdicts on phone QSOs against the truth, beside plain transcription with fuzzy matching.

python -m benchmarks.speech_accuracy [--seed 2] [--baseline shared] [--keep output/speech] [CASE ...]

Set QSOJUDGE_WHISPER_MODEL. The thresholds were chosen on the shared recordings and on seeds 0 and 1.
"""

import argparse
import os
import time
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path

from audio_check.check import check_station
from audio_check.options import ListenOptions
from audio_check.speech.model import obtain_model
from benchmarks.common import SHARED_DATA, print_table
from benchmarks.speech_baseline import kept_transcript, likenesses
from benchmarks.speech_cases import PLANS, SHARED, Case, shared_case, simulated_case
from log_check.audio_records import AudioTerms

_VERDICTS = ("found", "unclear", "missing")
_COUNTS = ("Real: found / unclear / missing", "Absent: found / unclear / missing")

Tally = Counter[tuple[bool, str]]
"""By whether the QSO is real, and its verdict."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=[*(SHARED if SHARED_DATA.is_dir() else ()), *PLANS])
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--baseline", choices=("none", "shared", "all"), default="shared", help="10 minutes a file")
    parser.add_argument("--keep", type=Path, default=Path("output/speech"), help="for simulations and transcripts")
    arguments = parser.parse_args()
    model = obtain_model(os.environ.get("QSOJUDGE_WHISPER_MODEL"))
    cases = [
        shared_case(name) if name in SHARED else simulated_case(name, arguments.seed, arguments.keep)
        for name in arguments.cases
    ]
    _report_product(cases, model)
    compared = {"none": (), "shared": SHARED, "all": arguments.cases}[arguments.baseline]
    _report_baseline([case for case in cases if case.name in compared], model, arguments.keep)


def _report_product(cases: list[Case], model: Path) -> None:
    rows, totals, kinds = [], defaultdict(Tally), defaultdict(Counter)
    for case in cases:
        started_s = time.process_time()
        terms, options = AudioTerms(exchange=case.exchange), ListenOptions(whisper_model=str(model))
        report = check_station(case.qsos[0].own_call, case.qsos, [case.audio], terms, options)
        tally = _tally(case, {qso.line: qso.verdict for qso in report.qsos})
        rows.append((case.name, *_counts(tally), f"{time.process_time() - started_s:.0f}"))
        totals["shared" if case.name in SHARED else "simulated"] += tally
        for qso in report.qsos:
            truth = case.truth[qso.line]
            style = "real, search and pounce" if truth.searching else "real, running"
            kinds[style if truth.kind == "present" else truth.kind][qso.verdict] += 1
    rows += [(f"**All {group}**", *_counts(tally, shares=True), "") for group, tally in totals.items()]
    print_table(("Recording", *_COUNTS, "CPU, s"), rows)
    print_table(
        ("Kind of QSO", *_VERDICTS), [(kind, *map(kinds[kind].__getitem__, _VERDICTS)) for kind in sorted(kinds)]
    )


def _report_baseline(cases: list[Case], model: Path, keep: Path) -> None:
    """The baseline gets the threshold that suits each recording best, in hindsight."""
    rows = []
    for case in cases:
        transcript = kept_transcript(case.audio, model, case.language, keep)
        scores = likenesses(case, transcript)
        tallies = [
            _tally(case, {line: "found" if score >= least else "missing" for line, score in scores.items()})
            for least in sorted(set(scores.values()))
        ]
        best = min(tallies, key=lambda tally: _share(tally, True, "missing") + _share(tally, False, "found"))
        rows.append((case.name, *_counts(best), f"{transcript.cpu_s:.0f}"))
    if rows:
        print_table(("Baseline", *_COUNTS, "CPU, s"), rows)


def _tally(case: Case, verdicts: Mapping[int, str]) -> Tally:
    return Counter((case.truth[line].kind == "present", verdict) for line, verdict in verdicts.items())


def _share(tally: Tally, real: bool, verdict: str) -> float:
    return tally[real, verdict] / sum(tally[real, each] for each in _VERDICTS)


def _counts(tally: Tally, *, shares: bool = False) -> list[str]:
    return [
        " / ".join(f"{tally[real, each]}" + shares * f" ({_share(tally, real, each):.1%})" for each in _VERDICTS)
        for real in (True, False)
    ]


if __name__ == "__main__":
    main()

"""How often the phone check is right: python -m benchmarks.speech_accuracy [shared] [fresh] [--seed N]

The baseline is the release. Nothing is fitted on the shared recordings, on these seeds,
or on the recorded speakers that the fresh stations use.
"""

import os
import tempfile
from functools import partial
from itertools import compress
from pathlib import Path

from msgspec.structs import replace

from audio_check.fitting.examples import ABSENT_SHARE
from audio_check.options import ListenOptions
from audio_check.simulation.stations import draw_station
from audio_check.speech.whisper.checkpoints import obtain_model
from benchmarks import verdicts
from benchmarks.common import SHARED_DATA
from benchmarks.listening_plan import print_listening

RECORDED = ("ssb-crew", "ssb-russian-crowded", "mixed-cw-ssb", "ssb-two-signals")
SYNTHETIC = ("ssb-english", "ssb-russian")
STATIONS, QSOS = 12, 32


def listen_options():
    return ListenOptions(whisper_model=str(obtain_model(os.environ.get("QSOJUDGE_WHISPER_MODEL") or "base")))


def shared(pool, _):
    folders = [SHARED_DATA / "recordings" / name for name in (*RECORDED, *SYNTHETIC)]
    results = list(pool.map(partial(verdicts.judge_shared, honest=False, options=listen_options()), folders))
    by_name = {folder.name: [each] for folder, each in zip(folders, results, strict=True)}
    for names in (RECORDED, SYNTHETIC):
        verdicts.print_groups("Recording", {name: by_name[name] for name in names})
    verdicts.print_self_test("Recordings", {"All": results})
    verdicts.print_outcomes(results, list(map(verdicts.planted_overlaps, folders)))


def judge_drawn(seed, options):
    with tempfile.TemporaryDirectory() as folder:
        sources = verdicts.unfitted_sources()
        station = draw_station(seed, Path(folder), count=QSOS, absent_share=ABSENT_SHARE, sources=sources, mode="phone")
        truth = verdicts.truth_of(station.truth)
        return kind_of(station), verdicts.judge(station.qsos, station.path, station.terms, truth, options=options)


def kind_of(station):
    if station.conditions.echo_s or station.conditions.muting == "none":
        return "A room's microphone, or never muted"
    return "Russian" if station.conditions.phone.languages[0] == "ru" else "English"


def fresh(pool, seed):
    options = listen_options()
    drawn = list(pool.map(partial(judge_drawn, options=options), [f"fresh-{seed}-{n}" for n in range(STATIONS)]))
    verdicts.print_fresh("Stations", drawn)
    reports = [each["qsojudge"].report for _, each in drawn]
    real = [[not line.absence for line in each["qsojudge"].lines] for _, each in drawn]
    print_listening(
        {"Phone": [replace(each, qsos=(*compress(each.qsos, its),)) for each, its in zip(reports, real, strict=True)]}
    )


if __name__ == "__main__":
    verdicts.run_parts(__doc__, 1, shared, fresh)

"""Time and memory of the phone check on one thread: python -m benchmarks.speech_speed [laptop] [long]

Set QSOJUDGE_WHISPER_MODEL. The baselines are the release, and Whisper's own encoder over the same length of sound.
"""

import argparse
import json
import os
import sys
import tempfile
from pathlib import Path

from msgspec.structs import replace

from audio_check.recording import Recording
from audio_check.simulation.conditions import Phone
from audio_check.simulation.logs import invent_qsos
from audio_check.simulation.stations import FIRST_MINUTE
from audio_check.simulation.tapes import USUAL_PHONE, simulate_phone
from audio_check.speech.whisper.checkpoints import obtain_model
from benchmarks.common import QSOJUDGE, SHARED_DATA, measure, print_table
from benchmarks.cw_speed import write_log
from benchmarks.released import command_in, released_folder
from benchmarks.verdicts import unfitted_sources

# Holds torch to what an ordinary laptop has: no AVX-512, and so no half precision.
LAPTOP = ("env", "ATEN_CPU_CAPABILITY=avx2", "ONEDNN_MAX_CPU_ISA=AVX2", "MKL_ENABLE_INSTRUCTIONS=AVX2")
HEADER = ("Program", "CPU, s", "Times real time", "Peak memory, MB", "QSOs found")
ENCODER = """
import sys, time, torch, whisper
torch.set_num_threads(1)
encoder, mel = whisper.load_model(sys.argv[1], "cpu").encoder, torch.randn(1, 80, 3000)
with torch.inference_mode():
    encoder(mel)
    started_s = time.process_time()
    for _ in range(10):
        encoder(mel)
print((time.process_time() - started_s) / 300)
"""


def check(program, log, audio, folder, *more):
    usage = measure(*program, "audio", log, audio, "--jobs", 1, "--json", folder / "result.json", *more)
    verdicts = [qso["verdict"] for qso in json.loads((folder / "result.json").read_bytes())["qsos"]]
    speed = Recording(audio).duration_s / usage.cpu_s
    return usage.cpu_s, f"{speed:.1f}", f"{usage.peak_mb:.0f}", f"{verdicts.count('found')} of {len(verdicts)}"


def laptop(folder):
    case = SHARED_DATA / "recordings" / "ssb-russian"
    log, audio, rules = next(case.glob("*.log")), next(case.glob("*.mp3")), (case / "rules.txt").read_text().strip()
    model = obtain_model(os.environ.get("QSOJUDGE_WHISPER_MODEL"))
    share = float(measure(*LAPTOP, sys.executable, "-c", ENCODER, model).output.split()[-1])
    encoder_s = share * Recording(audio).duration_s
    rows = [("Whisper's encoder, AVX2", f"{encoder_s:.0f}", f"{1 / share:.1f}", "", "", "1")]
    programs = {
        "qsojudge, AVX2": (*LAPTOP, *QSOJUDGE),
        "release, AVX2": (*LAPTOP, *command_in(released_folder())),
        "qsojudge, all of this processor": QSOJUDGE,
    }
    for name, program in programs.items():
        cpu_s, *rest = check(program, log, audio, folder, "--rules", rules)
        rows.append((name, f"{cpu_s:.0f}", *rest, f"{cpu_s / encoder_s:.2f}"))
    print_table((*HEADER, "Against the encoder"), rows)


def long(folder):
    exchange = ("report", "serial")
    qsos = invent_qsos("UA3AZZ", 960, exchange, first_minute=FIRST_MINUTE, a_minute=2)
    qsos = [replace(qso, mode="PH", sent=("59", qso.sent[1]), received=("59", qso.received[1])) for qso in qsos]
    conditions = replace(USUAL_PHONE, layout="two-radios", phone=Phone(speakers=unfitted_sources().speakers, crew=2))
    simulate_phone(qsos, audio := folder / "long.wav", exchange=exchange, conditions=conditions)
    cpu_s, *rest = check(QSOJUDGE, write_log(qsos, folder / "long.log"), audio, folder)
    print_table(HEADER, [("qsojudge, eight hours of stereo", f"{cpu_s:.0f}", *rest)])


def main():
    parts = {part.__name__: part for part in (laptop, long)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    for name in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()

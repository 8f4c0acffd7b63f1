"""How long a judge waits in Chromium: for a QSO in the eighth hour of an MP3.

python -m benchmarks.workbench

It is set beside the way to the same thing without the workbench, measured in the same run.
"""

import random
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import av
import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from audio_check.recording import Recording
from audio_check.simulation.tapes import simulate_cw
from benchmarks.common import QSOJUDGE, measure, print_table
from log_check.rules import load_rules
from qsojudge.demo.entrants import invent_entrants
from qsojudge.demo.ermak import log_text
from qsojudge.demo.on_air import work_contest
from site_gen.lookup import read_report
from tests.site_gen.chromium import launch_chromium

TRIALS = 5
HOURS = 8
# The Cup's 100 MB a tour allow 48 kbit/s. The higher the rate, the more frames a seek has to pass.
RATES_HZ, BIT_RATE = (8000, 44_100), 48_000
RULES = """
extends = "cup-cw-2017"
tours = [
    { start = 2017-01-14T22:40:00, end = 2017-01-14T22:49:00 },
    { start = 2017-01-14T22:50:00, end = 2017-01-14T22:59:00 },
]
"""
# The player starts a second before its QSO. The page's own clock starts with the click that leads to it.
SOUND_STARTED_S = """(qsoS) => {
  const playedS = document.querySelector("audio")?.currentTime - (qsoS - 1);
  return playedS > 0.02 && performance.now() / 1000 - playedS;
}"""


@contextmanager
def workbench(browser: Browser, folder: Path, program: Sequence[str] = QSOJUDGE) -> Iterator[tuple[Page, str]]:
    """A workbench that has just started, so that no file is open and nothing is decoded yet."""
    command = [*program, "open", str(folder), "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        try:
            with browser.new_context() as context:
                yield context.new_page(), f"{server.stdout.readline().strip()}en/contest/"
        finally:
            server.kill()


def encode(path: Path, blocks: Sequence[np.ndarray], from_hz: int, rate_hz: int) -> bytes:
    """Bare frames, so that two such files can be joined."""
    with av.open(str(path), "w", options={"write_xing": "0", "id3v2_version": "0"}) as container:
        stream = container.add_stream("libmp3lame", rate_hz)
        stream.bit_rate = BIT_RATE
        for block in blocks:
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(block, np.float32), "fltp", "stereo")
            frame.rate = from_hz
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path.read_bytes()


def write_long_contest(folder: Path, rate_hz: int) -> str:
    """One station's recording is eight hours long, with its QSOs in the last twenty minutes. Returns its call."""
    for name in ("logs", "audio"):
        (folder / name).mkdir(parents=True)
    (folder / "contest.toml").write_text('rules = "rules.toml"\nlanguages = ["en"]\n')
    (folder / "rules.toml").write_text(RULES)
    terms, rng = load_rules("rules.toml", folder).audio_terms(), random.Random(8)
    entrants = invent_entrants(30, ["UF"], 1.5, rng)
    on_air, call = work_contest(entrants, terms.tours, rng), entrants[0].call
    for entrant in entrants:
        (folder / f"logs/{entrant.call}.log").write_text(log_text(entrant, on_air[entrant.call]), encoding="utf-8")
    simulate_cw(on_air[call], folder / "qsos.wav", exchange=terms.exchange)
    qsos = [block[[0, -1]] for block in Recording(folder / "qsos.wav").blocks(8000)]
    noise = np.random.default_rng(0).normal(0, 0.02, (2, 600 * 8000))
    quiet = encode(folder / "part.mp3", [noise], 8000, rate_hz) * (HOURS * 6 - 2)
    (folder / f"audio/{call}.mp3").write_bytes(quiet + encode(folder / "part.mp3", qsos, 8000, rate_hz))
    measure(*QSOJUDGE, "run", folder, "--out", folder / "output")
    return call


def click_to_sound_s(page: Page, line: int, start_s: float) -> float:
    page.locator(f'#qsos a[href$="/qso/{line}#play"]').first.click()
    return float(page.wait_for_function(SOUND_STARTED_S, arg=start_s).json_value())


def decode_up_to_s(path: Path, time_s: float) -> float:
    started_s, reached_s = time.perf_counter(), 0.0
    for block in Recording(path).blocks(8000):
        if (reached_s := reached_s + block.shape[1] / 8000) > time_s:
            break
    return time.perf_counter() - started_s


def playing(browser: Browser, scratch: Path) -> Iterator[list[str]]:
    for rate_hz in RATES_HZ:
        folder = scratch / str(rate_hz)
        call = write_long_contest(folder, rate_hz)
        report = read_report(folder / "output/reports", call).audio
        assert report
        qsos = [(qso.line, qso.start_s) for qso in report.qsos if qso.verdict == "found" and qso.start_s]
        assert all(start_s > (HOURS - 1) * 3600 for _, start_s in qsos)
        for way, path in (("its station's page", f"stations/{call}"), ("a search", f"protest?call={call}")):
            waits_s = []
            for line, start_s in random.Random(way).sample(qsos, TRIALS):
                with workbench(browser, folder) as (page, contest):
                    page.goto(contest + path)
                    page.wait_for_timeout(1000)  # the least that a judge takes to find the line
                    waits_s.append(click_to_sound_s(page, line, start_s))
            yield [f"Play from {way}, MP3 at {rate_hz / 1000:g} kHz", *spread(waits_s)]
        baseline_s = decode_up_to_s(folder / f"audio/{call}.mp3", qsos[0][1])
        yield [f"Baseline: decode that file up to the QSO, {rate_hz / 1000:g} kHz", *spread([baseline_s])]


def spread(waits_s: Sequence[float]) -> list[str]:
    return [f"{median(waits_s):.2f}", f"{max(waits_s):.2f}" if len(waits_s) > 1 else ""]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch_dir, sync_playwright() as playwright:
        chromium = launch_chromium(playwright)
        rows = list(playing(chromium, Path(scratch_dir)))
        print_table(["From the click", "Median, s", f"Worst of {TRIALS}, s"], rows)

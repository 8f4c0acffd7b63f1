"""A Cup small enough to be judged many times, and the ways of running the command line on it."""

import json
import os
import random
import subprocess
import sys

from msgspec.structs import replace
from typer.testing import CliRunner

from log_check.rules import load_rules
from qsojudge.cli import app
from qsojudge.demo.entrants import invent_entrants
from qsojudge.demo.ermak import log_text
from qsojudge.demo.on_air import work_contest

RULES = """
extends = "cup-cw-2017"
tours = [
    { start = 2017-01-14T15:00:00, end = 2017-01-14T15:03:00 },
    { start = 2017-01-14T15:04:00, end = 2017-01-14T15:07:00 },
]
modes = ["CW", "PH"]
"""
HONEST, CARELESS = "UA3AZZ", "UA1AZZ"  # both send a recording
ABSENT_SERIALS = (3, 6)  # from the careless station's


def write_contest(folder, *, audio):
    (folder / "logs").mkdir(parents=True)
    (folder / "contest.toml").write_text('rules = "rules.toml"\nlanguages = ["en"]\nlistening_seed = 73\n')
    (folder / "rules.toml").write_text(RULES)
    terms, rng = load_rules("rules.toml", folder).audio_terms(), random.Random(5)
    entrants = invent_entrants(16, ["UF"], 1.5, rng)
    entrants[:2] = (
        replace(entrants[at], call=call, recorded=True, qsos_per_min=2) for at, call in enumerate((HONEST, CARELESS))
    )
    on_air = work_contest(entrants, terms.tours, rng)
    for entrant in entrants:
        (folder / f"logs/{entrant.call.lower()}.log").write_bytes(log_text(entrant, on_air[entrant.call]).encode())
    if audio:
        from audio_check.simulation.tapes import simulate_cw

        (folder / "audio").mkdir()
        for call, absent in ((HONEST, ()), (CARELESS, ABSENT_SERIALS)):
            simulate_cw(on_air[call], folder / f"audio/{call.lower()}.mp3", exchange=terms.exchange, absent=absent)
    return folder


def qsojudge(*arguments, status=0):
    """In this process, which is quicker."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def start(*arguments, env=None, **options):
    """In a process of its own, as a user runs it."""
    command = [sys.executable, "-m", "qsojudge", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, env=os.environ | (env or {}), **pipes, **options)


def read_json(path):
    return json.loads(path.read_bytes())


def entries(out):
    return {entry["call"]: entry for entry in read_json(out / "results.json")["entries"]}


def contents(folder):
    """Every file's bytes, but for the program's own hidden folder."""
    files = (path for path in folder.rglob("*") if path.is_file() and ".qsojudge" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def edit(path, old, new):
    text = path.read_bytes().decode()
    assert old in text
    path.write_bytes(text.replace(old, new, 1).encode())

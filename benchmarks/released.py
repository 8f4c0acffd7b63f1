"""The last release, as the baseline of a benchmark. It is unpacked from the repository's history."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

import msgspec

from log_check.audio_records import AudioReport

RELEASE = "885f296"
_CHECK = """
import sys, pathlib, msgspec
from audio_check.check import check_station
from audio_check.options import ListenOptions
from log_check.audio_records import AudioTerms
from log_check.records import Qso
qsos, path, terms, options = msgspec.json.decode(
    sys.stdin.buffer.read(), type=tuple[list[Qso], str, AudioTerms, ListenOptions]
)
report = check_station(qsos[0].own_call, qsos, [pathlib.Path(path)], terms, options)
sys.stdout.buffer.write(msgspec.json.encode(report))
"""


def unpack(folder: Path, revision: str = RELEASE) -> Path:
    archive = subprocess.check_output(["git", "archive", revision], cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


@cache
def released_folder() -> Path:
    """Kept between runs, with its compiled decoder. Call it once before starting workers."""
    folder = Path(tempfile.gettempdir()) / f"qsojudge-{RELEASE}"
    return folder if folder.exists() else unpack(folder)


def command_in(folder: Path) -> tuple[str, ...]:
    """The program as it stands in that folder."""
    return ("env", f"PYTHONPATH={folder}", sys.executable, "-P", "-m", "qsojudge")


def check_released(qsos, path, terms, options) -> AudioReport:
    task = msgspec.json.encode((qsos, str(path.absolute()), terms, options))
    env = os.environ | {"PYTHONPATH": str(released_folder())}
    answer = subprocess.run(
        [sys.executable, "-P", "-c", _CHECK], input=task, env=env, stdout=subprocess.PIPE, check=True
    )
    return msgspec.json.decode(answer.stdout, type=AudioReport)

import os
import shutil
from unittest.mock import patch

import pytest

from qsojudge.demo.folder import write_logs
from qsojudge.demo.recordings import record_all
from qsojudge.terminal import Terminal
from qsojudge.workers import Crew
from tests.qsojudge.contest import qsojudge, write_contest
from tests.qsojudge.workbench.judge import Judge, Running
from tests.site_gen.conftest import browser, open_page  # noqa: F401


@pytest.fixture(autouse=True, scope="module")
def plain_environment(tmp_path_factory):
    """English, and no speech model, whatever the machine has."""
    with patch.dict(os.environ, QSOJUDGE_LANGUAGE="en", XDG_CACHE_HOME=str(tmp_path_factory.mktemp("no models"))):
        os.environ.pop("QSOJUDGE_WHISPER_MODEL", None)
        yield


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's contest folder, with the output of `qsojudge run` inside. Tests must not change it."""
    folder = tmp_path_factory.mktemp("demo") / "demo-contest"
    record_all(write_logs(folder), Crew(2), Terminal())
    qsojudge("run", folder, "--out", folder / "output", "--jobs", 2)
    return folder


@pytest.fixture
def judged(demo, tmp_path):
    return shutil.copytree(demo, tmp_path / "Кубок 2017")


@pytest.fixture
def logs_only(tmp_path):
    return write_contest(tmp_path / "Кубок 2017", audio=False)


@pytest.fixture
def judge_of():
    """A judge at a workbench in this process, with no browser."""
    judges = []

    def judge_of(folder):
        judges.append(Judge(folder))
        return judges[-1]

    yield judge_of
    for judge in judges:
        judge.contest_list.close()


@pytest.fixture
def start_workbench():
    """`qsojudge open` in a process of its own."""
    started = []

    def start_workbench(*arguments, **options):
        started.append(Running(*arguments, **options))
        return started[-1]

    yield start_workbench
    for running in started:
        running.kill()

import os
import shutil
from unittest.mock import patch

import pytest

from tests.qsojudge.contest import qsojudge, write_contest


@pytest.fixture(autouse=True)
def plain_environment(tmp_path):
    """English, and no speech model, whatever the machine has."""
    with patch.dict(os.environ, QSOJUDGE_LANGUAGE="en", XDG_CACHE_HOME=str(tmp_path / "no models")):
        for name in ("QSOJUDGE_WHISPER_MODEL", "QSOJUDGE_DEBUG"):
            os.environ.pop(name, None)
        yield


@pytest.fixture
def logs_only(tmp_path):
    return write_contest(tmp_path / "Кубок 2017", audio=False)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """The contest with its recordings, and the output of one run. Tests must change neither."""
    root = tmp_path_factory.mktemp("first run")
    contest = write_contest(root / "Кубок 2017", audio=True)
    qsojudge("run", contest, "--out", root / "итоги", "--jobs", 2, "--language", "en")
    return contest, root / "итоги"


@pytest.fixture
def judged(first_run, tmp_path):
    """A copy of both, to be changed."""
    return tuple(shutil.copytree(folder, tmp_path / folder.name) for folder in first_run)

import os
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings

from audio_check.speech.whisper.checkpoints import USUAL_MODEL, obtain_model

_ENVIRONMENT = dict(os.environ)  # before any fixture hides the speech model

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real logs and recordings (../shared/data) are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def synthesiser():
    pytest.importorskip("espeakng_loader", reason="the speech extra is not installed")


@pytest.fixture(scope="session")
def checkpoint():
    """Whisper's real weights, downloaded the first time."""
    pytest.importorskip("whisper", reason="the speech extra is not installed")
    with patch.dict(os.environ, _ENVIRONMENT, clear=True):
        return obtain_model(os.environ.get("QSOJUDGE_WHISPER_MODEL") or USUAL_MODEL)


@pytest.fixture
def model_folder(tmp_path, monkeypatch):
    """Whisper's download folder, empty."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "whisper"

import os
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings

from audio_check.simulation.voices import neural, synthesis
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


@pytest.fixture(scope="module")
def synthesiser():
    """Piper for English and eSpeak NG for Russian, so that a tape is the same whatever other voices are installed."""
    pytest.importorskip("torch", reason="the speech extra is not installed")
    with patch.dict(os.environ, _ENVIRONMENT, clear=True):
        neural.piper(neural.USUAL_VOICE, ["wan"])  # loaded before a test hides the cache that holds it
    with patch.multiple(synthesis, has_espeak=lambda: False, FLITE_VOICES=(), _installed=list):
        yield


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

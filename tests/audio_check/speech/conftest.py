import os

import pytest

from audio_check.simulation.tapes import synthesiser_available
from audio_check.speech.whisper.checkpoints import locate_model


@pytest.fixture(scope="session")
def checkpoint():
    name = os.environ.get("QSOJUDGE_WHISPER_MODEL")
    if not name or not (path := locate_model(name)):
        pytest.skip("QSOJUDGE_WHISPER_MODEL does not name a Whisper checkpoint on this disk")
    pytest.importorskip("whisper", reason="the speech extra is not installed")
    return path


@pytest.fixture(scope="session")
def synthesiser():
    if not synthesiser_available():
        pytest.skip("espeak-ng is not installed")


@pytest.fixture
def model_folder(tmp_path, monkeypatch):
    """Whisper's download folder, empty."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache" / "whisper"

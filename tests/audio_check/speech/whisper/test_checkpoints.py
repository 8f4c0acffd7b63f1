import hashlib
import io
import socket
import subprocess
import sys
import urllib.error
import urllib.request

import numpy as np
import pytest

from audio_check.check import check_station
from audio_check.files.encoding import write_audio
from audio_check.options import ListenOptions
from audio_check.speech.whisper import checkpoints
from audio_check.speech.whisper.checkpoints import locate_model, obtain_model
from log_check.audio_records import AudioTerms
from log_check.problems import JudgingError
from tests.audio_check.speech.logs import OWN_CALL, log

WEIGHTS = b"weights"


class Download(io.BytesIO):
    def info(self):
        return {"Content-Length": len(self.getvalue())}


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Stands in for the network: answers with what a test puts in it, and notes the time-out of each request."""
    whisper = pytest.importorskip("whisper", reason="the speech extra is not installed")
    monkeypatch.setitem(whisper._MODELS, "base", f"mock:/{hashlib.sha256(WEIGHTS).hexdigest()}/base.pt")
    state = {"answer": Download(WEIGHTS), "timeouts": []}

    def urlopen(url):
        state["timeouts"].append(socket.getdefaulttimeout())
        if isinstance(state["answer"], Exception):
            raise state["answer"]
        return state["answer"]

    monkeypatch.setattr(urllib.request, "urlopen", urlopen)
    return state


@pytest.fixture
def check(tmp_path, model_folder):
    write_audio(tmp_path / "noise.wav", [np.random.default_rng(0).normal(0, 0.05, (1, 40_000))], 8000)
    qsos = log("0 RL3A 59 001 59 017\n1 UA9PW 59 002 59 031")
    return lambda **options: check_station(
        OWN_CALL, qsos, [tmp_path / "noise.wav"], AudioTerms(), ListenOptions(**options)
    )


def speech_problem(report):
    assert [qso.verdict for qso in report.qsos] == ["unclear", "unclear"]
    assert report.outcome == "review"
    (problem,) = report.problems
    return problem.message["en"]


def test_a_model_is_found_by_path_by_name_or_unnamed(model_folder, tmp_path):
    assert locate_model(None) is None
    model_folder.mkdir(parents=True)
    for path in (model_folder / "large-v3-turbo.pt", tmp_path / "моя модель.pt"):
        path.touch()
    assert locate_model(str(tmp_path / "моя модель.pt")) == tmp_path / "моя модель.pt"
    assert locate_model("turbo") == locate_model(None) == model_folder / "large-v3-turbo.pt"
    assert locate_model("base") is None


def test_a_named_model_is_downloaded_once(model_folder, server):
    assert obtain_model("base") == obtain_model("base") == model_folder / "base.pt"
    assert (model_folder / "base.pt").read_bytes() == WEIGHTS
    assert len(server["timeouts"]) == 1
    assert server["timeouts"][0] is not None
    assert socket.getdefaulttimeout() is None


@pytest.mark.parametrize("answer", [Download(WEIGHTS[:3]), urllib.error.URLError("no route"), TimeoutError()])
def test_a_failed_download_is_explained_and_never_used(model_folder, server, answer):
    server["answer"] = answer
    with pytest.raises(JudgingError, match="could not be downloaded"):
        obtain_model("base")
    assert locate_model("base") is None


def test_with_no_model_named_nothing_is_fetched_and_one_message_says_what_to_do(check, server):
    assert "Set QSOJUDGE_WHISPER_MODEL to base" in speech_problem(check())
    assert server["timeouts"] == []


def test_without_the_extra_the_message_says_how_to_install_it(check, monkeypatch):
    monkeypatch.setattr(checkpoints, "find_spec", lambda name: None)
    assert "[speech]" in speech_problem(check(whisper_model="base"))


def test_a_misspelt_name_is_answered_with_the_right_ones(check, server):
    assert "base, small.en" in speech_problem(check(whisper_model="bsae"))
    assert server["timeouts"] == []


def test_a_damaged_checkpoint_is_our_fault_and_not_the_entrants(check, tmp_path):
    (tmp_path / "broken.pt").write_bytes(b"not a model")
    assert "could not be loaded" in speech_problem(check(whisper_model=str(tmp_path / "broken.pt")))


def test_an_unknown_language_is_named(check):
    assert "no vocabulary for the language de" in speech_problem(check(whisper_model="base", language="de"))


def test_the_listener_is_imported_without_torch():
    code = "import sys, audio_check.speech.listener; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

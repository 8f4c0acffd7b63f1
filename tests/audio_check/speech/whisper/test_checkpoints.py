import hashlib
import re
import socket
import subprocess
import sys
from contextlib import nullcontext
from functools import reduce

import numpy as np
import pytest
from msgspec.structs import replace

from audio_check.check import check_station
from audio_check.files.encoding import write_audio
from audio_check.options import ListenOptions
from audio_check.speech.whisper import checkpoints
from audio_check.speech.whisper.checkpoints import listening_model, locate_model, obtain_model
from log_check.audio_records import AudioTerms
from log_check.problems import JudgingError
from tests.audio_check import tapes
from tests.audio_check.speech.logs import OWN_CALL, log
from tests.model_server import WEIGHTS, model_server
from tests.qsojudge.contest import qsojudge


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with model_server(monkeypatch) as server:
        yield server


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


def test_a_named_model_is_downloaded_once_and_shows_its_progress(model_folder, server):
    shares = []
    assert (
        obtain_model("base", lambda title: nullcontext(shares.append))
        == obtain_model("base")
        == model_folder / "base.pt"
    )
    assert (model_folder / "base.pt").read_bytes() == WEIGHTS
    assert server.asked == ["openai"]
    assert 0 < shares[0] < shares[1] < shares[-1] == 1
    assert socket.getdefaulttimeout() is None


def test_every_name_that_whisper_has_gets_the_tuned_model(model_folder, server):
    import whisper

    assert {listening_model(name) for name in whisper.available_models()} == {model_folder / "base.pt"}
    assert server.asked == ["openai"]


def test_the_named_model_serves_when_the_tuned_one_cannot_be_had(model_folder, server):
    server.answers = dict.fromkeys(server.answers, 503)
    model_folder.mkdir(parents=True)
    (model_folder / "small.pt").touch()
    assert listening_model("small") == model_folder / "small.pt"


@pytest.mark.parametrize("answer", [WEIGHTS[:3], (WEIGHTS[:3], 100), b"<html>Log in</html>", 503], ids=repr)
def test_a_failed_download_says_where_to_put_the_file_and_leaves_nothing(model_folder, server, answer):
    server.answers = dict.fromkeys(server.answers, answer)
    with pytest.raises(JudgingError, match=f"could not be downloaded.*{re.escape(str(model_folder / 'base.pt'))}"):
        obtain_model("base")
    assert locate_model("base") is None and server.asked == ["openai", "hub"]
    assert {path.name for path in model_folder.iterdir()} <= {"base.lock"}


@pytest.mark.parametrize("listens", [False, True], ids=["refused", "silent"])
def test_with_no_network_cw_is_judged_as_before(model_folder, monkeypatch, tmp_path, listens):
    from audio_check.speech.whisper import download

    qsos = tapes.log("0 RL3A 599/29 599/30; 0 DL1XY 59/29 59/28")
    tapes.record(tmp_path / "a.wav", "a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: TU UA3AZZ", tail_s=5)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listens:
            own.listen()
        address = f"http://127.0.0.1:{own.getsockname()[1]}"
        monkeypatch.setitem(download.whisper._MODELS, "base", f"{address}/0/base.pt")
        monkeypatch.setattr(download, "HUGGING_FACE", address)
        monkeypatch.setattr("audio_check.files.downloads._TIMEOUTS_S", 0.2)
        both = [qsos[0], replace(qsos[1], mode="PH")]
        report = check_station("UA3AZZ", both, [tmp_path / "a.wav"], tapes.ZONES, ListenOptions("base"))
    assert tapes.verdicts(report) == ["found", "unclear"]
    assert str(model_folder / "base.pt") in report.problems[0].describe()


def test_what_a_killed_download_left_is_cleared_away(model_folder):
    (model_folder / "base.pt-x1.partial").mkdir(parents=True)
    (model_folder / "base.pt-x1.partial/base.pt").write_bytes(WEIGHTS[:9])
    assert obtain_model("base").read_bytes() == WEIGHTS
    assert not list(model_folder.glob("*.partial"))


def test_hugging_faces_copy_becomes_a_checkpoint_that_whisper_loads(model_folder, server, monkeypatch):
    import torch
    import whisper
    from safetensors.torch import save

    from audio_check.speech.whisper import download

    dims = whisper.ModelDimensions(80, 12, 128, 2, 1, 50, 6, 128, 2, 2)
    ours = {name: torch.randn(each.shape).half().float() for name, each in whisper.Whisper(dims).state_dict().items()}
    theirs = {
        "blocks": "layers", "cross_attn_ln": "encoder_attn_layer_norm", "cross_attn.": "encoder_attn.",
        ".attn_ln": ".self_attn_layer_norm", ".attn.": ".self_attn.", "mlp_ln": "final_layer_norm", "mlp.0": "fc1",
        "mlp.2": "fc2", "query": "q_proj", "key": "k_proj", "value": "v_proj", ".out.": ".out_proj.",
        "ln_post": "layer_norm", ".ln.": ".layer_norm.", "positional_embedding": "embed_positions.weight",
        "token_embedding": "embed_tokens",
    }  # fmt: skip
    copy = save(
        {reduce(lambda name, pair: name.replace(*pair), theirs.items(), f"model.{n}"): w for n, w in ours.items()}
    )
    monkeypatch.setitem(download.COPIES, "base", ("main", hashlib.sha256(copy).hexdigest()))
    server.answers = {"openai": 403, "hub": copy}

    loaded = whisper.load_model(str(obtain_model("base")), "cpu")

    assert loaded.dims == dims
    assert all(torch.equal(each, ours[name]) for name, each in loaded.state_dict().items())


def test_the_model_command_prints_where_the_model_is(model_folder):
    done = qsojudge("model", "--language", "en")
    assert done.stdout.strip() == str(model_folder / "base.pt") and "Downloading the speech model base" in done.stderr


def test_with_no_model_named_nothing_is_fetched_and_one_message_says_what_to_do(check, server):
    assert "Set QSOJUDGE_WHISPER_MODEL to base" in speech_problem(check())
    assert server.asked == []


def test_without_the_extra_the_message_says_how_to_install_it(check, monkeypatch):
    monkeypatch.setattr(checkpoints, "find_spec", lambda name: None)
    assert "[speech]" in speech_problem(check(whisper_model="base"))


def test_a_misspelt_name_is_answered_with_the_right_ones(check, server):
    assert "base, small.en" in speech_problem(check(whisper_model="bsae"))
    assert server.asked == []


def test_a_damaged_checkpoint_is_our_fault_and_not_the_entrants(check, tmp_path):
    (tmp_path / "broken.pt").write_bytes(b"not a model")
    assert "could not be loaded" in speech_problem(check(whisper_model=str(tmp_path / "broken.pt")))


def test_an_unknown_language_is_named(check):
    assert "no vocabulary for the language de" in speech_problem(check(whisper_model="base", language="de"))


def test_the_listener_is_imported_without_torch():
    code = "import sys, audio_check.speech.listener; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

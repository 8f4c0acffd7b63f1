import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="the speech extra is not installed")
whisper = pytest.importorskip("whisper", reason="the speech extra is not installed")

from audio_check.speech.whisper.network import Memory, Network, Texts, mel_of  # noqa: E402
from audio_check.speech.whisper.quantisation import fastest_arithmetic  # noqa: E402

HAS_BYTES = torch.backends.cpu.get_cpu_capability().startswith("AVX")


def small_model(path, n_mels, n_vocab):
    """Random weights, in the layout of another size of Whisper."""
    torch.manual_seed(0)
    dims = whisper.ModelDimensions(n_mels, 256, 64, 4, 2, n_vocab, 32, 64, 4, 3)
    model = whisper.Whisper(dims).requires_grad_(False)
    torch.nn.init.normal_(model.decoder.positional_embedding)
    torch.save({"dims": vars(dims), "model_state_dict": model.state_dict()}, path)
    return model


@pytest.mark.parametrize(
    ("n_mels", "n_vocab", "arithmetic", "tolerance"),
    [
        pytest.param(80, 51865, "float32", 0.001, id="multilingual"),
        pytest.param(80, 51865, "bfloat16", 0.5, id="half precision"),
        pytest.param(80, 51865, "int8", 0.8, id="bytes", marks=pytest.mark.skipif(not HAS_BYTES, reason="not x86")),
        pytest.param(80, 51864, "float32", 0.001, id="English only"),
        pytest.param(128, 51866, "float32", 0.001, id="large-v3"),
    ],
)
def test_branches_of_two_trees_get_the_logits_that_whisper_gives_each_text_alone(
    tmp_path, n_mels, n_vocab, arithmetic, tolerance
):
    model = small_model(tmp_path / "model.pt", n_mels, n_vocab)
    ours = Network(tmp_path / "model.pt", 1, arithmetic)
    clips = list(np.random.default_rng(0).random((2, 19_200), "f") - 0.5)
    texts, scorer = Texts(ours, Memory(ours, ours.hear(clips))), ours.scorer(range(50))
    texts.extend([[(0, 4)], [(0, 3)]])
    texts.extend([[(0, 5), (0, 9)], [(0, 1)]])
    states, _ = texts.extend([[(1, 6), (1, 7), (0, 2)], [(0, 8)]])
    said = [(0, [4, 9, 6]), (0, [4, 9, 7]), (0, [4, 5, 2]), (1, [3, 1, 8])]

    for (clip, text), logits in zip(said, scorer(states).float(), strict=True):
        mel = mel_of(clips[clip], 256, n_mels)[None]
        np.testing.assert_allclose(logits, model(mel, torch.tensor([text]))[0, -1, :50], atol=tolerance)


@pytest.mark.parametrize(("capability", "expected"), [("AVX2", "int8"), ("DEFAULT", "float32")])
@pytest.mark.skipif(not HAS_BYTES, reason="not x86")
def test_a_laptop_multiplies_bytes(monkeypatch, capability, expected):
    monkeypatch.setattr("torch.backends.cpu.get_cpu_capability", lambda: capability)
    assert fastest_arithmetic(torch.device("cpu")) == expected


def test_a_tuning_changes_only_the_checkpoint_that_it_was_fitted_to(checkpoint):
    from audio_check.speech.whisper.tuning import tune

    model = whisper.load_model(str(checkpoint), "cpu").requires_grad_(False)
    weight, mark = model.decoder.blocks[0].attn.query.weight, model.encoder.ln_post.weight
    before, true_mark = weight.clone(), mark.clone()
    mark *= 1.1
    assert not tune(model) and torch.equal(weight, before)
    mark.copy_(true_mark)
    assert tune(model) and not torch.equal(weight, before)

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="the speech extra is not installed")
whisper = pytest.importorskip("whisper", reason="the speech extra is not installed")

from audio_check.speech import network  # noqa: E402
from audio_check.speech.tree import ROOT  # noqa: E402


def small_model(path, n_mels, n_vocab):
    """Random weights, in the layout of another size of Whisper."""
    torch.manual_seed(0)
    dims = whisper.ModelDimensions(n_mels, 200, 64, 4, 2, n_vocab, 32, 64, 4, 3)
    model = whisper.Whisper(dims).requires_grad_(False)
    torch.nn.init.normal_(model.decoder.positional_embedding)
    torch.save({"dims": vars(dims), "model_state_dict": model.state_dict()}, path)
    return model


@pytest.mark.parametrize(
    ("n_mels", "n_vocab", "dtype", "tolerance"),
    [
        pytest.param(80, 51865, torch.float32, 0.001, id="multilingual"),
        pytest.param(80, 51865, torch.bfloat16, 0.5, id="half precision"),
        pytest.param(80, 51864, torch.float32, 0.001, id="English only"),
        pytest.param(128, 51866, torch.float32, 0.001, id="large-v3"),
    ],
)
def test_branches_of_two_trees_get_the_logits_that_whisper_gives_each_text_alone(
    tmp_path, monkeypatch, n_mels, n_vocab, dtype, tolerance
):
    model = small_model(tmp_path / "model.pt", n_mels, n_vocab)
    monkeypatch.setattr(network, "_fastest_dtype", lambda device: dtype)
    ours = network.Network(tmp_path / "model.pt", threads=1)
    clips = [
        noise * np.float32(0.08 / noise.std()) for noise in np.random.default_rng(0).random((2, 40_000), "f") - 0.5
    ]
    texts = [(*ours.opening("en"), *tokens) for tokens in ((5, 6, 7), (5, 8), (9,), (5, 6, 7, 1))]

    def search(tree):
        for text in texts:
            tree.extend(ROOT, text)
            yield tree
        return [ours.token_scorer(range(50)) @ tree.states[tree.extend(ROOT, text)] for text in texts]

    for clip, logits in zip(clips, ours.run([search(ours.hear(clip)) for clip in clips]), strict=True):
        mel = whisper.log_mel_spectrogram(whisper.pad_or_trim(clip, 64_000), n_mels)[None]
        expected = [model(mel, torch.tensor([text]))[0, -1, :50].numpy() for text in texts]
        np.testing.assert_allclose(logits, expected, atol=tolerance)

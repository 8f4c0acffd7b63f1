"""Downloads a Whisper checkpoint from OpenAI, or else makes it from Hugging Face's copy of the same weights."""

import re
from pathlib import Path

import torch
import whisper

from audio_check.files.downloads import fetch
from audio_check.progress import Progress

HUGGING_FACE = "https://huggingface.co/openai/whisper-{}/resolve/{}/model.safetensors"
# The revision and the SHA-256 of each copy that is known. OpenAI's addresses hold their files' hashes.
COPIES = {
    "tiny": (
        "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
        "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395",
    ),
    "base": (
        "e37978b90ca9030d5170a5c07aadb050351a65bb",
        "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
    ),
    "small": (
        "973afd24965f72e36ca33b3055d56a652f456b4d",
        "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b",
    ),
}
_HEAD_WIDTH = 64  # of an attention head, in every size of Whisper
# Hugging Face's names for the parts of the network, and OpenAI's.
_RENAMED = {
    r"^model\.": "", "layers": "blocks", r"embed_positions\.weight": "positional_embedding",
    "embed_tokens": "token_embedding", "self_attn": "attn", "encoder_attn": "cross_attn", "final_layer_norm": "mlp_ln",
    r"encoder\.layer_norm": "encoder.ln_post", r"decoder\.layer_norm": "decoder.ln", "_layer_norm": "_ln",
    "q_proj": "query", "k_proj": "key", "v_proj": "value", "out_proj": "out", "fc1": "mlp.0", "fc2": "mlp.2",
}  # fmt: skip


def download(name: str, checkpoint: Path, progress: Progress) -> None:
    """Raises OSError, and may leave part of a file in the checkpoint's folder."""
    try:
        fetch(address := whisper._MODELS[name], address.split("/")[-2], progress, checkpoint)
    except OSError:
        if name not in COPIES:
            raise
        (revision, sha256), copy = COPIES[name], checkpoint.with_name("copy")
        fetch(HUGGING_FACE.format(name, revision), sha256, progress, copy)
        with checkpoint.open("wb") as file:
            torch.save(_converted(copy), file)


def _converted(copy: Path) -> dict[str, object]:
    from safetensors.torch import load

    weights = {}
    for name, values in load(copy.read_bytes()).items():
        for theirs, ours in _RENAMED.items():
            name = re.sub(theirs, ours, name)
        weights[name] = values.half()
    dims = {
        "n_mels": weights["encoder.conv1.weight"].shape[1],
        "n_vocab": len(weights["decoder.token_embedding.weight"]),
    }
    for kind, part in (("audio", "encoder"), ("text", "decoder")):
        length, width = weights[f"{part}.positional_embedding"].shape
        layers = sum(name.startswith(part) and name.endswith("mlp_ln.bias") for name in weights)
        sizes = {"ctx": length, "state": width, "head": width // _HEAD_WIDTH, "layer": layers}
        dims |= {f"n_{kind}_{key}": size for key, size in sizes.items()}
    return {"dims": dims, "model_state_dict": dict(sorted(weights.items()))}

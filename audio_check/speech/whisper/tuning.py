"""Whisper's tuning to spelled calls on a radio: low-rank changes to its weights (LoRA; Hu and others, 2021)."""

from typing import Any

import torch
from torch import Tensor

from audio_check.speech.weight_files import WEIGHTS, load_weights

_SAME_CHECKPOINT = 0.02  # copies of one checkpoint differ by their rounding


def tune(model: Any) -> dict[str, Tensor]:
    """Changes the model, and returns all that its tuning holds. That is nothing if none was fitted to it."""
    mark = model.encoder.ln_post.weight.cpu()
    for tuning in map(load_weights, sorted(WEIGHTS.glob("tuning-*.npz"))):
        if tuning["mark"].shape == mark.shape and torch.allclose(tuning["mark"], mark, atol=_SAME_CHECKPOINT):
            for name, weight in model.named_parameters():
                if name in tuning:
                    weight.copy_(tuning[name])
                elif name.endswith(".weight") and f"{(layer := name.removesuffix('.weight'))}.up" in tuning:
                    weight.add_((tuning[f"{layer}.up"] @ tuning[f"{layer}.down"]).to(weight.device))
            return tuning
    return {}

"""The fitted weights, as they ship with the program."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import torch

WEIGHTS = Path(__file__).with_name("weights")


def load_weights(path: Path) -> dict[str, torch.Tensor]:
    with np.load(path) as arrays:
        return {name: torch.from_numpy(array).float() for name, array in arrays.items()}


def save_weights(weights: Mapping[str, torch.Tensor], path: Path) -> Path:
    np.savez_compressed(path, allow_pickle=False, **{name: each.half().numpy() for name, each in weights.items()})
    return path

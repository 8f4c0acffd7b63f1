"""The English voice that needs no system package, from Piper's collection."""

import os
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from audio_check.arrays import Floats
from audio_check.files.downloads import cache_folder, fetch, make_once
from audio_check.progress import Progress

if TYPE_CHECKING:
    from piper import PiperVoice

SOURCE = (
    "https://huggingface.co/rhasspy/piper-voices/resolve/787e2bde51f316fdd6727dbe37b765f37c766413/en/en_US/john/medium"
)
_SHA256 = {
    "en_US-john-medium.onnx.json": "af60f177b6b550f3d7a302720c0fb89e7f94a82b5dca464775ef63b1c69ba09a",
    "en_US-john-medium.onnx": "789c6c875726e627ddee93d51d8727859abe9c091c3d141591f4b83c2072e988",
}


def obtain_voice(progress: Progress = lambda share: None) -> Path:
    """The model's file, downloaded the first time. Raises OSError."""
    for name, sha256 in _SHA256.items():
        path = make_once(
            cache_folder() / "qsojudge/voices" / name, partial(fetch, f"{SOURCE}/{name}", sha256, progress)
        )
    return path


def say(text: str) -> tuple[Floats, int]:
    """The sound and its rate in Hz. With no noise, a phrase always sounds the same."""
    voice = _loaded()
    from piper import SynthesisConfig

    sentences = voice.synthesize(text, SynthesisConfig(noise_scale=0, noise_w_scale=0))
    return np.concatenate([each.audio_float_array for each in sentences]), voice.config.sample_rate


@cache
def _loaded() -> "PiperVoice":
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read when Piper's runtime is loaded
    from piper import PiperVoice

    return PiperVoice.load(obtain_voice())

"""Tells, frame by frame, the station's own speech and received speech from all else, before any word is known.

A small fitted network does it. It learns what a judge's ear would: that a receiver falls silent under its own
station's voice, and that hiss, CW and a neighbour far off tune are not worth listening to.
"""

from functools import cache

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from audio_check.speech.recognition.spectrum import Floats, bands_db
from audio_check.speech.weight_files import WEIGHTS, load_weights

NOTHING, RECEIVED, OWN = range(3)  # the kinds of frame
DETECTOR_WEIGHTS = WEIGHTS / "voice-activity.npz"

_FINE, _COARSE, _WIDTH = 56, 8, 64  # bands of two bins, which show a tone, and of 440 Hz; then its units
_REACHES = (1, 2, 4, 8, 16, 32, 1)  # in pairs of frames: together two and a half seconds either way
_SCALE_DB = 15.0  # brings the inputs to about 1


class VoiceActivity(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Conv1d(_FINE + _COARSE, _WIDTH, 4, stride=2, padding=1)
        self.layers = nn.ModuleList(nn.Conv1d(_WIDTH, _WIDTH, 3, dilation=each, padding=each) for each in _REACHES)
        self.last = nn.ConvTranspose1d(_WIDTH, 3, 2, stride=2)

    def forward(self, inputs: Tensor) -> Tensor:
        """From (batch, input, frame) to (batch, kind, frame)."""
        state = functional.gelu(self.first(functional.pad(inputs, (0, inputs.shape[-1] % 2))))
        for layer in self.layers:
            state = state + functional.gelu(layer(state))
        logits: Tensor = self.last(state)[..., : inputs.shape[-1]]
        return logits


def inputs_of(power: Floats) -> Floats:
    """Each band against what is usual in it, and a few against the loud frames; so neither volume nor tone counts."""
    fine, coarse = bands_db(power, _FINE), bands_db(power, _COARSE)
    usual, top = np.median(fine[::4], axis=0), np.percentile(coarse.max(1), 90)
    inputs: Floats = (np.hstack((fine - usual, (coarse - top) / 2 + _SCALE_DB)).T / _SCALE_DB).astype(np.float32)
    return inputs


def weigh_frames(power: Floats) -> Floats:
    """The log-probability of each kind, shaped (frame, kind)."""
    with torch.inference_mode():
        weighed: Floats = _detector()(torch.from_numpy(inputs_of(power))[None])[0].log_softmax(0).T.contiguous().numpy()
    return weighed


@cache
def _detector() -> VoiceActivity:
    detector = VoiceActivity()
    detector.load_state_dict(load_weights(DETECTOR_WEIGHTS))
    return detector

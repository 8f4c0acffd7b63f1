"""Reads letters, numbers and talk from the frames of Whisper's encoder.

It is a small network with a CTC output. It comes fitted with Whisper's tuning, and goes on learning from each tape.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.utterances import MARGIN_S, Reading
from audio_check.speech.words.vocabulary import DOUBLE, MEANINGS, PLACES, TALK

Frames = NDArray[np.float16]
LabelledClip = tuple[Frames, Sequence[int]]
"""Frames, and the places among MEANINGS of what is said in them."""

FRAMES_PER_S = 25  # half of the encoder's, and still several to the shortest word
_WIDTH, _REACH, _LAYERS = 192, 2, 2  # it sees a third of a second, and is small enough to adapt to each tape
_DOUBLE, _BLANK = len(MEANINGS), len(MEANINGS) + 1  # its two last outputs
_BATCH, _LENGTH_STEP = 16, 16  # the matrix library compiles a routine for each shape, so shapes are kept few
_TEMPERATURE = 1.4  # a CTC network is too sure of itself, most of all with a voice that it has not met
_FAINTEST = 0.08  # the probability of a word, below which a frame has none


class Speller(nn.Module):
    def __init__(self, encoder_width: int) -> None:
        super().__init__()
        self.narrow = nn.Linear(encoder_width, _WIDTH)
        self.layers = nn.ModuleList(nn.Linear(_WIDTH * (2 * _REACH + 1), _WIDTH) for _ in range(_LAYERS))
        self.last = nn.Linear(_WIDTH, _BLANK + 1)
        self.last.bias.data[_BLANK] = 4.0
        self.is_fitted = False

    def forward(self, frames: Tensor, lengths: Tensor) -> Tensor:
        """From narrowed frames to log-probabilities, both (batch, frame, ...)."""
        is_frame = (torch.arange(frames.shape[1]) < lengths[:, None])[..., None]
        state = frames * is_frame
        for layer in self.layers:
            spans = functional.pad(state, (0, 0, _REACH, _REACH)).unfold(1, 2 * _REACH + 1, 1).transpose(2, 3)
            state = state + functional.gelu(layer(spans.flatten(2))) * is_frame
        logits: Tensor = self.last(state)
        return logits.float().log_softmax(-1)

    def loss(self, frames: Tensor, lengths: Tensor, said: Sequence[Sequence[int]]) -> Tensor:
        targets = torch.tensor([place for each in said for place in each], dtype=torch.long)
        counts, outputs = torch.tensor([len(each) for each in said]), self(frames, lengths).transpose(0, 1)
        return functional.ctc_loss(outputs, targets, lengths, counts, _BLANK, reduction="sum", zero_infinity=True)

    @torch.inference_mode()
    def narrowed(self, frames: Frames) -> Frames:
        narrow: Frames = self.narrow(torch.from_numpy(frames).float()).half().numpy()
        return narrow

    @torch.inference_mode()
    def read(self, clips: Sequence[Frames]) -> list[Reading]:
        readings: dict[int, Reading] = {}
        for batch in batches(clips):
            outputs = (self(*padded([clips[place] for place in batch])) / _TEMPERATURE).softmax(-1).numpy()
            readings |= {place: _reading(its[: len(clips[place])]) for place, its in zip(batch, outputs, strict=True)}
        return [readings[place] for place in range(len(clips))]


def speller_for(encoder_width: int, tuning: Mapping[str, Tensor]) -> Speller:
    """For a checkpoint with no tuning, it knows nothing yet."""
    with torch.random.fork_rng(devices=()):
        torch.manual_seed(0)
        speller = Speller(encoder_width)
    if tuning:
        speller.load_state_dict({name: tuning[f"speller.{name}"] for name in speller.state_dict()})
        speller.is_fitted = True
    return speller


def places_of(meanings: Iterable[str]) -> Iterator[int]:
    """Among the speller's outputs. Nobody counts the words of other talk."""
    for meaning, run in groupby(meanings):
        yield from [_DOUBLE if meaning == DOUBLE else PLACES[meaning]] * (1 if meaning in TALK else len(list(run)))


def paired(sound: Tensor, length_s: float) -> Frames:
    """The encoder's frames of a clip, at half their rate."""
    count = max(1, int(length_s * FRAMES_PER_S))
    frames: Frames = sound[: 2 * count].view(count, 2, -1).mean(1).half().cpu().numpy()
    return frames


def batches(clips: Sequence[Frames], size: int = _BATCH) -> Iterator[list[int]]:
    """The places of clips that are about equally long."""
    order = sorted(range(len(clips)), key=lambda place: len(clips[place]))
    return (order[at : at + size] for at in range(0, len(order), size))


def padded(clips: Sequence[Frames]) -> tuple[Tensor, Tensor]:
    frames = nn.utils.rnn.pad_sequence([torch.from_numpy(each) for each in clips], batch_first=True).float()
    return functional.pad(frames, (0, 0, 0, -frames.shape[1] % _LENGTH_STEP)), torch.tensor(list(map(len, clips)))


def _reading(outputs: Floats) -> Reading:
    """A word is a run of frames that are not blank, until a dip or until another meaning plainly takes over."""
    words, sounds = outputs[:, :_BLANK], 1 - outputs[:, _BLANK]
    shares = np.sqrt(words / (words.sum(1, keepdims=True) + 1e-12))
    is_word = sounds > _FAINTEST
    is_dip = np.r_[False, sounds[1:-1] < 0.5 * np.minimum(sounds[:-2], sounds[2:]), False][: len(sounds)]
    goes_on = is_word[1:] & is_word[:-1] & ((shares[1:] * shares[:-1]).sum(1) > 0.5) & ~is_dip[1:]
    bounds = [0, *(1 + np.flatnonzero(~goes_on)).tolist(), len(sounds)]
    runs = [slice(start, end) for start, end in pairwise(bounds) if is_word[start]]
    chances = np.array([words[run].sum(0) for run in runs], np.float32).reshape(-1, _BLANK)
    chances /= chances.sum(1, keepdims=True)
    following = np.vstack((chances[1:], np.eye(_BLANK, dtype=np.float32)[PLACES[""]]))[: len(chances)]
    chances = (chances + chances[:, _DOUBLE:] * following)[:, :_DOUBLE] + np.float32(1e-9)
    return Reading(
        np.array([run.start / FRAMES_PER_S - MARGIN_S for run in runs], np.float32),
        np.array([1 - np.prod(1 - sounds[run]) for run in runs], np.float32),
        chances / chances.sum(1, keepdims=True),
    )

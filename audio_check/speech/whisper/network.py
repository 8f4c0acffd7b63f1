"""Whisper, run on a batch of short clips.

The stock model listens to 30 s at a time. Here the encoder gets only the clip, and the decoder follows several texts
for each, which share the clip's keys and values.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import librosa
import numpy as np
import torch
import whisper
from numpy.typing import NDArray
from scipy import signal
from torch import Tensor
from torch.nn import functional

from audio_check.recording import RATE_HZ
from audio_check.speech.whisper.quantisation import Arithmetic, Linear, fastest_arithmetic, linear, working_type
from audio_check.speech.whisper.tuning import tune

FRAMES_PER_S: int = whisper.audio.TOKENS_PER_SECOND  # of the encoder
FRAME_STEP = 16  # windows grow by so many frames, to keep the shapes few
_LEVEL_RMS = 0.08  # about that of the speech Whisper learnt from
_RUMBLE = signal.butter(4, 150, "highpass", fs=RATE_HZ, output="sos")  # a switch's thump must not set the level
# The least window, and the silence after the clip. The decoder learnt from 30 s, and drops words without the silence.
_ROOMY_S, _TIGHT_S = (5.0, 0.6), (1.2, 0.05)
_FOCUS_FRAMES = 7  # a short syllable
_ROW_STEP = 8  # the matrix library compiles a routine for each shape, so shapes are kept few
_ENCODED_FRAMES = 512  # at a time, so that they stay in the processor's cache
# By width, decoder layers and mel bands, for the table of the heads that follow the speech in time.
_NAMES = {
    (384, 4, 80): "tiny",
    (512, 6, 80): "base",
    (768, 12, 80): "small",
    (1024, 24, 80): "medium",
    (1280, 32, 80): "large-v2",
    (1280, 32, 128): "large-v3",
    (1280, 4, 128): "turbo",
}


def mel_of(clip: NDArray[np.float32], frames: int, bands: int) -> Tensor:
    """The input for so many frames of the encoder, from sound at RATE_HZ."""
    sound = signal.sosfilt(_RUMBLE, clip - clip[:1]).astype(np.float32)
    sound = librosa.resample(sound, orig_sr=RATE_HZ, target_sr=whisper.audio.SAMPLE_RATE, res_type="polyphase")
    sound *= _LEVEL_RMS / (sound.std() + 1e-7)
    window = whisper.pad_or_trim(sound, frames * whisper.audio.N_SAMPLES_PER_TOKEN)
    mel: Tensor = whisper.log_mel_spectrogram(window, bands)
    return mel


class _Block:
    def __init__(self, block: Any, arithmetic: Arithmetic) -> None:
        def joined(*layers: Any) -> Linear:
            biases = [each.weight.new_zeros(len(each.weight)) if each.bias is None else each.bias for each in layers]
            return linear(torch.cat([each.weight for each in layers]), torch.cat(biases), arithmetic)

        own, cross = block.attn, block.cross_attn
        self.own_norm, self.cross_norm, self._feed_norm = block.attn_ln, block.cross_attn_ln, block.mlp_ln
        self.own_in, self.own_out = joined(own.query, own.key, own.value), joined(own.out)
        self._wide, self._narrow = joined(block.mlp[0]), joined(block.mlp[2])
        if cross:
            self.query, self.memory = joined(cross.query), joined(cross.key, cross.value)
            self.cross_out = joined(cross.out)

    def feed(self, state: Tensor) -> Tensor:
        return self._narrow(functional.gelu(self._wide(self._feed_norm(state))))


class Network:
    def __init__(self, checkpoint: Path, threads: int, arithmetic: Arithmetic | None = None) -> None:
        torch.set_num_threads(threads)
        self.device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self.arithmetic = arithmetic or fastest_arithmetic(self.device)
        self.dtype = working_type(self.arithmetic)
        model = whisper.load_model(str(checkpoint.resolve()), self.device).requires_grad_(False)
        self.encoder_mark: Tensor = model.encoder.ln_post.weight.cpu().clone()  # tells one checkpoint from another
        self.tuning = tune(model)
        self._dims, encoder, decoder = model.dims, model.encoder, model.decoder
        self.multilingual: bool = model.is_multilingual
        self.tokenizer = whisper.tokenizer.get_tokenizer(self.multilingual, num_languages=model.num_languages)
        self.heads: int = self._dims.n_text_head
        self.size: int = self._dims.n_text_layer * self._dims.n_text_state
        if name := _NAMES.get((self._dims.n_text_state, self._dims.n_text_layer, self._dims.n_mels)):
            model.set_alignment_heads(whisper._ALIGNMENT_HEADS[name + ".en" * (not self.multilingual)])
        self.timing_heads = [row.nonzero()[:, 0] for row in model.alignment_heads.to_dense()]
        self._convolutions = [
            linear(each.weight.flatten(1), each.bias, "float32" if each is encoder.conv1 else self.arithmetic)
            for each in (encoder.conv1, encoder.conv2)
        ]
        self._encoder = [_Block(block, self.arithmetic) for block in encoder.blocks]
        self.decoder = [_Block(block, self.arithmetic) for block in decoder.blocks]
        self._frame_places, self._sound_norm = encoder.positional_embedding, encoder.ln_post
        self.embedding: Tensor = decoder.token_embedding.weight
        self.places, self.text_norm = decoder.positional_embedding, decoder.ln

    def scorer(self, tokens: Sequence[int]) -> Linear:
        """From the decoder's states to the logits of these tokens."""
        return linear(self.embedding[list(tokens)], None, self.arithmetic)

    def hear(self, clips: Sequence[NDArray[np.float32]], *, to_decode: bool = False) -> list[Tensor]:
        """The encoder's frames for each clip of up to 20 s at RATE_HZ, with some silence after it."""
        window_s = _ROOMY_S if to_decode or not self.tuning else _TIGHT_S
        sounds: list[Tensor] = []
        waiting: list[Tensor] = []
        for index, clip in enumerate(clips, 1):
            waiting.append(self._frames(clip, *window_s))
            if sum(map(len, waiting)) >= _ENCODED_FRAMES or index == len(clips):
                sounds += self._encode(waiting)
                waiting = []
        return sounds

    def _frames(self, clip: NDArray[np.float32], least_s: float, tail_s: float) -> Tensor:
        steps = math.ceil(max(least_s, len(clip) / RATE_HZ + tail_s) * FRAMES_PER_S / FRAME_STEP)
        rows = mel_of(clip, steps * FRAME_STEP, self._dims.n_mels).T.to(self.device)
        for stride, convolution in enumerate(self._convolutions, 1):
            rows = functional.gelu(convolution(functional.pad(rows, (0, 0, 1, 1)).unfold(0, 3, stride).flatten(1)))
        placed: Tensor = rows + self._frame_places[: len(rows)]
        return placed

    def _encode(self, clips: Sequence[Tensor]) -> list[Tensor]:
        """The running sum stays in full precision; only the products are taken in the fast type."""
        state, lengths = torch.cat(list(clips)), [len(each) for each in clips]
        for block in self._encoder:
            mixed = []
            for rows in torch.split(block.own_in(block.own_norm(state)), lengths):
                query, keys, values = rows.view(len(rows), 3, self._dims.n_audio_head, -1).permute(1, 2, 0, 3)
                weights = (query * query.shape[-1] ** -0.5 @ keys.mT).softmax(-1)
                mixed.append((weights @ values).transpose(0, 1).flatten(1))
            state += block.own_out(torch.cat(mixed))
            state += block.feed(state)
        return list(torch.split(self._sound_norm(state), lengths))


class Memory:
    """A batch of clips as the decoder attends to them."""

    def __init__(self, network: Network, sounds: Sequence[Tensor]) -> None:
        lengths = torch.tensor([len(each) for each in sounds], device=network.device)
        is_frame = torch.arange(int(lengths.max()), device=network.device) < lengths[:, None]
        self.mask = _as_bias(is_frame, network.dtype)[:, None, None]
        self.layers: list[Tensor] = []  # (keys or values, clip, head, frame, width of a head)
        for block in network.decoder:
            layer = self.mask.new_zeros(
                (2, len(sounds), network.heads, is_frame.shape[1], sounds[0].shape[1] // network.heads)
            )
            for clip, sound in enumerate(sounds):
                layer[:, clip, :, : len(sound)] = (
                    block.memory(sound).view(len(sound), 2, network.heads, -1).permute(1, 2, 0, 3)
                )
            self.layers.append(layer)

    def keep(self, clips: Sequence[int]) -> None:
        self.mask, self.layers = self.mask[list(clips)], [layer[:, list(clips)] for layer in self.layers]


class Texts:
    """Some texts for each clip, growing a token at a time. They share the work on common beginnings."""

    def __init__(self, network: Network, memory: Memory) -> None:
        self._network, self._memory, self._length = network, memory, 0
        clips, _, _, width = memory.layers[0].shape[1:]
        self._past = [memory.mask.new_zeros((2, clips, network.heads, 0, width)) for _ in network.decoder]
        self._sees = torch.zeros((clips, 1, 0), dtype=torch.bool, device=network.device)  # (clip, text, past token)

    def extend(self, grown: Sequence[Sequence[tuple[int, int]]]) -> tuple[Tensor, Tensor]:
        """Each clip's new texts are each the place of one of its last texts, and a token to add to that.

        Returns the decoder's state after each of them, clip after clip, and the frame at which it then listens.
        """
        network, clips, most = self._network, len(grown), max(map(len, grown))
        table = torch.tensor([[*its, *[(0, -1)] * (most - len(its))] for its in grown], device=network.device)
        tokens, inherited = table[..., 1].flatten(), self._sees[torch.arange(clips)[:, None], table[..., 0]]
        itself = torch.eye(most, dtype=torch.bool, device=network.device).expand(clips, -1, -1)
        self._sees = torch.cat((inherited, itself), 2)
        used, spread = (tokens >= 0).nonzero()[:, 0], (tokens >= 0).cumsum(0).sub(1).clamp(min=0)
        count, used = len(used), functional.pad(used, (0, -len(used) % _ROW_STEP), value=int(used[0]))
        mask = _as_bias(self._sees, network.dtype)[:, None]

        def by_head(rows: Tensor, parts: int) -> Tensor:
            return rows[spread].view(clips, most, parts, network.heads, -1).permute(2, 0, 3, 1, 4)

        def by_text(heads: Tensor) -> Tensor:
            return heads.transpose(1, 2).reshape(clips * most, -1)[used]

        state = network.embedding[tokens[used]] + network.places[self._length]
        focus = torch.zeros((clips, most, self._memory.mask.shape[-1]), device=network.device)
        self._length += 1
        for layer, (block, sound) in enumerate(zip(network.decoder, self._memory.layers, strict=True)):
            parts = by_head(block.own_in(block.own_norm(state)), 3)
            keys, values = self._past[layer] = torch.cat((self._past[layer], parts[1:]), 3)
            state += block.own_out(by_text(_weights(parts[0], keys, mask) @ values))
            weights = _weights(by_head(block.query(block.cross_norm(state)), 1)[0], sound[0], self._memory.mask)
            if len(timing := network.timing_heads[layer]):
                focus += weights[:, timing].sum(1)
            state += block.cross_out(by_text(weights @ sound[1]))
            state += block.feed(state)
        smoothed = functional.avg_pool1d(focus.flatten(0, 1)[used[:count]], _FOCUS_FRAMES, 1, _FOCUS_FRAMES // 2)
        return network.text_norm(state)[:count], smoothed.argmax(1)

    def keep(self, clips: Sequence[int]) -> None:
        """Drops the other clips."""
        if len(clips) < len(self._sees):
            self._memory.keep(clips)
            self._sees, self._past = self._sees[list(clips)], [layer[:, list(clips)] for layer in self._past]


def _weights(query: Tensor, keys: Tensor, mask: Tensor) -> Tensor:
    weights: Tensor = (query * query.shape[-1] ** -0.5 @ keys.mT).add_(mask).softmax(-1)
    return weights


def _as_bias(is_seen: Tensor, dtype: torch.dtype) -> Tensor:
    return torch.where(is_seen, 0.0, -torch.inf).to(dtype)

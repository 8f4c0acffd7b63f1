"""Whisper, run so that many words can be tried against a batch of short clips.

The stock model listens to 30 s and follows one text. Here the encoder gets only the clip, and at each step of the
decoder the words to try form a tree, which shares the clip's keys and values and the work on common beginnings.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
import whisper
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from audio_check.speech.whisper.quantisation import Arithmetic, Linear, fastest_arithmetic, linear, working_type

WHISPER_HZ: int = whisper.audio.SAMPLE_RATE
FRAMES_PER_S: int = whisper.audio.TOKENS_PER_SECOND  # of the encoder
_LEVEL_RMS = 0.08  # about that of the speech Whisper learnt from
# Whisper learnt on 30 s, and errs on a clip with no silence after it. Windows grow in steps, to keep the shapes few.
_LEAST_WINDOW_S, _TAIL_S, _WINDOW_STEP_S = 3.5, 0.6, 0.32
_ROW_STEP = 32  # the matrix library compiles a routine for each shape, so shapes are kept few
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
        self.encoder_mark: Tensor = encoder.ln_post.weight  # tells one checkpoint from another
        self.embedding: Tensor = decoder.token_embedding.weight
        self.places, self.text_norm = decoder.positional_embedding, decoder.ln

    def opening(self, language: str) -> tuple[int, ...]:
        """The tokens that ask for plain text in a language."""
        task = (self.tokenizer.to_language_token(language), self.tokenizer.transcribe) if self.multilingual else ()
        return (self.tokenizer.sot, *task, self.tokenizer.no_timestamps)

    def scorer(self, tokens: Sequence[int]) -> Linear:
        """From the decoder's states to the logits of these tokens."""
        return linear(self.embedding[list(tokens)], None, self.arithmetic)

    def hear(self, clips: Sequence[NDArray[np.float32]]) -> list[Tensor]:
        """The encoder's frames for each clip of up to 20 s at WHISPER_HZ, with some silence after it."""
        sounds: list[Tensor] = []
        waiting: list[Tensor] = []
        for index, clip in enumerate(clips, 1):
            waiting.append(self._frames(clip))
            if sum(map(len, waiting)) >= _ENCODED_FRAMES or index == len(clips):
                sounds += self._encode(waiting)
                waiting = []
        return sounds

    def _frames(self, clip: NDArray[np.float32]) -> Tensor:
        steps = math.ceil(max(_LEAST_WINDOW_S, len(clip) / WHISPER_HZ + _TAIL_S) / _WINDOW_STEP_S)
        levelled = clip * np.float32(_LEVEL_RMS / (clip.std() + 1e-7))
        window = whisper.pad_or_trim(levelled, round(steps * _WINDOW_STEP_S * WHISPER_HZ))
        rows: Tensor = whisper.log_mel_spectrogram(window, self._dims.n_mels).T.to(self.device)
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

    def hide_before(self, frames: Sequence[int]) -> None:
        for clip, frame in enumerate(frames):
            self.mask[clip, ..., :frame] = -torch.inf

    def keep(self, clips: Sequence[int]) -> None:
        self.mask, self.layers = self.mask[list(clips)], [layer[:, list(clips)] for layer in self.layers]


class Texts:
    """One text for each clip, growing a word at a time."""

    def __init__(self, network: Network, memory: Memory) -> None:
        self._network, self._memory = network, memory
        clips, _, _, width = memory.layers[0].shape[1:]
        self._past = [memory.mask.new_zeros((2, clips, network.heads, 0, width)) for _ in network.decoder]
        self._is_past = torch.zeros((clips, 0), dtype=torch.bool, device=network.device)
        self._tried: list[Tensor] = []

    def try_out(self, trees: Sequence[Sequence[tuple[int, int]]]) -> tuple[Tensor, Tensor]:
        """A tree lists its nodes as a token and the node before it, or -1 for the end of the text so far.

        Returns the decoder's state at every node, tree after tree, and for each clip and node where it listens.
        """
        network, clips, most = self._network, len(trees), max(map(len, trees))
        lineage, tokens = np.tile(np.eye(most, dtype=bool), (clips, 1, 1)), np.full((clips, most), -1)
        for clip, tree in enumerate(trees):
            for node, (token, parent) in enumerate(tree):
                tokens[clip, node] = token
                if parent >= 0:
                    lineage[clip, node] |= lineage[clip, parent]
        sees, padded = (torch.from_numpy(each).to(network.device) for each in (lineage, tokens.ravel()))
        used = (padded >= 0).nonzero()[:, 0]
        count, used = len(used), functional.pad(used, (0, -len(used) % _ROW_STEP), value=int(used[0]))
        depths = (sees.sum(2) - 1 + self._is_past.sum(1, keepdim=True)).flatten().clamp(max=len(network.places) - 1)
        mask = _as_bias(torch.cat((self._is_past[:, None].expand(-1, most, -1), sees), 2), network.dtype)[:, None]
        spread = (padded >= 0).cumsum(0).sub(1).clamp(min=0)

        def by_head(rows: Tensor, parts: int) -> Tensor:
            return rows[spread].view(clips, most, parts, network.heads, -1).permute(2, 0, 3, 1, 4)

        def by_node(heads: Tensor) -> Tensor:
            return heads.transpose(1, 2).reshape(clips * most, -1)[used]

        state = network.embedding[padded[used]] + network.places[depths[used]]
        focus = torch.zeros((clips, most, self._memory.mask.shape[-1]), device=network.device)
        self._tried = []
        for block, past, sound, timing in zip(
            network.decoder, self._past, self._memory.layers, network.timing_heads, strict=True
        ):
            parts = by_head(block.own_in(block.own_norm(state)), 3)
            self._tried.append(parts[1:])
            keys, values = torch.cat((past, parts[1:]), 3)
            state += block.own_out(by_node(_weights(parts[0], keys, mask) @ values))
            weights = _weights(by_head(block.query(block.cross_norm(state)), 1)[0], sound[0], self._memory.mask)
            if len(timing):
                focus += weights[:, timing].sum(1)
            state += block.cross_out(by_node(weights @ sound[1]))
            state += block.feed(state)
        return network.text_norm(state)[:count], focus

    def extend(self, paths: Sequence[Sequence[int]]) -> None:
        """Adds to each text these nodes of its last tree."""
        longest = max(map(len, paths))
        nodes = torch.tensor([[*path, *[-1] * (longest - len(path))] for path in paths], device=self._network.device)
        self._is_past = torch.cat((self._is_past, nodes >= 0), 1)
        for layer, tried in enumerate(self._tried):
            places = nodes.clamp(min=0)[None, :, None, :, None].expand(*tried.shape[:3], -1, tried.shape[4])
            self._past[layer] = torch.cat((self._past[layer], tried.gather(3, places)), 3)

    def keep(self, clips: Sequence[int]) -> None:
        """Drops the other clips."""
        if len(clips) < len(self._is_past):
            self._memory.keep(clips)
            self._is_past, self._past = self._is_past[list(clips)], [layer[:, list(clips)] for layer in self._past]


def _weights(query: Tensor, keys: Tensor, mask: Tensor) -> Tensor:
    weights: Tensor = (query * query.shape[-1] ** -0.5 @ keys.mT).add_(mask).softmax(-1)
    return weights


def _as_bias(is_seen: Tensor, dtype: torch.dtype) -> Tensor:
    return torch.where(is_seen, 0.0, -torch.inf).to(dtype)

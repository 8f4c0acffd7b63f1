"""Whisper, run so that many texts can be tried against one short clip.

The stock model listens to 30 s and follows one text at a time. Here the encoder gets only the clip, and the texts
form a tree that shares the clip's cross-attention and the work on every common beginning.
"""

from collections.abc import Generator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import torch
import whisper
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from audio_check.speech.tree import ROOT, TextTree

RATE_HZ = 16_000
_LEVEL_RMS = 0.08  # about that of the speech Whisper learnt from
_LEAST_WINDOW_S = 4  # 4 s tells calls apart nearly as well as 20 s
_SLOWING = (
    1.3  # at the same pitch. Slowed speech loses Whisper fewer of the weak calls; filtering the noise gained nothing
)
_MOST_REPEATS = 2  # of a pair of tokens: a call may be said twice, but Whisper can loop for ever
_ROW_STEP = 8  # the matrix library compiles a routine for each shape, so shapes are kept few

_Result = TypeVar("_Result")
Search = Generator[TextTree, None, _Result]
"""Work that pauses whenever it needs new nodes of its tree, so that the nodes of many clips go in one pass."""


class Network:
    def __init__(self, checkpoint: Path, threads: int) -> None:
        torch.set_num_threads(threads)
        self._device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self._dtype = _fastest_dtype(self._device)
        self._model = whisper.load_model(str(checkpoint.resolve()), self._device).requires_grad_(False)
        for layer in self._model.modules():
            if isinstance(layer, torch.nn.Linear | torch.nn.Conv1d):
                layer.to(self._dtype)
        self._embedding: Tensor = self._model.decoder.token_embedding.weight
        self.multilingual: bool = self._model.is_multilingual
        self.tokenizer = whisper.tokenizer.get_tokenizer(self.multilingual, num_languages=self._model.num_languages)
        self._projection = self._embedding[: self.tokenizer.eot + 1].to(self._dtype)  # text, and its end
        self.decoder_size: int = self._model.dims.n_text_layer * self._model.dims.n_text_state

    def hear(self, clip: NDArray[np.float32], *, slowed: bool = False) -> TextTree:
        """An empty tree of texts for up to 20 s of sound at RATE_HZ."""
        window = max(_LEAST_WINDOW_S, int(len(clip) / RATE_HZ + 1.5)) * RATE_HZ
        levelled = whisper.pad_or_trim(clip * np.float32(_LEVEL_RMS / (clip.std() + 1e-7)), window)
        mel = whisper.log_mel_spectrogram(levelled, self._model.dims.n_mels)
        if slowed:
            mel = functional.interpolate(mel[None], round(mel.shape[1] * _SLOWING), mode="linear")[0]
        sound = self._encode(mel[None].to(self._device, self._dtype))
        attentions = [block.cross_attn for block in self._model.decoder.blocks]
        return TextTree([_memory(attention, sound) for attention in attentions])

    def run(self, searches: Sequence[Search[_Result]]) -> list[_Result]:
        """Takes the searches to their ends together."""
        results: dict[int, _Result] = {}
        while len(results) < len(searches):
            trees = []
            for index, search in enumerate(searches):
                try:
                    if index not in results:
                        trees.append(next(search))
                except StopIteration as end:
                    results[index] = end.value
            self._grow([tree for tree in dict.fromkeys(trees) if tree.unheard])
        return [results[index] for index in range(len(searches))]

    def opening(self, language: str) -> tuple[int, ...]:
        """The tokens that ask for plain text in a language."""
        task = (self.tokenizer.to_language_token(language), self.tokenizer.transcribe) if self.multilingual else ()
        return (self.tokenizer.sot, *task, self.tokenizer.no_timestamps)

    def language_odds(self, trees: Sequence[TextTree], languages: Sequence[str]) -> list[dict[str, float]]:
        """For each clip, the languages' log-probabilities, but for a constant."""
        if len(languages) == 1:
            return [{languages[0]: 0.0} for _ in trees]
        nodes = [tree.extend(ROOT, (self.tokenizer.sot,)) for tree in trees]
        self._grow([tree for tree in trees if tree.unheard])
        scorer = self.token_scorer([self.tokenizer.to_language_token(language) for language in languages])
        logits = [(scorer @ tree.states[node]).tolist() for tree, node in zip(trees, nodes, strict=True)]
        return [dict(zip(languages, row, strict=True)) for row in logits]

    def transcribe(self, starts: Sequence[tuple[TextTree, int, int]]) -> list[list[int]]:
        """The nodes of each tree's likeliest text, given the node to start from and the most tokens to add."""
        paths = [[node] for _, node, _ in starts]
        going = list(range(len(starts)))
        while going:
            self._grow([starts[index][0] for index in going if starts[index][0].unheard])
            states = torch.from_numpy(np.stack([starts[index][0].states[paths[index][-1]] for index in going]))
            logits = self._projection @ _padded(states).to(self._device, self._dtype).T
            chosen = zip(going, logits.float().argmax(dim=0).tolist(), strict=False)
            going = []
            for index, token in chosen:
                tree, _, limit = starts[index]
                said = [tree.tokens[node] for node in paths[index]]
                is_stuck = list(pairwise(said)).count((said[-1], token)) >= _MOST_REPEATS
                if token != self.tokenizer.eot and len(said) <= limit and not is_stuck:
                    paths[index].append(tree.extend(paths[index][-1], (token,)))
                    going.append(index)
        return paths

    def token_scorer(self, tokens: Sequence[int]) -> NDArray[np.float32]:
        """The rows of the output layer for these tokens: times a node's state, they give the tokens' logits."""
        return self._embedding[list(tokens)].cpu().numpy()

    def _encode(self, mel: Tensor) -> Tensor:
        encoder = self._model.encoder
        frames = functional.gelu(encoder.conv2(functional.gelu(encoder.conv1(mel))))[0].T
        # The running sum stays in full precision; only the products are taken in the fast type.
        state: Tensor = (frames + encoder.positional_embedding[: len(frames)]).contiguous()
        for block in encoder.blocks:
            normal = block.attn_ln(state).to(self._dtype)
            query = _heads(block.attn, block.attn.query(normal))
            state += block.attn.out(_attend(query, *_memory(block.attn, normal)))
            state += block.mlp(block.mlp_ln(state).to(self._dtype))
        sound: Tensor = encoder.ln_post(state).to(self._dtype)
        return sound

    def _grow(self, trees: Sequence[TextTree]) -> None:
        if trees:
            ends = np.cumsum([tree.unheard for tree in trees])
            for tree, states in zip(trees, np.split(self._decode(trees).cpu().numpy(), ends[:-1]), strict=True):
                tree.states.extend(states)

    def _decode(self, trees: Sequence[TextTree]) -> Tensor:
        """The decoder's last state at every new node of the trees."""
        decoder = self._model.decoder
        tokens, depths, masks = zip(*(tree.new_nodes() for tree in trees), strict=True)
        ends = np.cumsum([len(each) for each in tokens]).tolist()
        spans = [slice(*span) for span in pairwise([0, *ends])]
        state = self._embedding[np.concatenate(tokens)] + decoder.positional_embedding[np.concatenate(depths)]
        state = _padded(state)
        mixed = torch.zeros_like(state, dtype=self._dtype)
        for layer, block in enumerate(decoder.blocks):
            normal = block.attn_ln(state).to(self._dtype)
            query = _heads(block.attn, block.attn.query(normal)).float()
            memory = torch.stack(_keys_and_values(block.attn, normal))
            for tree, span, mask in zip(trees, spans, masks, strict=True):
                keys, values = tree.remember(layer, memory[..., span, :])
                mixed[span] = _rows(functional.scaled_dot_product_attention(query[:, :, span], keys, values, mask)[0])
            state += block.attn.out(mixed)
            query = _heads(block.cross_attn, block.cross_attn.query(block.cross_attn_ln(state).to(self._dtype)))
            for tree, span in zip(trees, spans, strict=True):
                rows = span.stop - span.start
                mixed[span] = _attend(query[:, :, span.start : span.stop + _spare(rows)], *tree.sound[layer])[:rows]
            state += block.cross_attn.out(mixed)
            state += block.mlp(block.mlp_ln(state).to(self._dtype))
        final: Tensor = decoder.ln(state[: ends[-1]])
        return final


def _fastest_dtype(device: torch.device) -> torch.dtype:
    """Half precision is about four times as fast where the hardware has it, and far slower where it has not."""
    if device.type == "cuda":
        return torch.float16
    is_native = torch.backends.cpu.get_cpu_capability() == "AVX512" and torch.cpu._is_avx512_bf16_supported()
    return torch.bfloat16 if is_native else torch.float32


def _heads(attention: Any, rows: Tensor) -> Tensor:
    """From (row, width) to (1, head, row, width of a head)."""
    return rows.view(1, len(rows), attention.n_head, -1).transpose(1, 2)


def _keys_and_values(attention: Any, rows: Tensor) -> tuple[Tensor, Tensor]:
    return _heads(attention, attention.key(rows)), _heads(attention, attention.value(rows))


def _memory(attention: Any, rows: Tensor) -> tuple[Tensor, Tensor]:
    """Keys and values, scaled and laid out for _attend."""
    keys, values = _keys_and_values(attention, rows)
    return (keys[0].mT * keys.shape[-1] ** -0.5).contiguous(), values[0].contiguous()


def _attend(query: Tensor, keys: Tensor, values: Tensor) -> Tensor:
    """In half precision on a processor, two plain products take half the time of torch's fused routine."""
    return _rows(torch.bmm(torch.bmm(query[0], keys).softmax(dim=-1), values))


def _spare(rows: int) -> int:
    return -rows % _ROW_STEP if rows > 1 else 0


def _padded(rows: Tensor) -> Tensor:
    return functional.pad(rows, (0, 0, 0, -len(rows) % (2 * _ROW_STEP)))


def _rows(heads: Tensor) -> Tensor:
    return heads.transpose(0, 1).flatten(1)

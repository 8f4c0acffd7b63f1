"""Tuning Whisper to spelled calls on a radio, and fitting the speller along with it."""

from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
import whisper
from torch import Tensor, nn
from torch.nn import functional

from audio_check.fitting.speech.augmentation import draw_clip
from audio_check.fitting.speech.corpus import Speaker, shares_of
from audio_check.recording import RATE_HZ
from audio_check.speech.recognition.speller import Speller, places_of
from audio_check.speech.whisper.lexicon import as_written
from audio_check.speech.whisper.network import FRAME_STEP, FRAMES_PER_S, mel_of
from audio_check.speech.whisper.quantisation import fastest_arithmetic, working_type

_ENCODER_RANK, _DECODER_RANK = 24, 12  # the encoder has more to learn: a radio's sound
_ENCODER_LAYERS = ("attn.query", "attn.value", "attn.out", "mlp.0", "mlp.2")
_DECODER_LAYERS = ("attn.query", "attn.value", "cross_attn.query", "cross_attn.out", "mlp.0", "mlp.2")
_LENGTHS_S = {1.6: 0.17, 2.4: 0.25, 3.2: 0.3, 4.2: 0.2, 6.0: 0.08}  # of the clips, and the share of the batches
_BATCH_S, _KEPT_PERCENT = 38.4, 85  # of sound in a batch; its longest clips are left out, to spare padding
_RATE, _SPELLER_RATE, _WARM_STEPS, _COOL_SHARE = 1e-3, 1.5e-3, 15, 0.4  # the last is of the steps
_SPELLER_WEIGHT, _DROPOUT = 0.4, 0.2  # of its loss, against the decoder's; and of its inputs
_SPELLER_BATCHES, _REPLAYS = 6, 5  # new batches for the speller, for each of the tuning; and old ones for each new one
_OWN_SHARE = 0.4  # of its clips, which are a station's own voice. The decoder is mostly asked about the others
_REMEMBERED = 1500  # batches: 3 GB
# Only a part of each change is kept: the whole of it suits synthetic voices, and reads people worse (Wortsman, 2022).
_ENCODER_KEPT, _DECODER_KEPT = 0.4, 0.7
_SHAPE_STEP, _NO_TOKEN = 4, -100  # the matrix library compiles a routine for each shape; torch's mark for padding


class Batch(NamedTuple):
    mels: Tensor
    tokens: Tensor
    places: list[list[int]]  # among the speller's outputs


class _LowRank(nn.Module):
    """A fixed linear layer, and a product of two thin matrices that is added to it."""

    def __init__(self, layer: nn.Linear, rank: int) -> None:
        super().__init__()
        self.layer = layer
        self.down = nn.Parameter(torch.randn(rank, layer.in_features) / layer.in_features**0.5)
        self.up = nn.Parameter(torch.zeros(layer.out_features, rank))

    def forward(self, inputs: Tensor) -> Tensor:
        rows = inputs.flatten(0, 1)
        thin = functional.linear(rows, self.down.to(rows.dtype))
        return torch.addmm(self.layer(rows), thin, self.up.to(rows.dtype).T).view(*inputs.shape[:2], -1)


class Tunable(nn.Module):
    def __init__(self, checkpoint: Path) -> None:
        super().__init__()
        model = whisper.load_model(str(checkpoint), "cpu").requires_grad_(False)
        self.encoder, self.decoder, self.speller = model.encoder, model.decoder, Speller(model.dims.n_audio_state)
        self._tokenizer = whisper.tokenizer.get_tokenizer(multilingual=True, num_languages=model.num_languages)
        self._bands, self._mark = model.dims.n_mels, model.encoder.ln_post.weight.clone()
        self._dtype = working_type(fastest_arithmetic(torch.device("cpu")))
        self._embedding = model.decoder.token_embedding.weight.to(self._dtype)
        for module in model.modules():
            module.requires_grad_(isinstance(module, nn.LayerNorm))
            if isinstance(module, nn.Linear | nn.Conv1d):
                module.to(self._dtype)
        for part, layers, rank in (
            (self.encoder, _ENCODER_LAYERS, _ENCODER_RANK),
            (self.decoder, _DECODER_LAYERS, _DECODER_RANK),
        ):
            for name in (f"blocks.{number}.{layer}" for number in range(len(part.blocks)) for layer in layers):
                part.set_submodule(name, _LowRank(part.get_submodule(name), rank))

    def tuning(self) -> dict[str, Tensor]:
        """All that was fitted, and what tells the checkpoint that it belongs to."""
        return {"mark": self._mark} | {
            name: each.detach() for name, each in self.named_parameters() if each.requires_grad
        }

    def shrink(self) -> None:
        for part, kept in ((self.encoder, _ENCODER_KEPT), (self.decoder, _DECODER_KEPT)):
            for module in part.modules():
                if isinstance(module, _LowRank):
                    module.up.data *= kept

    def draw_batch(self, speakers: Sequence[Speaker], chance: np.random.Generator, own_share: float = 0.0) -> Batch:
        length_s, tokenizer = chance.choice(list(_LENGTHS_S), p=list(_LENGTHS_S.values())), self._tokenizer
        drawn = [speakers[n] for n in chance.choice(len(speakers), round(_BATCH_S / length_s), p=shares_of(speakers))]
        clips = [(draw_clip(each, speakers, length_s, chance, own_share), each.language) for each in drawn]
        longest = np.percentile([len(clip.samples) for clip, _ in clips], _KEPT_PERCENT, method="lower")
        frames = int(longest / RATE_HZ * FRAMES_PER_S // FRAME_STEP + 1) * FRAME_STEP
        clips = [each for each in clips if len(each[0].samples) / RATE_HZ * FRAMES_PER_S <= frames]
        texts = [
            torch.tensor([
                tokenizer.sot, tokenizer.to_language_token(language), tokenizer.transcribe, tokenizer.no_timestamps,
                *tokenizer.encode(as_written(clip.words)), tokenizer.eot,
            ])
            for clip, language in clips
        ]  # fmt: skip
        tokens = nn.utils.rnn.pad_sequence(texts, batch_first=True, padding_value=_NO_TOKEN)
        return Batch(
            torch.stack([mel_of(clip.samples, frames, self._bands) for clip, _ in clips]),
            functional.pad(tokens, (0, -(tokens.shape[1] - 1) % _SHAPE_STEP), value=_NO_TOKEN),
            [list(places_of(meaning for _, meaning in clip.words)) for clip, _ in clips],
        )

    def encode(self, mels: Tensor) -> Tensor:
        encoder = self.encoder
        state = functional.gelu(encoder.conv2(functional.gelu(encoder.conv1(mels.to(self._dtype))))).mT
        state = (state + encoder.positional_embedding[: state.shape[1]].to(self._dtype)).contiguous()
        for block in encoder.blocks:
            state = block(state)
        sound: Tensor = encoder.ln_post(state)
        return sound

    def decoder_loss(self, sound: Tensor, tokens: Tensor) -> Tensor:
        decoder, given, wanted = self.decoder, tokens[:, :-1].clamp(min=0), tokens[:, 1:].clone()
        wanted[:, 1:3] = _NO_TOKEN  # the task is always the same
        state = (decoder.token_embedding(given) + decoder.positional_embedding[: given.shape[1]]).to(self._dtype)
        for block in decoder.blocks:
            state = block(state, sound, mask=decoder.mask)
        places = (wanted.flatten() != _NO_TOKEN).nonzero()[:, 0]
        rows = decoder.ln(state).flatten(0, 1)[functional.pad(places, (0, -len(places) % (8 * _SHAPE_STEP)))]
        return functional.cross_entropy((rows @ self._embedding.T)[: len(places)].float(), wanted.flatten()[places])

    def speller_loss(self, sound: Tensor, places: Sequence[Sequence[int]]) -> Tensor:
        frames = sound.view(len(sound), -1, 2, sound.shape[2]).mean(2)
        kept = functional.dropout(torch.ones(len(frames), 1, frames.shape[2]), _DROPOUT)
        with torch.autocast("cpu", torch.bfloat16, enabled=self._dtype == torch.bfloat16):
            loss = self.speller.loss(
                self.speller.narrow(frames * kept), torch.full((len(frames),), frames.shape[1]), places
            )
        return loss / max(1, sum(map(len, places)))


def fit_tuning(checkpoint: Path, speakers: Sequence[Speaker], steps: int) -> dict[str, Tensor]:
    torch.manual_seed(0)
    model, chance = Tunable(checkpoint), np.random.default_rng(0)
    tune_together(model, speakers, steps, chance)
    model.shrink()
    fit_speller(model, speakers, _SPELLER_BATCHES * steps, chance)
    return model.tuning()


def tune_together(model: Tunable, speakers: Sequence[Speaker], steps: int, chance: np.random.Generator) -> None:
    """The speller's loss teaches the encoder to keep each word where it was said."""
    optimiser = _optimiser(model, _RATE, 0.01)
    for _ in _scheduled(optimiser, steps):
        mels, tokens, places = model.draw_batch(speakers, chance)
        sound = model.encode(mels)
        _learn(optimiser, model.decoder_loss(sound, tokens) + _SPELLER_WEIGHT * model.speller_loss(sound, places))


def fit_speller(model: Tunable, speakers: Sequence[Speaker], steps: int, chance: np.random.Generator) -> None:
    """On the encoder as it will ship. Encoding is what costs, so each step goes over earlier batches."""
    optimiser, encoded = (
        _optimiser(model.speller, _SPELLER_RATE, 0.1),
        deque[tuple[Tensor, list[list[int]]]](maxlen=_REMEMBERED),
    )
    for _ in _scheduled(optimiser, steps):
        mels, _, places = model.draw_batch(speakers, chance, _OWN_SHARE)
        with torch.no_grad():
            encoded.append((model.encode(mels), places))
        for place in (-1, *chance.integers(len(encoded), size=_REPLAYS)):
            _learn(optimiser, model.speller_loss(*encoded[place]))


def _optimiser(model: nn.Module, rate: float, decay: float) -> torch.optim.Optimizer:
    fitted = [each for each in model.parameters() if each.requires_grad]
    return torch.optim.AdamW(fitted, rate, betas=(0.9, 0.98), weight_decay=decay, fused=True)


def _scheduled(optimiser: torch.optim.Optimizer, steps: int) -> Iterator[int]:
    for step in range(steps):
        share = min(1, (step + 1) / _WARM_STEPS, (steps - step) / (_COOL_SHARE * steps))
        optimiser.param_groups[0]["lr"] = optimiser.defaults["lr"] * share
        yield step


def _learn(optimiser: torch.optim.Optimizer, loss: Tensor) -> None:
    optimiser.zero_grad()
    loss.backward()  # type: ignore[no-untyped-call]
    nn.utils.clip_grad_norm_(optimiser.param_groups[0]["params"], 1.0)
    optimiser.step()

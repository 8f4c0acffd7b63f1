"""Fitting the network that reads words from Whisper's frames."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from audio_check.simulation.random_messages import random_messages
from audio_check.simulation.stations import Sources
from audio_check.speech.recognition.adaptation import places_of
from audio_check.speech.recognition.recogniser import encode
from audio_check.speech.recognition.speller import LabelledClip, Speller, batches, padded
from audio_check.speech.whisper.network import Network
from audio_check.speech.words.vocabulary import LANGUAGES, load_vocabulary

_WHOLE_WORDS = {"en": re.compile(" [a-z]{3,}"), "ru": re.compile(" [а-я]{4,}")}
_OTHER_WORDS = 2500  # the commonest, so that the speller meets talk that is in no word list
_EPOCHS, _RATE, _DECAY, _DROPOUT = 10, 0.003, 0.1, 0.25  # set by hand on speakers kept out of the fit


@cache
def network_of(checkpoint: Path) -> Network:
    return Network(checkpoint, threads=1)


def labelled_messages(checkpoint: Path, sources: Sources, number: int) -> list[LabelledClip]:
    network, language = network_of(checkpoint), LANGUAGES[number // 2 % len(LANGUAGES)]
    said = list(random_messages(f"drill-{number}", sources, language, _other_words(network, language)))
    frames = encode(network, [each.samples for each in said])[1]
    return [(its, list(places_of(each.meanings))) for each, its in zip(said, frames, strict=True)]


@cache
def _other_words(network: Network, language: str) -> list[str]:
    """Common words that are not the vocabulary's, from Whisper's tokens."""
    known = {part.lower() for each in LANGUAGES for word in load_vocabulary(each).words for part in word.text.split()}
    texts = (network.tokenizer.decode([token]) for token in range(network.tokenizer.eot))
    return [text[1:] for text in texts if _WHOLE_WORDS[language].fullmatch(text) and text[1:] not in known][
        :_OTHER_WORDS
    ]


def fit_speller(network: Network, examples: Sequence[LabelledClip]) -> Speller:
    torch.manual_seed(0)
    speller, chance = Speller(network.encoder_mark), np.random.default_rng(0)
    groups = [[examples[place] for place in batch] for batch in batches([frames for frames, _ in examples])]
    optimiser = torch.optim.AdamW(speller.parameters(), _RATE, weight_decay=_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, total_steps=_EPOCHS * len(groups), pct_start=0.1)
    for place in np.concatenate([chance.permutation(len(groups)) for _ in range(_EPOCHS)]):
        clips, said = zip(*groups[place], strict=True)
        frames, lengths = padded(clips)
        kept = functional.dropout(torch.ones(len(frames), 1, frames.shape[2]), _DROPOUT)
        optimiser.zero_grad()
        with torch.autocast("cpu", torch.bfloat16, enabled=network.arithmetic == "bfloat16"):
            loss = speller.loss(speller.narrow(frames * kept), lengths, said)
        (loss / 100).backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(speller.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    return speller

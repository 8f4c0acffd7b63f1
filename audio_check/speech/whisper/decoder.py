"""Whisper's decoder takes each clip down, and its likeliest texts become a reading: words, each with its rivals."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
from scipy.special import softmax
from torch import Tensor

from audio_check.speech.recognition.combination import combined
from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.utterances import Reading
from audio_check.speech.whisper.beam_search import BeamSearch, Hypothesis, Step
from audio_check.speech.whisper.lexicon import Lexicon
from audio_check.speech.whisper.network import Network
from audio_check.speech.words.vocabulary import DOUBLE, PLACES, TALK

_BATCH_SIZE = 24 * 3072  # in clips times the decoder's layers and width: 24 with base, 1 with large
_LONGEST_ENTRY = 3  # words, in the vocabulary
_SHORTEST_WORD_S = 0.1  # one quick syllable
_CHOSEN = 0.5  # of a word's probability, which it has for being in a likely text; its rivals share in the rest
_TEMPERATURE = 1.5  # of the texts' scores
_ONE_HOT = np.eye(len(PLACES), dtype=np.float32)

_Word = tuple[str, float, Floats]  # its meaning, its time, and the probabilities that Whisper gave the meanings there


class WordDecoder:
    def __init__(self, network: Network, languages: Sequence[str]) -> None:
        self._lexicon, self._batch = Lexicon(network.tokenizer), max(1, _BATCH_SIZE // network.size)
        self._search = BeamSearch(network, self._lexicon, languages)

    def decode(self, sounds: Sequence[Tensor]) -> list[Reading]:
        """Their times count from the start of each clip."""
        order, readings = sorted(range(len(sounds)), key=lambda place: len(sounds[place])), {}
        for batch in np.array_split(order, -(-len(order) // self._batch)) if order else ():
            for place, texts in zip(batch, self._search.search([sounds[place] for place in batch]), strict=True):
                weights = softmax([each.score / _TEMPERATURE for each in texts])
                readings[place] = combined(list(zip(map(self._reading, texts), weights, strict=True)))
        return [readings[place] for place in range(len(sounds))]

    def _reading(self, text: Hypothesis) -> Reading:
        """A run of talk is one word, as it is to the speller."""
        words = list(self._words(text.steps))
        for place in (place for place in reversed(range(len(words))) if words[place][0] == DOUBLE):
            meaning, _, chances = words[place + 1] if place + 1 < len(words) else ("", 0.0, _ONE_HOT[PLACES[""]])
            words[place] = meaning, words[place][1], chances
        runs = ((meaning, list(run)) for meaning, run in groupby(words, lambda word: word[0]))
        words = [word for meaning, run in runs for word in (run[:1] if meaning in TALK else run)]
        chances = np.array([_CHOSEN * _ONE_HOT[PLACES[m]] + (1 - _CHOSEN) * its for m, _, its in words], np.float32)
        chances, gaps_s = chances.reshape(-1, len(PLACES)), np.arange(len(words)) * _SHORTEST_WORD_S
        times_s = np.maximum.accumulate(np.array([time_s for _, time_s, _ in words]) - gaps_s) + gaps_s
        presence = chances.sum(1)
        return Reading(times_s.astype(np.float32), presence, chances / presence[:, None])

    def _words(self, steps: Sequence[Step]) -> Iterator[_Word]:
        lexicon = self._lexicon
        starts = [place for place, step in enumerate(steps) if lexicon.begins[step.column] or not place]
        words = [steps[start:end] for start, end in pairwise(starts)]  # the last start is the end, or a cut-off word
        while words:
            for count in range(min(_LONGEST_ENTRY, len(words)), 0, -1):
                its = [step for word in words[:count] for step in word]
                if meanings := lexicon.meanings_of(lexicon.text_of([step.column for step in its])):
                    break
            words, first = words[count:], its[0]
            alone = np.zeros(len(lexicon.tokens), np.float32)
            alone[first.column] = first.chance
            rivals = np.maximum(first.promised - lexicon.promised(alone), 0)
            whole = float(np.prod([step.chance for step in its[1:]])) if meanings else 1.0
            for meaning in meanings or [""]:
                chances = first.chance * (
                    whole * _ONE_HOT[PLACES.get(meaning, -1)] + (1 - whole) * _ONE_HOT[PLACES[""]]
                )
                yield meaning, first.time_s, chances + rivals * (len(meanings) < 2)

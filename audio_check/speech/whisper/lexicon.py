"""One language's words as Whisper's tokens, and how likely Whisper finds them when it hears nothing."""

import random
import re
from itertools import accumulate, pairwise

import numpy as np
import torch
from numpy.typing import NDArray

from audio_check.speech.whisper.network import WHISPER_HZ, Memory, Network, Texts
from audio_check.speech.words.vocabulary import Word, load_vocabulary, places_for

_NOISE_S = 3  # about as long as an over
_WORDS_A_PROBE, _PROBES = 4, 2  # each word is tried twice, in short runs, to even out its neighbours
_COMMON_TOKENS = 3000  # for other talk. They tell words apart as well as all 50,000 do, at a small part of the cost
_SCRIPTS = {"en": re.compile(r" ?[A-Za-z']+"), "ru": re.compile(r" ?[А-Яа-яЁё]+")}
_MARKS = (".", "!", "?", "...", ",", "-")


class Lexicon:
    def __init__(self, network: Network, language: str) -> None:
        self.language, self.opening, tokenizer = language, network.opening(language), network.tokenizer
        numerals = [Word(str(number), str(number), "number", 0.0) for number in range(100)]
        self.words = [*load_vocabulary(language).words, *numerals]
        self.meanings = [places_for(word) for word in self.words]
        spelled = [tokenizer.encode(f" {word.text}") for word in self.words]
        texts = [tokenizer.decode([token]) for token in range(tokenizer.eot)]
        common = [token for token, text in enumerate(texts) if _SCRIPTS[language].fullmatch(text)][:_COMMON_TOKENS]
        stops = [tokenizer.eot, *(tokenizer.encode(mark)[0] for mark in _MARKS)]
        self.tokens = sorted({*common, *(token for each in spelled for token in each), *stops})
        column = {token: place for place, token in enumerate(self.tokens)}
        self.columns = [tuple(column[token] for token in each) for each in spelled]
        self.firsts = np.array([each[0] for each in self.columns])
        self.begins = np.array([token < tokenizer.eot and texts[token][:1] == " " for token in self.tokens])
        self.goes_on = ~self.begins
        self.goes_on[[column[token] for token in stops]] = False
        self.shares = np.array([word.log_share for word in self.words], np.float32)
        self._scorer = network.scorer(self.tokens)
        self.usual_first, self.usual = self._probe(network)

    def rows(self, states: torch.Tensor) -> NDArray[np.float32]:
        """For each state, the probability of each of `tokens` after it."""
        rows: NDArray[np.float32] = self._scorer(states).float().softmax(1).cpu().numpy() + np.float32(1e-20)
        return rows

    def beginnings(self, row: NDArray[np.float32]) -> NDArray[np.float32]:
        """The log-probability of each word's first token, given that a word begins: so a comma costs nothing."""
        found: NDArray[np.float32] = np.log(row[self.firsts] / (row @ self.begins))
        return found

    def _probe(self, network: Network) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Each word's log-probability in noise, among other words: that of its first token, and of all of it."""
        chance, count = random.Random(0), len(self.words)
        order = [word for _ in range(_PROBES) for word in chance.sample(range(count), count)]
        sentences = [order[at : at + _WORDS_A_PROBE] for at in range(0, len(order), _WORDS_A_PROBE)]
        noise = network.hear([np.random.default_rng(0).standard_normal(_NOISE_S * WHISPER_HZ, np.float32)])
        texts = Texts(network, Memory(network, noise))
        texts.try_out([[(token, place - 1) for place, token in enumerate(self.opening[:-1])]])
        texts.extend([range(len(self.opening) - 1)])
        tree = [(self.opening[-1], -1)]
        starts = []
        for sentence in sentences:
            starts.append(len(tree))
            said = [self.tokens[column] for word in sentence for column in self.columns[word]]
            tree += [(token, len(tree) + place - 1 if place else 0) for place, token in enumerate(said)]
        rows = self.rows(texts.try_out([tree])[0])
        firsts, rests = [], np.zeros(count, np.float32)
        for sentence, start in zip(sentences, starts, strict=True):
            bounds = accumulate((len(self.columns[word]) for word in sentence), initial=start)
            for word, (first, end) in zip(sentence, pairwise(bounds), strict=True):
                firsts.append(self.beginnings(rows[tree[first][1]]))
                rests[word] += self.remainder(word, rows[first:end]) / _PROBES
        first = np.mean(firsts, axis=0)
        return first, first + rests

    def remainder(self, word: int, rows: NDArray[np.float32]) -> float:
        """The log-probability that a word goes on from its first token to its end, given the row after each token."""
        inner = sum(np.log(row[column]) for row, column in zip(rows, self.columns[word][1:], strict=False))
        return float(inner + np.log(max(1e-6, 1 - float(rows[-1] @ self.goes_on))))

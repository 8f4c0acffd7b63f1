"""One language's words as Whisper's tokens, and how likely Whisper finds them when it hears nothing."""

import random
from collections import defaultdict
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from audio_check.speech.network import RATE_HZ, Network, Search
from audio_check.speech.tree import ROOT, TextTree
from audio_check.speech.vocabulary import Word, load_vocabulary

_NOISE_S = 3
_WORDS_A_PROBE = 3
_LARGEST_NOISE_TREE = 400  # nodes; each new node looks at all the others, so a full tree is dropped


class Lexicon:
    """Probabilities are taken among the vocabulary's tokens alone.

    That tells calls apart as well as Whisper's 50,000 tokens do, at half the cost, and a comma costs nothing.
    """

    def __init__(self, network: Network, language: str) -> None:
        self.language = language
        self.opening = network.opening(language)
        numerals = [Word(str(number), str(number), "number", 0.0) for number in range(100)]
        words = [*load_vocabulary(language).words, *numerals]
        self.tokens = {word.text: tuple(network.tokenizer.encode(f" {word.text}")) for word in words}
        self.words_for: dict[str, list[Word]] = defaultdict(list)
        for word in words:
            self.words_for[word.meaning].append(word)
        used = sorted({token for tokens in self.tokens.values() for token in tokens})
        self.columns = {token: column for column, token in enumerate(used)}
        self._scorer = network.token_scorer(used)
        self._rows: WeakKeyDictionary[TextTree, list[NDArray[np.float32]]] = WeakKeyDictionary()
        self._noise = network.hear(np.random.default_rng(0).standard_normal(_NOISE_S * RATE_HZ, np.float32))
        self._in_noise: dict[tuple[str, ...], list[float]] = {}
        self.usual: dict[str, list[float]] = {}  # for each word, its tokens' log-probabilities in noise, in any place
        network.run([self._probe()])

    def rows(self, tree: TextTree) -> list[NDArray[np.float32]]:
        """For each node, the log-probability of each token after it, by `columns`."""
        rows = self._rows.setdefault(tree, [])
        if len(rows) < len(tree.states):
            logits = np.stack(tree.states[len(rows) :]) @ self._scorer.T
            logits -= logits.max(axis=1, keepdims=True)
            rows.extend(logits - np.log(np.exp(logits).sum(axis=1, keepdims=True)))
        return rows

    def log_probabilities(self, tree: TextTree, node: int, text: str) -> tuple[list[float], int]:
        """Those of a word's tokens after a node, and the word's last node. The decoder has been through the word."""
        rows, found = self.rows(tree), []
        for token in self.tokens[text]:
            found.append(float(rows[node][self.columns[token]]))
            node = tree.extend(node, (token,))
        return found, node

    def in_noise(self, sentences: Sequence[tuple[str, ...]]) -> Search[list[list[float]]]:
        """The log-probability of each word of each sentence when there is only noise to hear.

        Whisper expects "Romeo" after "Juliet", and a word again after itself, whatever the sound. This is that habit.
        """
        new = [sentence for sentence in sentences if sentence not in self._in_noise]
        for sentence, words in zip(new, (yield from self._say_in_noise(new)), strict=True):
            self._in_noise[sentence] = [sum(tokens) for tokens in words]
        return [self._in_noise[sentence] for sentence in sentences]

    def _probe(self) -> Search[None]:
        texts = random.Random(0).sample(sorted(self.tokens), len(self.tokens))
        sentences = [tuple(texts[at : at + _WORDS_A_PROBE]) for at in range(0, len(texts), _WORDS_A_PROBE)]
        for sentence, words in zip(sentences, (yield from self._say_in_noise(sentences)), strict=True):
            self.usual.update(zip(sentence, words, strict=True))

    def _say_in_noise(self, sentences: Sequence[tuple[str, ...]]) -> Search[list[list[list[float]]]]:
        if not sentences:
            return []
        if len(self._noise.tokens) > _LARGEST_NOISE_TREE:
            self._noise = TextTree(self._noise.sound)
        tree = self._noise
        start = tree.extend(ROOT, self.opening)
        for sentence in sentences:
            tree.extend(start, [token for text in sentence for token in self.tokens[text]])
        yield tree
        return [self._follow(tree, start, sentence) for sentence in sentences]

    def _follow(self, tree: TextTree, node: int, sentence: tuple[str, ...]) -> list[list[float]]:
        words = []
        for text in sentence:
            found, node = self.log_probabilities(tree, node, text)
            words.append(found)
        return words

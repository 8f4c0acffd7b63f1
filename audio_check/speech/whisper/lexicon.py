"""What Whisper's words mean in a QSO.

Its tuning teaches it to write a word that stands for a letter or a number as the vocabulary does, and all other talk
in small letters. So "Portugal" is P, and "portugal" is a country.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.words.vocabulary import DOUBLE, DOUBLING_WORDS, LANGUAGES, PLACES, TALK, load_vocabulary

_SCRIPT = re.compile(r" ?([A-Za-z'-]+|[А-Яа-яЁё]+|[0-9]+)|[.,?!]")
_COMMON_TOKENS = 16_000  # of 50,000, for other talk. The rarer ones only cost time
_UNFINISHED = 0.1  # the share of a token that begins a word of the vocabulary, but goes on as other talk
# Nats. The tuning heard rare words and letters' names far more often than people say them, and the usual words less.
_USUAL_COST, _RARE_COST, _NAME_COST = -1.0, 2.0, 1.0


def as_written(words: Iterable[tuple[str, str]]) -> str:
    """The text that Whisper should write for these words, each with its meaning."""
    return "".join(f" {text if meaning not in TALK or text == 'CQ' else text.lower()}" for text, meaning in words)


class Lexicon:
    def __init__(self, tokenizer: Any) -> None:
        # Words that are also common talk count as letters only when they are capitals, which Russian's are not.
        words = [
            word
            for language in LANGUAGES
            for word in load_vocabulary(language).words
            if word.kind != "suffix" and not (word.kind == "name" and word.text.islower() and len(word.text) == 1)
        ]
        self._meanings = {word.text: word.meaning if word.meaning in PLACES else "" for word in words}
        self._meanings |= dict.fromkeys(DOUBLING_WORDS.values(), DOUBLE)
        spelled = [tokenizer.encode(f" {word.text}") for word in words]
        texts = [tokenizer.decode([token]) for token in range(tokenizer.eot)]
        common = [token for token, text in enumerate(texts) if _SCRIPT.fullmatch(text)][:_COMMON_TOKENS]
        self.tokens = sorted({*common, *(token for each in spelled for token in each), tokenizer.eot})
        self.texts = [*(texts[token] for token in self.tokens[:-1]), " "]  # the last ends the text
        self.begins = np.array([text.startswith(" ") for text in self.texts])
        self._decode = tokenizer.decode
        columns = {token: column for column, token in enumerate(self.tokens)}
        self._firsts = sorted({columns[each[0]] for each in spelled})
        self._shares = np.zeros((len(self._firsts), len(PLACES)), np.float32)
        self._shares[:, PLACES[""]] = _UNFINISHED**2
        self.costs = np.zeros(len(self.tokens), np.float32)  # of beginning a word with each token
        for word, tokens in sorted(zip(words, spelled, strict=True), key=lambda each: each[0].log_share):
            costs = {"letter": _RARE_COST if word.log_share else _USUAL_COST, "name": _NAME_COST, "number": 0.0}
            if word.kind in costs:
                self.costs[columns[tokens[0]]] = costs[word.kind]
            row = self._shares[self._firsts.index(columns[tokens[0]])]
            row[PLACES[self._meanings[word.text]]] += np.exp(word.log_share)
            row[PLACES[""]] += _UNFINISHED * (len(tokens) > 1)
        self._shares /= self._shares.sum(1, keepdims=True)

    def text_of(self, columns: Sequence[int]) -> str:
        return str(self._decode([self.tokens[column] for column in columns])).strip(" .,?!")

    def meanings_of(self, text: str) -> list[str]:
        """Of a word, or of several that the vocabulary has as one; none if it has not. "VK5" has three."""
        if text in self._meanings:
            return [self._meanings[text]]
        if re.fullmatch("[A-Z0-9-]+", text):
            return list(text.replace("-", ""))
        return [self._meanings[text.lower()]] if text.lower() in self._meanings else []

    def promised(self, chances: Floats) -> Floats:
        """From the probabilities of the tokens, those of the meanings of the word that they would begin."""
        promised: Floats = chances[..., self._firsts] @ self._shares
        promised[..., PLACES[""]] += np.maximum(chances[..., :-1] @ self.begins[:-1].astype("f") - promised.sum(-1), 0)
        return promised

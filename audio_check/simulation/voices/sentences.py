"""Random sentences of a phone contest, with calls, numbers and talk that runs on around them."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from random import Random
from string import ascii_uppercase
from typing import Any

from audio_check.speech.words.spelling import number_ways
from audio_check.speech.words.vocabulary import DOUBLE, DOUBLING_WORDS, load_vocabulary

Said = tuple[str, str]
"""A word as it is written, and its meaning, which is "" for other talk."""

_TALK_SHARE, _LINK_SHARE = 0.14, 0.45  # of the sentences; and of the random words, which are short ones such as "to"
_USUAL_SHARE, _USUAL_NUMBER_SHARE = {"en": 0.62, "ru": 0.5}, 0.8  # of the first word in a list
_NAMING_SHARE, _ENGLISH_SHARE = {"en": 0.17, "ru": 0.06}, 0.04  # of the calls: plain names, and ICAO's in Russian talk
_SWITCH_SHARE = 0.1  # of the letters, at which an operator passes between words and plain names
_TWIN_SHARE, _DOUBLE_SHARE, _SUFFIX_SHARE = 0.05, 0.4, 0.04  # of the letters, of those twins, and of the calls


class Sentences:
    def __init__(self, language: str, other_words: Sequence[str], chance: Random) -> None:
        self._language, self._other_words, self._chance = language, other_words, chance
        self._phrases = _phrases()[language]

    def draw(self) -> list[Said]:
        pattern = self._chance.choice(self._phrases["talk" if self._chance.random() < _TALK_SHARE else "sentences"])
        return [said for token in pattern.split() for said in self._filled(token)]

    def _filled(self, token: str) -> list[Said]:
        chance, slot = self._chance, token.strip("{}")
        match slot if slot != token else "":
            case "":
                return [(token, "")]
            case "call":
                prefix = self._letters(chance.choice((0, 1, 1, 2, 2, 2, 2)))
                digits = str(chance.randrange(10 if chance.random() < 0.9 else 100)) * (chance.random() < 0.9)
                suffix = "/" + chance.choice(("", "", "P", "7")) if chance.random() < _SUFFIX_SHARE else ""
                return self._spelled(prefix + digits + self._letters(chance.choice((2, 2, 3, 3, 3))) + suffix)
            case "letters":
                return self._spelled(self._letters(chance.randint(2, 3)))
            case "report":
                return self._spelled(chance.choice((("5", "9"), ("5", "9"), ("50", "9"))))
            case "number":
                digits = chance.choice((f"{chance.randrange(100):03}", *(str(chance.randrange(n)) for n in (40, 1300))))
                ways = number_ways(digits)
                return self._spelled(ways[0] if chance.random() < 0.5 else chance.choice(ways))
            case "word":
                links = self._phrases["links"].split()
                lists = (
                    links if chance.random() < _LINK_SHARE else self._other_words for _ in range(chance.randint(1, 3))
                )
                return [(chance.choice(words), "") for words in lists]
        meaning = {"cq": "CQ", "thanks": "TU"}.get(slot, "")
        return [(word, meaning) for word in chance.choice(self._phrases[slot]).split()]

    def _letters(self, count: int) -> str:
        letters = ""
        for _ in range(count):
            letters += self._chance.choice(
                letters[-1] if letters and self._chance.random() < _TWIN_SHARE else ascii_uppercase
            )
        return letters

    def _spelled(self, meanings: Sequence[str]) -> list[Said]:
        chance, said = self._chance, list[Said]()
        language = "en" if chance.random() < _ENGLISH_SHARE else self._language
        by_name = chance.random() < _NAMING_SHARE[language]
        for meaning in meanings:
            by_name ^= chance.random() < _SWITCH_SHARE * (1 if by_name else _NAMING_SHARE[language])
            known = load_vocabulary(language).words_for(meaning)
            words = [word.text for word in known if (word.kind == "name") == by_name] or [word.text for word in known]
            usual = _USUAL_NUMBER_SHARE if meaning.isdigit() else _USUAL_SHARE[language]
            others = words[1:] * (chance.random() > usual) or words[:1]
            if said and said[-1][1] == meaning and chance.random() < _DOUBLE_SHARE and meaning != "0":
                said[-1] = (DOUBLING_WORDS[language], DOUBLE)
            said.append((chance.choices(others, [1 / (2 + rank) for rank in range(len(others))])[0], meaning))
        return said


def common_words(texts: Sequence[str], language: str) -> list[str]:
    """Of a tokeniser's texts, the whole words that stand for nothing in a QSO."""
    known = {part.lower() for each in _phrases() for word in load_vocabulary(each).words for part in word.text.split()}
    whole = re.compile(" [а-я]{4,}" if language == "ru" else " [A-Za-z][a-z]{3,}")
    return [text[1:] for text in texts if whole.fullmatch(text) and text[1:].lower() not in known]


@cache
def _phrases() -> Mapping[str, Any]:
    return tomllib.loads((files("audio_check.simulation.voices") / "phrases.toml").read_text(encoding="utf-8"))

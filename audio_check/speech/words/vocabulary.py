"""The words of a phone QSO. Each language is a TOML file beside this one."""

import math
import string
import tomllib
from functools import cache
from importlib.resources import files
from typing import Literal

import msgspec
from msgspec import Struct

LANGUAGES = ("en", "ru")
TALK = ("CQ", "TU", "")
_NUMBERS = (*range(20), *range(20, 100, 10), *range(100, 1001, 100))  # that have a word of their own in Russian
MEANINGS = (*string.ascii_uppercase, *map(str, _NUMBERS), "00", "/", *TALK)
"""All that the check tells apart. The last is any other talk."""
PLACES = {meaning: place for place, meaning in enumerate(MEANINGS)}
DOUBLE = "×2"  # the meaning of a word that stands for the one after it
DOUBLING_WORDS = {"en": "double", "ru": "дважды"}

# Shares of a meaning's use. They are estimates, and only break ties: the sound outweighs them by far.
_NEXT_WORD_SHARE = 0.5  # of the word listed before it
_PLAIN_NAME_SHARE = 0.03  # names are so short that they would otherwise be heard in every stray syllable


class Word(Struct, frozen=True):
    text: str
    meaning: str  # a letter, a number, a suffix such as "/P", or an abbreviation such as "CQ"
    kind: Literal["letter", "name", "number", "suffix", "talk"]
    log_share: float  # how usual this word is for its meaning; 0 for the most usual


class Vocabulary(Struct, frozen=True):
    language: str
    words: tuple[Word, ...]

    def words_for(self, meaning: str) -> list[Word]:
        return [word for word in self.words if word.meaning == meaning]


class _File(Struct, forbid_unknown_fields=True):
    format: Literal[1]
    letters: dict[str, list[str]]
    names: dict[str, list[str]]
    numbers: dict[str, list[str]]
    suffixes: dict[str, list[str]]
    talk: dict[str, list[str]]


@cache
def load_vocabulary(language: str) -> Vocabulary:
    text = (files("audio_check.speech") / f"{language}.toml").read_text(encoding="utf-8")
    file = msgspec.convert(tomllib.loads(text), _File)
    words = (
        *_words(file.letters, "letter"),
        *_words(file.names, "name", _PLAIN_NAME_SHARE),
        *_words(file.numbers, "number"),
        *_words(file.suffixes, "suffix"),
        *_words(file.talk, "talk"),
    )
    return Vocabulary(language, words)


def _words(
    table: dict[str, list[str]], kind: Literal["letter", "name", "number", "suffix", "talk"], share: float = 1.0
) -> list[Word]:
    return [
        Word(text, meaning, kind, math.log(share * _NEXT_WORD_SHARE ** min(rank, 3)))
        for meaning, texts in table.items()
        for rank, text in enumerate(texts)
    ]

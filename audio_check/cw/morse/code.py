"""Morse code, and the ways in which contesters shorten it."""

from functools import lru_cache
from typing import Final

CODE: Final = {
    "A": ".-", "B": "-...", "C": "-.-.", "D": "-..", "E": ".", "F": "..-.", "G": "--.", "H": "....", "I": "..",
    "J": ".---", "K": "-.-", "L": ".-..", "M": "--", "N": "-.", "O": "---", "P": ".--.", "Q": "--.-", "R": ".-.",
    "S": "...", "T": "-", "U": "..-", "V": "...-", "W": ".--", "X": "-..-", "Y": "-.--", "Z": "--..",
    "0": "-----", "1": ".----", "2": "..---", "3": "...--", "4": "....-",
    "5": ".....", "6": "-....", "7": "--...", "8": "---..", "9": "----.",
    "/": "-..-.", "?": "..--..", "=": "-...-", "+": ".-.-.", ",": "--..--", ".": ".-.-.-",
}  # fmt: skip

CUT_NUMBERS: Final = {"0": "TO", "1": "A", "5": "E", "9": "N"}
"""The letters that may stand for a digit in an exchange."""

DIT_S_AT_1_WPM: Final = 1.2  # by definition: the word PARIS is 50 dits long

# What an arc of a lattice stands for: two kinds of mark, and the gaps inside a letter, after it and after a word.
DIT, DAH, INNER_GAP, LETTER_GAP, WORD_GAP = range(5)


@lru_cache(maxsize=4096)
def keyed(text: str) -> str:
    """`-.. .` for DE."""
    return " ".join(CODE.get(letter, "*") for letter in text)

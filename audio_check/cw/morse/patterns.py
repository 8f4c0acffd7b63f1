"""Reading a lattice: freely, as any Morse text, or against the words that a log claims."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from msgspec import Struct

from audio_check.arrays import Ints
from audio_check.cw.morse.code import CODE, CUT_NUMBERS, DAH, DIT, INNER_GAP, LETTER_GAP, WORD_GAP
from audio_check.cw.morse.lattice import Lattice, best_path
from audio_check.cw.morse.timing import PRIOR_COSTS

_START, _ACCEPT = 0, 1  # the first two states of every automaton
_SYMBOLS = {".": DIT, "-": DAH}
_LETTERS = {code: letter for letter, code in CODE.items()}
_SPLIT_WORD_COST = 3.0  # a hand hesitates inside a call about once in twenty letters
_PUNCTUATION_COST = 4.0  # contests have little use for any but "/" and "?"
_GARBLE_COST = 10.0  # a letter that is not in the code: the last resort, for a sender's slips
_GARBLE = "*"
_MAX_LETTERS = 24  # no call or exchange field is longer
_MAX_ZEROS = 3  # in front of a serial, which has four digits at most
_REPORT = ("5E", "9N78", "9N")
_HEADS = ("CQ", "TEST", "TU", "DE")
_TAILS = ("?", "TU", "TEST", "5NN", "599")
_GLUED_COST = 1.5  # of a missing word gap beside a usual word: half that of a split word, being commoner
_RUN_ON_COST = 5.0  # of an exchange that is glued to any other letter: it may be a part of another


class Word(Struct, frozen=True, gc=False):
    text: str
    start_s: float
    end_s: float


class Match(Struct, frozen=True, gc=False):
    """The best place for a pattern in one transmission."""

    deficit: float  # in nats, how much better some other text fits there; 0 when the pattern is what was decoded
    evidence: float  # the log likelihood ratio of the pattern against free Morse or noise
    start_s: float
    end_s: float


class Pattern:
    """A set of texts, as an automaton over marks and gaps."""

    def __init__(self) -> None:
        self._moves: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
        self._states = 2

    def match(self, lattice: Lattice) -> Match | None:
        """None when no reading within the beam holds the pattern."""
        path = self._path(lattice, anywhere=True)
        if not len(path):
            return None
        arcs = lattice.arcs[path[:, 0]]
        deficit = lattice.costs[path[:, 0]].sum() + self._costs.flat[path[:, 1]].sum() + lattice.exit_costs[arcs[-1, 1]]
        # Free text pays for each symbol that it chooses; a claim, which named them beforehand, does not.
        evidence = PRIOR_COSTS[arcs[1:-1, 2]].sum() - deficit
        return Match(float(deficit), float(evidence), lattice.times_s[arcs[0, 1]], lattice.times_s[arcs[-1, 0]])

    def _path(self, lattice: Lattice, *, anywhere: bool) -> Ints:
        return best_path(lattice, self._table, self._costs, anywhere=anywhere)

    def _state(self) -> int:
        self._states += 1
        return self._states - 1

    def _link(self, state: int, symbol: int, following: int, cost: float = 0.0) -> int:
        self._moves[symbol, state].append((following, cost))
        return following

    def _letter(self, starts: Sequence[int], choices: str) -> int:
        """Add any one of these letters, after any of these states. Returns the state after its last mark."""
        end = self._state()
        for code in (CODE[letter] for letter in choices):
            before = starts
            for mark in code[:-1]:
                marked = self._state()
                for state in before:
                    self._link(state, _SYMBOLS[mark], marked)
                before = [self._link(marked, INNER_GAP, self._state())]
            for state in before:
                self._link(state, _SYMBOLS[code[-1]], end)
        return end

    def _gap(self, end: int, word_gap_cost: float) -> int:
        return self._link(end, WORD_GAP, self._link(end, LETTER_GAP, self._state()), word_gap_cost)

    def _word(self, start: int, letters: Sequence[str], *, splits: bool = False) -> int:
        end = self._letter([start], letters[0])
        for choices in letters[1:]:
            gap = self._gap(end, _SPLIT_WORD_COST) if splits else self._link(end, LETTER_GAP, self._state())
            end = self._letter([gap], choices)
        return end

    def _compile(self) -> "Pattern":
        shape = (WORD_GAP + 1, self._states, max(map(len, self._moves.values())))
        self._table, self._costs = np.full(shape, -1, np.int32), np.zeros(shape, np.float32)
        for (symbol, state), moves in self._moves.items():
            for choice, (following, cost) in enumerate(moves):
                self._table[symbol, state, choice], self._costs[symbol, state, choice] = following, cost
        self._moves.clear()
        return self


def _sendable(text: str) -> str:
    return "".join(letter for letter in text.upper() if letter in CODE)[:_MAX_LETTERS]


@lru_cache(maxsize=512)
def call_pattern(call: str, own_call: str = "") -> Pattern:
    """The call as a word of its own, so that R3A is not heard in UR3AB.

    Some keyers leave no word gaps, so it may also be glued to the words that usually stand beside a call.
    """
    pattern = Pattern()
    start = pattern._link(_START, WORD_GAP, pattern._state())
    glued = pattern._link(_START, LETTER_GAP, pattern._link(_START, WORD_GAP, pattern._state()))
    for head in filter(None, (*_HEADS, _sendable(own_call))):
        pattern._link(pattern._word(glued, head), LETTER_GAP, start, _GLUED_COST)
    end = pattern._word(start, _sendable(call) or ".", splits=True)
    pattern._link(end, WORD_GAP, _ACCEPT)
    tail = pattern._link(end, LETTER_GAP, pattern._state())
    for text in _TAILS:
        after = pattern._word(tail, text)
        pattern._link(after, WORD_GAP, _ACCEPT, _GLUED_COST)
        pattern._link(after, LETTER_GAP, _ACCEPT, _GLUED_COST)
    return pattern._compile()


@lru_cache(maxsize=512)
def exchange_pattern(fields: tuple[str, ...]) -> Pattern:
    """These fields as they may be keyed: with cut numbers, with or without leading zeros, glued or apart.

    A report may come first; the fields themselves hold none.
    """
    pattern = Pattern()
    spaced = pattern._link(_START, WORD_GAP, pattern._state())
    glued = pattern._link(_START, LETTER_GAP, pattern._link(_START, WORD_GAP, pattern._state()))
    end = pattern._word(glued, _REPORT)
    starts = [pattern._gap(end, 0.0), spaced]
    pattern._link(_START, LETTER_GAP, spaced, _RUN_ON_COST)
    for field in filter(None, map(_sendable, fields)):
        for part in re.findall(r"\d+|\D.*", field):  # a log may glue the serial to the square
            if part.isdigit():
                for _ in range(_MAX_ZEROS):
                    starts.append(pattern._gap(pattern._letter(starts, "0" + CUT_NUMBERS["0"]), _SPLIT_WORD_COST))
                part = part.lstrip("0") or "0"
            for place, letter in enumerate(part, 1):
                end = pattern._letter(starts, letter + CUT_NUMBERS.get(letter, ""))
                starts = [pattern._gap(end, _SPLIT_WORD_COST * (place < len(part)))]
    pattern._link(end, WORD_GAP, _ACCEPT)
    pattern._link(end, LETTER_GAP, _ACCEPT, _RUN_ON_COST)
    pattern._link(pattern._word(starts[0], "TU"), WORD_GAP, _ACCEPT, _GLUED_COST)
    return pattern._compile()


@cache
def _free_text() -> Pattern:
    """The Morse tree, closed into a loop."""
    pattern = Pattern()
    root = pattern._link(_START, WORD_GAP, pattern._state())
    before, after = {"": root}, {}
    prefixes = {code[:length] for code in _LETTERS for length in range(1, len(code) + 1)}
    for code in sorted(prefixes, key=lambda prefix: (len(prefix), prefix)):
        after[code] = pattern._link(before[code[:-1]], _SYMBOLS[code[-1]], pattern._state())
        before[code] = pattern._link(after[code], INNER_GAP, pattern._state())
    garbled = pattern._state()
    inside_garble = pattern._link(garbled, INNER_GAP, pattern._state())
    for symbol in _SYMBOLS.values():
        pattern._link(root, symbol, garbled, _GARBLE_COST)
        pattern._link(inside_garble, symbol, garbled)
    ends = [(after[code], _PUNCTUATION_COST * (letter in "=+,.")) for code, letter in _LETTERS.items()]
    for end, cost in [*ends, (garbled, 0.0)]:
        pattern._link(end, LETTER_GAP, root, cost)
        pattern._link(end, WORD_GAP, root, cost)
        pattern._link(end, WORD_GAP, _ACCEPT, cost)
    return pattern._compile()


def read_words(lattice: Lattice) -> tuple[Word, ...]:
    """The likeliest text, with no knowledge of any log."""
    arcs = lattice.arcs[_free_text()._path(lattice, anywhere=False)[:, 0]].tolist()
    words: list[Word] = []
    text, code, start = "", "", 0
    for source, target, symbol in arcs:
        if symbol in (DIT, DAH):
            code += ".-"[symbol]
        elif symbol != INNER_GAP and code:
            text, code = text + _LETTERS.get(code, _GARBLE), ""
        if symbol == WORD_GAP:
            if text:
                words.append(Word(text, float(lattice.times_s[start]), float(lattice.times_s[source])))
            text, start = "", target
    return tuple(words)

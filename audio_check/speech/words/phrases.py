"""A run of words as they were read, each with its rivals, and the search for a phrase among them.

Evidence is a log likelihood ratio against random letters and numbers. It is limited for each word, so one word that
is unknown or lost costs one letter and not the call, and one clear word never carries a wrong call.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from audio_check.kernels import kernel
from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.utterances import Reading, Utterance
from audio_check.speech.words.spelling import LONGEST_WAY, Way
from audio_check.speech.words.vocabulary import MEANINGS, PLACES, TALK

_PRIOR, _DOUBT = 1 / 36, 0.02  # of a meaning, and the share of a reading that is no better than chance
WORD = float(np.log(1 / _PRIOR))
"""The evidence that one clear word gives."""
HEARD = 8.0  # evidence from which a call counts as heard
FITS = 4.5  # a deficit. One plainly wrong word costs 7
FAINT = 3.0  # evidence that only supports what other evidence says
_STRICT, _LOOSE = (3.0, 3.0, -4.0), (0.3, 1.5, -2.0)  # a word lost at an end, one lost inside, and a wrong one
_PAUSE_S = 1.3  # from word to word. A longer pause inside a phrase costs a nat a second
_IS_TALK = np.isin(MEANINGS, TALK)
IS_NUMBER, IS_LETTER = np.char.isdigit(MEANINGS), np.char.isalpha(MEANINGS) & ~_IS_TALK


class Match(Struct, frozen=True):
    evidence: float
    deficit: float  # by how much the best reading of those words fits better
    first: int = 0  # of the words
    end: int = 0
    way: Way = ()


NO_EVIDENCE, NO_DEFICIT = -10.0, 20.0  # about three wrong words: worse tells the model nothing
NO_MATCH = Match(NO_EVIDENCE, NO_DEFICIT)


def is_heard(match: Match) -> bool:
    return match.evidence >= HEARD and match.deficit <= FITS


class Words:
    def __init__(self, utterances: Sequence[Utterance], times_s: Floats, chances: Floats) -> None:
        self.utterances = utterances  # of each word
        self.times_s = times_s
        self.chances = chances  # of each meaning. What is left to 1 is that of there being no word

    @classmethod
    def of(cls, read: Sequence[tuple[Utterance, Reading]]) -> Self:
        chances = [reading.chances * reading.presence[:, None] for _, reading in read]
        return cls(
            [utterance for utterance, reading in read for _ in reading.times_s],
            np.concatenate(
                [np.zeros(0), *(utterance.start_s + reading.times_s.astype(float) for utterance, reading in read)]
            ),
            np.concatenate([np.zeros((0, len(MEANINGS)), np.float32), *chances]),
        )

    def __len__(self) -> int:
        return len(self.times_s)

    def between(self, start_s: float, end_s: float) -> "Words":
        part = slice(*np.searchsorted(self.times_s, (start_s, end_s)))
        return Words(self.utterances[part], self.times_s[part], self.chances[part])

    def without(self, *matches: Match) -> "Words":
        """With those words turned into plain talk."""
        chances = self.chances.copy()
        for match in matches:
            chances[match.first : match.end] = 0
            chances[match.first : match.end, PLACES[""]] = 1
        return Words(self.utterances, self.times_s, chances)

    @cached_property
    def best(self) -> list[tuple[int, str, float]]:
        """The place, the likeliest meaning and its probability, for each word that is likelier there than not."""
        places = np.flatnonzero(self.chances.sum(1) > 0.5)
        chances = self.chances[places]
        return list(
            zip(places.tolist(), [MEANINGS[n] for n in chances.argmax(1)], chances.max(1).tolist(), strict=True)
        )

    @cached_property
    def clarity(self) -> float:
        """The mean probability of the words as they were read."""
        return sum(chance for *_, chance in self.best) / (len(self.best) + 0.5)

    def count(self, kind: NDArray[np.bool_]) -> float:
        return float(self.chances[:, kind].sum())

    def most(self, meaning: str) -> float:
        return float(self.chances[:, PLACES[meaning]].max(initial=0))

    @cached_property
    def tables(self) -> tuple[Floats, Floats]:
        """Each meaning's gain. And for each word: the cost of passing over it, of the pause before it, and its best."""
        gains = np.log((1 - _DOUBT) * self.chances / _PRIOR + _DOUBT).astype(np.float32)
        skips = np.log(1 + _DOUBT - self.chances.sum(1) + 0.4 * self.chances[:, _IS_TALK].sum(1))
        pauses = -np.maximum(np.diff(self.times_s, prepend=self.times_s[:1]) - _PAUSE_S, 0)
        bests = np.maximum(gains[:, ~_IS_TALK].max(1, initial=-WORD) - WORD, skips)
        return gains, np.array([skips, pauses, bests], np.float32).T.copy()


class Phrases:
    """Some phrases, each with the ways of saying it."""

    def __init__(self, phrases: Sequence[Sequence[Way]]) -> None:
        self._ways = [way for ways in phrases for way in ways or [()]]
        self._firsts = np.cumsum([0, *(max(1, len(ways)) for ways in phrases)])[:-1]
        self._symbols = np.array([PLACES[meaning] for way in self._ways for meaning in way], np.intp)
        self._bounds = np.cumsum([0, *map(len, self._ways)], dtype=np.intp)

    def evidence(self, words: Words) -> Floats:
        """For each phrase."""
        if not self._ways:
            return np.zeros(0, np.float32)
        best: Floats = np.maximum.reduceat(self._search(words, _STRICT)[:, 0], self._firsts)
        return best

    def within(self, words: Words, *, loose: bool = False) -> Match:
        """The best of them all. `loose` lets parts of it be lost."""
        if not (len(words) and self._ways):
            return NO_MATCH
        found = self._search(words, _LOOSE if loose else _STRICT)
        evidence, deficit, first, end = found[best := int(found[:, 0].argmax())].tolist()
        return Match(evidence, deficit, int(first), int(end), self._ways[best]) if end > first else NO_MATCH

    def struck_out(self, words: Words, least: float, *, loose: bool = False) -> tuple[Words, list[Match]]:
        """The words less every saying of it that has this share of the evidence that it could have."""
        matches: list[Match] = []
        while (match := self.within(words, loose=loose)).evidence > least * WORD * len(match.way):
            words = words.without(match)
            matches.append(match)
        return words, matches

    def _search(self, words: Words, costs: tuple[float, float, float]) -> Floats:
        found = np.empty((len(self._ways), 4), np.float32)
        _align(*words.tables, self._symbols, self._bounds, *costs, np.empty((LONGEST_WAY + 1, 3), np.float32), found)
        return found


@kernel
def _align(
    gains: Floats,
    costs: Floats,
    symbols: NDArray[np.intp],
    bounds: NDArray[np.intp],
    end_cost: float,
    inner_cost: float,
    floor: float,
    paths: Floats,
    found: Floats,
) -> None:
    """Edit alignment of each way with any stretch of the words. A path is its score, its deficit and its first word."""
    for way in range(len(found)):
        length = bounds[way + 1] - bounds[way]
        found[way, 0], found[way, 1], found[way, 2], found[way, 3] = NO_EVIDENCE, NO_DEFICIT, 0, 0
        for said in range(length + 1):
            paths[said, 0] = -1e9
        for word in range(len(gains)):
            skip, pause, best = costs[word, 0], costs[word, 1], costs[word, 2]
            for said in range(length, 0, -1):
                gain = max(gains[word, symbols[bounds[way] + said - 1]], floor)
                score, deficit, first = paths[said, 0] + skip + pause, paths[said, 1] + best - skip, paths[said, 2]
                if paths[said - 1, 0] + gain + pause > score:
                    score, first = paths[said - 1, 0] + gain + pause, paths[said - 1, 2]
                    deficit = paths[said - 1, 1] + best + WORD - gain
                if gain - end_cost * (said - 1) > score:
                    score, first = gain - end_cost * (said - 1), word
                    deficit = inner_cost * (said - 1) + best + WORD - gain
                paths[said, 0], paths[said, 1], paths[said, 2] = score, deficit, first
                if score - end_cost * (length - said) > found[way, 0]:
                    found[way, 0] = score - end_cost * (length - said)
                    found[way, 1] = deficit + inner_cost * (length - said)
                    found[way, 2] = first
                    found[way, 3] = word + 1
            for said in range(2, length):
                if paths[said - 1, 0] - inner_cost > paths[said, 0]:
                    paths[said, 0], paths[said, 1] = paths[said - 1, 0] - inner_cost, paths[said - 1, 1] + inner_cost
                    paths[said, 2] = paths[said - 1, 2]

"""The calls in a run of words, read with no help from the log."""

import re
from collections.abc import Iterator
from functools import lru_cache

from msgspec import Struct
from rapidfuzz.distance import Levenshtein

from audio_check.speech.words.phrases import Match, Phrases, Words
from audio_check.speech.words.spelling import call_ways, written
from audio_check.speech.words.vocabulary import TALK

_CALL = re.compile(r"(?:[A-Z]{1,2}|[2-9][A-Z])[0-9]{1,2}[A-Z]{1,3}")
_PAUSE_S = 1.5  # from word to word: a longer one ends a call
_SHORTEST = 3  # letters of a call, such as R3A


class Call(Struct, frozen=True):
    text: str
    match: Match
    least: float  # the probability of its least clear word
    is_signed: bool  # beside CQ or thanks
    is_addressed: bool  # a number follows


@lru_cache(maxsize=4096)
def call_phrase(call: str) -> Phrases:
    return Phrases([call_ways(call)])


def calls_in(words: Words) -> Iterator[Call]:
    best = words.best
    for run in _runs(words):
        owners = [place for place in run for _ in best[place][1]]
        text, end = "".join(best[place][1] for place in run), 0
        while found := _CALL.search(text, end):
            call = _once(text, *found.span())
            end = found.start() + len(call)
            first, last = owners[found.start()], owners[end - 1]
            beside = [meaning for _, meaning, _ in best[max(0, run[0] - 2) : run[-1] + 3]]
            match = call_phrase(call).within(
                words.between(words.times_s[best[first][0]], words.times_s[best[last][0]] + 0.01)
            )
            yield Call(
                call,
                Match(match.evidence, match.deficit, best[first][0], best[last][0] + 1, match.way),
                min(chance for *_, chance in best[first : last + 1]),
                is_signed="CQ" in beside or "TU" in beside,
                is_addressed=text[end : end + 2].isdigit() and len(text) > end + 1,
            )


def is_within(short: str, long: str) -> bool:
    """Whether one call is the other with some words lost. Short words are lost far oftener than they are misread."""
    return len(long) - len(short) == Levenshtein.distance(short, long) <= 2


def as_text(words: Words, first: int = 0, end: int | None = None) -> str:
    return written([m for place, m, _ in words.best if first <= place < (end or len(words)) and m not in TALK])


def _runs(words: Words) -> Iterator[list[int]]:
    """Of letters and numbers with no talk or pause among them, by their places in `words.best`."""
    run: list[int] = []
    for index, (place, meaning, _) in enumerate(words.best):
        is_apart = meaning in (*TALK, "/")
        if run and (is_apart or words.times_s[place] - words.times_s[words.best[run[-1]][0]] > _PAUSE_S):
            yield run
            run = []
        run += [index] * (not is_apart)
    if run:
        yield run


def _once(text: str, start: int, end: int) -> str:
    """A call that is said twice over would take the first letters of its second saying."""
    for cut in range(start + _SHORTEST, end):
        if _CALL.fullmatch(text[start:cut]) and Levenshtein.distance(text[start:cut], text[cut : 2 * cut - start]) <= 1:
            return text[start:cut]
    return text[start:end]

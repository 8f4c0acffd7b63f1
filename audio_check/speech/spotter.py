"""Searches one transmission for what a grammar allows, in any of the words that operators use for it.

A word's evidence is how much likelier Whisper finds it on this sound than on noise, in natural logarithms.
So words that Whisper would make up out of nothing earn nothing.
"""

import heapq
from collections import Counter
from collections.abc import Sequence

from msgspec import Struct

from audio_check.speech.lexicon import Lexicon
from audio_check.speech.network import Search
from audio_check.speech.notes import Spot
from audio_check.speech.spelling import Grammar
from audio_check.speech.tree import TextTree
from audio_check.speech.vocabulary import Word

# The first three were chosen on 170 transmissions in both languages, to part true calls from false ones.
_NOISE_WEIGHT = 0.8  # below 1, because a long rare word gains by chance alone
_WORD_BONUS = 0.5
_MOST_EVIDENCE = 4.0  # one word of some fifty cannot tell more, and so one clear word never carries a wrong call
_LEAST_EVIDENCE = -5.0  # a crash of static may hide any one word
_ODD_PLACE = 2.0  # in noise Whisper just counts on after "2 4 2"; a letter there must not gain from that

# The width of the search. A wider one costs time in proportion.
_TRIED_WORDS = 8  # at each step
_KEPT_PATHS = 6
_PATHS_A_POINT = 2  # that have got equally far in the same phrase
_BEAM = 8.0  # a path this far behind the best does not recover
_FIRST_TOKEN_BEAM = 6.0
_HOPELESS = -8.0  # two words plainly not said
_WORTH_WEIGHING = -4.0  # a finished phrase below this is plainly not there
_FINALISTS = 4  # enough to compare a serial with its neighbours


class _Path(Struct, frozen=True):
    score: float
    node: int
    point: Grammar
    words: tuple[Word, ...] = ()
    log_probabilities: tuple[float, ...] = ()


def spot(
    tree: TextTree, lexicon: Lexicon, grammar: Grammar, starts: Sequence[int], *, plain_names: bool = True
) -> Search[tuple[dict[str, Spot], list[int]]]:
    """The likeliest phrases by label, best first, and the node after each. A phrase may begin at any of `starts`."""
    paths = [_Path(0.0, node, grammar) for node in dict.fromkeys(starts)]
    complete: dict[str, _Path] = {}
    while steps := _promising_steps(tree, lexicon, paths, plain_names):
        for path, word in steps:
            tree.extend(path.node, lexicon.tokens[word.text])
        yield tree
        longer = sorted((_step(tree, lexicon, *step) for step in steps), key=lambda path: -path.score)
        for path in longer:
            for label in _labels(path):
                if path.score > (complete[label].score if label in complete else _WORTH_WEIGHING):
                    complete[label] = path
        paths = _survivors(longer)
    finalists = heapq.nlargest(_FINALISTS, complete.items(), key=lambda item: item[1].score)
    in_noise = yield from lexicon.in_noise([tuple(word.text for word in path.words) for _, path in finalists])
    spots = {label: _weigh(path, usual, lexicon) for (label, path), usual in zip(finalists, in_noise, strict=True)}
    return dict(sorted(spots.items(), key=lambda item: -item[1].evidence)), [path.node for _, path in finalists]


def _promising_steps(
    tree: TextTree, lexicon: Lexicon, paths: Sequence[_Path], plain_names: bool
) -> list[tuple[_Path, Word]]:
    """A word's first token is known at no cost, and tells which words are worth the decoder's time."""
    rows, steps = lexicon.rows(tree), []
    for path in paths:
        row = rows[path.node]
        for word in (word for meaning in path.point.following for word in lexicon.words_for[meaning]):
            if plain_names or word.kind != "name":
                first = row[lexicon.columns[lexicon.tokens[word.text][0]]]
                promise = path.score + first - _NOISE_WEIGHT / 2 * lexicon.usual[word.text][0] + word.log_share
                if path.score + _limited(_gain(word, first, lexicon.usual[word.text][0])) > _HOPELESS:
                    steps.append((promise, path, word))
    best = heapq.nlargest(_TRIED_WORDS, steps, key=lambda step: step[0])
    return [(path, word) for promise, path, word in best if promise > best[0][0] - _FIRST_TOKEN_BEAM]


def _step(tree: TextTree, lexicon: Lexicon, path: _Path, word: Word) -> _Path:
    tokens, node = lexicon.log_probabilities(tree, path.node, word.text)
    gain = _gain(word, sum(tokens), sum(lexicon.usual[word.text]))
    # Past the limit a gain still counts a little, so that the clearer of two words wins.
    score = path.score + _limited(gain) + (gain - _limited(gain)) / 4
    point = path.point.following[word.meaning]
    return _Path(score, node, point, (*path.words, word), (*path.log_probabilities, sum(tokens)))


def _survivors(ranked: Sequence[_Path]) -> list[_Path]:
    kept, seen = [], Counter[tuple[str, ...]]()
    for path in ranked:
        meanings = tuple(word.meaning for word in path.words)
        seen[meanings] += 1
        if seen[meanings] <= _PATHS_A_POINT and path.score > max(_HOPELESS, ranked[0].score - _BEAM):
            kept.append(path)
    return kept[:_KEPT_PATHS]


def _labels(path: _Path) -> list[str]:
    """An open grammar has no labels: what was said names itself."""
    if not path.point.complete:
        return []
    return path.point.labels or ["".join(word.meaning for word in path.words)]


def _weigh(path: _Path, in_noise: Sequence[float], lexicon: Lexicon) -> Spot:
    floors = [sum(lexicon.usual[word.text]) - _ODD_PLACE for word in path.words]
    gains = tuple(map(_gain, path.words, path.log_probabilities, map(max, in_noise, floors)))
    return Spot(sum(map(_limited, gains)), gains)


def _gain(word: Word, log_probability: float, in_noise: float) -> float:
    return log_probability - _NOISE_WEIGHT * in_noise + word.log_share + _WORD_BONUS


def _limited(gain: float) -> float:
    return min(max(gain, _LEAST_EVIDENCE), _MOST_EVIDENCE)

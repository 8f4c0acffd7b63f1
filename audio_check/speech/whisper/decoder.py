"""Whisper's decoder takes a clip down word by word. It serves where the speller does not.

Left to itself it turns spelled calls into nonsense, so at each step it is offered the likeliest words of the
vocabulary. A word gains only as far as Whisper finds it likelier on this sound than on noise. When none fits,
Whisper may write what it likes; that is other talk, and is not kept.
"""

from collections.abc import Generator, Mapping, Sequence

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy.special import softmax
from torch import Tensor

from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.recognition.utterances import MARGIN_S, Reading, Utterance
from audio_check.speech.whisper.lexicon import Lexicon
from audio_check.speech.whisper.network import FRAMES_PER_S, Memory, Network, Texts
from audio_check.speech.words.vocabulary import MEANINGS, PLACES

Tree = list[tuple[int, int]]

_BATCH_SIZE = 16 * 3072  # in clips times the decoder's layers and width: 16 with base, 1 with large
_SAMPLE = 4  # clips that are heard in each language, to choose one
_NOISE_WEIGHT = 0.7  # below 1, because a long rare word gains by chance alone
_TRIED_WORDS, _BEAM = 6, 5.0  # at each step: at most so many, and none whose first token is so far behind the best
_UNTRIED = 2.0  # less than its first token promises, for a word that was not tried to its end
_FREE_COST, _WORD_GAIN = 1.5, 2.0  # in nats: of other talk, and that at which a word is as likely there as not
_WORDS_A_SECOND, _TOKENS_A_WORD = 4, 5  # nobody spells faster, and few words are longer: they end a loop
_SHORTEST_WORD_S = 0.14  # one quick syllable


class _Word(Struct, frozen=True):
    start_s: float  # in the clip
    gains: Floats  # for each of MEANINGS


class _Outcome(Struct, frozen=True):
    """What the decoder says after each node of a tree, and where it listens."""

    rows: Floats
    focus: Floats


class _Step(Struct, frozen=True):
    kept: Sequence[int]  # the nodes of the last tree that join the text
    tree: Tree
    from_s: float = 0.0  # what lies before is hidden, or Whisper would say it again for ever


class WordDecoder:
    def __init__(self, network: Network, languages: Sequence[str]) -> None:
        self._network, self._lexicons = network, [Lexicon(network, language) for language in languages]

    def decode(self, sounds: Mapping[Utterance, Tensor]) -> dict[Utterance, Reading]:
        """In the language that suits the station's own speech best. Whisper's own guess is poor for spelled calls."""
        sample = sorted(sounds, key=lambda utterance: (utterance.own_odds > 0, utterance.duration_s))[-_SAMPLE:]
        lexicon = self._lexicons[0]
        if len(self._lexicons) > 1:
            lexicon = max(self._lexicons, key=lambda each: _clearness(self._readings(each, sample, sounds)))
        return self._readings(lexicon, sorted(sounds, key=lambda utterance: utterance.duration_s), sounds)

    def _readings(
        self, lexicon: Lexicon, utterances: Sequence[Utterance], sounds: Mapping[Utterance, Tensor]
    ) -> dict[Utterance, Reading]:
        words: dict[Utterance, list[_Word]] = {utterance: [] for utterance in utterances}
        size = max(1, _BATCH_SIZE // self._network.size)
        for batch in (utterances[at : at + size] for at in range(0, len(utterances), size)):
            decodings = [
                _decode_words(lexicon, utterance.duration_s + MARGIN_S, words[utterance]) for utterance in batch
            ]
            self._run(lexicon, Memory(self._network, [sounds[utterance] for utterance in batch]), decodings)
        return {utterance: _reading(its) for utterance, its in words.items()}

    def _run(self, lexicon: Lexicon, memory: Memory, decodings: Sequence[Generator[_Step, _Outcome, None]]) -> None:
        """Takes the writers to their ends together."""
        texts, steps = Texts(self._network, memory), {decoding: next(decoding) for decoding in decodings}
        while steps:
            trees = [step.tree for step in steps.values()]
            memory.hide_before([round(step.from_s * FRAMES_PER_S) for step in steps.values()])
            states, focus = texts.try_out(trees)
            rows = np.split(lexicon.rows(states), np.cumsum([len(tree) for tree in trees]))
            going = {}
            for clip, (decoding, *outcome) in enumerate(zip(steps, rows, focus.cpu().numpy(), strict=False)):
                try:
                    going[clip] = decoding, decoding.send(_Outcome(*outcome))
                except StopIteration:
                    continue
            if going:
                texts.extend([going[clip][1].kept if clip in going else () for clip in range(len(steps))])
                texts.keep(list(going))
            steps = dict(going.values())


def _decode_words(lexicon: Lexicon, end_s: float, words: list[_Word]) -> Generator[_Step, _Outcome, None]:
    kept: Sequence[int] = range(len(lexicon.opening))
    outcome = yield _Step((), [(token, node - 1) for node, token in enumerate(lexicon.opening)])
    earliest_s = 0.0
    for _ in range(round(_WORDS_A_SECOND * end_s)):
        row, start_s = outcome.rows[kept[-1]], max(earliest_s, _time_s(outcome.focus[kept[-1]]))
        if (earliest_s := start_s + _SHORTEST_WORD_S) > end_s:
            return
        firsts = lexicon.beginnings(row)
        order = firsts - _NOISE_WEIGHT / 2 * lexicon.usual_first + lexicon.shares
        tried = [word for word in np.argsort(-order)[:_TRIED_WORDS].tolist() if order[word] > order.max() - _BEAM]
        free = int(np.argmax(row * lexicon.begins))
        nodes: dict[tuple[int, int], int] = {}
        paths = [_grow(nodes, lexicon, columns) for columns in (*(lexicon.columns[word] for word in tried), (free,))]
        outcome = yield _Step(kept, list(nodes), start_s)
        whole = [firsts[w] + lexicon.remainder(w, outcome.rows[path]) for w, path in zip(tried, paths, strict=False)]
        gains = np.minimum(firsts - _NOISE_WEIGHT * lexicon.usual_first + lexicon.shares, 0) - _UNTRIED
        gains[tried] = whole - _NOISE_WEIGHT * lexicon.usual[tried] + lexicon.shares[tried]
        free_gain = float(np.log(row[free] / (row @ lexicon.begins))) - _FREE_COST
        kept = paths[chosen := int(np.argmax([*gains[tried], free_gain]))]
        for part in range(len(lexicon.meanings[tried[chosen]]) if chosen < len(tried) else 1):
            words.append(_Word(start_s + part * _SHORTEST_WORD_S, _by_meaning(lexicon, gains, free_gain, part)))
        for _ in range(_TOKENS_A_WORD if chosen == len(tried) else 0):
            if not lexicon.goes_on[column := int(outcome.rows[kept[-1]].argmax())]:
                break
            outcome, kept = (yield _Step(kept, [(lexicon.tokens[column], -1)], start_s)), [0]


def _by_meaning(lexicon: Lexicon, gains: NDArray[np.floating], free_gain: float, part: int) -> Floats:
    """A numeral such as "59" has two parts."""
    by_meaning = np.full(len(MEANINGS), -30.0, np.float32)
    by_meaning[PLACES[""]] = free_gain
    its = [word for word, meanings in enumerate(lexicon.meanings) if len(meanings) > part]
    np.logaddexp.at(by_meaning, [lexicon.meanings[word][part] for word in its], gains[its])
    return by_meaning


def _reading(words: Sequence[_Word]) -> Reading:
    gains = np.array([word.gains for word in words], np.float32).reshape(-1, len(MEANINGS))
    times_s = np.array([word.start_s - MARGIN_S for word in words], np.float32)
    return Reading(times_s, 0.9 / (1 + np.exp(_WORD_GAIN - gains.max(1))), softmax(gains, axis=1) if words else gains)


def _clearness(readings: Mapping[Utterance, Reading]) -> float:
    """Numbers do not count: Whisper writes them alike in every language."""
    return sum(float(each.presence @ each.chances[:, : PLACES["0"]].max(1)) for each in readings.values())


def _grow(nodes: dict[tuple[int, int], int], lexicon: Lexicon, columns: Sequence[int]) -> list[int]:
    path = [-1]
    for column in columns:
        path.append(nodes.setdefault((lexicon.tokens[column], path[-1]), len(nodes)))
    return path[1:]


def _time_s(focus: Floats) -> float:
    return float(np.convolve(focus, np.ones(7), "same").argmax()) / FRAMES_PER_S

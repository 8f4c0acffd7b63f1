"""The few likeliest texts for each of a batch of clips."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from audio_check.speech.recognition.spectrum import Floats
from audio_check.speech.whisper.lexicon import Lexicon
from audio_check.speech.whisper.network import FRAMES_PER_S, Memory, Network, Texts

_WIDTH, _BEAM = 4, 3.5  # at most so many texts, and none so many nats behind the best
_TOKEN_GAIN = 0.5  # nats. Every token lowers a text's probability, so without it the search ends early
_TOKENS_A_SECOND, _SPARE_TOKENS = 11, 6  # nobody speaks faster, even in Russian: they end a loop
_BACKWARDS_S, _BACKWARDS_COST = 0.3, 3.0  # a word that is heard so long before the last one is that one again
_MOST_ALIKE = 3  # words in a row, as in the serial 000. So is one more than that
_ROUNDS, _EITHER_LANGUAGE = 3, 0.02  # of estimating how much of each language the clips hold; the least share of one
# An untuned model writes spelled calls as nonsense, unless the text before them is of that kind.
_PROMPT = " Alpha Bravo Charlie Delta Echo Kilo Romeo Sierra Uniform five nine. Роман Анна три Ульяна Дмитрий."


class Step(NamedTuple):
    column: int  # among the lexicon's tokens
    chance: float
    time_s: float  # in the clip
    promised: Floats  # the probabilities of the meanings, had a word begun with any token


class Hypothesis(NamedTuple):
    score: float
    steps: tuple[Step, ...] = ()
    reached_s: float = 0.0


class BeamSearch:
    def __init__(self, network: Network, lexicon: Lexicon, languages: Sequence[str]) -> None:
        self._network, self._lexicon, self._scorer = network, lexicon, network.scorer(lexicon.tokens)
        self._costs = torch.from_numpy(lexicon.costs).to(network.device)
        self._languages = [network.tokenizer.to_language_token(each) for each in languages if network.multilingual]

    def search(self, sounds: Sequence[Tensor]) -> list[list[Hypothesis]]:
        """For each clip, the best first."""
        texts = Texts(self._network, Memory(self._network, sounds))
        live, grown = self._opened(texts, len(sounds))
        ended: list[list[Hypothesis]] = [[] for _ in sounds]
        while live:
            states, frames = texts.extend(grown)
            chances = (self._scorer(states).float() - self._costs).softmax(1)
            tops, columns = (each.tolist() for each in chances.topk(_WIDTH))
            rows = zip(tops, columns, frames.tolist(), self._lexicon.promised(chances.cpu().numpy()), strict=True)
            going, grown = {}, []
            for place, (clip, hypotheses) in enumerate(live.items()):
                longest = _SPARE_TOKENS + _TOKENS_A_SECOND * len(sounds[clip]) / FRAMES_PER_S
                children = [
                    (self._child(hypothesis, Step(column, chance, frame / FRAMES_PER_S, promised)), parent)
                    for parent, (hypothesis, (top, its, frame, promised)) in enumerate(
                        zip(hypotheses, rows, strict=False)
                    )
                    for chance, column in zip(top, its, strict=True)
                ]
                if kept := self._pruned(children, ended[clip], longest):
                    going[place] = clip, [child for child, _ in kept]
                    grown.append([(parent, self._lexicon.tokens[child.steps[-1].column]) for child, parent in kept])
            texts.keep(list(going))
            live = dict(going.values())
        return [sorted(its, key=lambda each: -each.score)[:_WIDTH] for its in ended]

    def _opened(self, texts: Texts, clips: int) -> tuple[dict[int, list[Hypothesis]], list[list[tuple[int, int]]]]:
        """Each clip begins in the languages that it may be in, given what the others are in."""
        tokenizer = self._network.tokenizer
        prompt = [] if self._network.tuning else [tokenizer.sot_prev, *tokenizer.encode(_PROMPT)]
        for token in (*prompt, tokenizer.sot):
            states, _ = texts.extend([[(0, token)]] * clips)
        if not self._languages:
            return {clip: [Hypothesis(0.0)] for clip in range(clips)}, [[(0, tokenizer.no_timestamps)]] * clips
        scores = alone = (states @ self._network.embedding[self._languages].T).log_softmax(1)
        for _ in range(_ROUNDS):
            scores = (alone + (scores.exp().mean(0) + _EITHER_LANGUAGE).log()).log_softmax(1)
        likely = [[(n, score) for n, score in enumerate(its) if score >= max(its) - _BEAM] for its in scores.tolist()]
        texts.extend([[(0, self._languages[n]) for n, _ in its] for its in likely])
        texts.extend([[(place, tokenizer.transcribe) for place in range(len(its))] for its in likely])
        live = {clip: [Hypothesis(score) for _, score in its] for clip, its in enumerate(likely)}
        return live, [[(place, tokenizer.no_timestamps) for place in range(len(its))] for its in likely]

    def _child(self, hypothesis: Hypothesis, step: Step) -> Hypothesis:
        score, reached_s = hypothesis.score + float(np.log(step.chance + 1e-20)), hypothesis.reached_s
        if not self._ends(step):
            begins = self._lexicon.begins
            last = [each.column for each in hypothesis.steps if begins[each.column]][-_MOST_ALIKE:]
            is_loop = last.count(step.column) == _MOST_ALIKE
            is_again = begins[step.column] and (is_loop or step.time_s < reached_s - _BACKWARDS_S)
            score, reached_s = score + _TOKEN_GAIN - _BACKWARDS_COST * is_again, max(reached_s, step.time_s)
        return Hypothesis(score, (*hypothesis.steps, step), reached_s)

    def _pruned(
        self, children: list[tuple[Hypothesis, int]], ended: list[Hypothesis], longest: float
    ) -> list[tuple[Hypothesis, int]]:
        """Those that go on, each with its parent's place. Those that end join `ended`."""
        children = sorted(children, key=lambda child: -child[0].score)[:_WIDTH]
        least = max(children[0][0].score, *(each.score for each in ended), -np.inf) - _BEAM
        kept = []
        for child, parent in (each for each in children if each[0].score >= least):
            if self._ends(child.steps[-1]) or len(child.steps) >= longest:
                ended.append(child)
            else:
                kept.append((child, parent))
        return kept

    def _ends(self, step: Step) -> bool:
        return step.column == len(self._lexicon.tokens) - 1

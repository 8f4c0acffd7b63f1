"""Puts questions about transmissions to Whisper, a batch at a time."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import log
from pathlib import Path

from msgspec.structs import replace

from audio_check.options import ListenOptions
from audio_check.recording import Recording, StretchReader
from audio_check.speech.lexicon import Lexicon
from audio_check.speech.model import unavailable
from audio_check.speech.network import RATE_HZ, Network, Search
from audio_check.speech.notes import SURE_EXCHANGE, Notes, Question, Spot, evidence
from audio_check.speech.spelling import Grammar, any_call_grammar, call_phrase, exchange_phrase, grammar_of
from audio_check.speech.spotter import spot
from audio_check.speech.tree import ROOT, TextTree
from audio_check.speech.vocabulary import LANGUAGES

_MARGIN_S = 0.15  # a word's first and last sounds are too weak to count as part of the transmission
_TOKENS_A_SECOND = 6  # enough to reach the last phrase of fast Russian
_BATCH_SIZE = 16 * 3072  # in transmissions times the decoder's layers and width: 16 with base, 1 with large
_HABIT_WEIGHT = 2.5  # five transmissions understood in one language outweigh Whisper's usual mistaken guess
_IN_USE_SHARE = 0.15  # a language understood less often than this, beside the commonest, is not tried unprompted
_WORDS_IN_A_CALL = 3  # at least, so none begins nearer than this to the end of the transcript
_SHORTEST_CLIPPED_CALL = 5  # characters; a shorter call less its first would be heard by chance


def open_ear(checkpoint: Path, recordings: Sequence[Recording], options: ListenOptions) -> "Ear":
    """Raises JudgingError when the model cannot do the job."""
    if options.language not in (None, *LANGUAGES):
        known = ", ".join(LANGUAGES)
        raise unavailable(
            f"there is no vocabulary for the language {options.language}, only for {known}",
            f"нет словаря для языка {options.language}, есть только для {known}",
        )
    try:
        network = Network(checkpoint, options.threads)
    except Exception as cause:  # torch has no one exception for a file that is not a checkpoint
        raise unavailable(
            f"{checkpoint} could not be loaded as a Whisper model ({type(cause).__name__}). "
            "If it is damaged, replace it",
            f"не удалось загрузить {checkpoint} как модель Whisper ({type(cause).__name__}). "
            "Если файл повреждён, замените его",
        ) from cause
    if not network.multilingual and options.language not in (None, "en"):
        raise unavailable(
            f"{checkpoint.name} knows only English. Use a model without .en in its name",
            f"модель {checkpoint.name} знает только английский. Возьмите модель без .en в названии",
        )
    detected = LANGUAGES if network.multilingual else ("en",)
    return Ear(network, recordings, (options.language,) if options.language else detected)


class Ear:
    def __init__(self, network: Network, recordings: Sequence[Recording], languages: Sequence[str]) -> None:
        self.languages = tuple(languages)
        self._network = network
        self._recordings = {recording.name: recording for recording in recordings}
        self._lexicons: dict[str, Lexicon] = {}
        self._understood = Counter[str]()  # transmissions, by language

    def ask(self, questions: Sequence[Question]) -> Iterator[Notes]:
        size = max(1, _BATCH_SIZE // self._network.decoder_size)
        for file, group in itertools.groupby(questions, lambda question: question.over.file):
            with StretchReader(self._recordings[file]) as reader:
                of_file = list(group)
                for at in range(0, len(of_file), size):
                    yield from self._answer_in_any_language(of_file[at : at + size], reader)

    def _answer_in_any_language(self, questions: Sequence[Question], reader: StretchReader) -> list[Notes]:
        """Whisper takes a muffled Russian voice for an English one, so a guess that led nowhere is not the last."""
        answers = self._answer(questions, reader)
        most = max(self._understood.values(), default=0)
        for language in self.languages:
            if self._understood[language] >= _IN_USE_SHARE * most:
                again = {
                    index: replace(question, language=language)
                    for index, (question, notes) in enumerate(zip(questions, answers, strict=True))
                    if not (question.language or notes.language == language or notes.is_understood)
                }
                for index, notes in zip(again, self._answer(list(again.values()), reader), strict=True):
                    answers[index] = answers[index].joined(notes)
        return answers

    def _answer(self, questions: Sequence[Question], reader: StretchReader) -> list[Notes]:
        overs = [question.over for question in questions]
        clips = [reader.read(over.start_s - _MARGIN_S, over.end_s + _MARGIN_S, RATE_HZ)[over.channel] for over in overs]
        trees = [self._network.hear(clip, slowed=each.slowed) for clip, each in zip(clips, questions, strict=True)]
        lexicons = [
            self._lexicon(question.language or self._likeliest(odds))
            for question, odds in zip(questions, self._network.language_odds(trees, self.languages), strict=True)
        ]
        transcripts = self._network.transcribe(
            [
                (tree, tree.extend(ROOT, lexicon.opening), round(_TOKENS_A_SECOND * (over.duration_s + 0.5)))
                for tree, lexicon, over in zip(trees, lexicons, overs, strict=True)
            ]
        )
        answers = self._network.run(list(map(self._inquire, questions, trees, lexicons, transcripts)))
        self._understood.update(notes.language for notes in answers if notes.is_understood)
        return answers

    def _likeliest(self, odds: dict[str, float]) -> str:
        """A few spelled letters say little about their language, so what was understood so far counts too."""
        return max(odds, key=lambda language: odds[language] + _HABIT_WEIGHT * log(self._understood[language] + 1))

    def _lexicon(self, language: str) -> Lexicon:
        if language not in self._lexicons:
            self._lexicons[language] = Lexicon(self._network, language)
        return self._lexicons[language]

    def _inquire(self, question: Question, tree: TextTree, lexicon: Lexicon, transcript: list[int]) -> Search[Notes]:
        """Whisper's transcript is a poor guide to the letters, but it leads past "CQ contest" to where they begin."""
        decode = self._network.tokenizer.decode
        tokens = [tree.tokens[node] for node in transcript[1:]]
        breaks = [node for node, token in zip(transcript, tokens, strict=False) if decode([token]).startswith(" ")]
        starts = [transcript[0], *breaks[: 1 - _WORDS_IN_A_CALL]]
        own_calls, after_own = yield from spot(tree, lexicon, _calls(question.own_calls), starts)
        anywhere = [*after_own[:1], transcript[0], *breaks]
        calls: dict[str, Spot] = {}
        if signed := any(heard.is_beyond_doubt for heard in own_calls.values()):
            exchanges, _ = yield from spot(tree, lexicon, _exchanges(question.exchanges), anywhere)
        if not signed or evidence(exchanges) >= SURE_EXCHANGE:  # a plain CQ needs no more work
            calls, after_call = yield from spot(tree, lexicon, _calls(question.calls), starts)
            exchanges, _ = yield from spot(tree, lexicon, _exchanges(question.exchanges), [*after_call[:1], *anywhere])
        any_calls: dict[str, Spot] = {}
        if question.any_call:
            # With every letter allowed, some letter's plain name would fit each stray syllable.
            any_calls, _ = yield from spot(tree, lexicon, any_call_grammar(), starts, plain_names=False)
        return Notes(
            language=lexicon.language,
            own_calls=own_calls,
            calls=calls,
            exchanges=exchanges,
            any_calls=any_calls,
        )


@lru_cache(maxsize=16)
def _calls(calls: tuple[str, ...]) -> Grammar:
    """An operator who speaks before the transmitter is keyed loses the first word."""
    whole = [(call, call_phrase(call)) for call in calls]
    return grammar_of(whole + [(call, phrase[1:]) for call, phrase in whole if len(phrase) >= _SHORTEST_CLIPPED_CALL])


@lru_cache(maxsize=16)
def _exchanges(exchanges: tuple[str, ...]) -> Grammar:
    return grammar_of((exchange, exchange_phrase(exchange.split())) for exchange in exchanges)

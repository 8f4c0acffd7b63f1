"""The clean speech that the speller is fitted on. Every voice in it may be used for any purpose."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from random import Random
from string import ascii_uppercase, digits

import librosa
import msgspec
import numpy as np
from msgspec import Struct

from audio_check.arrays import Floats
from audio_check.files.downloads import make_once
from audio_check.recording import RATE_HZ
from audio_check.simulation.voices import neural
from audio_check.simulation.voices.pronunciation import draw_accent, pronounce
from audio_check.simulation.voices.sentences import Said, Sentences, common_words
from audio_check.simulation.voices.synthesis import ESPEAK_ACCENTS, ESPEAK_VARIANTS, FLITE_VOICES, Voice, speak
from audio_check.speech.words.vocabulary import load_vocabulary

_SENTENCES, _LEAST_WORDS = 3, 20  # for each speaker; and in each, since a synthesiser takes a while to start
# In turn. Kokoro sounds most like people and has the most voices, but takes eight times as long as Piper.
_SPEAKERS = (
    *[("kokoro", "en")] * 3, ("kokoro", "ru"), ("john", "en"), ("ljspeech", "en"), ("john", "ru"), ("ljspeech", "ru"),
    ("flite", "en"), *[("festival", "ru")] * 2, ("espeak-ng", "en"), *[("espeak-ng", "ru")] * 4,
)  # fmt: skip
_SHARES = {
    ("kokoro", "en"): 28, ("john", "en"): 7, ("ljspeech", "en"): 5, ("flite", "en"): 6, ("espeak-ng", "en"): 4,
    ("kokoro", "ru"): 13, ("festival", "ru"): 14, ("john", "ru"): 5, ("ljspeech", "ru"): 3, ("espeak-ng", "ru"): 15,
    ("recorded", "en"): 5,
}  # fmt: skip
"""Of the clips that are drawn."""
_SPEEDS = {"kokoro": (0.95, 1.4), "john": (1.0, 1.8), "ljspeech": (1.0, 1.8)}  # they read as if from a book
# One whispers, and the others come from recordings with terms of their own.
_LEFT_OUT = ("af_nicole", "ff_siwis", "jf_gongitsune", "jf_nezumi", "jf_tebukuro", "jm_kumo")
_PART_WORDS = 7  # a call and a little more
_COMMA_SHARE = 0.04  # of the words
_OTHER_WORDS = 9000  # the commonest


class Sentence(Struct, frozen=True):
    words: list[Said]
    samples: bytes  # float16, at RATE_HZ
    bounds_s: list[float] = []  # the start of the first word and the end of each, if the synthesiser tells them

    @property
    def sound(self) -> Floats:
        return np.frombuffer(self.samples, np.float16).astype(np.float32)


class Speaker(Struct, frozen=True):
    engine: str
    language: str
    sentences: list[Sentence]


class Corpus(Struct, frozen=True):
    folder: Path  # keeps the speakers, so that a second fit does not wait for them again
    styles: Sequence[Path]  # Kokoro's voice files

    def speaker(self, number: int) -> list[Speaker]:
        path = make_once(self.folder / f"{number}.msgpack", lambda path: _write(path, self.styles, number))
        return [msgspec.msgpack.decode(path.read_bytes(), type=Speaker)]


def recorded_speakers(folders: Sequence[Path]) -> list[Speaker]:
    """Each word that a person recorded is a sentence. A folder inside a speaker's holds another intonation."""
    words_for, speakers = load_vocabulary("en").words_for, []
    for folder in sorted(path.parent for each in folders for path in each.rglob("A.wav")):
        voice = Voice("recorded", str(folder))
        sentences = [
            Sentence([(words_for(meaning)[0].text, meaning)], speak(voice, meaning).astype(np.float16).tobytes())
            for meaning in filter(voice.has, ascii_uppercase + digits)
        ]
        speakers.append(Speaker("recorded", "en", sentences))
    return speakers


def styles_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("*.bin") if path.stem not in _LEFT_OUT)


def shares_of(speakers: Sequence[Speaker]) -> Floats:
    """How often each is to be drawn."""
    kinds = [(each.engine, each.language) for each in speakers]
    counts = Counter(kinds)
    shares = np.array([_SHARES[kind] / counts[kind] for kind in kinds])
    return np.asarray(shares / shares.sum())


def _write(path: Path, styles: Sequence[Path], number: int) -> None:
    chance, (engine, language) = Random(f"speaker-{number}"), _SPEAKERS[number % len(_SPEAKERS)]
    texts, scripts = Sentences(language, _other_words(language), chance), [list[Said]() for _ in range(_SENTENCES)]
    for script in scripts:
        while len(script) < _LEAST_WORDS:
            script += texts.draw()
    said = (
        _by_phonemes(engine, styles, scripts, chance)
        if engine in _SPEEDS
        else _by_text(engine, language, scripts, chance)
    )
    path.write_bytes(msgspec.msgpack.encode(Speaker(engine, language, said)))


def _by_phonemes(engine: str, styles: Sequence[Path], scripts: Sequence[list[Said]], chance: Random) -> list[Sentence]:
    accent, sentences = draw_accent(chance), []
    style = neural.blended_style(styles, chance) if engine == "kokoro" else None
    for script in scripts:
        words = [pronounce(text, accent, chance) + "," * (chance.random() < _COMMA_SHARE) for text, _ in script]
        speed = chance.uniform(*_SPEEDS[engine])
        if style is None:
            made = neural.piper(engine, words, speed, chance.uniform(0.7, 1.3))
        else:
            made = neural.kokoro(style, words, speed, chance)
        sound = librosa.resample(made.samples, orig_sr=made.rate_hz, target_sr=RATE_HZ)
        sentences.append(Sentence(script, (sound / sound.std()).astype(np.float16).tobytes(), made.bounds_s))
    return sentences


def _by_text(engine: str, language: str, scripts: Sequence[list[Said]], chance: Random) -> list[Sentence]:
    """These cannot be cut between words afterwards, so each script is said in parts."""
    espeak = f"{chance.choice(ESPEAK_ACCENTS[language])}+{chance.choice(ESPEAK_VARIANTS)}"
    voice = (
        Voice("festival", "msu_ru_nsh_clunits", "ru") if engine == "festival" else Voice("espeak-ng", espeak, language)
    )
    if engine == "flite":
        voice = Voice("flite", chance.choice(FLITE_VOICES))
    parts = [script[at : at + _PART_WORDS] for script in scripts for at in range(0, len(script) - 1, _PART_WORDS)]
    sayable = [part for part in parts if language == "en" or not any(text.isascii() for text, _ in part)]
    return [
        Sentence(part, speak(voice, " ".join(text for text, _ in part)).astype(np.float16).tobytes())
        for part in sayable
    ]


@cache
def _other_words(language: str) -> list[str]:
    from whisper.tokenizer import get_tokenizer

    tokenizer = get_tokenizer(multilingual=True)
    return common_words([tokenizer.decode([token]) for token in range(tokenizer.eot)], language)[:_OTHER_WORDS]

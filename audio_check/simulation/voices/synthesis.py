"""The voices of simulated operators: recorded speakers, and the synthesisers that are installed."""

import atexit
import json
import re
import shutil
import subprocess
import tempfile
import wave
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from random import Random
from typing import Literal

import librosa
import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from audio_check.arrays import Floats
from audio_check.recording import RATE_HZ, Recording
from audio_check.simulation.voices import neural
from audio_check.simulation.voices.alteration import with_formants_moved
from audio_check.simulation.voices.pronunciation import Accent, draw_accent, pronounce

ESPEAK_ACCENTS = {"en": ("en-us", "en", "en-gb-scotland", "en-gb-x-rp", "en-029"), "ru": ("ru",)}
ESPEAK_VARIANTS = ("m1", "m2", "m3", "m4", "m6", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "klatt4")
FLITE_VOICES = ("awb", "rms", "slt", "kal16")
# Russian has few synthetic voices, so Czech ones read it too, respelled.
_FESTIVAL_VOICES = {
    "en": ("kal_diphone", "ked_diphone"),
    "ru": ("msu_ru_nsh_clunits", "czech_dita", "czech_krb", "czech_machac", "czech_ph"),
}
_IN_CZECH = "a b v g d ě jo ž z i j k l m n o p r s t u f ch c č š šč - y - e ju ja"
_RESPELLING = str.maketrans(dict(zip("абвгдеёжзийклмнопрстуфхцчшщъыьэюя", _IN_CZECH.split(), strict=True)))
_TIMEOUT_S = 60  # a phrase takes under a second, so the synthesiser has hung
_PIPER_SPEED = 1.1  # it reads as if from a book
_NATURAL_SHARE = 0.7  # of the correspondents with synthetic voices


class Voice(Struct, frozen=True):
    engine: Literal["espeak-ng", "flite", "festival", "piper", "recorded"]
    name: str  # of a recorded speaker, the folder: it has `A.wav`, `7.wav`, `thanks.wav` and the like
    language: str = "en"
    digits: str = ""  # the folder of another speaker, for one who recorded only letters
    variant: int = 0  # any other gives it the formants of another speaker, and Piper an accent too

    def has(self, word: str) -> bool:
        return _recording_of(self, word).is_file()


def has_espeak() -> bool:
    """Without it, Piper stands in for each of its English voices."""
    return bool(shutil.which("espeak-ng"))


def find_speakers(folder: Path) -> list[Path]:
    """The folders of recorded words, at any depth. One that lies inside another is the same speaker."""
    found = {path.parent for name in ("A.wav", "1.wav") for path in folder.rglob(name)}
    return sorted(each for each in found if each.parent not in found)


def choose_voice(
    language: str,
    speakers: Sequence[Path],
    synthesisers: Sequence[Voice],
    chance: Random,
    recorded_share: float,
    *,
    is_own: bool = False,
) -> Voice:
    """With no synthesisers given, those that are installed speak. Flite and festival are built from recordings of
    people; espeak-ng is a machine with many voices.

    A recorded speaker is Russian if the folder's name begins with `ru-`. The others say the international alphabet.
    """
    its = [each for each in speakers if each.name.startswith("ru-") == (language == "ru")]
    counting = [each for each in its if (each / "1.wav").is_file()]
    spelling = [each for each in its if (each / "A.wav").is_file() and (each in counting or not is_own)]
    if spelling and counting and chance.random() < recorded_share:
        speaker = chance.choice(spelling)
        return Voice("recorded", str(speaker), language, "" if speaker in counting else str(chance.choice(counting)))
    if given := [each for each in synthesisers if each.language == language]:
        return replace(chance.choice(given), variant=1 + chance.getrandbits(30))
    if is_own or chance.random() < _NATURAL_SHARE:
        natural = [Voice("festival", name, language) for name in _FESTIVAL_VOICES[language] if name in _installed()]
        natural += natural[:1] * 2 if language == "ru" else []
        natural += [Voice("flite", name) for name in FLITE_VOICES if language == "en" and shutil.which("flite")] * 2
        if natural:
            return chance.choice(natural)
    return Voice("espeak-ng", f"{chance.choice(ESPEAK_ACCENTS[language])}+{chance.choice(ESPEAK_VARIANTS)}", language)


@lru_cache(maxsize=4096)
def speak(voice: Voice, text: str) -> Floats:
    """At RATE_HZ, evenly loud, with no silence at either end. A recorded voice says one word."""
    if voice.engine == "recorded":
        return _trimmed(np.concatenate([block[0] for block in Recording(_recording_of(voice, text)).blocks(RATE_HZ)]))
    if voice.engine == "espeak-ng" and voice.language == "en" and not has_espeak():
        voice = replace(voice, engine="piper", name=neural.USUAL_VOICE)
    sound = _trimmed(*(_by_piper if voice.engine == "piper" else _by_program)(voice, text))
    return with_formants_moved(sound, np.random.default_rng(voice.variant)) if voice.variant else sound


def _by_piper(voice: Voice, text: str) -> tuple[Floats, int]:
    accent, chance = draw_accent(Random(voice.variant)) if voice.variant else Accent(), Random(text)
    return neural.piper(voice.name, [pronounce(word, accent, chance) for word in text.split()], _PIPER_SPEED)[:2]


def _by_program(voice: Voice, text: str) -> tuple[Floats, int]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "said.wav"
        if voice.engine == "festival":
            is_czech = voice.name.startswith("czech")
            said = f"(SynthText {json.dumps(_in_czech(text) if is_czech else text, ensure_ascii=False)})"
            command = f"(utt.save.wave {said} {json.dumps(path.as_posix())} 'riff)"
            _ask(_festival(voice.name), command.encode("iso8859-2" if is_czech else "utf-8"))
        else:
            flite = ["flite", "-t", text, "-voice", voice.name, "-o"]
            program = flite if voice.engine == "flite" else ["espeak-ng", "-b", "1", "-v", voice.name, "--stdin", "-w"]
            subprocess.run([*program, path], input=text.encode(), capture_output=True, check=True, timeout=_TIMEOUT_S)
        with wave.open(str(path)) as file:
            samples = np.frombuffer(file.readframes(file.getnframes()), np.int16).astype(np.float32)
            return samples, file.getframerate()


def _recording_of(voice: Voice, word: str) -> Path:
    return Path(voice.digits if voice.digits and word.isdigit() else voice.name) / f"{word}.wav"


def _in_czech(text: str) -> str:
    respelled = re.sub(
        "(?<![dtnbpvf])ě", "e", re.sub(r"(?<![bcdfghklmnprstvzčšž])ě", "je", text.lower().translate(_RESPELLING))
    )
    return respelled.replace("-", "")


@cache
def _installed() -> list[str]:
    listed = _ask(_festival(""), b"(print (voice.list))") if shutil.which("festival") else b""
    return re.findall(r"\w+", listed.decode(errors="replace"))


@cache
def _festival(voice: str) -> "subprocess.Popen[bytes]":
    """One process for all phrases, because loading a voice takes longer than a phrase."""
    process = subprocess.Popen(["festival", "--pipe"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    atexit.register(process.terminate)
    if voice:
        _ask(process, f"(voice_{voice})".encode())
    return process


def _ask(festival: "subprocess.Popen[bytes]", command: bytes) -> bytes:
    assert festival.stdin and festival.stdout
    festival.stdin.write(command + b"\n(print 'done) (fflush nil)\n")
    festival.stdin.flush()
    answer = b""
    while (line := festival.stdout.readline()) and line.strip() != b"done":
        answer += line
    return answer


def _trimmed(sound: Floats, rate_hz: int = RATE_HZ) -> Floats:
    sound = librosa.resample(sound, orig_sr=rate_hz, target_sr=RATE_HZ, res_type="polyphase")
    loud = np.flatnonzero(np.abs(sound) > np.abs(sound).max() / 50)
    sound = sound[loud[0] : loud[-1] + 1]
    levelled: Floats = sound / sound.std()
    return levelled

"""Synthetic voices, from whichever of espeak-ng, flite and festival are installed."""

import json
import random
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from msgspec import Struct

from audio_check.recording import Recording, Samples

RATE_HZ = 8000

_ESPEAK_ACCENTS = {"en": ("en-us", "en-gb", "en-gb-scotland", "en-gb-x-rp", "en-029"), "ru": ("ru",)}
_ESPEAK_VARIANTS = ("m1", "m2", "m3", "m4", "m6", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2", "klatt4")
_ESPEAK_WORDS_A_MINUTE = 175
_FLITE_VOICES = ("awb", "rms", "slt", "kal16")
_FESTIVAL_VOICE = "msu_ru_nsh_clunits"
_TIMEOUT_S = 600


class Voice(Struct, frozen=True):
    engine: Literal["espeak-ng", "flite", "festival"]
    name: str
    speed: float = 1.0
    pitch: float = 1.0  # above 1 the whole voice is that of a smaller person


def choose_voice(language: str, rng: random.Random, *, natural_share: float) -> Voice:
    """Flite and festival are built from recordings of people; espeak-ng is a machine with many voices."""
    speed, pitch = rng.uniform(0.9, 1.15), rng.uniform(0.94, 1.12)
    if rng.random() < natural_share:
        if language == "en" and shutil.which("flite"):
            return Voice("flite", rng.choice(_FLITE_VOICES), speed, pitch)
        if language == "ru" and _has_russian_festival():
            return Voice("festival", _FESTIVAL_VOICE, pitch=pitch)
    return Voice("espeak-ng", f"{rng.choice(_ESPEAK_ACCENTS[language])}+{rng.choice(_ESPEAK_VARIANTS)}", speed)


def speak(lines: Sequence[tuple[Voice, str]]) -> list[Samples]:
    """Each text in its voice: one-dimensional, at RATE_HZ, with no silence at either end."""
    distinct = list(dict.fromkeys(lines))
    with tempfile.TemporaryDirectory() as folder:
        paths = {line: Path(folder) / f"{index}.wav" for index, line in enumerate(distinct)}
        _run_festival({path: text for (voice, text), path in paths.items() if voice.engine == "festival"})
        for (voice, text), path in paths.items():
            if voice.engine == "flite":
                stretch = f"duration_stretch={1 / voice.speed:.2f}"
                _run(["flite", "-voice", voice.name, "--setf", stretch, "-t", text, "-o", str(path)])
            elif voice.engine == "espeak-ng":
                pace = str(round(_ESPEAK_WORDS_A_MINUTE * voice.speed))
                _run(["espeak-ng", "-b", "1", "-v", voice.name, "-s", pace, "-w", str(path), "--stdin"], text)
        sounds = {line: _load(path, line[0].pitch) for line, path in paths.items()}
    return [sounds[line] for line in lines]


@cache
def _has_russian_festival() -> bool:
    return bool(shutil.which("festival")) and _FESTIVAL_VOICE in _run(["festival", "--pipe"], "(print (voice.list))")


def _run_festival(texts: dict[Path, str]) -> None:
    """All in one process, because loading the voice takes longer than a phrase."""
    commands = [
        f"(utt.save.wave (SynthText {json.dumps(text, ensure_ascii=False)}) {json.dumps(path.as_posix())} 'riff)"
        for path, text in texts.items()
    ]
    if commands:
        _run(["festival", "--pipe"], "\n".join([f"(voice_{_FESTIVAL_VOICE})", *commands]))


def _run(command: list[str], text: str = "") -> str:
    done = subprocess.run(command, input=text.encode(), capture_output=True, check=True, timeout=_TIMEOUT_S)
    return done.stdout.decode(errors="replace")


def _load(path: Path, pitch: float) -> Samples:
    sound = np.concatenate([block[0] for block in Recording(path).blocks(round(RATE_HZ / pitch))])
    loud = np.flatnonzero(np.abs(sound) > np.abs(sound).max() / 100)
    return sound[loud[0] : loud[-1] + 1]

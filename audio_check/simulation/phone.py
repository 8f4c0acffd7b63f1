"""A simulated recording of phone QSOs, in synthetic voices."""

import random
import shutil
from collections.abc import Collection, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Literal, get_args

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from audio_check.encoding import write_audio
from audio_check.recording import Samples
from audio_check.simulation.phone_receiver import Receiver, Sound, mix, monitored, received
from audio_check.simulation.phone_script import Absence, Script, Speaker, Turn
from audio_check.simulation.phone_voices import RATE_HZ, Voice, choose_voice, speak
from audio_check.speech.vocabulary import LANGUAGES
from log_check.records import FieldKind, Qso

_MARGIN_S = 45.0  # of band noise before the first logged minute and after the last
_CHANGE_OVER_S = (0.3, 0.8)
_CQ_SPACING_S = (2.5, 9.0)
_SPELL_QSOS = 4  # operators run or search for several QSOs on end


class Conditions(Struct, frozen=True, kw_only=True):
    snr_db: tuple[float, float] = (8.0, 25.0)  # of the correspondents, in the SSB filter's width
    mistuning_hz: float = 50.0  # at most, either way
    own_over_hiss_db: float = 15.0
    search_share: float = 0.25
    layout: Literal["mono", "two-radios", "split"] = "mono"  # split: receiver on the left, microphone on the right
    receiver: Receiver = "muted"
    absences: tuple[Absence, ...] = get_args(Absence)  # the absent QSOs take these in turn
    own_voice: Voice | None = None  # by default the most natural one installed


class SimulatedQso(Struct, frozen=True):
    line: int
    truth: Literal["present"] | Absence
    searching: bool
    start_s: float
    end_s: float


class _Scene(Struct, frozen=True):
    qso: Qso
    truth: Literal["present"] | Absence
    searching: bool
    radio: int
    voices: dict[Speaker, Voice]
    turns: list[Turn]
    filler: Turn  # what is said while waiting for the QSO's minute


def synthesiser_available() -> bool:
    return shutil.which("espeak-ng") is not None


def simulate_phone(
    qsos: Sequence[Qso],
    path: Path,
    *,
    exchange: tuple[FieldKind, ...] = (),
    absent: Collection[int] = (),
    seed: int = 0,
    language: str = "en",
    conditions: Conditions | None = None,
) -> list[SimulatedQso]:
    """Writes these QSOs at their logged minutes, less the `absent` lines, and returns what is where.

    `language` is "en", "ru" or "both". A phone QSO takes a quarter of a minute, so more than three a minute run late.
    """
    conditions = conditions or Conditions()
    rng, noise_rng = random.Random(seed), np.random.default_rng(seed)
    in_order = [_with_reports(qso, exchange) for qso in sorted(qsos, key=lambda qso: qso.minute)]
    scenes = _write_scenes(in_order, absent, language, conditions, rng)
    lines = [(scene.voices[speaker], text) for scene in scenes for speaker, text in (scene.filler, *scene.turns)]
    stage = _Stage(dict(zip(lines, speak(lines), strict=True)), conditions, noise_rng)
    truth = [stage.play(scene, _MARGIN_S + 60 * (scene.qso.minute - scenes[0].qso.minute)) for scene in scenes]
    duration_s = max(stage.now_s, 60 * (scenes[-1].qso.minute - scenes[0].qso.minute + 1)) + 2 * _MARGIN_S
    radios = 2 if conditions.layout == "two-radios" else 1
    blocks = mix(stage.sounds, duration_s, radios, conditions.receiver, conditions.layout == "split", noise_rng)
    write_audio(path, blocks, RATE_HZ)
    return truth


def _with_reports(qso: Qso, exchange: tuple[FieldKind, ...]) -> Qso:
    """A report that the log left out was given on the air all the same."""
    sent, received = (
        tuple(value or ("59" if kind == "report" else "") for value, kind in zip_longest(values, exchange))
        for values in (qso.sent, qso.received)
    )
    return replace(qso, sent=sent, received=received)


def _write_scenes(
    qsos: Sequence[Qso], absent: Collection[int], language: str, conditions: Conditions, rng: random.Random
) -> list[_Scene]:
    languages = LANGUAGES if language == "both" else (language,)
    own_voices = {each: conditions.own_voice or choose_voice(each, rng, natural_share=1) for each in languages}
    bands = sorted({qso.band for qso in qsos})
    absences = {line: conditions.absences[n % len(conditions.absences)] for n, line in enumerate(sorted(absent))}
    scenes, searching = [], False
    for index, qso in enumerate(qsos):
        if index % _SPELL_QSOS == 0:
            searching = rng.random() < conditions.search_share
        spoken = rng.choice(languages)
        script = Script(qso, spoken, rng)
        voices: dict[Speaker, Voice] = {
            "own": own_voices[spoken],
            "correspondent": choose_voice(spoken, rng, natural_share=0.5),
            "stranger": choose_voice(spoken, rng, natural_share=0.3),
        }
        absence = absences.get(qso.line)
        turns = script.absent(absence, searching=searching) if absence else script.worked(searching=searching)
        radio = bands.index(qso.band) % 2 if conditions.layout == "two-radios" else 0
        filler = script.chat() if searching else script.cq()
        scenes.append(_Scene(qso, absence or "present", searching, radio, voices, turns, filler))
    return scenes


class _Stage:
    """Lays the scenes' sounds out in time."""

    def __init__(self, speech: dict[tuple[Voice, str], Samples], conditions: Conditions, rng: np.random.Generator):
        self._speech, self._conditions, self._rng = speech, conditions, rng
        self.sounds: list[Sound] = []
        self.now_s = _MARGIN_S - _CQ_SPACING_S[1] - 1

    def play(self, scene: _Scene, minute_s: float) -> SimulatedQso:
        limit_hz = self._conditions.mistuning_hz
        paths = {
            speaker: (self._rng.uniform(*self._conditions.snr_db), self._rng.uniform(-limit_hz, limit_hz))
            for speaker in scene.voices
        }
        while self.now_s < minute_s - _CQ_SPACING_S[1]:
            self._add(scene, scene.filler, *paths[scene.filler[0]])
            self.now_s += self._rng.uniform(*_CQ_SPACING_S)
        start_s = self.now_s = max(self.now_s, minute_s)
        for turn in scene.turns:
            self._add(scene, turn, *paths[turn[0]])
        return SimulatedQso(scene.qso.line, scene.truth, scene.searching, start_s, self.now_s)

    def _add(self, scene: _Scene, turn: Turn, snr_db: float, mistuning_hz: float) -> None:
        speaker, text = turn
        voice = self._speech[scene.voices[speaker], text]
        if speaker == "own":
            samples = monitored(voice, self._conditions.own_over_hiss_db)
        else:
            samples = received(voice, snr_db, mistuning_hz, self._rng)
        self.sounds.append(Sound(self.now_s, samples, scene.radio, speaker == "own"))
        self.now_s = self.sounds[-1].end_s + self._rng.uniform(*_CHANGE_OVER_S)

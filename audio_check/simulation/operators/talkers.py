"""How simulated phone operators speak."""

from random import Random

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict, replace

from audio_check.arrays import Floats
from audio_check.recording import RATE_HZ
from audio_check.simulation.conditions import Conditions
from audio_check.simulation.operators.fists import Fist, Sent, distant_fist
from audio_check.simulation.operators.phone_words import FIELD, words_for
from audio_check.simulation.voices.alteration import altered
from audio_check.simulation.voices.synthesis import Voice, choose_voice, speak

_RECORDED_SHARE = 0.55  # of the correspondents
_HESITATION_SHARE = 0.04  # of the words
_MUMBLERS = {"en": Voice("espeak-ng", "en-us+m3"), "ru": Voice("espeak-ng", "ru+m3", "ru")}


class Speech(Struct, frozen=True):
    """What was said in one message. It becomes sound only when it is recorded."""

    meanings: tuple[str, ...]
    words: tuple[Floats, ...]  # or one sound for them all
    pauses_s: tuple[float, ...]  # after each
    speed: float
    pitch: float

    @property
    def duration_s(self) -> float:
        return (sum(map(len, self.words)) / RATE_HZ + sum(self.pauses_s)) / self.speed

    def sound(self) -> Floats:
        spaced = [np.pad(word, (0, round(s * RATE_HZ))) for word, s in zip(self.words, self.pauses_s, strict=True)]
        return altered(np.concatenate(spaced), self.speed, self.pitch)


class Talker(Fist, frozen=True, kw_only=True):
    """Its `pitch_hz` is how far it is off tune, and its `snr_db` is taken in the width of an SSB filter."""

    voice: Voice
    habit: int
    speed: float
    pitch: float
    pause_s: float  # between words that are said one by one
    is_fluent: bool  # a synthetic voice says a message in one breath
    tilt_db: float  # an octave, from the microphone
    compression: float
    keyer: "Talker | None" = None  # gives the messages that hold the station's call and no exchange
    call: str = ""

    def spell(self, fields: tuple[str, ...]) -> str:
        said = ("59" if field == "599" and not place else field for place, field in enumerate(fields) if field)
        return " ".join(FIELD + field for field in said)

    def send(self, text: str, chance: Random) -> Sent:
        if self.keyer and self.call in text.split() and FIELD not in text:
            return self.keyer.send(text, Random(text))
        speech, speaker = self.say(text, chance), replace(self, snr_db=self.snr_db + chance.gauss(0, 1))
        return Sent(speaker, np.array([(0.0, speech.duration_s)]), speech.sound)

    def say(self, text: str, chance: Random) -> Speech:
        words, meanings = zip(*words_for(text, self.voice, self.habit, chance), strict=True)
        if self.is_fluent and self.voice.engine != "recorded":
            words = (" ".join(words),)
        pauses_s = [
            chance.uniform(0.25, 0.7) if chance.random() < _HESITATION_SHARE else chance.uniform(0, 2 * self.pause_s)
            for _ in words[1:]
        ]
        speed, pitch = self.speed * chance.uniform(0.92, 1.08), self.pitch * chance.uniform(0.97, 1.03)
        return Speech(meanings, tuple(speak(self.voice, word) for word in words), (*pauses_s, 0.0), speed, pitch)


def own_talkers(call: str, conditions: Conditions, chance: Random) -> list[Fist]:
    """The station's operators."""
    phone = conditions.phone

    def member(level_db: float) -> Talker:
        voice = phone.own_voice or choose_voice(
            phone.languages[0], phone.speakers, phone.synthesisers, chance, phone.recorded_share, is_own=True
        )
        fist = Fist(pitch_hz=0, snr_db=level_db, wpm=0, own=True)
        return replace(_talker(fist, voice, chance), speed=phone.own_speed * chance.uniform(0.95, 1.05), call=call)

    keyer = member(phone.own_db + chance.uniform(-6, 6)) if phone.has_keyer else None
    return [replace(member(phone.own_db + chance.uniform(-4, 4) * bool(n)), keyer=keyer) for n in range(phone.crew)]


def distant_talker(conditions: Conditions, chance: Random, *, neighbour: bool = False) -> Talker:
    """A neighbour is so far off tune that no word of it can be made out."""
    phone, fist = conditions.phone, distant_fist(conditions, chance, neighbour=neighbour)
    off_hz = chance.choice((-1, 1)) * chance.uniform(500, 2200) if neighbour else chance.gauss(0, phone.mistuning_hz)
    fist = replace(fist, pitch_hz=off_hz, snr_db=chance.uniform(*phone.snr_db) - 8 * neighbour, chirp_hz=0.0)
    language = chance.choice(phone.languages)
    voice = choose_voice(language, phone.speakers, phone.synthesisers, chance, _RECORDED_SHARE)
    if neighbour and voice.engine != "recorded":  # synthesis is the slow part
        voice = _MUMBLERS[language]
    return replace(_talker(fist, voice, chance), is_fluent=not neighbour)


def _talker(fist: Fist, voice: Voice, chance: Random) -> Talker:
    return Talker(
        **asdict(fist),
        voice=voice,
        habit=chance.getrandbits(30),
        speed=chance.uniform(1.0, 1.45) if voice.engine == "recorded" else chance.uniform(0.9, 1.2),
        pitch=chance.triangular(0.82, 1.35, 1.0),
        pause_s=chance.uniform(0, 0.1),
        is_fluent=True,
        tilt_db=chance.uniform(-1, 5),
        compression=chance.uniform(0.05, 0.8),
    )

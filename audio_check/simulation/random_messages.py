"""Tapes of random letters, numbers and talk in many voices, with the meanings of their words, for fitting."""

from collections.abc import Iterator, Sequence
from random import Random
from string import ascii_uppercase

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from audio_check.arrays import Floats
from audio_check.recording import RATE_HZ
from audio_check.simulation.logs import invent_call
from audio_check.simulation.operators.dialogue import Dialogue
from audio_check.simulation.operators.phone_words import FIELD, QUOTED
from audio_check.simulation.operators.synthesis import Voice
from audio_check.simulation.operators.talkers import Talker, distant_talker, own_talkers
from audio_check.simulation.radio.band import Band
from audio_check.simulation.radio.receiver import BLOCK_S
from audio_check.simulation.radio.recorder import Message, Modes, Recorder
from audio_check.simulation.stations import Sources, draw_conditions, for_phone

_LENGTH_S = 3 * BLOCK_S  # some 25 messages in each shack
_OWN_SHARE = 0.4  # of the messages: a little under half, since received speech varies more
_TALK = ("CQ", "TEST", "TU", "TU", "QRZ", "R", "DE", "K", "UR", "NR", "AGN", "GM", "73", "PSE", "B4")


class SpokenMessage(Struct, frozen=True):
    voice: Voice
    snr_db: float
    is_own: bool
    meanings: tuple[str, ...]
    samples: Floats  # at RATE_HZ, with a little of the band on either side


def random_messages(seed: str, sources: Sources, language: str, other_words: Sequence[str]) -> Iterator[SpokenMessage]:
    """Those of one tape, in one shack."""
    chance = Random(seed)
    conditions = for_phone(draw_conditions(chance, sources.backdrop), sources, chance)
    phone = replace(conditions.phone, languages=(language,), crew=1, has_keyer=False)
    conditions = replace(conditions, layout="mono", rate_hz=RATE_HZ, phone=phone)
    messages, said, at_s = [], [], 1.0
    while True:
        is_own = chance.random() < _OWN_SHARE
        talker = own_talkers("", conditions, chance)[0] if is_own else distant_talker(conditions, chance)
        assert isinstance(talker, Talker)
        speech = talker.say(" ".join(_piece(other_words, chance) for _ in range(chance.choice((1, 2, 2, 3)))), chance)
        if at_s + speech.duration_s > _LENGTH_S - 1:
            break
        messages.append(Message(talker, 0, at_s + np.array([(0, speech.duration_s)]), speech=speech.sound))
        said.append((talker, speech.meanings, at_s - chance.uniform(0.05, 0.4), at_s + speech.duration_s))
        at_s += speech.duration_s + chance.uniform(0.5, 0.9)
    modes = Modes(conditions)
    modes.switch(0, 0.0, is_phone=True)
    band = Band(Dialogue(talker, ("serial",), conditions, chance, distant_talker), ["R1AA"], conditions, chance)
    recorder = Recorder(conditions, chance.getrandbits(31), modes)
    tape = np.concatenate(list(recorder.record(messages + band.messages(_LENGTH_S), _LENGTH_S)), axis=1)[0]
    for talker, meanings, start_s, end_s in said:
        samples = tape[round(start_s * RATE_HZ) : round((end_s + chance.uniform(0.05, 0.4)) * RATE_HZ)]
        yield SpokenMessage(talker.voice, talker.snr_db, talker.own, meanings, samples.astype(np.float32))


def _piece(other_words: Sequence[str], chance: Random) -> str:
    letters = "".join(chance.choices(ascii_uppercase, k=chance.randint(2, 5)))
    call = f"{letters[:2]}{chance.randrange(10)}{letters[2:]}"
    number = chance.choice((f"{chance.randrange(100):03}", f"{chance.randrange(10, 40)}", f"{chance.randrange(1300)}"))
    other = " ".join(QUOTED + word for word in chance.sample(other_words, chance.randint(1, 3)))
    talk = chance.choice(_TALK)
    pieces = (invent_call(chance), call, call, FIELD + letters, FIELD + number, f"{FIELD}59 {FIELD}{number}")
    return chance.choice((*pieces, other, talk))

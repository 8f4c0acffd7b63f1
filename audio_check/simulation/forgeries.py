"""What a cheat does to a finished recording."""

from collections import Counter
from collections.abc import Collection
from random import Random
from typing import Literal

from msgspec.structs import replace

from audio_check.simulation.conditions import Conditions
from audio_check.simulation.operating import Operation
from audio_check.simulation.radio.recorder import Dial, Message, Overlay

Care = Literal["careless", "by ear", "measured", "exact"]
"""Mixed in at about the right pitch and level; with the tape turned down under the sidetone; with the pitch, the level
and the depth of the muting matched; and with the muting timed as the transceiver times it."""

_GUESSES = {"careless": (6.0, 3.0), "by ear": (4.0, 2.0)}  # the most Hz and dB by which it errs
_PARTNER_DB, _DUCKING_DB = (16.0, 24.0), (15.0, 40.0)  # a forger wants the correspondent to be heard


def keyed_over(
    operation: Operation, conditions: Conditions, lines: Collection[int], care: Care, chance: Random
) -> Operation:
    """The QSOs of these lines were never on the air, and are added to the recording afterwards."""
    off_hz, off_db = (chance.uniform(-each, each) for each in _GUESSES.get(care, (0.0, 0.0)))
    is_guessed = care in _GUESSES
    added = []
    for line in sorted(lines):
        its = [each for each in operation.messages if each.line == line]
        pitches_hz = Counter(each.fist.pitch_hz for each in its if not each.fist.own)
        partner_db = chance.uniform(*_PARTNER_DB)
        for message in its:
            if message.fist.own:
                added.append(_own(message, off_hz, off_db, care))
            elif message.fist.pitch_hz == pitches_hz.most_common(1)[0][0]:
                fist = replace(message.fist, fading_db=0, scatter=0) if is_guessed else message.fist
                added.append(replace(message, fist=replace(fist, snr_db=partner_db), dial=Dial()))
    muting_db = conditions.mute_db * (conditions.muting != "none")
    ducking_db = {"careless": 0.0, "by ear": chance.uniform(*_DUCKING_DB)}.get(care, muting_db)
    overlay = Overlay(added, ducking_db, is_timed=care == "exact")
    return replace(operation, messages=[each for each in operation.messages if each.line not in lines], overlay=overlay)


def cut_out(operation: Operation, start_s: float, length_s: float) -> Operation:
    return replace(operation, lost_s=[*operation.lost_s, (start_s, start_s + length_s)])


def _own(message: Message, off_hz: float, off_db: float, care: Care) -> Message:
    fist = message.fist
    pitch_hz, harmonics = fist.pitch_hz + off_hz * (not message.speech), fist.harmonics * (care != "careless")
    return replace(message, fist=replace(fist, pitch_hz=pitch_hz, snr_db=fist.snr_db + off_db, harmonics=harmonics))

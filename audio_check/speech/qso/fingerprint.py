"""The rise and fall of the voices in a contact, and how its sound measures."""

from collections.abc import Sequence

import numpy as np

from audio_check.arrays import running_mean
from audio_check.decision.observations import Facts
from audio_check.editing.fingerprints import Envelope, Measure, Measures, Sound
from audio_check.speech.qso.contacts import PhoneContact
from audio_check.speech.recognition.spectrum import FRAMES_PER_S
from audio_check.speech.recognition.utterances import Utterance

_LEAD_S, _REPLY_S = 9.0, 10.0  # before the station's call and after its exchange, in which the correspondent speaks
_SYLLABLE_FRAMES = 12  # on either side. Slower changes are the fading's and the gain control's
_HAS_PAUSE_S = 1.0  # in shorter speech the noise may never show
_SILENT_DB = -50.0  # under the voice. How far below that a pause sinks depends on the speaker's breath
_CLEAR = 0.85  # the mean probability of the words


def sound_of(contact: PhoneContact, facts: Facts) -> Sound:
    tape = contact.tape
    overs = [over for over in (contact.calling, *contact.overs, contact.over.named and contact.closing) if over]
    start_s, end_s = overs[0].start_s - _LEAD_S, contact.end_s + _REPLY_S
    received = [each for each in tape.during(start_s, end_s) if tape.voices[each] <= 0.5]
    channels = [[each for each in received if each.channel == channel] for channel in (0, 1)]
    reply = contact.lead if contact.calling else contact.answer
    measured = [_measures(over.utterances) for over in dict.fromkeys((contact.over, *overs))]
    return Sound(
        tick_s=1 / FRAMES_PER_S,
        sent=tuple(_envelope(over.utterances) for over in overs),
        received=tuple(_envelope(its) for its in channels if its),
        is_clear=facts.exchange_heard and reply.clarity >= _CLEAR,
        overs=tuple(measured),
    )


def _measures(utterances: Sequence[Utterance]) -> Measures:
    floors_db = [each.floor_db for each in utterances if each.duration_s >= _HAS_PAUSE_S]
    return {"floor_db": Measure(max(_SILENT_DB, min(floors_db)))} if floors_db else {}


def _envelope(utterances: Sequence[Utterance]) -> Envelope:
    start_s = utterances[0].start_s
    ticks = np.zeros(round((max(each.end_s for each in utterances) - start_s) * FRAMES_PER_S) + 2, np.int8)
    for each in utterances:
        loudness = np.frombuffer(each.loudness, np.uint8).astype(np.float32) / 255
        slow = running_mean(loudness, _SYLLABLE_FRAMES) / running_mean(np.ones_like(loudness), _SYLLABLE_FRAMES)
        first = round((each.start_s - start_s) * FRAMES_PER_S)
        ticks[first : first + len(loudness)] = (100 * (loudness - slow) / (slow + 0.1)).clip(-127, 127)
    return Envelope(start_s, ticks.tobytes())

"""The keying of a contact, and how its sound measures."""

from collections.abc import Iterator, Sequence

import numpy as np

from audio_check.cw.morse.traces import TICK_S, laid
from audio_check.cw.qso.contacts import CwContact
from audio_check.cw.qso.partner_side import PartnerSide
from audio_check.cw.qso.voices import Voice
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.decision.observations import Facts
from audio_check.editing.fingerprints import Envelope, Sound

_MARGIN_S = 0.1  # of silence around an over, which shows that it ends there
_LEAD_S, _REPLY_S = 8.0, 9.0  # before the station's call and after its exchange, in which the correspondent sends
_MEASURED_S, _ENOUGH_S = 0.7, 2.0  # a transmission that is long enough to measure, and all of them together
_EVEN_DB, _SAME_HZ = 1.2, 1.0  # a sidetone with nothing on top of it, from mark to mark and from over to over


def sound_of(contact: CwContact, voices: Sequence[Voice], partner: PartnerSide | None, facts: Facts) -> Sound:
    first_s = (contact.calling or contact.opening).start_s
    thanks = [over for over in contact.after[:1] if contact.named and not over.has_exchange]
    overs = [over for over in (*contact.before, *contact.overs, *thanks) if over.start_s >= first_s]
    sent = [_envelope(over.transmissions, over.start_s - _MARGIN_S, over.end_s + _MARGIN_S) for over in overs]
    start_s, end_s = first_s - _LEAD_S, contact.end_s + _REPLY_S
    replies = partner.voice.replies if partner and facts.exchange_heard else []
    return Sound(
        tick_s=TICK_S,
        sent=tuple(sent),
        received=tuple(_envelope(voice.transmissions, start_s, end_s) for voice in voices),
        is_clear=bool(replies) and all(each.clarity_db >= CLEAR_DB + 3 for each in replies),
        traits=dict(_traits(contact, list(dict.fromkeys(e for over in overs for e in over.transmissions)), replies)),
    )


def _envelope(transmissions: Sequence[Transmission], start_s: float, end_s: float) -> Envelope:
    traces = (each.trace for each in sorted(transmissions, key=lambda each: (bool(each.swept_hz), each.duration_s)))
    return Envelope(start_s, laid(traces, start_s, end_s).astype(np.int8).tobytes())


def _traits(
    contact: CwContact, own: Sequence[Transmission], replies: Sequence[Transmission]
) -> Iterator[tuple[str, float]]:
    """Only what all the overs show alike, since another signal on top of one spoils its measures."""
    measured = [each for each in own if each.duration_s >= _MEASURED_S]
    if sum(each.duration_s for each in measured) < _ENOUGH_S:
        return
    if not contact.tape.is_centred:  # there the other radio's channel has the sidetone too, and is never muted
        yield "muting_db", max(each.muting_db for each in own)
    levels_db, pitches_hz = [each.level_db for each in measured], [each.pitch_hz for each in measured]
    is_steady = all(each.ripple_db < _EVEN_DB and not each.is_harmonic for each in measured) and len(measured) > 1
    if is_steady and np.ptp(levels_db) < _EVEN_DB / 2 and np.ptp(pitches_hz) < _SAME_HZ:
        yield "level_db", levels_db[0]
        yield "pitch_hz", pitches_hz[0]
    if all(each.ripple_db < _EVEN_DB and not each.is_harmonic for each in measured):
        yield "overtone_db", min(each.overtone_db for each in measured)
    if replies:
        yield "gain_db", min(each.level_db for each in replies) - contact.tape.ceiling_db

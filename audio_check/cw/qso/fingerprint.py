"""The keying of a contact, and how its sound measures."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from audio_check.arrays import median, running
from audio_check.cw.morse.timing import FRAME_S
from audio_check.cw.morse.traces import TICK_S, laid
from audio_check.cw.qso.contacts import CwContact
from audio_check.cw.qso.partner_side import PartnerSide
from audio_check.cw.qso.tape import Over, Tape
from audio_check.cw.qso.voices import Voice
from audio_check.cw.signal.levels import Levels
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.decision.observations import Facts
from audio_check.editing.fingerprints import Envelope, Measure, Measures, Sound

_MARGIN_S = 0.1  # of silence around an over, which shows that it ends there
_LEAD_S, _REPLY_S = 8.0, 9.0  # before the station's call and after its exchange, in which the correspondent sends
_MEASURED_S = 0.7  # a shorter over may have no dah to measure the muting by
_MUTED_DB = 20.0  # beyond it, the depth varies with what the receiver is hearing
_CLEAR_FRAMES = 6  # from any mark: a receiver in full break-in has opened by then
_MIXED_DB = 3.0  # of ripple. With more, a part of the over is another station's
_STRAY_END = re.compile(r"[ETIAN]|.*\*").fullmatch
_LEVEL_ERROR, _PITCH_ERROR = 0.6, 1.2  # for each decibel of ripple, which shows another signal mixed in


def sound_of(contact: CwContact, voices: Sequence[Voice], partner: PartnerSide | None, facts: Facts) -> Sound:
    first_s = (contact.calling or contact.opening).start_s
    thanks = [over for over in contact.after[:1] if contact.named and not over.has_exchange]
    overs = [over for over in (*contact.before, *contact.overs, *thanks) if over.start_s >= first_s]
    sent = [_envelope(over.transmissions, over.start_s - _MARGIN_S, over.end_s + _MARGIN_S) for over in overs]
    start_s, end_s = first_s - _LEAD_S, contact.end_s + _REPLY_S
    replies = partner.voice.replies if partner and facts.exchange_heard else []
    measured = [_measures(contact.tape, contact.radio, over) for over in dict.fromkeys((contact.over, *overs))]
    if replies and (ceiling_db := contact.tape.ceiling_db) is not None:
        measured[0]["gain_db"] = Measure(max(0.0, min(each.level_db for each in replies) - ceiling_db))
    return Sound(
        tick_s=TICK_S,
        sent=tuple(sent),
        received=tuple(_envelope(voice.transmissions, start_s, end_s) for voice in voices),
        is_clear=bool(replies) and all(each.clarity_db >= CLEAR_DB + 3 for each in replies),
        overs=tuple(measured),
    )


def _envelope(transmissions: Sequence[Transmission], start_s: float, end_s: float) -> Envelope:
    traces = (each.trace for each in sorted(transmissions, key=lambda each: (bool(each.swept_hz), each.duration_s)))
    return Envelope(start_s, laid(traces, start_s, end_s).astype(np.int8).tobytes())


def _measures(tape: Tape, radio: int, over: Over) -> Measures:
    longest = max(over.transmissions, key=lambda each: each.duration_s)
    during = tape.during(over.start_s, over.end_s)
    # A sidetone that is wired to both channels, or has one to itself, may mute only the other.
    across = [e for e in during if e.channel != longest.channel and tape.radio(e) == radio]
    copies = [*over.transmissions, *(e for e in across if e.own or over.start_s < e.start_s < e.end_s < over.end_s)]
    receivers, measures = {each.receiver for each in copies}, Measures()
    hang = tape.hang_frames[radio]
    if over.end_s - over.start_s >= _MEASURED_S and (hang or not longest.has_few_dahs):
        measures["muting_db"] = Measure(min(_MUTED_DB, max(0.0, *(each.muting_db for each in copies))))
    # Through a whole message's muting, the gaps only follow what leaks from the band.
    if not hang and (gaps_db := [level_db for each in receivers for level_db in _gaps_db(over, each)]):
        measures["gaps_db"] = Measure(min(gaps_db))
    # An over that ends in a stray letter may have a received signal's end in place of its own.
    is_whole, is_pure = not _STRAY_END(over.tokens[-1].text), longest.ripple_db < _MIXED_DB
    is_last = all(each.end_s - over.end_s < FRAME_S for each in over.transmissions)
    if hang and is_pure and is_whole and is_last:
        rises_db = np.array([each.rises(over.end_s)[hang - 1 : hang + 2].max() for each in receivers])
        if not np.isnan(rises_db).any():
            measures["hang_db"] = Measure(float(rises_db.max().clip(0, _MUTED_DB)))
    if is_pure and not longest.is_harmonic and not any(_is_overtone(longest, each) for each in during):
        measures["level_db"] = Measure(longest.level_db, _LEVEL_ERROR * longest.ripple_db)
        measures["pitch_hz"] = Measure(longest.pitch_hz, _PITCH_ERROR * longest.ripple_db)
        measures["overtone_db"] = Measure(longest.overtone_db)
    return measures


def _is_overtone(one: Transmission, other: Transmission) -> bool:
    number = round(one.pitch_hz / other.pitch_hz)
    return number > 1 and abs(one.pitch_hz / number - other.pitch_hz) < 1 and other.level_db > one.level_db


def _gaps_db(over: Over, receiver: Levels) -> Iterator[float]:
    """The sound between its letters, if it has such gaps."""
    levels_db = receiver.between(over.start_s, over.end_s)
    keying = laid([each.trace for each in over.transmissions], over.start_s, over.end_s).repeat(round(TICK_S / FRAME_S))
    is_up = running(np.maximum, keying, _CLEAR_FRAMES)[: len(levels_db)] <= 0
    if len(gaps_db := levels_db[: len(is_up)][is_up]) > _CLEAR_FRAMES:
        yield median(gaps_db)

"""The keying of a contact, and how its sound measures."""

from collections.abc import Iterator, Sequence

import numpy as np

from audio_check.cw.morse.traces import TICK_S, laid
from audio_check.cw.qso.contacts import CwContact
from audio_check.cw.qso.partner_side import PartnerSide
from audio_check.cw.qso.tape import Over, Tape
from audio_check.cw.qso.voices import Voice
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.decision.observations import Facts
from audio_check.editing.fingerprints import Envelope, Sound

_MARGIN_S = 0.1  # of silence around an over, which shows that it ends there
_LEAD_S, _REPLY_S = 8.0, 9.0  # before the station's call and after its exchange, in which the correspondent sends
_MEASURED_S, _ENOUGH_S = 0.7, 3.0  # an over that is long enough to measure, and one that is so by itself
_OPEN_DB, _SILENT_DB = 8.0, 37.0  # of muting: plainly none; and so deep that only the codec's noise is measured
_UNEVEN_DB = 0.7  # beyond the sidetone's usual ripple, another signal is mixed in
_ALIKE = {"muting_db": 6.0, "level_db": 0.3, "pitch_hz": 0.4, "overtone_db": 3.0}  # two overs of one QSO differ by less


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
        traits=dict(_traits(contact, overs, replies)),
    )


def _envelope(transmissions: Sequence[Transmission], start_s: float, end_s: float) -> Envelope:
    traces = (each.trace for each in sorted(transmissions, key=lambda each: (bool(each.swept_hz), each.duration_s)))
    return Envelope(start_s, laid(traces, start_s, end_s).astype(np.int8).tobytes())


def _traits(contact: CwContact, overs: Sequence[Over], replies: Sequence[Transmission]) -> Iterator[tuple[str, float]]:
    """Another signal on top of an over spoils its measures, so the exchange needs another over to bear it out."""
    measured = [_measures(contact.tape, over) for over in overs if over.end_s - over.start_s >= _MEASURED_S]
    exchange = _measures(contact.tape, contact.over)
    is_long = contact.over.end_s - contact.over.start_s >= _ENOUGH_S
    for name, value in exchange.items():
        alike = sum(abs(each[name] - value) <= _ALIKE[name] for each in measured if name in each)
        is_telling = name == "level_db" or (name == "muting_db" and value < _OPEN_DB)
        if alike > 1 or (is_long and is_telling and len(measured) == 1):
            yield name, value
        elif sum(name in each for each in measured) > 1:
            yield name, np.nan
    if replies and contact.tape.ceiling_db is not None:
        yield "gain_db", max(0.0, min(each.level_db for each in replies) - contact.tape.ceiling_db)


def _measures(tape: Tape, over: Over) -> dict[str, float]:
    # A sidetone that is wired to both channels mutes only one of them.
    copies = (each for each in tape.during(over.start_s, over.end_s) if each.own and tape.is_centred)
    measures = {"muting_db": min(_SILENT_DB, max(0.0, *(each.muting_db for each in (*over.transmissions, *copies))))}
    longest = max(over.transmissions, key=lambda each: each.duration_s)
    if longest.ripple_db < tape.sidetone_ripple_db + _UNEVEN_DB and not longest.is_harmonic:
        measures |= {"level_db": longest.level_db, "pitch_hz": longest.pitch_hz, "overtone_db": longest.overtone_db}
    return measures

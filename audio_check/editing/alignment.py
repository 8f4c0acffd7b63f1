"""Laying what one station sent on what the other received, by cross-correlation of their envelopes."""

import numpy as np
from msgspec import Struct
from scipy import fft

from audio_check.arrays import Floats
from audio_check.editing.fingerprints import Envelope, Sound

# Correlations. On simulated pairs, an over reaches the first unless it fades away, and other Morse hardly ever does;
# only the same words at the same speed reach the second.
_LIKE, _SAME, _UNLIKE = 0.6, 0.8, 0.35
_SHORTEST_S = 0.9  # a shorter over, such as TU, fits anywhere
_NEAR_S, _JITTER_S = 3.0, 0.15  # an over is looked for so far from its place; two true tapes differ by less than this
_FAINT = 4.0  # of an envelope's 127: keeps silence from correlating with anything


class Alignment(Struct, frozen=True):
    lag_s: float  # the receiver's time less the sender's
    shared_s: float  # of the sender's overs, that the receiver has at that lag
    overs: int  # so many of them
    likeness: float  # the best correlation of any long over, at any lag
    is_displaced: bool  # an over is plainly there, but not at that lag


def align(sender: Sound, receiver: Sound) -> Alignment | None:
    """With the received voice that fits best. None where there is nothing to compare."""
    overs = [each for each in sender.sent if len(each.ticks) * sender.tick_s >= _SHORTEST_S]
    tried = [_align(overs, voice, sender.tick_s) for voice in receiver.received if overs]
    return max(tried, key=lambda each: (each.shared_s, each.likeness), default=None)


def _align(overs: list[Envelope], voice: Envelope, tick_s: float) -> Alignment:
    firsts = np.rint([(each.start_s - overs[0].start_s) / tick_s for each in overs]).astype(np.intp)
    lengths = np.array([len(each.ticks) for each in overs])
    reach = int((firsts + lengths).max())
    size = fft.next_fast_len(reach + len(voice.ticks), real=True)
    templates = np.zeros((2, len(overs), size), np.float32)  # each over in its place, and where it lies
    for row, (over, first, length) in enumerate(zip(overs, firsts, lengths, strict=True)):
        values = over.values - over.values.mean()
        templates[:, row, first : first + length] = values / (values.std() + 1e-6), np.ones(length)
    heard = fft.rfft([voice.values, voice.values**2], size)[:, np.newaxis]
    products, energies = np.roll(fft.irfft(heard * fft.rfft(templates).conj(), size), reach, axis=2)
    energies = energies.clip(0) + _FAINT**2 * lengths[:, np.newaxis]
    each: Floats = products / np.sqrt(energies * lengths[:, np.newaxis])
    lag = int((products.sum(0) / np.sqrt(energies.sum(0))).argmax())
    jitter, near = round(_JITTER_S / tick_s), round(_NEAR_S / tick_s)
    there = each[:, max(0, lag - 2) : lag + 3].max(1)
    is_displaced = False
    for row in np.flatnonzero(there < _UNLIKE).tolist():
        shift = int(each[row, max(0, lag - near) : lag + near].argmax()) + max(0, lag - near) - lag
        # A station that calls twice may be heard only the second time.
        is_repeat = (abs(firsts[row] + shift - firsts) < jitter).any()
        is_displaced |= bool(each[row, lag + shift] >= _SAME and not is_repeat)
    return Alignment(
        lag_s=voice.start_s - overs[0].start_s + (lag - reach) * tick_s,
        shared_s=float(lengths[there >= _LIKE].sum() * tick_s),
        overs=int((there >= _LIKE).sum()),
        likeness=float(each[lengths >= lengths.max() / 2].max()),
        is_displaced=is_displaced and bool(there.max() >= _SAME),
    )

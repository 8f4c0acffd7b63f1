"""Finding out whether a channel was recorded in a room, and the one filter that undoes it all through the file."""

from itertools import islice
from operator import itemgetter

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from audio_check.arrays import Floats
from audio_check.cw.room.equaliser import KeyedTone
from audio_check.cw.room.prediction import inverse_response
from audio_check.cw.room.steady_tones import steady_tones
from audio_check.cw.signal.keying import Phasors
from audio_check.cw.signal.spectrum import Spectrum
from audio_check.recording import RATE_HZ, Recording, Samples, StretchReader

_TAPS, _BLOCK = 2**14, 2**16  # the filter reaches a second either way
_PITCHES_HZ = fft.rfftfreq(_TAPS, 1 / RATE_HZ)  # at which its response is given
_PIECES, _PIECE_S = 24, 25  # from all over the file, so that the sidetone outlasts any neighbour
_TONES = 3  # an operator may change the sidetone's pitch, and a neighbour may be heard for longer
_ECHO = 0.01  # simulated tapes that come by wire show under half of this, and a room with less is read as it is
_CLEAN = 0.015  # the error of keying that needs no help
_KEYED = 0.035  # a filter that leaves more error has only fitted itself to fading and noise
_PLAIN_HZ = 50.0, 90.0  # from a tone, where its own filter does all the work
_KEPT_HZ = 25.0, 55.0  # from a tone: most of its keying lies within the first, and little beyond the second


def has_echo(samples: Floats, spectrum: Spectrum) -> bool | None:
    """None when there is too little Morse to tell."""
    echoes = [tone.echo for tone in islice(steady_tones(samples, spectrum), _TONES)]
    return max(echoes) > _ECHO if echoes else None


def survey(recording: Recording) -> Samples:
    recording.measure()
    count = min(_PIECES, int(recording.duration_s / _PIECE_S) + 1)
    with StretchReader(recording) as reader:
        starts_s = np.arange(count) * max(recording.duration_s / count, _PIECE_S)
        return np.hstack([reader.read(start_s, start_s + _PIECE_S, RATE_HZ) for start_s in starts_s.tolist()])


def inverse_filter(samples: Floats) -> Phasors | None:
    """The response that undoes the room in which these minutes were recorded; None if they came by wire."""
    if not has_echo(samples, Spectrum(samples)):
        return None
    response = inverse_response(samples, _PITCHES_HZ)
    cleaned = filtered(samples, response)
    freedom = np.ones(len(response), np.float32)  # a later tone's filter must leave the commoner ones as they are
    for found in islice(steady_tones(cleaned, Spectrum(cleaned)), _TONES):
        apart_hz = abs(_PITCHES_HZ - found.pitch_hz)
        if found.error > _CLEAN:
            # Prediction takes a long mark for its own echo, and may leave the tone worse than the room did.
            plain = response + freedom * np.interp(apart_hz, _PLAIN_HZ, (1, 0)) * (1 - response)
            error, refined = min((_refined(samples, each, found) for each in (response, plain)), key=itemgetter(0))
            if error > _KEYED:
                continue
            response += freedom * (refined - response)
        freedom *= np.interp(apart_hz, _KEPT_HZ, (0, 1))
    return response


def _refined(samples: Floats, response: Phasors, found: KeyedTone) -> tuple[float, Phasors]:
    tone = KeyedTone(filtered(samples, response), found.frames, found.pitch_hz)
    fit = tone.equalise()
    return fit.error, response * tone.response(fit, _PITCHES_HZ)


def filtered(samples: Floats, response: Phasors | None) -> Floats:
    if response is None:
        return np.ascontiguousarray(samples)
    blocks = sliding_window_view(np.pad(samples, (_TAPS // 2, _BLOCK)), _BLOCK)[:: _BLOCK - _TAPS]
    taps = fft.fftshift(fft.irfft(response)).astype(np.float32)
    cleaned: Floats = fft.irfft(fft.rfft(blocks) * fft.rfft(taps, _BLOCK))[:, _TAPS:].ravel()[: len(samples)]
    return cleaned

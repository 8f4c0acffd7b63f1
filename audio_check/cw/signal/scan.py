"""One streamed pass over a recording that yields every Morse transmission on it."""

from collections.abc import Iterator, Sequence
from itertools import repeat

import numpy as np

from audio_check.arrays import Floats
from audio_check.cw.room.dereverberation import filtered, has_echo, inverse_filter, survey
from audio_check.cw.signal.demodulation import Demodulator
from audio_check.cw.signal.keying import Phasors
from audio_check.cw.signal.levels import levels_of
from audio_check.cw.signal.spectrum import Spectrum
from audio_check.cw.signal.spurious import without_spurious
from audio_check.cw.signal.tracks import find_tracks
from audio_check.cw.signal.transmissions import Transmission
from audio_check.files.chunks import chunks_of
from audio_check.progress import Progress
from audio_check.recording import RATE_HZ, Recording, StretchReader

_CHUNK_S = 240  # a few tens of megabytes of spectra
_OVERLAP_S = 16  # longer than a contest message, and a whole number of the spectrum's steps
_SETTLE_S = 2.0  # a transmission that ends this close to the end of a chunk may go on in the next
_ECHO_TRIALS = 3  # chunks with Morse: in any one the steadiest tones may be those that the room spares
_NO_RECEIVER_DB = 20.0  # a channel this much quieter than the other carries only the sidetone
_OPEN_SHARE = 0.7  # no station sends for so much of the time
_CROSSTALK, _HUM = 1e-5, 1e-6  # 50 and 60 dB below the loudest tones, a channel holds nothing else


def scan(recording: Recording, progress: Progress) -> list[Transmission]:
    """In order of their start. None is marked as the sidetone yet."""
    heard = _scan(recording, progress, None)
    if heard is None:
        heard = _scan(recording, progress, list(map(inverse_filter, survey(recording))))
    return sorted(heard or (), key=lambda transmission: (transmission.start_s, transmission.channel))


def _scan(
    recording: Recording, progress: Progress, rooms: Sequence[Phasors | None] | None
) -> list[Transmission] | None:
    """`rooms` has each channel's filter. Without them, it gives up if the first of the Morse has an echo."""
    heard: list[Transmission] = []
    settled_s, trials = 0.0, _ECHO_TRIALS * (rooms is None)
    for chunk in chunks_of(recording, RATE_HZ, _CHUNK_S - _OVERLAP_S, 0, _OVERLAP_S):
        channels = list(map(filtered, chunk.samples, rooms or repeat(None)))
        spectra = list(map(Spectrum, channels))
        echoes = list(map(has_echo, channels, spectra)) if trials else []
        if any(echoes):
            return None
        trials -= False in echoes
        end_s = chunk.origin_s + chunk.samples.shape[1] / RATE_HZ
        limit_s = chunk.end_s + _OVERLAP_S - _SETTLE_S
        for transmission in _read_chunk(chunk.origin_s, channels, spectra):
            if transmission.end_s > settled_s and (transmission.end_s <= limit_s or transmission.start_s < chunk.end_s):
                heard.append(transmission)
        settled_s = limit_s
        progress(min(1.0, end_s / max(recording.duration_s, end_s)))
    return heard


def scan_stretch(recording: Recording, start_s: float, end_s: float) -> list[Transmission]:
    """Like `scan`, for some minutes of a file and a margin around them."""
    origin_s = max(0.0, start_s - _OVERLAP_S)
    with StretchReader(recording) as reader:
        channels = [filtered(each, inverse_filter(each)) for each in reader.read(origin_s, end_s + _OVERLAP_S, RATE_HZ)]
    heard = _read_chunk(origin_s, channels, list(map(Spectrum, channels)))
    return sorted(heard, key=lambda transmission: (transmission.start_s, transmission.channel))


def _read_chunk(origin_s: float, channels: Sequence[Floats], spectra: Sequence[Spectrum]) -> Iterator[Transmission]:
    shortfalls_db = [_shortfall_db(one, other) for one, other in zip(spectra, spectra[::-1], strict=True)]
    loudest = max(spectrum.loudest for spectrum in spectra)
    heard: list[Transmission] = []
    for channel, spectrum in enumerate(spectra):
        has_receiver = shortfalls_db[channel] < max(_NO_RECEIVER_DB, shortfalls_db[channel - 1] * (len(spectra) > 1))
        receiver = channel if has_receiver else 1 - channel
        levels = levels_of(channels[receiver], origin_s)
        reader = Demodulator(channel, origin_s, channels[channel], spectrum, spectra[receiver], levels)
        heard += reader.read(find_tracks(spectrum, loudest * (_HUM if has_receiver else _CROSSTALK)))
    return without_spurious(heard)


def _shortfall_db(spectrum: Spectrum, other: Spectrum) -> float:
    """How much less noise it has than the other channel, while that has most."""
    is_open = other.floor_db >= (open_db := np.quantile(other.floor_db, _OPEN_SHARE))
    return float(open_db - np.quantile(spectrum.floor_db[is_open], _OPEN_SHARE))

"""One streamed pass over a recording that yields every Morse transmission on it."""

from collections.abc import Iterator

import numpy as np

from audio_check.cw.signal.demodulation import Demodulator
from audio_check.cw.signal.spectrum import Spectrum
from audio_check.cw.signal.spurious import without_spurious
from audio_check.cw.signal.tracks import find_tracks
from audio_check.cw.signal.transmissions import Transmission
from audio_check.files.chunks import chunks_of
from audio_check.progress import Progress
from audio_check.recording import RATE_HZ, Recording, Samples, StretchReader

_CHUNK_S = 240  # a few tens of megabytes of spectra
_OVERLAP_S = 16  # longer than a contest message, and a whole number of the spectrum's steps
_SETTLE_S = 2.0  # a transmission that ends this close to the end of a chunk may go on in the next
_NO_RECEIVER_DB = 20.0  # a channel this much quieter than the other carries only the sidetone
_CROSSTALK, _HUM = 1e-5, 1e-6  # 50 and 60 dB below the loudest tones, a channel holds nothing else


def scan(recording: Recording, progress: Progress) -> list[Transmission]:
    """In order of their start. None is marked as the sidetone yet."""
    heard: list[Transmission] = []
    settled_s = 0.0
    for chunk in chunks_of(recording, RATE_HZ, _CHUNK_S - _OVERLAP_S, 0, _OVERLAP_S):
        end_s = chunk.origin_s + chunk.samples.shape[1] / RATE_HZ
        limit_s = chunk.end_s + _OVERLAP_S - _SETTLE_S
        for transmission in _read_chunk(chunk.origin_s, chunk.samples):
            if transmission.end_s > settled_s and (transmission.end_s <= limit_s or transmission.start_s < chunk.end_s):
                heard.append(transmission)
        settled_s = limit_s
        progress(min(1.0, end_s / max(recording.duration_s, end_s)))
    return sorted(heard, key=lambda transmission: (transmission.start_s, transmission.channel))


def scan_stretch(recording: Recording, start_s: float, end_s: float) -> list[Transmission]:
    """Like `scan`, for some minutes of a file and a margin around them."""
    origin_s = max(0.0, start_s - _OVERLAP_S)
    with StretchReader(recording) as reader:
        samples = reader.read(origin_s, end_s + _OVERLAP_S, RATE_HZ)
    return sorted(_read_chunk(origin_s, samples), key=lambda transmission: (transmission.start_s, transmission.channel))


def _read_chunk(origin_s: float, samples: Samples) -> Iterator[Transmission]:
    spectra = [Spectrum(channel) for channel in samples]
    noise_db = [float(np.sort(spectrum.floor_db)[len(spectrum.floor_db) * 7 // 10]) for spectrum in spectra]
    loudest = max(spectrum.loudest for spectrum in spectra)
    heard: list[Transmission] = []
    for channel, spectrum in enumerate(spectra):
        has_receiver = noise_db[channel] > max(noise_db) - _NO_RECEIVER_DB
        receiver = spectrum if has_receiver else spectra[1 - channel]
        reader = Demodulator(channel, origin_s, np.ascontiguousarray(samples[channel]), spectrum, receiver)
        heard += reader.read(find_tracks(spectrum, loudest * (_HUM if has_receiver else _CROSSTALK)))
    return without_spurious(heard)

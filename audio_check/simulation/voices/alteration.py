"""Makes another speaker of a voice, by its pace, its pitch and its formants."""

import av
import librosa
import numpy as np
from scipy import fft

from audio_check.arrays import Floats
from audio_check.recording import RATE_HZ

_FRAME, _ENVELOPE_TERMS = 256, 20  # 32 ms; and as much of its cepstrum as lies below the period of a high voice
_KNOTS = np.array([0, 0.12, 0.35, 0.62, 1])  # of the band: the first three formants move apart
_SIZE_SPREAD, _FORMANT_SPREAD, _MOST_NEPERS = 0.06, 0.045, 3.0  # the last keeps a valley's noise from being raised


def altered(sound: Floats, speed: float, pitch: float) -> Floats:
    """Quicker by `speed`. With `pitch` above 1 the whole voice is that of a smaller person."""
    graph, rate_hz = av.filter.Graph(), round(RATE_HZ * pitch)
    graph.link_nodes(
        graph.add_abuffer(sample_rate=rate_hz, format="flt", layout="mono"),
        graph.add("atempo", f"{speed / pitch:.4f}"),
        graph.add("aresample", str(RATE_HZ)),
        graph.add("abuffersink"),
    ).configure()
    frame = av.AudioFrame.from_ndarray(np.pad(sound, (0, RATE_HZ // 2))[np.newaxis], "flt", "mono")
    frame.sample_rate = rate_hz
    graph.push(frame)
    graph.push(None)
    pieces = []
    try:
        while isinstance(piece := graph.pull(), av.AudioFrame):
            pieces.append(piece.to_ndarray()[0])
    except av.EOFError:
        pass
    return np.concatenate(pieces)[: round(len(sound) / speed)].astype(np.float32)


def with_formants_moved(sound: Floats, chance: np.random.Generator) -> Floats:
    """The pitch stays. The spectral envelope is warped, as by a throat of another size and shape."""
    spectra = librosa.stft(np.pad(sound, (0, _FRAME)), n_fft=_FRAME, hop_length=_FRAME // 4)
    cepstra = fft.dct(np.log(np.abs(spectra) + 1e-3), 1, axis=0)
    envelopes = fft.idct(cepstra * (np.arange(len(cepstra)) < _ENVELOPE_TERMS)[:, None], 1, axis=0)
    moved = _KNOTS * np.exp(chance.normal(0, _SIZE_SPREAD) + chance.normal(0, _FORMANT_SPREAD, len(_KNOTS)))
    bins = np.rint(np.interp(np.linspace(0, 1, len(spectra)), moved, _KNOTS) * (len(spectra) - 1)).astype(int)
    gains = np.exp(np.minimum(envelopes[bins] - envelopes, _MOST_NEPERS)).astype(np.float32)
    return librosa.istft(spectra * gains, hop_length=_FRAME // 4, length=len(sound))

"""Pictures of sound, for the clips and the workbench's player."""

import librosa  # loads its parts only when they are first used, which takes a second or two
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from audio_check.recording import RATE_HZ, Samples

_WINDOW = 256  # 32 ms shows single dits
_QUIETEST_PEAK = 0.1  # so that silence is drawn dark, not as amplified noise
_RANGE_DB = 50.0  # from the loudest sidetone down to a muted receiver's noise
_SHADES = 16  # enough for the eye, and a quarter of the bytes
_COLOURS = ((8, 12, 36), (40, 60, 130), (40, 160, 150), (255, 240, 130))  # from silence to the loudest tone


def shades_of(samples: Samples, hop: int, top_hz: int) -> NDArray[np.uint8]:
    """By channel, frequency from the top down, and time in steps of `hop` samples. The channels share one scale."""
    spectra = np.abs(librosa.stft(samples, n_fft=_WINDOW, hop_length=hop))[:, top_hz * _WINDOW // RATE_HZ - 1 :: -1]
    levels_db = librosa.amplitude_to_db(spectra, ref=max(float(spectra.max()), _QUIETEST_PEAK), top_db=None)
    return np.array(np.rint((1 + levels_db / _RANGE_DB).clip(0, 1) * (_SHADES - 1)), np.uint8)


def paint(shades: NDArray[np.uint8]) -> Image.Image:
    places = np.linspace(0, len(_COLOURS) - 1, _SHADES)
    palette = np.array([np.interp(places, range(len(_COLOURS)), part) for part in zip(*_COLOURS, strict=True)])
    picture = Image.fromarray(shades)
    picture.putpalette(palette.T.astype(np.uint8).tobytes())
    return picture

"""Writing sound to a file, for the judges' clips and the simulators."""

import itertools
from collections.abc import Iterable
from pathlib import Path

import av
import numpy as np

from audio_check.recording import Samples

_CODECS = {".mp3": "libmp3lame", ".wav": "pcm_s16le", ".aac": "aac", ".m4a": "aac", ".wma": "wmav2"}
_BITS_A_CHANNEL = 24_000  # a second; four hours of stereo then fit the Cup's 100 MB
_LAME_EFFORT = "7"  # of 0 (slowest) to 9: several times faster than the default, and a receiver's audio is narrow


def write_audio(path: Path, blocks: Iterable[Samples], rate_hz: int) -> None:
    """Write consecutive blocks, shaped (1 or 2 channels, samples), in the format that the suffix names."""
    blocks = iter(blocks)
    first = next(blocks)
    layout = "mono" if len(first) == 1 else "stereo"
    with av.open(f"file:{path}", "w", options={"fflags": "+bitexact"}) as container:
        stream = container.add_stream(_CODECS[path.suffix.lower()], rate_hz, {"compression_level": _LAME_EFFORT})
        assert isinstance(stream, av.AudioStream)
        stream.layout, stream.bit_rate = layout, _BITS_A_CHANNEL * len(first)
        written = 0
        for block in itertools.chain([first], blocks):
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(block.clip(-1, 1), np.float32), "fltp", layout)
            frame.rate, frame.pts = rate_hz, written
            written += frame.samples
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))

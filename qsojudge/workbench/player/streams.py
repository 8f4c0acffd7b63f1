"""Any stretch of any recording, as sound that a browser can play and seek in, straight from the entrant's file."""

import io
import struct
import threading
import time
from collections import OrderedDict, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from audio_check.recording import RATE_HZ, Recording, RecordingError, Samples, StretchReader
from audio_check.spectrogram import paint, shades_of
from qsojudge.workbench.results.freshness import Stamp, stamp_of

BOTH_CHANNELS = 2
"""In place of a channel's number: the two mixed. A station may have the receiver on one, the sidetone on the other."""
_SAMPLE_BYTES = 2
_BLOCK_S = 10  # decoded in a few hundredths of a second
_BLOCK_SAMPLES = _BLOCK_S * RATE_HZ
_KEPT_BLOCKS = 60  # of one file: the widest view, and what a browser reads ahead
_LEAD_S = 1  # the player starts this long before a QSO
_PICTURE_WIDTH = 2000  # columns: about one for each dot of a laptop's screen
_OPEN_FILES = 8
# FFmpeg keeps thinning out its index of an MP3, so a seek far behind the furthest one decodes hours of sound. Within
# an hour of it, it decodes seconds. So each hour of a file has a reader of its own.
_SPAN_S = 3600
# A first seek reads through about nine hours of MP3 in a second. Up to this far, that is not worth doing beforehand.
_QUICKLY_REACHED_S = 2 * 3600
# Windows lets nobody move or replace a file that is open.
_CLOSE_AFTER_S = 300


class _Span:
    """Reads one hour of a recording."""

    def __init__(self, recording: Recording) -> None:
        self.lock = threading.Lock()
        self._recording = recording
        self._resources = ExitStack()
        self._reader: StretchReader | None = None

    def read(self, start_s: float) -> Samples:
        self._reader = self._reader or self._resources.enter_context(StretchReader(self._recording))
        return self._reader.read(start_s, start_s + _BLOCK_S, RATE_HZ)

    def close(self) -> None:
        with self.lock:
            self._resources.close()
            self._reader = None


class Stream:
    """One open recording."""

    def __init__(self, path: Path) -> None:
        self.recording = Recording(path)
        self.used_s = time.monotonic()
        self._spans: defaultdict[int, _Span] = defaultdict(lambda: _Span(self.recording))
        self._blocks: OrderedDict[int, Samples] = OrderedDict()
        self._lock = threading.Lock()

    def stretch(self, start_s: float, end_s: float) -> Samples:
        return self._samples(round(start_s * RATE_HZ), round(end_s * RATE_HZ))

    def picture(self, start_s: float, end_s: float, top_hz: int) -> bytes:
        """A PNG with the channels one above another. Time spans its width, and 0 Hz is below."""
        samples, png = self.stretch(start_s, end_s), io.BytesIO()
        shades = shades_of(samples, max(1, samples.shape[1] // _PICTURE_WIDTH), top_hz)
        paint(np.vstack(list(shades))).save(png, "PNG", compress_level=1)
        return png.getvalue()

    def wave_part(self, channel: int, duration_s: float, first: int, last: int | None) -> tuple[bytes, int]:
        """Some bytes of a mono WAV file that is never written, from `first` on, and that file's size.

        They end with their block at the latest: a browser asks for more when it wants more.
        """
        sound_bytes = round(duration_s * RATE_HZ) * _SAMPLE_BYTES
        header = _wave_header(sound_bytes)
        size = len(header) + sound_bytes
        block = max(0, first - len(header)) // _SAMPLE_BYTES // _BLOCK_SAMPLES
        channels = self._block(block)
        sound = channels[channel] if channel < len(channels) else channels.mean(axis=0)
        data = (sound.clip(-1, 1) * np.iinfo(np.int16).max).astype("<i2").tobytes()
        data, origin = (data, len(header) + block * len(data)) if block else (header + data, 0)
        return data[first - origin : max(0, (size if last is None else min(size, last + 1)) - origin)], size

    def close(self) -> None:
        for span in list(self._spans.values()):
            span.close()

    def _samples(self, first: int, end: int) -> Samples:
        numbers = range(first // _BLOCK_SAMPLES, max(first, end - 1) // _BLOCK_SAMPLES + 1)
        origin = numbers.start * _BLOCK_SAMPLES
        return np.hstack([self._block(number) for number in numbers])[:, first - origin : end - origin]

    def _block(self, number: int) -> Samples:
        # What is decoded already does not wait for a slow seek elsewhere in the file.
        if (block := self._blocks.get(number)) is not None:
            return block
        with self._lock:
            span = self._spans[number * _BLOCK_S // _SPAN_S]
        with span.lock:
            if (block := self._blocks.get(number)) is None:
                block = span.read(number * _BLOCK_S)
                with self._lock:
                    self._blocks[number] = block
                    if len(self._blocks) > _KEPT_BLOCKS:
                        self._blocks.popitem(last=False)
            return block


class Streams:
    """Keeps the recordings in use open, because the first seek into a long MP3 reads all that comes before it."""

    def __init__(self) -> None:
        self._open: OrderedDict[Stamp, Stream] = OrderedDict()
        self._lock = threading.Lock()
        self._prefetcher = ThreadPoolExecutor(2)  # one for each side of a QSO
        self._indexer = ThreadPoolExecutor(1)

    def get(self, path: Path) -> Stream:
        """Raises RecordingError for a file that cannot be played."""
        stamp = stamp_of([path])
        with self._lock:
            stream = self._open[stamp] = self._open.get(stamp) or Stream(path)
            self._open.move_to_end(stamp)
            stream.used_s = time.monotonic()
            if len(self._open) > _OPEN_FILES:
                self._open.popitem(last=False)[1].close()
        return stream

    def prefetch(self, path: Path, time_s: float) -> None:
        """Decodes the sound at that time in the background, while the page is on its way."""
        self._prefetcher.submit(self._prefetch, path, max(0.0, time_s - _LEAD_S))
        self._prefetcher.submit(self._prefetch, path, 0)  # a browser reads the start first

    def prefetch_hours(self, path: Path, duration_s: float) -> None:
        """Makes the slow first seeks in the background, the slowest first, while the judge reads a list of QSOs."""
        for start_s in reversed(range(_QUICKLY_REACHED_S, int(duration_s), _SPAN_S)):
            self._indexer.submit(self._prefetch, path, min(duration_s, start_s + _SPAN_S - 1))

    def _prefetch(self, path: Path, time_s: float) -> None:
        with suppress(RecordingError):  # the player will say why
            self.get(path).stretch(time_s, time_s)

    def close(self, unused_for_s: float = 0) -> None:
        if not unused_for_s:  # or a seek that is still waiting would open its file again
            indexer, self._indexer = self._indexer, ThreadPoolExecutor(1)
            indexer.shutdown(cancel_futures=True)
        with self._lock:
            for stamp, stream in list(self._open.items()):
                if time.monotonic() - stream.used_s >= unused_for_s:
                    self._open.pop(stamp).close()

    def close_idle(self) -> None:
        self.close(_CLOSE_AFTER_S)


def _wave_header(sound_bytes: int) -> bytes:
    pcm_mono = struct.pack("<HHIIHH", 1, 1, RATE_HZ, RATE_HZ * _SAMPLE_BYTES, _SAMPLE_BYTES, 8 * _SAMPLE_BYTES)
    chunks = b"WAVEfmt " + struct.pack("<I", len(pcm_mono)) + pcm_mono + b"data" + struct.pack("<I", sound_bytes)
    return b"RIFF" + struct.pack("<I", len(chunks) + sound_bytes) + chunks

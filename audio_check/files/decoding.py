"""Decoding one part of an audio file with FFmpeg."""

import io
import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import av
import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray

from audio_check.files.lengths import Part

Samples = NDArray[np.float32]
"""Sound from -1 to 1, shaped (channels, samples)."""
Packet: TypeAlias = "av.Packet[Any]"

_BLOCK_S = 20  # long enough to hide the cost of a Python call, short enough to stay in the processor's cache
_MIN_BIT_RATE = 8000  # the lowest that MP3 has
# Playlists and the like are left out: an entrant's file must never make the program open another file or a URL.
_CONTAINERS = "mp3,aac,mov,asf,wav,w64,flac,ogg,matroska,aiff,caf"


class Track(NamedTuple):
    """One sound track of an open file."""

    container: InputContainer
    stream: av.AudioStream


class _Slice(io.RawIOBase):
    """Some of a file's bytes, as a file."""

    def __init__(self, file: io.BufferedReader, part: Part) -> None:
        self._file, self._part = file, part
        file.seek(part.start)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        left = max(0, self._part.end - self._file.tell())
        return self._file.read(left if size < 0 else min(size, left))

    def tell(self) -> int:
        return self._file.tell() - self._part.start

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = (self._part.start, self._file.tell(), self._part.end)[whence]
        return self._file.seek(min(max(origin + offset, self._part.start), self._part.end)) - self._part.start


@contextmanager
def opened(path: Path, part: Part) -> Iterator[InputContainer]:
    options = {"format_whitelist": _CONTAINERS} | ({"ignore_length": "1"} if part.overruns else {})
    with ExitStack() as stack:
        is_whole = not part.start and part.end >= path.stat().st_size
        source = f"file:{path}" if is_whole else _Slice(stack.enter_context(path.open("rb")), part)
        yield stack.enter_context(av.open(source, "r", options=options, metadata_errors="replace"))


def decode(
    track: Track, damage: list[tuple[float, float]], at_s: float = 0.0, read_ahead: Sequence[Packet] = ()
) -> Iterator[av.AudioFrame]:
    """Frames, with silence in place of the packets that will not decode; `damage` notes those, from `at_s` on."""
    byte_rate = max(track.stream.bit_rate or track.container.bit_rate, _MIN_BIT_RATE) / 8
    has_begun, lost_bytes = False, 0
    for packet in itertools.chain(read_ahead, packets(track)):
        try:
            frames = packet.decode()
        except av.FFmpegError:
            lost_bytes += packet.size
            continue
        for frame in frames:
            assert isinstance(frame, av.AudioFrame)
            if lost_bytes and has_begun:  # before the first frame it is only a tag that FFmpeg does not know
                lost_s = lost_bytes / byte_rate
                damage.append((at_s, at_s + lost_s))
                yield from _silence(frame, lost_s)
                at_s += lost_s
            at_s, has_begun, lost_bytes = at_s + frame.samples / frame.rate, True, 0
            yield frame


def packets(track: Track) -> Iterator[Packet]:
    try:
        yield from track.container.demux(track.stream)
    except (av.FFmpegError, IndexError):  # the file ends here as far as anyone can read it
        return


def _silence(like: av.AudioFrame, duration_s: float) -> Iterator[av.AudioFrame]:
    for _ in range(round(duration_s * like.rate / like.samples)):
        frame = av.AudioFrame(like.format.name, like.layout.name, like.samples)
        frame.rate = like.rate
        for plane in frame.planes:
            plane.update(bytes(plane.buffer_size))
        yield frame


def convert(frames: Iterable[av.AudioFrame], channels: Sequence[int], rate_hz: int) -> Iterator[Samples]:
    """These channels, resampled in long blocks: frame by frame costs several times as much as the decoding itself."""
    frames = iter(frames)
    pending = next(frames, None)
    while pending is not None:  # files glued together may change their rate or channels midway
        queue, resampler = av.AudioFifo(), av.AudioResampler("fltp", rate=rate_hz)
        block_size = _BLOCK_S * pending.rate
        run, pending = itertools.chain([pending], frames), None
        for frame in run:
            frame.pts = None
            try:
                queue.write(frame)
            except ValueError:
                pending = frame
                break
            if queue.samples >= block_size:
                yield from _arrays(resampler.resample(queue.read()), channels)
        if queue.samples:
            yield from _arrays(resampler.resample(queue.read()) + resampler.resample(None), channels)


def _arrays(frames: Iterable[av.AudioFrame], channels: Sequence[int]) -> Iterator[Samples]:
    for frame in frames:
        # A mono part of a stereo file has its one channel twice.
        block = frame.to_ndarray().take(channels, axis=0, mode="clip").astype(np.float32, copy=False)
        if not np.isfinite(block).all():
            block = np.nan_to_num(block, posinf=0, neginf=0)
        yield block

"""Audio files: what they are, and their samples, streamed or by the stretch."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

import av
import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray

from log_check.problems import JudgingError, error

Samples = NDArray[np.float32]
"""Sound from -1 to 1, shaped (channels, samples)."""

MAX_HOURS = 50  # the longest contests last 48 hours
MIN_RATE_HZ = 4000  # below this even a CW note may not fit
_BLOCK_S = 20  # long enough to hide the cost of a Python call, short enough to stay in the processor's cache
_SHORTFALL_S = 2.0  # encoder padding makes a sound file differ from its header by less than this
_SEEK_BACK_S = 1.0  # MP3, AAC and WMA frames lean on the ones before them
_MIN_BIT_RATE = 8000  # the lowest that MP3 has
_MAX_CHANNELS = 8
_SAME_SOUND = 0.997  # correlation; a sidetone fed to both channels gives less, as long as the receivers differ
_SILENCE = 5e-5  # under two steps of a 16-bit sample
# Playlists and the like are left out: an entrant's file must never make the program open another file or a URL.
_CONTAINERS = "mp3,aac,mov,asf,wav,w64,flac,ogg,matroska,aiff,caf"
_FORMATS = {"mp3": "mp3", "aac": "aac", "wma": "wma", "pcm": "wav", "adpcm": "wav", "gsm": "wav"}


class RecordingError(JudgingError):
    """A file that cannot be listened to."""

    def __init__(self, name: str, en: str, ru: str) -> None:
        super().__init__(error(name, 0, en, ru))


class Recording:
    """One audio file. Raises RecordingError, with the cause, if it is not one.

    Headers can be wrong, so `duration_s` and `damage` are final only after one whole pass of `blocks`.
    """

    def __init__(self, path: Path, name: str | None = None) -> None:
        self.path = path
        self.name = name or path.name
        with self._open() as container:
            self.size_bytes = path.stat().st_size
            stream = container.streams.audio[0]
            codec = stream.codec_context.name
            self.format = next((kind for start, kind in _FORMATS.items() if codec.startswith(start)), codec)
            self.channels = min(stream.channels, 2)  # the rules know two radios at most
            self.sample_rate_hz: int = stream.rate
            self.duration_s = (container.duration or 0) / av.time_base
            self._promised_s = self._promised_duration_s(container)
        self.damage: tuple[tuple[float, float], ...] = ()  # start and end of each stretch that could not be decoded
        self.measured = False
        self._energy = np.zeros((self.channels, self.channels))  # the products of the channels, summed so far
        self._samples = 0
        self._refuse_if_too_long(self.duration_s)

    def blocks(self, rate_hz: int) -> Iterator[Samples]:
        """The whole file in consecutive blocks of any length. Sound that is lost comes as silence."""
        damage: list[tuple[float, float]] = []
        done_s = 0.0
        self._energy[:], self._samples = 0, 0
        with self._open() as container:
            for block in _convert(_decode(container, damage), self.channels, rate_hz):
                done_s += block.shape[1] / rate_hz
                self._refuse_if_too_long(done_s)
                self._energy += [[one @ other for other in block] for one in block]
                self._samples += block.shape[1]
                yield block
        if not done_s:
            raise RecordingError(self.name, "the file holds no sound", "в файле нет звука")
        if self._promised_s > done_s + _SHORTFALL_S:
            damage.append((done_s, self._promised_s))
        self.duration_s, self.damage, self.measured = done_s, tuple(damage), True

    @property
    def is_mono(self) -> bool:
        """One channel, or two that have carried the same sound as far as the file was read."""
        if self.channels == 1:
            return True
        (left, shared), (_, right) = self._energy
        return bool(shared**2 > _SAME_SOUND**2 * left * right)

    @property
    def is_silent(self) -> bool:
        return self.measured and bool(self._energy.max() <= self._samples * _SILENCE**2)

    def measure(self) -> None:
        """Make `duration_s` and `damage` final."""
        if not self.measured:
            for _ in self.blocks(MIN_RATE_HZ):
                pass

    def _open(self) -> InputContainer:
        try:
            if not self.path.stat().st_size:
                raise RecordingError(self.name, "the file is empty", "файл пуст")
            container = av.open(
                f"file:{self.path}", options={"format_whitelist": _CONTAINERS}, metadata_errors="replace"
            )
        except (FileNotFoundError, PermissionError, IsADirectoryError) as cause:
            raise RecordingError(
                self.name, f"the file cannot be opened: {cause.strerror}", f"файл не открывается: {cause.strerror}"
            ) from cause
        except (av.FFmpegError, OSError) as cause:
            raise RecordingError(
                self.name,
                "this is not an MP3, AAC, WMA or WAV recording, or its header is damaged",
                "это не запись MP3, AAC, WMA или WAV, либо повреждён её заголовок",
            ) from cause
        if not _is_playable(container):
            container.close()
            raise RecordingError(
                self.name, "the file has no usable sound track", "в файле нет пригодной звуковой дорожки"
            )
        return container

    def _promised_duration_s(self, container: InputContainer) -> float:
        """The length that the header states; a file that ends sooner was cut short."""
        if container.format.name == "aac":  # a bare AAC stream has no header, only FFmpeg's rough guess
            return 0.0
        if container.format.name == "wav":  # FFmpeg hides a WAV header that promises more than there is
            with self.path.open("rb") as file:
                promised_s = self.duration_s * int.from_bytes(file.read(8)[4:], "little") / self.size_bytes
                file.seek(7)
                # A recorder that did not know the length writes the largest number that fits.
                return 0.0 if file.read(1) in (b"\x7f", b"\x80", b"\xff") else promised_s
        return self.duration_s

    def _refuse_if_too_long(self, duration_s: float) -> None:
        if duration_s > MAX_HOURS * 3600:
            raise RecordingError(
                self.name,
                f"the recording is longer than the limit of {MAX_HOURS} hours",
                f"запись длиннее предела в {MAX_HOURS} ч",
            )


class StretchReader:
    """Reads stretches of a recording by seeking. Keep one open for many: the first seek in an MP3 is the slow one."""

    def __init__(self, recording: Recording) -> None:
        self._channels = recording.channels
        self._container = recording._open()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._container.close()

    def read(self, start_s: float, end_s: float, rate_hz: int) -> Samples:
        """Exactly that stretch; whatever lies outside the file, or is damaged, comes as silence."""
        stretch = np.zeros((self._channels, max(0, round((end_s - start_s) * rate_hz))), np.float32)
        origin_s = _origin_s(self._container)
        try:
            self._container.seek(int(max(0.0, start_s + origin_s - _SEEK_BACK_S) * av.time_base))
        except av.FFmpegError:
            return stretch
        frames = itertools.takewhile(lambda frame: (frame.time or 0) < end_s + origin_s, _decode(self._container, []))
        if (first := next(frames, None)) is None:
            return stretch
        at = round(((first.time or 0) - origin_s - start_s) * rate_hz)
        for block in _convert(itertools.chain([first], frames), self._channels, rate_hz):
            part = block[:, max(0, -at) : max(0, stretch.shape[1] - at)]
            stretch[:, max(0, at) : max(0, at) + part.shape[1]] = part
            at += block.shape[1]
        return stretch


def _is_playable(container: InputContainer) -> bool:
    if not container.streams.audio or (stream := container.streams.audio[0]).codec_context is None:
        return False
    return 0 < stream.channels <= _MAX_CHANNELS and stream.rate >= MIN_RATE_HZ


def _origin_s(container: InputContainer) -> float:
    return (container.start_time or 0) / av.time_base


def _decode(container: InputContainer, damage: list[tuple[float, float]]) -> Iterator[av.AudioFrame]:
    """Frames, with silence in place of the packets that will not decode; those are noted in `damage`."""
    byte_rate = max(container.streams.audio[0].bit_rate or container.bit_rate, _MIN_BIT_RATE) / 8
    at_s, lost_bytes = 0.0, 0
    for packet in _packets(container):
        try:
            frames = packet.decode()
        except av.FFmpegError:
            lost_bytes += packet.size
            continue
        for frame in frames:
            assert isinstance(frame, av.AudioFrame)
            if lost_bytes and at_s:  # before the first frame it is only a tag that FFmpeg does not know
                lost_s = lost_bytes / byte_rate
                damage.append((at_s, at_s + lost_s))
                yield from _silence(frame, lost_s)
                at_s += lost_s
            at_s, lost_bytes = at_s + frame.samples / frame.rate, 0
            yield frame


def _packets(container: InputContainer) -> Iterator[av.Packet]:  # type: ignore[type-arg]
    try:
        yield from container.demux(container.streams.audio[0])
    except (av.FFmpegError, IndexError):  # the file ends here as far as anyone can read it
        return


def _silence(like: av.AudioFrame, duration_s: float) -> Iterator[av.AudioFrame]:
    for _ in range(round(duration_s * like.rate / like.samples)):
        frame = av.AudioFrame(like.format.name, like.layout.name, like.samples)
        frame.rate = like.rate
        for plane in frame.planes:
            plane.update(bytes(plane.buffer_size))
        yield frame


def _convert(frames: Iterable[av.AudioFrame], channels: int, rate_hz: int) -> Iterator[Samples]:
    """Resample in long blocks: frame by frame costs several times as much as the decoding itself."""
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


def _arrays(frames: Iterable[av.AudioFrame], channels: int) -> Iterator[Samples]:
    for frame in frames:
        block = np.nan_to_num(frame.to_ndarray()[:channels].astype(np.float32), copy=False, posinf=0, neginf=0)
        yield block if len(block) == channels else np.repeat(block, channels, axis=0)

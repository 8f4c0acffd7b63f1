"""Audio files: what they are, and their samples, streamed or by the stretch."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import av
import numpy as np

from audio_check.files.decoding import Samples as Samples
from audio_check.files.decoding import Track, convert, decode, opened
from audio_check.files.lengths import Part, find_parts
from audio_check.files.seeking import Seeker
from audio_check.files.sources import MIN_RATE_HZ as MIN_RATE_HZ
from audio_check.files.sources import Source, choose_source, is_playable
from log_check.problems import JudgingError, Text, error, tr

MAX_HOURS = 50  # the longest contests last 48 hours
RATE_HZ = 8000  # at which the check listens: it holds all that a receiver's filter passes
_SHORTFALL_S = 2.0  # encoder padding makes a sound file differ from its header by less than this
_SAME_SOUND = 0.997  # correlation; a sidetone fed to both channels gives less, as long as the receivers differ
_SILENCE = 5e-5  # under two steps of a 16-bit sample
_FORMATS = {"mp3": "mp3", "aac": "aac", "wma": "wma", "pcm": "wav", "adpcm": "wav", "gsm": "wav"}


class RecordingError(JudgingError):
    """A file that cannot be listened to."""

    def __init__(self, name: str, en: Text | str, ru: str = "") -> None:
        super().__init__(error(name, 0, en, ru))


class Recording:
    """One audio file. Raises RecordingError, with the cause, if it is not one.

    Headers can be wrong, so `duration_s` and `damage` are final only after one whole pass of `blocks`.
    """

    def __init__(self, path: Path, name: str | None = None) -> None:
        self.path = path
        self.name = name or path.name
        self._parts: list[Part] = []
        self.source = Source()
        self._lengths_s: list[float] = []  # of each part: as stated, until they are measured
        with ExitStack() as stack:
            container = self._open(stack, 0).container
            self.source = choose_source(container, self._parts[0])
            stream = container.streams.audio[self.source.track]
            self.size_bytes = path.stat().st_size
            codec = stream.codec_context.name
            self.format = next((kind for start, kind in _FORMATS.items() if codec.startswith(start)), codec)
            self.channels = len(self.source.channels)
            self.sample_rate_hz: int = stream.rate
        for track in self._tracks():
            self._lengths_s.append(Seeker(track).length_s(self._parts[len(self._lengths_s)]) if track else 0.0)
        self.duration_s = sum(self._lengths_s)
        self._promised_s = list(map(Part.promised_s, self._parts, self._lengths_s))
        self.damage: tuple[tuple[float, float], ...] = ()  # start and end of each stretch that could not be decoded
        self.measured = False
        self.watch: Callable[[Samples, int, float], None] | None = None  # gets each block, its rate and its time
        self._energy = np.zeros((self.channels, self.channels))  # the products of the channels, summed so far
        self._samples = 0
        if self.format == "wav":  # only there does the length follow from the size
            self._refuse_if_too_long(self.duration_s)

    def blocks(self, rate_hz: int) -> Iterator[Samples]:
        """The whole file in consecutive blocks of any length. Sound that is lost comes as silence."""
        damage: list[tuple[float, float]] = []
        done_s, lengths_s = 0.0, []
        self._energy[:], self._samples = 0, 0
        for part, promised_s, track in zip(self._parts, self._promised_s, self._tracks(), strict=True):
            start_s = done_s
            for block in convert(decode(track, damage, start_s), self.source.channels, rate_hz) if track else ():
                if self.watch and not self.measured:
                    self.watch(block, rate_hz, done_s)
                done_s += block.shape[1] / rate_hz
                self._refuse_if_too_long(done_s)
                self._energy += [[one @ other for other in block] for one in block]
                self._samples += block.shape[1]
                yield block
            lengths_s.append(done_s - start_s)
            is_short = promised_s > lengths_s[-1] + _SHORTFALL_S
            if is_short or part.is_unfinished or not track:
                damage.append((done_s, start_s + promised_s if is_short and part is self._parts[-1] else done_s))
        if not done_s:
            raise RecordingError(self.name, tr("the file holds no sound"))
        self.duration_s, self.damage, self.measured, self._lengths_s = done_s, tuple(damage), True, lengths_s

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

    def _tracks(self) -> Iterator[Track | None]:
        """Each part in turn. A later one that cannot be opened is None: the rest of the file is still worth hearing."""
        for index in range(len(self._parts)):
            with ExitStack() as stack:
                try:
                    track = self._open(stack, index)
                except RecordingError:
                    if not index:
                        raise
                    track = None
                yield track

    def _open(self, stack: ExitStack, index: int) -> Track:
        try:
            if not self.path.stat().st_size:
                raise RecordingError(self.name, tr("the file is empty"))
            self._parts = self._parts or find_parts(self.path)
            container = stack.enter_context(opened(self.path, self._parts[index]))
        except (FileNotFoundError, PermissionError, IsADirectoryError) as cause:
            raise RecordingError(self.name, tr("the file cannot be opened: %(cause)s", cause=cause.strerror)) from cause
        except (av.FFmpegError, OSError) as cause:
            raise RecordingError(
                self.name, tr("this is not an MP3, AAC, WMA or WAV recording, or its header is damaged")
            ) from cause
        streams = container.streams.audio
        if len(streams) <= self.source.track or not is_playable(stream := streams[self.source.track]):
            raise RecordingError(self.name, tr("the file has no usable sound track"))
        return Track(container, stream)

    def _refuse_if_too_long(self, duration_s: float) -> None:
        if duration_s > MAX_HOURS * 3600:
            raise RecordingError(
                self.name, tr("the recording is longer than the limit of %(limit)s hours", limit=MAX_HOURS)
            )


class StretchReader:
    """Reads stretches of a recording by seeking. Keep one open for many: the first seek in an MP3 is the slow one."""

    def __init__(self, recording: Recording) -> None:
        self._recording, self._stack = recording, ExitStack()
        self._seekers = {0: Seeker(recording._open(self._stack, 0))}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def read(self, start_s: float, end_s: float, rate_hz: int) -> Samples:
        """Exactly that stretch; whatever lies outside the file, or is damaged, comes as silence."""
        recording = self._recording
        stretch = np.zeros((recording.channels, max(0, round((end_s - start_s) * rate_hz))), np.float32)
        origins_s = [0.0, *itertools.accumulate(recording._lengths_s[:-1]), np.inf]
        for index, (origin_s, next_s) in enumerate(itertools.pairwise(origins_s)):
            if origin_s < end_s and start_s < next_s and origin_s < next_s:
                if index not in self._seekers:
                    self._seekers[index] = Seeker(recording._open(self._stack, index))
                lost = [
                    (at_s - origin_s, to_s - origin_s) for at_s, to_s in recording.damage if origin_s < at_s < next_s
                ]
                first_s, frames = self._seekers[index].frames(start_s - origin_s, end_s - origin_s, lost)
                at = round((origin_s + first_s - start_s) * rate_hz)
                for block in convert(frames, recording.source.channels, rate_hz):
                    part = block[:, max(0, -at) : max(0, stretch.shape[1] - at)]
                    stretch[:, max(0, at) : max(0, at) + part.shape[1]] = part
                    at += block.shape[1]
        return stretch

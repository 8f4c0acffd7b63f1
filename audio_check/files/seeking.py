"""Finding a time in one part of an audio file, such that it holds the sound that streaming has there."""

import itertools
from collections.abc import Iterator, Sequence

import av

from audio_check.files.decoding import Track, decode, packets
from audio_check.files.lengths import Part

_SEEK_BACK_S = 1.0  # MP3, AAC and WMA frames lean on the ones before them
_UNSTAMPED = ("mp3", "aac")  # their times are counted from the frames, so those after a damaged place are too early


class Seeker:
    def __init__(self, track: Track) -> None:
        self._track, (container, stream) = track, track
        packet = next(packets(track), None)
        first = next(decode(track, [], read_ahead=[packet] if packet else []), None)
        self._origin_s = (first.time or 0.0) if first else 0.0  # a decoder drops the encoder's lead-in
        # A WAV's packets are all alike, so their place tells their time. FFmpeg goes by the byte rate in the header,
        # which ADPCM encoders get wrong.
        self._first_byte, self._byte_rate, self._scale = 0, 0.0, 1.0
        if container.format.name == "wav" and packet and packet.duration and stream.bit_rate:
            self._first_byte, self._byte_rate = packet.pos or 0, stream.bit_rate / 8
            if stream.codec_context.name.startswith("adpcm") and first:
                self._scale = packet.size / (first.samples / first.rate) / self._byte_rate

    def length_s(self, part: Part) -> float:
        """Without decoding it."""
        if self._byte_rate and (part.overruns or part.held_share < 1 or not self._track.container.duration):
            return (part.end - part.start - self._first_byte) / self._byte_rate / self._scale
        return (self._track.container.duration or 0) / av.time_base

    def frames(
        self, start_s: float, end_s: float, lost: Sequence[tuple[float, float]]
    ) -> tuple[float, Iterator[av.AudioFrame]]:
        """Frames that cover these times, and when the first begins. `lost` is what streaming filled with silence."""
        container, scale = self._track.container, self._scale
        since_s = max(0.0, start_s - _SEEK_BACK_S)
        since_s = min(
            [since_s, *(max(0.0, at_s - _SEEK_BACK_S) for at_s, to_s in lost if at_s <= start_s and since_s <= to_s)]
        )
        lost_s = sum(to_s - at_s for at_s, to_s in lost if to_s < since_s) * (container.format.name in _UNSTAMPED)
        try:
            container.seek(int(max(0.0, (since_s - lost_s) * scale + self._origin_s) * av.time_base))
        except av.FFmpegError:
            return 0.0, iter(())
        frames = decode(self._track, [])
        if (first := next(frames, None)) is None:
            return 0.0, iter(())
        first_s = ((first.time or 0) - self._origin_s) / scale + lost_s
        return first_s, _lasting(itertools.chain([first], frames), end_s - first_s)


def _lasting(frames: Iterator[av.AudioFrame], length_s: float) -> Iterator[av.AudioFrame]:
    for frame in frames:
        if length_s <= 0:
            return
        length_s -= frame.samples / frame.rate
        yield frame

"""Which sound track of a file has the radio, and on which of its channels."""

import av
import numpy as np
from av.container import InputContainer
from msgspec import Struct

from audio_check.files.decoding import Samples, Track, convert
from audio_check.files.lengths import Part
from audio_check.files.seeking import Seeker

MIN_RATE_HZ = 4000  # below this even a CW note may not fit
_MAX_CHANNELS = 8  # 7.1 sound. A header that claims more is damaged
_PROBES, _PROBE_S = 16, 5  # spread over the file: a channel with only the sidetone is silent half of the time
_FRAME = 200  # samples, 50 ms
_UNUSED = 1e-4  # an input with nothing plugged in lies at least 40 dB below the loudest
_OWN_SHARE = 0.1  # of a channel's loudness, that follows no other's: with less it is a mix of those


class Source(Struct, frozen=True):
    track: int = 0
    channels: tuple[int, ...] = (0,)  # two at most, as the rules know no more radios
    has_others: bool = False  # with sound of their own, which is not heard

    @property
    def is_usual(self) -> bool:
        return not (self.track or self.has_others) and self.channels in ((0,), (0, 1))


def is_playable(stream: av.AudioStream) -> bool:
    return stream.codec_context is not None and 0 < stream.channels <= _MAX_CHANNELS and stream.rate >= MIN_RATE_HZ


def choose_source(container: InputContainer, part: Part) -> Source:
    """The first track with sound. A screen recorder writes several, and a sound card's unused inputs are silent."""
    streams = container.streams.audio
    if len(streams) == 1 and streams[0].channels <= 2:
        return Source(channels=tuple(range(streams[0].channels)))
    probes = {n: _probe(Track(container, each), part) for n, each in enumerate(streams) if is_playable(each)}
    sounds = {(track, channel): each for track, its in probes.items() for channel, each in enumerate(its)}
    least = _UNUSED * max(float(each @ each) for each in sounds.values())
    distinct: list[tuple[int, int]] = []
    for place, sound in sounds.items():
        known = np.array([sounds[each] for each in distinct]).reshape(-1, len(sound))
        rest = sound - np.linalg.lstsq(known.T, sound)[0] @ known
        distinct += [place] * bool(rest @ rest > max(least, _OWN_SHARE * (sound @ sound)))
    track, first = distinct[0] if distinct else (0, 0)
    channels = [channel for its, channel in distinct if its == track][:2]
    if len(channels) < 2:
        channels = [each for each in range(len(probes[track])) if each // 2 == first // 2]
    return Source(track, tuple(channels), any(its != track or each not in channels for its, each in distinct))


def _probe(track: Track, part: Part) -> Samples:
    """The loudness of each channel, frame by frame: two tracks are not in step to the sample."""
    track.container.seek(0)
    seeker, size = Seeker(track), _PROBE_S * MIN_RATE_HZ
    probes = np.zeros((track.stream.channels, _PROBES, size), np.float32)
    for index in range(_PROBES):
        at_s = index * seeker.length_s(part) / _PROBES
        first_s, frames = seeker.frames(at_s, at_s + _PROBE_S, ())
        if blocks := list(convert(frames, range(track.stream.channels), MIN_RATE_HZ)):
            sound = np.hstack(blocks)[:, max(0, round((at_s - first_s) * MIN_RATE_HZ)) :][:, :size]
            probes[:, index, : sound.shape[1]] = sound
    loudness: Samples = probes.reshape(len(probes), -1, _FRAME).std(2)
    return loudness

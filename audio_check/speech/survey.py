"""One pass over a recording, to list the transmissions on each channel."""

from collections.abc import Iterator

import numpy as np

from audio_check.listener import Progress
from audio_check.recording import Recording, Samples
from audio_check.speech.frames import RATE_HZ
from audio_check.speech.notes import Over
from audio_check.speech.transmissions import find_transmissions

_PIECE_S = 120
_OVERLAP_S = 20  # on either side of a piece: enough to measure the hiss and to finish a transmission
_SAME_TIME_S = 0.25


def survey(recording: Recording, progress: Progress) -> list[Over]:
    """In order of time. Speech that is on both channels is listed once."""
    overs = []
    for origin_s, first_s, samples in _pieces(recording):
        for channel, sound in enumerate(samples):
            overs += [
                Over(recording.name, channel, origin_s + start_s, origin_s + end_s, voiceprint)
                for start_s, end_s, voiceprint in find_transmissions(sound)
                if first_s <= origin_s + start_s < first_s + _PIECE_S
            ]
        progress(min(1.0, (first_s + _PIECE_S) / max(1.0, recording.duration_s)))
    return _without_echoes(sorted(overs, key=lambda over: (over.start_s, over.channel)))


def _pieces(recording: Recording) -> Iterator[tuple[int, int, Samples]]:
    """The time of each piece's first sample, the time from which the piece answers for the sound, and its samples."""
    held = np.zeros((recording.channels, 0), np.float32)
    origin_s = first_s = 0
    for block in recording.blocks(RATE_HZ):
        held = np.concatenate([held, block], axis=1)
        while held.shape[1] >= (size := (first_s + _PIECE_S + _OVERLAP_S - origin_s) * RATE_HZ):
            yield origin_s, first_s, held[:, :size]
            first_s += _PIECE_S
            held, origin_s = held[:, (first_s - _OVERLAP_S - origin_s) * RATE_HZ :], first_s - _OVERLAP_S
    for start_s in (first_s, first_s + _PIECE_S):
        if origin_s + held.shape[1] / RATE_HZ > start_s:
            yield origin_s, start_s, held


def _without_echoes(overs: list[Over]) -> list[Over]:
    """One stretch of speech must not confirm two QSOs. Of its two copies, the clearer is kept."""
    kept: list[Over] = []
    for over in overs:
        if kept and max(abs(kept[-1].start_s - over.start_s), abs(kept[-1].end_s - over.end_s)) < _SAME_TIME_S:
            kept[-1] = max(kept[-1], over, key=lambda copy: copy.sound.above_floor_db)
        else:
            kept.append(over)
    return kept

"""A long recording in overlapping chunks, so that it need not fit the memory."""

import math
from collections.abc import Iterator

import numpy as np
from msgspec import Struct

from audio_check.recording import Recording, Samples


class Chunk(Struct, frozen=True):
    origin_s: int  # of the first sample
    start_s: int  # of the time that it answers for; the rest of its sound is overlap
    end_s: float  # infinite for the last chunk
    samples: Samples  # one channel, where both carry the same sound


def chunks_of(recording: Recording, rate_hz: int, step_s: int, before_s: int, after_s: int) -> Iterator[Chunk]:
    blocks: list[Samples] = []
    origin_s = start_s = 0

    def chunk(end_s: float, samples: Samples) -> Chunk:
        return Chunk(origin_s, start_s, end_s, samples[: 1 if recording.is_mono else None])

    for block in recording.blocks(rate_hz):
        blocks.append(block)
        while sum(each.shape[1] for each in blocks) > (size := (start_s + step_s + after_s - origin_s) * rate_hz):
            samples = np.concatenate(blocks, axis=1)
            yield chunk(start_s + step_s, samples[:, :size])
            start_s += step_s
            blocks, origin_s = [samples[:, (start_s - before_s - origin_s) * rate_hz :]], start_s - before_s
    yield chunk(math.inf, np.concatenate(blocks, axis=1))

"""Sound that occurs twice in a file, as it does when a QSO is pasted in.

A keyer repeats its messages exactly, so equal text proves nothing. The noise between the marks never repeats.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from audio_check.cw.filters import Floats
from audio_check.cw.tape import Tape
from audio_check.cw.transmissions import Transmission
from audio_check.recording import Recording, StretchReader
from log_check.audio_records import Finding, format_position
from log_check.problems import both

_RATE_HZ = 8000
_MIN_LETTERS = 4
# A copy, even one encoded again, measures the same within these.
_PITCH_HZ, _LEVEL_DB, _LENGTH_S, _LAG_S = 1.0, 0.5, 0.03, 0.03
_MAX_ALIKE = 12  # more of one text from one voice is a neighbour's CQ
_MAX_TRIALS, _MAX_LONE_TRIALS = 60, 5  # a pasted QSO brings several transmissions; a lone pair is seldom one
_FRAME = 160  # samples, 20 ms
_QUIET_SHARE = 0.2  # of a transmission's frames: those in its longer gaps
_NO_NOISE = 1e-5  # of the marks' power; below it the gaps hold only the codec's errors, which do repeat
_SAME_NOISE = 0.75  # correlation. Unrelated noise stays under 0.4, and a copy encoded twice at 16 kbit/s over 0.85


def repeated_audio(tape: Tape, recording: Recording) -> Iterator[Finding]:
    suspects = _suspects(tape)
    if not suspects:
        return
    with StretchReader(recording) as reader:
        copies = [pairs for pairs in suspects if _share_noise(reader, *max(pairs, key=_length_s))]
    for pairs in sorted(copies, key=lambda pairs: min(copy.start_s for _, copy in pairs)):
        source = format_position(min(original.start_s for original, _ in pairs))
        yield Finding(
            kind="repeated-audio",
            message=both(
                f"This sound, noise and all, repeats the recording at {source}: it may have been edited.",
                f"Этот участок вместе с шумом повторяет запись в {source}: возможен монтаж.",
            ),
            file=tape.file,
            start_s=min(copy.start_s for _, copy in pairs),
            end_s=max(copy.end_s for _, copy in pairs),
        )


def _length_s(pair: tuple[Transmission, Transmission]) -> float:
    return pair[0].end_s - pair[0].start_s


def _suspects(tape: Tape) -> list[list[tuple[Transmission, Transmission]]]:
    """Pairs of received transmissions that measure the same, grouped by the time between them; large groups first."""
    by_text = defaultdict(list)
    for each in tape.during(0, tape.duration_s):
        if not each.own and len(each.text) >= _MIN_LETTERS:
            by_text[each.channel, each.text, round(each.pitch_hz / 20)].append(each)
    pairs = [
        (one, other)
        for alike in by_text.values()
        if len(alike) <= _MAX_ALIKE
        for one, other in combinations(alike, 2)
        if abs(one.pitch_hz - other.pitch_hz) < _PITCH_HZ
        and abs(one.level_db - other.level_db) < _LEVEL_DB
        and abs(one.end_s - one.start_s - other.end_s + other.start_s) < _LENGTH_S
    ]
    groups: list[list[tuple[Transmission, Transmission]]] = []
    last_lag_s = -np.inf
    for one, other in sorted(pairs, key=lambda pair: pair[1].start_s - pair[0].start_s):
        if other.start_s - one.start_s - last_lag_s > _LAG_S:
            groups.append([])
        groups[-1].append((one, other))
        last_lag_s = other.start_s - one.start_s
    lone = sorted((group for group in groups if len(group) == 1), key=lambda group: -_length_s(group[0]))
    several = sorted((group for group in groups if len(group) > 1), key=len, reverse=True)
    return several[:_MAX_TRIALS] + lone[:_MAX_LONE_TRIALS]


def _share_noise(reader: StretchReader, original: Transmission, copy: Transmission) -> bool:
    length_s = min(original.end_s - original.start_s, 5.0)
    first = reader.read(original.start_s, original.start_s + length_s, _RATE_HZ)[original.channel]
    second = reader.read(copy.start_s - 2 * _LAG_S, copy.start_s + length_s + 2 * _LAG_S, _RATE_HZ)[copy.channel]
    frames = first[: len(first) // _FRAME * _FRAME].reshape(-1, _FRAME)
    powers = (frames**2).mean(1)
    quiet = np.argsort(powers)[: max(1, round(_QUIET_SHARE * len(powers)))]
    if np.median(powers[quiet]) <= _NO_NOISE * powers.max():
        return False
    shifts = len(second) - len(first)
    likeness = np.mean([_likeness(frames[n], second[n * _FRAME : (n + 1) * _FRAME + shifts]) for n in quiet], axis=0)
    return bool(likeness.max() > _SAME_NOISE)


def _likeness(frame: Floats, around: Floats) -> Floats:
    """The correlation of a frame with a longer stretch, at each shift."""
    energies = np.convolve(around**2, np.ones(len(frame), np.float32), "valid") * (frame @ frame)
    likeness: Floats = np.correlate(around, frame) / np.sqrt(energies + 1e-24)
    return likeness

"""Sound that occurs twice, in one file or in two, as it does when a QSO is pasted in or a file is sent again.

A keyer repeats its messages exactly, so equal text proves nothing. The noise between the marks never repeats, and nor
does a long run of different messages at just the same intervals.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import cache
from itertools import combinations, pairwise

import numpy as np
from msgspec import Struct

from audio_check.arrays import Floats
from audio_check.clock import Clock
from audio_check.recording import RATE_HZ, Recording, StretchReader
from log_check.audio_records import Finding, format_position
from log_check.problems import tr

_MIN_LETTERS = 4  # shorter texts, such as TU, recur too often to be worth a comparison
_SEEK_S = 0.2  # by which a seek in WMA may miss
_MAX_ALIKE = 12  # more of one text from one voice is a neighbour's CQ
_MAX_TRIALS, _MAX_LONE_TRIALS = 60, 5  # a pasted QSO brings several transmissions; a lone pair is seldom one
_SURE_TEXTS = 8  # different messages at one lag, which need no look at the noise
_APART_S = 120.0  # between two messages of one copied stretch
_MARGIN_S = 30.0  # of a copy beyond the first and last received signals that show it
_OVERLAP_S = 90.0  # a recorder may begin each file with so much of the one before
_FRAME = 160  # samples, 20 ms
_QUIET_SHARE = 0.2  # of a transmission's frames: those in its longer gaps
_NO_NOISE = 1e-5  # of the marks' power; below it the gaps hold only the codec's errors, which do repeat
_SAME_NOISE = 0.75  # correlation. Unrelated noise stays under 0.4, and a copy encoded twice at 16 kbit/s over 0.85


class Passage(Struct, frozen=True):
    """A received transmission."""

    file: str
    channel: int
    start_s: float
    end_s: float
    text: str
    pitch: float  # in any unit, of which a copy differs by less than one

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


class Copy(Struct, frozen=True):
    file: str
    start_s: float
    end_s: float
    source: str  # the file of the original
    lag_s: float  # the time in the copy less that in the original

    def may_hold(self, time_s: float) -> bool:
        return self.start_s - _MARGIN_S < time_s < self.end_s + _MARGIN_S


class _Pair(Struct, frozen=True):
    source: str
    file: str
    lag_s: float
    original: Passage
    copy: Passage


def find_copies(passages: Iterable[Passage], tolerance_s: float, recordings: Sequence[Recording]) -> list[Copy]:
    """A copy, even one encoded again, is timed the same within the tolerance."""
    by_name = {recording.name: recording for recording in recordings}
    copies = []
    with ExitStack() as stack:
        reader = cache(lambda file: stack.enter_context(StretchReader(by_name[file])))
        for pairs in _suspects(passages, tolerance_s, len(recordings)):
            best = max(pairs, key=lambda pair: pair.copy.duration_s)
            is_sure = len({pair.copy.text for pair in pairs}) >= _SURE_TEXTS
            if is_sure or _share_noise(reader(best.source), best.original, reader(best.file), best.copy):
                copies.append(Copy(best.file, pairs[0].copy.start_s, pairs[-1].copy.end_s, best.source, best.lag_s))
    return sorted(copies, key=lambda copy: (copy.file, copy.start_s))


def copy_findings(copies: Sequence[Copy], clock: Clock) -> Iterator[Finding]:
    for copy in copies:
        if not _is_overlap(copy, clock):
            at = format_position(copy.start_s - copy.lag_s)
            where = (
                tr("repeats the recording") if copy.source == copy.file else tr("repeats %(file)s", file=copy.source)
            )
            message = tr(
                "This sound, noise and all, %(where)s at %(at)s. It confirms each QSO once; it may have been edited.",
                where=where,
                at=at,
            )
            yield Finding(
                kind="repeated-audio", message=message, file=copy.file, start_s=copy.start_s, end_s=copy.end_s
            )


def _is_overlap(copy: Copy, clock: Clock) -> bool:
    """Whether it is only the seam of two files that follow each other."""
    if copy.source == copy.file or copy.end_s - copy.start_s > _OVERLAP_S:
        return False
    ours, theirs = clock.segments.get(copy.file, ()), clock.segments.get(copy.source, ())
    return any(
        abs(one.log_s(copy.start_s) - other.log_s(copy.start_s - copy.lag_s)) < _OVERLAP_S
        for one in ours
        for other in theirs
    )


def _suspects(passages: Iterable[Passage], tolerance_s: float, files: int) -> list[list[_Pair]]:
    """Pairs of passages that measure the same, grouped by the time between them; large groups first."""
    by_text = defaultdict(list)
    for each in passages:
        if len(each.text) >= _MIN_LETTERS:
            by_text[each.text, round(each.pitch / 20)].append(each)
    pairs = [
        _Pair(one.file, other.file, other.start_s - one.start_s, one, other)
        for alike in by_text.values()
        if len(alike) <= _MAX_ALIKE
        for one, other in combinations(alike, 2)
        if abs(one.pitch - other.pitch) < 1
        and abs(one.duration_s - other.duration_s) < tolerance_s
        and (one.file != other.file or other.start_s > one.end_s)
    ]
    pairs.sort(key=lambda pair: (pair.source, pair.file, pair.lag_s))
    groups = []
    for lagging in _runs(
        pairs, [(a.source, a.file) != (b.source, b.file) or b.lag_s - a.lag_s > tolerance_s for a, b in pairwise(pairs)]
    ):
        lagging.sort(key=lambda pair: pair.copy.start_s)
        groups += _runs(lagging, [b.copy.start_s - a.copy.end_s > _APART_S for a, b in pairwise(lagging)])
    lone = sorted((group for group in groups if len(group) == 1), key=lambda group: -group[0].copy.duration_s)
    several = sorted((group for group in groups if len(group) > 1), key=len, reverse=True)
    return several[: _MAX_TRIALS + 2 * files] + lone[: _MAX_LONE_TRIALS + files - 1]


def _runs(pairs: list[_Pair], breaks: Sequence[bool]) -> list[list[_Pair]]:
    bounds = [0, *(place for place, is_break in enumerate(breaks, 1) if is_break), len(pairs)]
    return [pairs[first:end] for first, end in pairwise(bounds) if end > first]


def _share_noise(source: StretchReader, original: Passage, reader: StretchReader, copy: Passage) -> bool:
    length_s = min(original.duration_s, 5.0)
    first = source.read(original.start_s, original.start_s + length_s, RATE_HZ)[original.channel]
    second = reader.read(copy.start_s - _SEEK_S, copy.start_s + length_s + _SEEK_S, RATE_HZ)[copy.channel]
    frames = first[: len(first) // _FRAME * _FRAME].reshape(-1, _FRAME)
    powers = (frames**2).mean(1)
    quiet = np.argsort(powers)[: max(1, round(_QUIET_SHARE * len(powers)))]
    if np.median(powers[quiet]) <= _NO_NOISE * powers.max():
        return False
    shifts = len(second) - len(first)
    likeness = np.mean([_likeness(frames[n], second[n * _FRAME : (n + 1) * _FRAME + shifts]) for n in quiet], axis=0)
    # Hum or a steady carrier agrees with itself at many shifts, and noise at one alone.
    elsewhere = likeness[abs(np.arange(len(likeness)) - likeness.argmax()) > _FRAME // 2].max(initial=0)
    return bool(likeness.max() > max(_SAME_NOISE, (1 + elsewhere) / 2))


def _likeness(frame: Floats, around: Floats) -> Floats:
    """The correlation of a frame with a longer stretch, at each shift."""
    energies = np.convolve(around**2, np.ones(len(frame), np.float32), "valid") * (frame @ frame)
    likeness: Floats = np.correlate(around, frame) / np.sqrt(energies + 1e-24)
    return likeness

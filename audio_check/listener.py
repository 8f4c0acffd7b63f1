"""What the check asks of whoever listens to one mode."""

from collections.abc import Callable, Sequence
from typing import Protocol

from msgspec import Struct

from audio_check.clock import Clock, Sighting
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from log_check.audio_records import AudioQso, AudioTerms, Finding
from log_check.problems import Problem
from log_check.records import Qso

Progress = Callable[[float], None]
"""Is told the share of a step that is done, from 0 to 1."""


class Hearing(Struct, frozen=True):
    """A listener's answer. A QSO with no window on the clock is left out, and the check says why it has none."""

    verdicts: tuple[AudioQso, ...]
    findings: tuple[Finding, ...] = ()
    problems: tuple[Problem, ...] = ()


class Listener(Protocol):
    """Listeners sight in turn, CW first; one clock is fitted to all their sightings; then each judges its claims."""

    def __init__(
        self, qsos: Sequence[Qso], recordings: Sequence[Recording], terms: AudioTerms, options: ListenOptions
    ) -> None:
        """`qsos` are the claims in this listener's mode. Every recording has been opened without fault."""

    def sight(self, clock: Clock, progress: Progress) -> Sequence[Sighting]:
        """Find enough of the claims to time the files. `clock` is what the earlier listeners could tell."""

    def judge(self, clock: Clock, progress: Progress) -> Hearing:
        """Give the verdicts. Only a QSO whose windows are all whole can be missing."""


def part_of(progress: Progress, start: float, share: float) -> Progress:
    """The progress of a step that makes up `share` of the work, from `start` on."""
    return lambda done: progress(start + share * done)

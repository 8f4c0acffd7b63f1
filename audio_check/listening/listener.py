"""What the check asks of whoever listens to one mode."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol

from msgspec import Struct

from audio_check.clock import Clock, Sighting
from audio_check.decision.observations import Observations, Pairing
from audio_check.listening.breaches import Emission
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from log_check.audio_records import AudioQso, AudioTerms, Finding
from log_check.problems import Problem
from log_check.records import Qso

Progress = Callable[[float], None]
"""Is told the share of a step that is done, from 0 to 1."""


class Hearing(Struct, frozen=True):
    """A listener's answer. A QSO with no window on the clock is left out, and the check says why it has none."""

    observations: Observations | None = None
    verdicts: tuple[AudioQso, ...] = ()  # on the QSOs that it does not observe
    problems: tuple[Problem, ...] = ()
    signers: Mapping[str, str] = {}  # the call of each file that is another station's recording
    emissions: Sequence[Emission] = ()


class Listener(Protocol):
    """Listeners sight in turn, CW first; one clock is fitted to all their sightings; then each observes its claims."""

    def __init__(
        self, qsos: Sequence[Qso], recordings: Sequence[Recording], terms: AudioTerms, options: ListenOptions
    ) -> None:
        """`qsos` are the claims in this listener's mode. Every recording has been opened without fault."""

    def sight(self, clock: Clock, progress: Progress) -> Sequence[Sighting]:
        """Find enough of the claims to time the files. `clock` is what the earlier listeners could tell."""

    def observe(self, clock: Clock, progress: Progress) -> Hearing:
        """Try each claim against what is on the tape at its time."""

    def findings(self, confirmed: Sequence[Pairing], clock: Clock) -> Iterable[Finding]:
        """`confirmed` are the QSOs that were found, in every mode."""


def part_of(progress: Progress, start: float, share: float) -> Progress:
    """The progress of a step that makes up `share` of the work, from `start` on."""
    return lambda done: progress(start + share * done)

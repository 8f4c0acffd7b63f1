"""The phone side of the check. Importing this module does not import torch."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from msgspec.structs import replace

from audio_check.clock import Clock, Sighting
from audio_check.decision.gathering import observe_claims, sightings_in
from audio_check.decision.observations import Pairing
from audio_check.editing.repeats import Copy, Passage, copy_findings, find_copies
from audio_check.listening.breaches import wrong_station
from audio_check.listening.listener import Hearing, Progress, part_of
from audio_check.options import ListenOptions
from audio_check.outcome import unplaced
from audio_check.recording import Recording
from audio_check.speech.qso.breaches import emissions, foreign_signings, speaking_findings
from audio_check.speech.qso.claims import Claims
from audio_check.speech.qso.search import Search
from audio_check.speech.qso.tape import Tape, Turn
from audio_check.speech.qso.transcript import as_turns
from audio_check.speech.recognition.utterances import Over, Reading
from audio_check.speech.whisper.checkpoints import obtain_model
from audio_check.speech.words.calls import as_text
from audio_check.speech.words.phrases import is_heard
from log_check.audio_records import AudioQso, AudioTerms, Finding, HeardTurn
from log_check.problems import JudgingError, both
from log_check.records import Qso

if TYPE_CHECKING:
    from audio_check.speech.recognition.recogniser import Ear

MODE = "phone"
_HEARING_SHARE = 0.85  # of the time; only the progress bar depends on it
_COPY_S = 0.15

_NO_MODEL = both(
    "Phone QSOs were not listened to: there is no speech model.",
    "Телефонные связи не прослушаны: нет модели распознавания речи.",
)


class SpeechListener:
    """An audio_check.listener.Listener."""

    def __init__(
        self, qsos: Sequence[Qso], recordings: Sequence[Recording], terms: AudioTerms, options: ListenOptions
    ) -> None:
        self.claims = Claims(qsos, terms.exchange)
        self._recordings, self._terms, self._options = recordings, terms, options
        self._searches: dict[str, Search] = {}
        self._signers: dict[str, tuple[str, Turn]] = {}  # of the files that are another station's
        self._copies: list[Copy] = []
        self._fault: JudgingError | None = None

    def take(self, recording: Recording, readings: Mapping[Over, Reading]) -> None:
        """Accept a file that has been read."""
        self._searches[recording.name] = Search(Tape(recording.name, recording.duration_s, readings, self.claims))

    def sight(self, clock: Clock, progress: Progress) -> Sequence[Sighting]:
        try:
            self._read(self._open_ear(), progress)
        except JudgingError as fault:
            self._fault = fault
        searches = self._searches
        passages = (passage for search in searches.values() for passage in _passages(search.tape))
        self._copies = find_copies(passages, _COPY_S, self._recordings)
        for copy in self._copies:
            searches[copy.file].mark_copies(copy, searches[copy.source])
        sightings: list[Sighting] = []
        for file, search in searches.items():
            if not clock.is_timed(file) and (signer := foreign_signings(search, search.anywhere())):
                self._signers[file] = signer
            else:
                sightings += sightings_in(MODE, search)
        return sightings

    def observe(self, clock: Clock, progress: Progress) -> Hearing:
        if self._fault:
            verdicts = tuple(_not_listened_to(qso, clock) for qso in self.claims.of)
            return Hearing(verdicts=verdicts, problems=self._fault.problems)
        observations = observe_claims(MODE, self._searches, self.claims.of, clock, self._signers, self._turns, progress)
        return Hearing(
            observations,
            signers={file: call for file, (call, _) in self._signers.items()},
            emissions=[
                e for file, its in self._searches.items() if file not in self._signers for e in emissions(its.tape)
            ],
        )

    def findings(self, confirmed: Sequence[Pairing], clock: Clock) -> Iterator[Finding]:
        for file, search in self._searches.items():
            if file in self._signers:
                call, turn = self._signers[file]
                yield wrong_station(call, self.claims.all[0].qso.own_call, file, turn.start_s, turn.end_s)
            else:
                yield from speaking_findings(search, confirmed, clock, self._terms)
        yield from copy_findings(self._copies, clock)

    def _open_ear(self) -> "Ear":
        checkpoint = obtain_model(self._options.whisper_model)
        from audio_check.speech.recognition.recogniser import open_ear

        return open_ear(checkpoint, self._options)

    def _read(self, ear: "Ear", progress: Progress) -> None:
        from audio_check.speech.recognition.adaptation import read_and_learn

        heard, done_s, total_s = {}, 0.0, sum(each.duration_s for each in self._recordings) / _HEARING_SHARE
        for recording in self._recordings:
            heard[recording] = ear.listen(
                recording, part_of(progress, done_s / total_s, recording.duration_s / total_s)
            )
            done_s += recording.duration_s
        for recording, readings in read_and_learn(ear.speller, heard, self.claims).items():
            self.take(recording, readings)
        ear.journal.close()

    def _turns(self, qso: Qso, file: str, start_s: float, end_s: float) -> list[HeardTurn]:
        tape, call = self._searches[file].tape, self.claims.of[qso].call
        overs = tape.during(start_s, end_s)
        return as_turns(tape, (e for e in overs if tape.voices[e] > 0.5 or is_heard(call.within(tape.words_of(e)))))


def _passages(tape: Tape) -> Iterator[Passage]:
    for over in (each for each in tape.overs if tape.voices[each] <= 0.5):
        yield Passage(tape.file, over.channel, over.start_s, over.end_s, as_text(tape.words_of(over)), 0.0)


def _not_listened_to(qso: Qso, clock: Clock) -> AudioQso:
    """Where CW has timed the file, a judge is at least told where to listen."""
    verdict = unplaced(qso, "unclear", _NO_MODEL)
    for window in clock.windows(qso.minute)[:1]:
        return replace(verdict, file=window.file, start_s=round(window.start_s, 1), end_s=round(window.end_s, 1))
    return verdict

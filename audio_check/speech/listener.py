"""The phone side of the check. Importing this module does not import torch."""

from collections.abc import Mapping

from audio_check.listening.listener import Listener
from audio_check.progress import Progress, split_progress
from audio_check.recording import Recording
from audio_check.speech.qso.claims import PhoneClaims
from audio_check.speech.qso.features import PHONE
from audio_check.speech.qso.search import PhoneSearch
from audio_check.speech.qso.tape import Tape
from audio_check.speech.recognition.utterances import Reading, Utterance
from audio_check.speech.whisper.checkpoints import listening_model

_READING_COST = 0.5  # against that of encoding; only the progress bar depends on it


class PhoneListener(Listener):
    claims: PhoneClaims
    mode, claims_of, costs = PHONE, PhoneClaims, (19.0, 1.0)
    copy_tolerance_s = 0.15  # the start and the end of speech are each found to a few frames

    def read(self, progress: Progress) -> None:
        for recording, readings in self.readings(progress).items():
            self.take(recording, readings)

    def readings(self, progress: Progress) -> dict[Recording, dict[Utterance, Reading]]:
        checkpoint = listening_model(self._options.whisper_model)
        from audio_check.speech.recognition.reading import read_tapes
        from audio_check.speech.recognition.recogniser import open_recogniser

        recogniser, lengths_s = open_recogniser(checkpoint, self._options), [e.duration_s for e in self._recordings]
        steps = split_progress(progress, [*lengths_s, _READING_COST * sum(lengths_s)])
        encoded = {
            each: list(recogniser.listen(each, step)) for each, step in zip(self._recordings, steps, strict=False)
        }
        readings = read_tapes(recogniser, encoded, self.claims)
        recogniser.resume_cache.close()
        return readings

    def take(self, recording: Recording, readings: Mapping[Utterance, Reading]) -> None:
        self._searches[recording.name] = PhoneSearch(Tape(recording.name, recording.duration_s, readings, self.claims))

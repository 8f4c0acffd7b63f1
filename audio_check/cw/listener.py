"""The CW side of the check."""

from collections.abc import Sequence
from contextlib import suppress

from audio_check.cw.qso.claims import CwClaims
from audio_check.cw.qso.features import CW
from audio_check.cw.qso.search import CwSearch
from audio_check.cw.qso.tape import Tape
from audio_check.cw.signal.scan import scan
from audio_check.cw.signal.transmissions import Transmission
from audio_check.listening.listener import Listener
from audio_check.progress import Progress, split_progress
from audio_check.recording import Recording, RecordingError


class CwListener(Listener):
    claims: CwClaims
    mode, claims_of, costs = CW, CwClaims, (0.9, 0.1)
    copy_tolerance_s = 0.03  # less than a dit

    def read(self, progress: Progress) -> None:
        steps = split_progress(progress, [recording.size_bytes for recording in self._recordings])
        for recording, step in zip(self._recordings, steps, strict=True):
            with suppress(RecordingError):  # the check meets the same fault when it measures the file, and reports it
                self.take(recording, scan(recording, step))

    def take(self, recording: Recording, heard: Sequence[Transmission]) -> None:
        self._searches[recording.name] = CwSearch(Tape(recording, heard, self.claims.vocabulary), self.claims)

"""What was spelled on a recording, as timed text, with no log to guide the reading."""

from collections.abc import Iterator
from pathlib import Path

from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.speech.qso.transcript import as_turn
from audio_check.speech.whisper.checkpoints import listening_model
from audio_check.speech.words.phrases import Words
from log_check.audio_records import HeardTurn


def decode_speech(path: Path, options: ListenOptions) -> Iterator[HeardTurn]:
    """In order of time. Raises JudgingError if the file cannot be read, or there is no model."""
    recording, checkpoint = Recording(path), listening_model(options.whisper_model)
    from audio_check.speech.recognition.recogniser import open_recogniser
    from audio_check.speech.recognition.segmentation import find_utterances, speech_chunks

    recogniser = open_recogniser(checkpoint, options)
    for chunk in speech_chunks(recording):
        utterances = find_utterances(chunk)
        for each, reading in zip(utterances, recogniser.decode(chunk, utterances, utterances), strict=True):
            yield as_turn(each, Words.of([(each, reading)]), own=each.own_odds > 0)

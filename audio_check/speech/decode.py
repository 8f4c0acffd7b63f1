"""What was spelled on a recording, as timed text, with no log to guide the reading."""

from collections.abc import Iterator
from pathlib import Path

from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.speech.qso.transcript import as_turn
from audio_check.speech.recognition.combination import combined
from audio_check.speech.whisper.checkpoints import listening_model
from audio_check.speech.words.phrases import Words
from log_check.audio_records import HeardTurn

_SPEEDS, _SHORT_S = (1.0, 0.92, 1.1), 300.0  # so short a file can afford a vote among several hearings


def decode_speech(path: Path, options: ListenOptions) -> Iterator[HeardTurn]:
    """In order of time. Raises JudgingError if the file cannot be read, or there is no model."""
    recording, checkpoint = Recording(path), listening_model(options.whisper_model)
    from audio_check.speech.recognition.recogniser import open_recogniser
    from audio_check.speech.recognition.segmentation import find_utterances, speech_chunks

    recogniser = open_recogniser(checkpoint, options)
    speeds = _SPEEDS if recording.duration_s <= _SHORT_S else _SPEEDS[:1]
    for chunk in speech_chunks(recording):
        utterances = find_utterances(chunk)
        by_speed = [recogniser.decode(chunk, utterances, utterances, speed) for speed in speeds]
        for each, *readings in zip(utterances, *by_speed, strict=True):
            reading = combined([(its, 1 / len(speeds)) for its in readings])
            yield as_turn(each, Words.of([(each, reading)]), own=each.own_odds > 0)

"""The Morse on a recording as timed text, with no log to guide the decoder."""

from collections.abc import Iterator
from pathlib import Path

from msgspec import Struct

from audio_check.cw.patterns import Word
from audio_check.cw.phrases import Vocabulary
from audio_check.cw.scan import scan
from audio_check.cw.sidetone import mark_sidetone
from audio_check.recording import Recording

_READABLE_DB = 9.0  # of clarity; below it nearly every letter is wrong
_NOISE_LETTERS = frozenset("ETIMO0* ")  # carriers, clicks and static decode as nothing but these


class Decoded(Struct, frozen=True):
    """One transmission."""

    channel: int
    start_s: float
    end_s: float
    pitch_hz: float
    wpm: float
    level_db: float  # below full scale
    own: bool  # the recording station's sidetone
    text: str
    words: tuple[Word, ...]  # the same, each with its time


def decode_file(path: Path) -> Iterator[Decoded]:
    """In order of time. Raises JudgingError if the file cannot be read."""
    for each in mark_sidetone(scan(Recording(path), lambda _: None), Vocabulary()):
        if each.own or (each.clarity_db >= _READABLE_DB and not _NOISE_LETTERS.issuperset(each.text)):
            yield Decoded(
                each.channel,
                each.start_s,
                each.end_s,
                each.pitch_hz,
                each.wpm,
                each.level_db,
                each.own,
                each.text,
                each.words,
            )

"""The Morse on a recording as timed text, with no log to guide the decoder."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec import Struct

from audio_check.cw.morse.patterns import Word
from audio_check.cw.morse.tokens import Vocabulary
from audio_check.cw.qso.sidetone import mark_sidetone
from audio_check.cw.signal.scan import scan, scan_stretch
from audio_check.cw.signal.transmissions import CLEAR_DB, Transmission
from audio_check.recording import Recording

_READABLE_DB = 9.0  # of clarity; below it nearly every letter is wrong
_NOISE_LETTERS = frozenset("ETIMO0* ")  # carriers, clicks and static decode as nothing but these
_SYLLABLES, _SYLLABLE_S = 2, 1.0  # a voice has many tones at once, and one of them may chance to be steady
_VOICE_RANGE_DB, _SURE_LETTERS = 15.0, 4  # a voice's other tones are no weaker; so many letters are seldom syllables
# Most overs last less; one bin of the spectrum; the whole reading's handicap.
_NEAR_S, _SAME_NOTE_HZ, _WHOLE_DB = 10.0, 15.0, 2.0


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
    yield from _readable(scan(Recording(path), lambda _: None))


def decode_stretch(path: Path, start_s: float, end_s: float) -> Iterator[Decoded]:
    """The transmissions that touch a few minutes of a file. So short a stretch may not show which is the sidetone."""
    heard = _readable(scan_stretch(Recording(path), start_s, end_s))
    return (each for each in heard if each.end_s > start_s and each.start_s < end_s)


def _readable(heard: Sequence[Transmission]) -> Iterator[Decoded]:
    starts_s = [each.start_s for each in heard]
    for each in mark_sidetone(heard, Vocabulary()):
        near = heard[bisect_left(starts_s, each.start_s - _NEAR_S) : bisect_left(starts_s, each.end_s)]
        near = [other for other in near if other.channel == each.channel and other.end_s > each.start_s - _SYLLABLE_S]
        least_db = _READABLE_DB if len(each.text) > 1 else CLEAR_DB  # a moment of noise reads as some one letter
        is_readable = each.is_morse and each.clarity_db >= least_db and not _NOISE_LETTERS.issuperset(each.text)
        if each.own or (is_readable and not _is_amid_speech(each, near) and not _is_read_better(each, near)):
            yield Decoded(*(getattr(each, field) for field in Decoded.__struct_fields__))


def _is_amid_speech(heard: Transmission, near: Sequence[Transmission]) -> bool:
    syllables = [each for each in near if not each.is_morse and each.level_db > heard.level_db - _VOICE_RANGE_DB]
    return len(syllables) >= _SYLLABLES and not (heard.is_worded and len(heard.text) >= _SURE_LETTERS)


def _is_read_better(heard: Transmission, near: Sequence[Transmission]) -> bool:
    """A signal that settles early is read both whole and from there on. The check tries both; a reader wants one."""
    return any(
        bool(each.swept_hz) != bool(heard.swept_hz)
        and abs(each.pitch_hz - heard.pitch_hz) < _SAME_NOTE_HZ
        and abs(each.end_s - heard.end_s) < _SYLLABLE_S / 2
        and each.clarity_db + _WHOLE_DB * bool(each.swept_hz) > heard.clarity_db + _WHOLE_DB * bool(heard.swept_hz)
        for each in near
    )

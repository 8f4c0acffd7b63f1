"""The text that stands on a spectrogram's time axis."""

import multiprocessing
import re
import threading
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from msgspec import Struct

from log_check.audio_records import HeardTurn
from qsojudge.processes import follow_parent


class Caption(Struct, frozen=True):
    """One transmission."""

    channel: int
    own: bool
    start_s: float
    end_s: float
    words: tuple[tuple[str, float], ...]  # each with its start


class Transcriber:
    """Decodes CW in a process of its own, which keeps the numerical libraries from holding up the sound."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    def decode(self, path: Path, start_s: float, end_s: float) -> list[Caption]:
        with self._lock:
            self._pool = self._pool or ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), follow_parent)
            try:
                return self._pool.submit(_decode, path, start_s, end_s).result()
            except BrokenProcessPool:
                self._pool = None
                raise

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)


def merged(checked: Sequence[HeardTurn], decoded: Sequence[Caption]) -> list[Caption]:
    """What the check heard, with the log to guide it, goes before a blind reading of the same sound."""

    def is_known(turn: Caption) -> bool:
        middle_s = (turn.start_s + turn.end_s) / 2
        return any(known.channel == turn.channel and known.start_s <= middle_s <= known.end_s for known in checked)

    return sorted(
        {*map(_caption, checked), *(turn for turn in decoded if not is_known(turn))}, key=lambda turn: turn.start_s
    )


def _caption(turn: HeardTurn) -> Caption:
    """A report keeps no time for each word, so the turn's time is shared out by their letters."""
    letter_s = (turn.end_s - turn.start_s) / max(1, len(turn.text))
    words = tuple((word[0], turn.start_s + word.start() * letter_s) for word in re.finditer(r"\S+", turn.text))
    return Caption(turn.channel, turn.own, turn.start_s, turn.end_s, words)


def _decode(path: Path, start_s: float, end_s: float) -> list[Caption]:
    from audio_check.cw.decode import decode_stretch

    captions = []
    for each in decode_stretch(path, start_s, end_s):
        words = tuple((word.text, float(word.start_s)) for word in each.words)
        captions.append(Caption(each.channel, bool(each.own), float(each.start_s), float(each.end_s), words))
    return captions

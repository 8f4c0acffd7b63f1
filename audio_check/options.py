"""What the judge, rather than the rules, decides about listening."""

from msgspec import Struct


class ListenOptions(Struct, frozen=True):
    whisper_model: str | None = None  # a Whisper model's name, or the path of a checkpoint
    language: str | None = None  # of the speech; detected when None
    start_hint_minute: int | None = None  # when the recording is said to begin; the QSOs have the last word
    threads: int = 1
    seed: str = ""  # of the draw of QSOs for a judge to hear; a secret one of this computer's when empty

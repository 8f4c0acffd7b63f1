"""The eSpeak NG synthesiser. The `speech` extra brings it as a library, so no system package is needed."""

import ctypes
import locale
from functools import cache
from typing import Any

import numpy as np

from audio_check.arrays import Floats

_SYNCHRONOUS, _DONT_EXIT, _BY_CHARACTER, _UTF8 = 2, 0x8000, 1, 1  # from speak_lib.h
_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)


def say(voice: str, text: str) -> tuple[Floats, int]:
    """The sound and its sample rate."""
    (library, rate_hz), sound, data = _library(), bytearray(), text.encode() + b"\0"

    @_Callback  # type: ignore[untyped-decorator]
    def collect(samples: int | None, count: int, _: object) -> int:
        sound.extend(ctypes.string_at(samples, 2 * count) if samples else b"")
        return 0  # go on

    library.espeak_SetSynthCallback(collect)
    failed = library.espeak_SetVoiceByName(voice.encode())
    if failed or library.espeak_Synth(data, ctypes.c_size_t(len(data)), 0, _BY_CHARACTER, 0, _UTF8, None, None):
        raise RuntimeError(f"eSpeak NG cannot say {text!r} in the voice {voice}")
    return np.frombuffer(sound, np.int16).astype(np.float32), rate_hz


@cache
def _library() -> tuple[Any, int]:
    import espeakng_loader

    library, folder = ctypes.CDLL(espeakng_loader.get_library_path()), espeakng_loader.get_data_path()
    if (rate_hz := library.espeak_Initialize(_SYNCHRONOUS, 0, folder.encode(locale.getencoding()), _DONT_EXIT)) <= 0:
        raise RuntimeError(f"eSpeak NG cannot read its voices in {folder}")
    return library, rate_hz

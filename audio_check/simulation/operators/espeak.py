"""A command that says its input with the eSpeak NG library, which the `speech` extra brings.

The library carries its state from one phrase to the next, so a phrase is repeatable only in a process of its own.
"""

import ctypes
import locale
import sys
import wave

_SYNCHRONOUS, _DONT_EXIT, _BY_CHARACTER, _UTF8 = 2, 0x8000, 1, 1  # from speak_lib.h


def say(library_path: str, voices_dir: str, voice: str, text: bytes, target: str) -> None:
    library, sound = ctypes.CDLL(library_path), bytearray()

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)  # type: ignore[untyped-decorator]
    def collect(samples: int | None, count: int, _: object) -> int:
        sound.extend(ctypes.string_at(samples, 2 * count) if samples else b"")
        return 0  # go on

    rate_hz = library.espeak_Initialize(_SYNCHRONOUS, 0, voices_dir.encode(locale.getencoding()), _DONT_EXIT)
    if rate_hz <= 0 or library.espeak_SetVoiceByName(voice.encode()):
        sys.exit(f"eSpeak NG has no voice {voice} in {voices_dir}")
    library.espeak_ng_SetRandSeed(1)
    library.espeak_SetSynthCallback(collect)
    library.espeak_Synth(text, ctypes.c_size_t(len(text) + 1), 0, _BY_CHARACTER, 0, _UTF8, None, None)
    with wave.open(target, "wb") as file:
        file.setparams((1, 2, rate_hz, 0, "NONE", ""))
        file.writeframes(sound)


if __name__ == "__main__":
    say(sys.argv[1], sys.argv[2], sys.argv[3], sys.stdin.buffer.read(), sys.argv[4])

"""The neural synthesisers, Piper and Kokoro. Both speak phonemes, and tell where each word ends."""

import json
import os
import re
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np

from audio_check.arrays import Floats
from audio_check.files.downloads import cache_folder, fetch, make_once
from audio_check.progress import Progress

PIPER = "https://huggingface.co/rhasspy/piper-voices/resolve/787e2bde51f316fdd6727dbe37b765f37c766413/en"
KOKORO = "https://huggingface.co/onnx-community/Kokoro-82M-v1.0-ONNX/resolve/1939ad2a8e416c0acfeecc08a694d14ef25f2231"
USUAL_VOICE = "john"
# Each voice's list of sounds and its model, with their SHA-256.
_FILES = {
    "john": {
        "en_US/john/medium/en_US-john-medium.onnx.json":
            "af60f177b6b550f3d7a302720c0fb89e7f94a82b5dca464775ef63b1c69ba09a",
        "en_US/john/medium/en_US-john-medium.onnx":
            "789c6c875726e627ddee93d51d8727859abe9c091c3d141591f4b83c2072e988",
    },
    "ljspeech": {
        "en_US/ljspeech/medium/en_US-ljspeech-medium.onnx.json":
            "141d612cc0a95ed7efc1ca936b845c2364967f2e9217c5dbfcf69fc4d6c65860",
        "en_US/ljspeech/medium/en_US-ljspeech-medium.onnx":
            "6f52a751e2349abe7a76735eb09dc1875298c77ea2342ffd2fef79ff81b87f22",
    },
    "cori": {
        "en_GB/cori/high/en_GB-cori-high.onnx.json": "9e7fb5b5671612c22f3c81cbe46c1ae87b031a4632bcb509e499dad6f1e2adec",
        "en_GB/cori/high/en_GB-cori-high.onnx": "470b4dd634c98f8a4850d7626ffc3dfc90774628eeef6605a6dd8f88f30a5903",
    },
    "kokoro": {
        "tokenizer.json": "77a02c8e164413299b4b4c403b14f8e0e1c1b727db4d46a09d6327b861060a34",
        "onnx/model.onnx": "8fbea51ea711f2af382e88c833d9e288c6dc82ce5e98421ea61c058ce21a34cb",
    },
}  # fmt: skip
_KOKORO_SIGNS = {"eɪ": "A", "aɪ": "I", "oʊ": "O", "əʊ": "Q", "aʊ": "W", "ɔɪ": "Y", "dʒ": "ʤ", "tʃ": "ʧ", "ɚ": "əɹ"}
_KOKORO_HZ, _KOKORO_LEAD_S = 24_000, 0.06  # its sound runs so far ahead of its durations
_LENGTHS = ("/Ceil", "/encoder/Clip")  # the node that gives the lengths of the sounds, in Piper and in Kokoro
_STYLE = 256  # numbers: the first half set the timbre, and the second the intonation
_UNEVENNESS = 0.15  # of a sound's length
_UNHURRIED = 3  # sounds at either end. It leaves silence there, which would swallow a hurried word


class Synthesised(NamedTuple):
    samples: Floats
    rate_hz: int
    bounds_s: list[float]  # the start of the first word, and the end of each


def obtain_voice(progress: Progress = lambda share: None, name: str = USUAL_VOICE) -> list[Path]:
    """Its files, downloaded the first time. Raises OSError."""
    source = KOKORO if name == "kokoro" else PIPER
    return [
        make_once(
            cache_folder() / "qsojudge/voices" / Path(file).name, partial(fetch, f"{source}/{file}", sha256, progress)
        )
        for file, sha256 in _FILES[name].items()
    ]


def piper(name: str, words: Sequence[str], speed: float = 1.0, liveliness: float = 0.0) -> Synthesised:
    """With no liveliness, a phrase always sounds the same."""
    settings, session = _loaded(name)
    signs = settings["phoneme_id_map"]
    parts = [[n for sound in text for n in [*signs.get(sound, []), 0]] for text in ("^", *_spaced(words), "$")]
    ids = np.array([[n for part in parts for n in part]])
    scales = np.array([0.667 * liveliness, 1 / speed, 0.8 * liveliness], np.float32)
    sound, lengths = session.run(None, {"input": ids, "input_lengths": np.array([ids.size]), "scales": scales})
    return _timed(sound, settings["audio"]["sample_rate"], parts, lengths, 0.0)


def kokoro(style: Floats, words: Sequence[str], speed: float, chance: Random) -> Synthesised:
    settings, session = _loaded("kokoro")
    signs = settings["model"]["vocab"]
    texts = (re.sub("|".join(_KOKORO_SIGNS), lambda found: _KOKORO_SIGNS[found[0]], text) for text in _spaced(words))
    parts = [[0], *([signs[sound] for sound in text if sound in signs] for text in texts), [signs["."], 0]]
    ids = np.array([[n for part in parts for n in part]])
    speeds = np.array([speed * chance.lognormvariate(0, _UNEVENNESS) for _ in ids[0]], np.float32)
    speeds[:_UNHURRIED] = speeds[-_UNHURRIED:] = 1
    sound, lengths = session.run(None, {"input_ids": ids, "style": style[ids.size - 2][None], "speed": speeds})
    return _timed(sound, _KOKORO_HZ, parts, lengths, _KOKORO_LEAD_S)


def blended_style(files: Sequence[Path], chance: Random) -> Floats:
    """A new speaker from Kokoro's voice files, with a row for each length of text. Most operators are men."""
    weights = [3 if file.name[1] == "m" else 1 for file in files]
    first, second, third = (np.fromfile(e, np.float32).reshape(-1, _STYLE) for e in chance.choices(files, weights, k=3))
    style: Floats = first + chance.uniform(-0.25, 0.5) * (second - first)
    style[:, _STYLE // 2 :] += chance.uniform(0, 0.5) * (third - style)[:, _STYLE // 2 :]
    return style


def _spaced(words: Sequence[str]) -> list[str]:
    return [*(f"{word} " for word in words[:-1]), words[-1]]


def _timed(sound: Floats, rate_hz: int, parts: Sequence[Sequence[int]], lengths: Floats, lead_s: float) -> Synthesised:
    ends_s = lengths.ravel().cumsum() / lengths.sum() * sound.size / rate_hz - lead_s
    return Synthesised(
        sound.ravel(), rate_hz, [max(0.0, float(ends_s[n - 1])) for n in accumulate(map(len, parts[:-1]))]
    )


@cache
def _loaded(name: str) -> tuple[Any, Any]:
    """The model is opened up: it gives the length of each sound, and Kokoro takes a speed for each."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read when the runtime is loaded
    import onnx
    import onnxruntime

    settings, path = obtain_voice(name=name)
    model, options = onnx.load(path), onnxruntime.SessionOptions()
    lengths = next(node.output[0] for node in model.graph.node if node.name in _LENGTHS)
    model.graph.output.append(onnx.ValueInfoProto(name=lengths))
    for each in (each for each in model.graph.input if each.name == "speed"):
        each.type.tensor_type.shape.dim[0].dim_param = "sounds"
    options.intra_op_num_threads = 1
    return json.loads(settings.read_bytes()), onnxruntime.InferenceSession(model.SerializeToString(), options)

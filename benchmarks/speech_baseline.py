"""The baseline for phone QSOs: plain `whisper.transcribe`, then fuzzy matching of each call against the text."""

import hashlib
import re
import sys
import time
from pathlib import Path

import msgspec
from rapidfuzz import fuzz, process

from audio_check.speech.spelling import home_call
from audio_check.speech.vocabulary import load_vocabulary
from benchmarks.speech_cases import Case

_REACH_S = 30  # on either side of the QSO's true place
_SAME_WORD = 65  # of 100


class Transcript(msgspec.Struct, frozen=True):
    segments: list[tuple[float, float, str]]  # start_s, end_s, text
    wall_s: float
    cpu_s: float


def transcribe(audio: Path, model: Path, language: str, threads: int) -> Transcript:
    """Whisper with its default settings. It is told the language, which the product has to detect."""
    import torch
    import whisper

    torch.set_num_threads(threads)
    torch.manual_seed(0)
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    result = whisper.load_model(str(model), "cpu").transcribe(str(audio), language=language, fp16=False)
    segments = [(float(segment["start"]), float(segment["end"]), segment["text"]) for segment in result["segments"]]
    return Transcript(segments, time.perf_counter() - wall_s, time.process_time() - cpu_s)


def kept_transcript(audio: Path, model: Path, language: str, folder: Path) -> Transcript:
    """Transcribing takes minutes, so the accuracy benchmark keeps each transcript, by the audio's hash."""
    kept = folder / f"{model.stem}-{hashlib.sha256(audio.read_bytes()).hexdigest()[:16]}.json"
    if not kept.is_file():
        folder.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(msgspec.json.encode(transcribe(audio, model, language, threads=1)))
    return msgspec.json.decode(kept.read_bytes(), type=Transcript)


def likenesses(case: Case, transcript: Transcript) -> dict[int, float]:
    """By line, how like its call is to the text around it, from 0 to 100. The baseline is told the true times."""
    found = {}
    for qso in case.qsos:
        place = case.truth[qso.line]
        text = " ".join(
            words
            for start_s, end_s, words in transcript.segments
            if place.start_s - _REACH_S < end_s and start_s < place.end_s + _REACH_S
        )
        found[qso.line] = fuzz.partial_ratio(home_call(qso.call), _as_letters(text, case.language))
    return found


def _as_letters(text: str, language: str) -> str:
    """Each word as the letter or number of the vocabulary's nearest word; "UA3" and "59" stay as they are."""
    meanings = {word.text.lower(): word.meaning for word in load_vocabulary(language).words}
    letters = []
    for word in re.findall(r"\w+", text):
        if re.fullmatch("[A-Z0-9]+", word):
            letters.append(word)
        elif nearest := process.extractOne(word.lower(), list(meanings), scorer=fuzz.ratio, score_cutoff=_SAME_WORD):
            letters.append(meanings[nearest[0]])
    return "".join(letters)


if __name__ == "__main__":  # a process of its own, for timing: AUDIO MODEL LANGUAGE THREADS
    transcribe(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3], int(sys.argv[4]))

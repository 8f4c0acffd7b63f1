"""Fit one of the weights files again, and write it where the program reads it."""

import argparse
import os
from pathlib import Path

from audio_check.files.downloads import cache_folder
from audio_check.fitting.refit import COUNTS, refit
from audio_check.fitting.sources import sources_of
from audio_check.fitting.speech.corpus import Corpus, styles_in

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m audio_check.fitting", description=__doc__)
    parser.add_argument("part", choices=COUNTS)
    parser.add_argument("--stations", type=int, help="how many tapes to simulate, or steps to tune for")
    parser.add_argument("--backdrop", type=Path, nargs="*", default=[], help="recordings of off-air noise and speech")
    parser.add_argument("--voices", type=Path, help="a folder of recorded speakers")
    parser.add_argument("--whisper-model", default=os.environ.get("QSOJUDGE_WHISPER_MODEL") or "base")
    parser.add_argument("--kokoro", type=Path, default=Path(), help="a folder of Kokoro's voice files")
    given = parser.parse_args()
    corpus = Corpus(cache_folder() / "qsojudge" / "corpus", styles_in(given.kokoro))
    if given.part in ("voice-activity", "speller") and not corpus.styles:
        parser.error(f"{given.kokoro} has none of Kokoro's voice files, such as am_adam.bin: see docs/fitting.md")
    sources = sources_of(given.backdrop, given.voices)
    print(refit(given.part, given.stations or COUNTS[given.part], sources, given.whisper_model, corpus))

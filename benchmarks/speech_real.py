"""Blind reading of real people: python -m benchmarks.speech_real [qsojudge] [release] [whisper]

Nothing was fitted on these clips. About half of their source recordings were used to choose the design, and are
scored apart.
"""

import argparse
import csv
import re
import runpy
import subprocess
import sys
import zlib

from audio_check.recording import Recording
from audio_check.speech.decode import decode_speech
from audio_check.speech.words.vocabulary import LANGUAGES, load_vocabulary
from benchmarks.common import SHARED_DATA, print_table
from benchmarks.released import released_folder
from benchmarks.speech_accuracy import listen_options

FOLDER = SHARED_DATA / "real-speech"
ALSO_STUDIED = ("hams-123", "hams-125")
# The release has no command for this. Its speller reads each transmission, as it does before it adapts to a tape.
RELEASE = """
import sys, pathlib
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.speech.ear import open_ear
from audio_check.speech.transcript import text_of
from audio_check.speech.words import Words
ear = open_ear(pathlib.Path(sys.argv[1]), ListenOptions())
for path in sys.argv[2:]:
    heard = ear.listen(Recording(pathlib.Path(path)), lambda _: None)
    readings = ear.speller.read([each.frames for each in heard])
    print(*(text_of(Words.of([(each.over, its)])) for each, its in zip(heard, readings)))
ear.journal.close()
"""


def qsojudge(paths, options):
    return [" ".join(each.text for each in decode_speech(path, options)) for path in paths]


def release(paths, options):
    command = ["env", f"PYTHONPATH={released_folder()}", sys.executable, "-P", "-c", RELEASE, options.whisper_model]
    return subprocess.check_output([*command, *paths], encoding="utf-8").splitlines()


def whisper(paths, options):
    """As it comes, with its words put into letters by our vocabulary."""
    import numpy as np
    from whisper import DecodingOptions, load_model, log_mel_spectrogram, pad_or_trim

    words = [word for language in LANGUAGES for word in load_vocabulary(language).words]
    meanings = {word.text.lower(): word.meaning for word in words if word.kind in ("letter", "number")}
    model, texts = load_model(options.whisper_model, "cpu"), []
    for path in paths:
        mel = log_mel_spectrogram(pad_or_trim(np.concatenate([block[0] for block in Recording(path).blocks(16_000)])))
        text = model.decode(mel, DecodingOptions(fp16=False, without_timestamps=True, sample_len=80)).text
        read = (
            meanings.get(word.lower()) or (word if re.fullmatch("[A-Z0-9]+", word) and word != "I" else "…")
            for word in re.findall(r"(?i)x-ray|[\w']+", text)
        )
        texts.append(" ".join(read))
    return texts


def is_studied(label):
    return zlib.crc32(label["source"].split()[0].encode()) % 2 == 0 or label["file"].startswith(ALSO_STUDIED)


def main():
    readers, parser = (
        {e.__name__: e for e in (qsojudge, release, whisper)},
        argparse.ArgumentParser(description=__doc__),
    )
    parser.add_argument("readers", nargs="*", default=list(readers))
    tally = runpy.run_path(str(SHARED_DATA.parent / "tools" / "score-speech"))["tally"]
    with (FOLDER / "labels.tsv").open(encoding="utf-8") as file:
        labels = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    files, rows = [each["file"] for each in labels], []
    for name in parser.parse_args().readers:
        texts = dict(zip(files, readers[name]([FOLDER / file for file in files], listen_options()), strict=True))
        for clips, its in (("Not studied", [each for each in labels if not is_studied(each)]), ("All", labels)):
            counts, cells = tally(its, texts), []
            for each in (counts["aircraft"], counts["hams"]):
                whole, calls = each["whole"], each["calls"]
                cells += [f"{whole} of {calls} ({whole / calls:.0%})", f"{each['errors'] / each['letters']:.0%}"]
            rows.append((clips, name, *cells))
    header = ("Clips", "Program", "Aircraft: calls whole", "Letter errors", "Hams: calls whole", "Letter errors")
    print_table(header, sorted(rows, key=lambda row: row[0] == "All"))


if __name__ == "__main__":
    main()

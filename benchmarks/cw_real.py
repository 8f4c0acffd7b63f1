"""The CW decoder and the check on off-air audio: python -m benchmarks.cw_real"""

import csv
from itertools import groupby

import numpy as np
from rapidfuzz.distance import Levenshtein

from audio_check.check import check_station
from audio_check.cw.decode import decode_file
from audio_check.cw.morse.code import CODE
from audio_check.options import ListenOptions
from audio_check.recording import Recording, StretchReader
from benchmarks.common import SHARED_DATA, print_table
from benchmarks.released import check_released
from log_check.audio_records import AudioTerms
from log_check.reader import read_log

FOLDER = SHARED_DATA / "real-cw"
RATE_HZ = 4000
SAME_STATION_HZ = 40
LETTERS = {code: letter for letter, code in CODE.items()}


def labelled_part(decoded, start_s, end_s):
    """The decoder is not told where the labels are. It is scored on its loudest signal inside each."""
    inside = [
        (each, word) for each in decoded for word in each.words if start_s < (word.start_s + word.end_s) / 2 < end_s
    ]
    if not inside:
        return "", False
    loudest, _ = max(inside, key=lambda pair: pair[0].level_db + 10 * np.log10(pair[1].end_s - pair[1].start_s))
    words = [
        word.text
        for each, word in inside
        if each.channel == loudest.channel and abs(each.pitch_hz - loudest.pitch_hz) < SAME_STATION_HZ
    ]
    return " ".join(words), loudest.own


def threshold_decoder(path, start_s, end_s):
    """The baseline, given the cut points: the loudest tone, cut at half its level, timed by its short marks."""
    with StretchReader(Recording(path)) as reader:
        samples = max(reader.read(start_s, end_s, RATE_HZ), key=np.linalg.norm)
    cycles = np.abs(np.fft.rfft(samples)).argmax() / len(samples)
    envelope = np.abs(np.convolve(samples * np.exp(-2j * np.pi * cycles * np.arange(len(samples))), np.hanning(100)))
    runs = [(down, len(list(run))) for down, run in groupby(envelope > np.quantile(envelope, 0.9) / 2)]
    dit = float(np.quantile([length for down, length in runs if down and length > 50], 0.2))
    marks = "".join(
        ".-"[int(length > 2 * dit)] if down else " " * (length > 2 * dit) + "/ " * (length > 5 * dit)
        for down, length in runs
        if length > dit / 3
    )
    return "".join(" " if code == "/" else LETTERS.get(code, "*") for code in marks.split()).strip()


def error_rates(pairs):
    """Edits for each labelled character: of the letters alone, and counting the spaces too."""
    letters = [(label.replace(" ", ""), text.replace(" ", "")) for label, text in pairs]
    return [
        sum(Levenshtein.distance(*pair) for pair in each) / sum(len(label) for label, _ in each)
        for each in (letters, pairs)
    ]


def read_labelled():
    """For each label: its row, our text, whether we took it for the sidetone, and the baseline's text."""
    with (FOLDER / "labels.tsv").open(encoding="utf-8") as file:
        labels = list(csv.DictReader(file, delimiter="\t"))
    decoded = {name: list(decode_file(FOLDER / name)) for name in {label["file"] for label in labels}}
    for label in labels:
        span = float(label["start_s"]), float(label["end_s"])
        yield label, *labelled_part(decoded[label["file"]], *span), threshold_decoder(FOLDER / label["file"], *span)


def main():
    rows = list(read_labelled())
    print_table(
        ("Label", "qsojudge", "Threshold decoder"), [(label["text"], ours, base) for label, ours, _, base in rows]
    )
    rates = {
        "qsojudge, blind": error_rates([(label["text"], ours) for label, ours, _, _ in rows]),
        "Threshold decoder, given the cut points": error_rates([(label["text"], base) for label, _, _, base in rows]),
    }
    print_table(
        ("Decoder", "Character error rate", "With spaces"),
        [(name, *(f"{rate:.1%}" for rate in pair)) for name, pair in rates.items()],
    )
    right = sum(own == (label["who"] == "own") for label, _, own, _ in rows)
    print(f"Sidetone told from received signals in {right} of {len(rows)} labelled transmissions.\n")
    log = read_log(FOLDER / "YU1AAV.log")
    task = (log.qsos, FOLDER / "d4c_10.mp3", AudioTerms(), ListenOptions())
    reports = {"qsojudge": check_station(log.call, task[0], [task[1]], *task[2:]), "release": check_released(*task)}
    print_table(
        ("Program", "Line", "Call", "Verdict", "Confidence", "From", "To", "Reason"),
        [
            (name, qso.line, qso.call, qso.verdict, qso.confidence, qso.start_s, qso.end_s, qso.reason["en"])
            for name, report in reports.items()
            for qso in report.qsos
        ],
    )


if __name__ == "__main__":
    main()

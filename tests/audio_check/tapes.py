"""Recordings and logs for the tests, written as the dialogue that they hold."""

from random import Random

import numpy as np

from audio_check.check import check_station
from audio_check.files.encoding import write_audio
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.simulation.conditions import Conditions
from audio_check.simulation.operators.fists import Fist
from audio_check.simulation.radio.recorder import Dial, Message, Recorder
from log_check.audio_records import AudioTerms
from log_check.records import Qso

OWN_CALL = "UA3AZZ"
START = 24_740_100  # 2017-01-14 15:00
RATE_HZ = 8000
CUP = AudioTerms(exchange=("serial", "square"))
ZONES = AudioTerms(exchange=("report", "zone"))
VOICES = {
    "me": Fist(pitch_hz=620, snr_db=22, wpm=32, own=True),
    "a": Fist(pitch_hz=540, snr_db=16, wpm=30),
    "b": Fist(pitch_hz=700, snr_db=14, wpm=34),
    "c": Fist(pitch_hz=780, snr_db=18, wpm=28),
}


def record(path, script, *, voices=VOICES, tail_s=70, **conditions):
    """Lines are `voice: TEXT`, or `voice@radio: TEXT`, each after the one before; `at 75` moves to that second.

    `voice~300: TEXT` is sent while the operator tunes, from 300 Hz above the voice's pitch.
    """
    messages, at_s, chance = [], 2.0, Random(0)
    for line in filter(None, map(str.strip, script.replace(";", "\n").splitlines())):
        if line.startswith("at "):
            at_s = float(line[3:])
            continue
        speaker, text = line.split(": ")
        speaker, _, sweep_hz = speaker.partition("~")
        name, _, radio = speaker.partition("@")
        marks_s = at_s + voices[name].key(text, chance)
        times_s = np.linspace(at_s, marks_s[-1, 1], 20)
        dial = Dial(times_s, float(sweep_hz or 0) * np.linspace(1, 0, 20) ** 2)
        messages.append(Message(voices[name], int(radio or 0), marks_s, dial))
        at_s = messages[-1].end_s + 0.4
    conditions = Conditions(**{"layout": "mono", "crashes_a_minute": 0, **conditions})
    duration_s = max(message.end_s for message in messages) + tail_s
    write_audio(path, Recorder(conditions, 0).record(messages, duration_s), conditions.rate_hz)
    return path


def log(text, own_call=OWN_CALL, mode="CW"):
    """Lines are `minute call sent received`, with the fields of an exchange joined by `/`."""
    rows = (line.split() for line in text.replace(";", "\n").splitlines() if line.strip())
    return [
        Qso("test.log", n, START + int(minute), 7020, 40, mode, own_call, (*sent.split("/"),), call, (*got.split("/"),))
        for n, (minute, call, sent, got) in enumerate(rows, 1)
    ]


def check(qsos, *paths, terms=CUP, options=None, **more):
    return check_station(OWN_CALL, qsos, paths, terms, options or ListenOptions(), **more)


def verdicts(report):
    return [qso.verdict for qso in report.qsos]


def kinds(report):
    return [finding.kind for finding in report.findings]


def samples_of(path, rate_hz=RATE_HZ):
    return np.hstack(list(Recording(path).blocks(rate_hz)))


def splice(path, samples, *spans_s):
    """Write these stretches one after another."""
    write_audio(path, [samples[:, round(start * RATE_HZ) : round(end * RATE_HZ)] for start, end in spans_s], RATE_HZ)
    return path

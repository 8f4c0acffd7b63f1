"""Tapes with the recogniser's part written out by hand."""

import re
from types import SimpleNamespace

import numpy as np

from audio_check.clock import Clock
from audio_check.decision.verdicts import decide
from audio_check.listening.breaches import two_signals
from audio_check.options import ListenOptions
from audio_check.segments import Sighting
from audio_check.speech.listener import PhoneListener
from audio_check.speech.recognition.utterances import Reading, Utterance
from audio_check.speech.words.phrases import Words
from audio_check.speech.words.vocabulary import MEANINGS, PLACES
from log_check.audio_records import AudioTerms

WORD_S = 0.42
OWN_SOUND, RECEIVED_SOUND = (0, -45, -45, 84), (-6, -20, -20, 92)


def reading(text):
    """A word a character, but for CQ and TU. `~` is a word that could be any, and `_` is other talk."""
    said = [each for group in text.split() for each in ([group] if group in ("CQ", "TU") else group)]
    chances = np.full((len(said), len(MEANINGS)), 0.02 / len(MEANINGS), np.float32)
    for row, meaning in zip(chances, said, strict=True):
        row[slice(None) if meaning == "~" else PLACES[meaning.strip("_")]] += 0.98 / (len(row) if meaning == "~" else 1)
    return Reading(np.arange(len(said), dtype=np.float32) * WORD_S, np.full(len(said), 0.99, np.float32), chances)


def utterance(start_s, text, *, own, channel=0, odds=None, sound=None):
    print_ = np.array([*(sound or (OWN_SOUND if own else RECEIVED_SOUND)), *[0] * 14], np.float32)
    end_s = start_s + WORD_S * len((read := reading(text)).times_s)
    return Utterance(channel, start_s, end_s, (7.0 if own else -7.0) if odds is None else odds, print_), read


def words(text):
    return Words.of([utterance(0.0, text, own=True)])


def spoken(talk, start_s=70.0, channel=0):
    """The station's own transmissions are in [brackets], others in (round ones), and "/" is a pause."""
    read = []
    for turn in re.findall(r"\[.*?\]|\(.*?\)|/", talk):
        if turn != "/":
            read.append(utterance(start_s, turn[1:-1], own=turn[0] == "[", channel=channel))
        start_s = start_s + 10 if turn == "/" else read[-1][0].end_s + 0.5
    return read


def listen(qsos, read, **terms):
    """The verdicts and the findings. The first line's minute begins 60 s into the tape."""
    terms = AudioTerms(
        exchange=("report", "serial" if len({qso.sent for qso in qsos}) > 1 or len(qsos) < 2 else "zone"), **terms
    )
    recording = SimpleNamespace(name="tape.mp3", duration_s=600.0, damage=())
    listener = PhoneListener(qsos, [recording], terms, ListenOptions())
    listener.take(recording, dict(sorted(read, key=lambda pair: pair[0].start_s)))
    clock = Clock([recording], [Sighting(qsos[0], "tape.mp3", 90.0, 30)])
    observed = listener.observe(clock, lambda _: None)
    decision = decide(qsos, [observed], clock, terms)
    findings = [*two_signals(listener.emissions()), *listener.findings(decision.confirmed, clock)]
    return [decision.verdicts[qso] for qso in qsos], findings

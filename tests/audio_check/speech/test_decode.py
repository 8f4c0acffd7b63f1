"""Blind reading: `qsojudge decode`, and the steps from Whisper's words to letters."""

import json

import numpy as np
import pytest

from audio_check.files.encoding import write_audio
from audio_check.recording import RATE_HZ
from audio_check.simulation.voices.synthesis import Voice, speak
from audio_check.speech.recognition.combination import combined
from audio_check.speech.recognition.utterances import Reading
from audio_check.speech.words.vocabulary import MEANINGS, PLACES
from tests.audio_check import tapes
from tests.qsojudge.contest import qsojudge


def decoded(path, *options):
    done = qsojudge("decode", path, "--json", path.with_suffix(".json"), *options)
    document = json.loads(path.with_suffix(".json").read_bytes())
    assert document["format"] == 1 and all(each["text"] in done.stdout for each in document["transmissions"])
    assert all(list(each) == ["start_s", "end_s", "channel", "own", "text"] for each in document["transmissions"])
    return document["transmissions"]


def test_cw_is_written_as_json(tmp_path):
    tapes.record(tmp_path / "a.wav", "a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: TU UA3AZZ", tail_s=5)
    assert [each["text"] for each in decoded(tmp_path / "a.wav") if each["own"]] == ["RL3A 5NN 29", "TU UA3AZZ"]


@pytest.mark.parametrize(
    ("said", "spelled"),
    [
        ("Romeo Lima three Bravo", "RL3B"),
        ("good morning my friend, this is Uniform Alpha nine Papa Whiskey, the weather is very nice here", "UA9PW"),
        ("we had some rain this morning and my antenna is in the garden", ""),
    ],
)
def test_what_was_spelled_is_read_and_other_talk_is_not(checkpoint, synthesiser, tmp_path, said, spelled):
    voice = speak(Voice("piper", "john"), said)
    sound = 0.1 * np.pad(voice, RATE_HZ // 8)
    write_audio(tmp_path / "a.wav", [np.random.default_rng(0).normal(sound, 0.005)[None]], RATE_HZ)
    text = "".join(each["text"] for each in decoded(tmp_path / "a.wav", "--phone", "--whisper-model", checkpoint))
    assert text and "".join(filter(str.isalnum, text)) == spelled


@pytest.mark.parametrize("length_s", [0.2, 2])
def test_silence_has_no_transmissions(checkpoint, tmp_path, length_s):
    write_audio(tmp_path / "a.wav", [np.zeros((2, round(length_s * RATE_HZ)))], RATE_HZ)
    assert decoded(tmp_path / "a.wav", "--phone", "--whisper-model", checkpoint) == []


def reading(letters, late_s=0.0):
    places = [(place, PLACES[letter]) for place, letter in enumerate(letters) if letter != " "]
    times_s = np.array([0.4 * place + late_s for place, _ in places], "f")
    return Reading(times_s, np.ones(len(places), "f"), np.eye(len(PLACES), dtype="f")[[n for _, n in places]])


def test_two_readings_are_laid_word_on_word_and_share_their_doubts():
    both = combined([(reading("RL3AB"), 0.7), (reading("R 3AD", late_s=0.15), 0.3)])
    assert "".join(MEANINGS[place] for place in both.chances.argmax(1)) == "RL3AB"
    np.testing.assert_allclose(both.presence, [1, 0.7, 1, 1, 1], atol=1e-6)
    assert both.chances[-1, PLACES["D"]] == pytest.approx(0.3)

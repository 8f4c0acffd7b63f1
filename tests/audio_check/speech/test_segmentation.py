from random import Random

import numpy as np
import pytest
from msgspec.structs import replace

from audio_check.files.encoding import write_audio
from audio_check.recording import RATE_HZ, Recording
from audio_check.simulation.conditions import Conditions, Phone
from audio_check.simulation.operators.fists import Fist
from audio_check.simulation.operators.talkers import own_talkers
from audio_check.simulation.radio.recorder import Message, Modes, Recorder
from audio_check.simulation.voices.synthesis import Voice

segmentation = pytest.importorskip(
    "audio_check.speech.recognition.segmentation", reason="the speech extra is not installed"
)

CONDITIONS = Conditions(layout="mono", mute_lead_s=0.1, phone=Phone(own_voice=Voice("espeak-ng", "en-us+m3")))


@pytest.fixture
def utterances_of(tmp_path):
    def utterances_of(blocks):
        write_audio(tmp_path / "tape.wav", blocks, RATE_HZ)
        return [
            utterance
            for chunk in segmentation.speech_chunks(Recording(tmp_path / "tape.wav"))
            for utterance in segmentation.find_utterances(chunk)
        ]

    return utterances_of


@pytest.fixture
def dialogue(synthesiser):
    def dialogue(start_s, own_db=15):
        (talker,), messages = own_talkers("", CONDITIONS, Random(0)), []
        for fist, text in (
            (replace(talker, snr_db=own_db), "RL3A #59 #28"),
            (replace(talker, own=False), "TU #59 #29"),
        ):
            sent = fist.send(text, Random(0))
            messages.append(Message(sent.fist, 0, start_s + sent.marks_s, speech=sent.speech))
            start_s = messages[-1].end_s + 0.5
        return messages

    return dialogue


def receiver(messages, duration_s):
    modes = Modes(CONDITIONS)
    modes.switch(0, 0.0, is_phone=True)
    return Recorder(CONDITIONS, 1, modes).record(messages, duration_s)


@pytest.mark.parametrize("own_db", [0, 12, 25])
def test_the_own_voice_is_told_by_the_muted_receiver_however_loud_it_is(dialogue, utterances_of, own_db):
    messages = dialogue(10, own_db)
    utterances = utterances_of(receiver(messages, 30))
    assert [utterance.own_odds > 0 for utterance in utterances] == [True, False]
    assert [utterance.start_s for utterance in utterances] == pytest.approx(
        [each.start_s for each in messages], abs=0.3
    )
    assert [utterance.end_s for utterance in utterances] == pytest.approx([each.end_s for each in messages], abs=0.4)


def test_speech_across_the_pieces_of_a_long_file_is_listed_once(dialogue, utterances_of):
    messages = [each for start_s in (5, 118, 241) for each in dialogue(start_s)]
    utterances = utterances_of(receiver(messages, 250))
    assert [utterance.start_s for utterance in utterances] == pytest.approx(
        [each.start_s for each in messages], abs=0.3
    )


def test_speech_on_both_channels_is_listed_once(dialogue, utterances_of):
    hiss = np.random.default_rng(0).normal(0, 0.004, 30 * RATE_HZ)
    assert len(utterances_of(np.concatenate([block, block / 2 + hiss]) for block in receiver(dialogue(10), 30))) == 2


def test_hiss_and_static_are_not_speech(utterances_of):
    assert utterances_of(receiver([], 100)) == []


@pytest.mark.parametrize("length_s", [0.2, 30])
def test_silence_is_not_speech(utterances_of, length_s):
    assert utterances_of([np.zeros((2, round(length_s * RATE_HZ)), np.float32)]) == []


@pytest.mark.parametrize("own", [True, False])
def test_cw_is_not_speech(utterances_of, own):
    fist = Fist(pitch_hz=600, snr_db=20, wpm=30, own=own)
    assert utterances_of(receiver([Message(fist, 0, 10 + fist.key("RL3A 5NN 28", Random(0)))], 30)) == []

import numpy as np
import pytest

from audio_check.encoding import write_audio
from audio_check.recording import Recording
from audio_check.simulation.phone_receiver import Sound, mix, monitored, received
from audio_check.simulation.phone_voices import RATE_HZ, Voice, speak
from audio_check.speech.survey import survey


@pytest.fixture(scope="module")
def voices(synthesiser):
    own, other = Voice("espeak-ng", "en-us+m3"), Voice("espeak-ng", "en-gb+f2")
    return speak([(own, "Romeo Lima three Alpha five nine two eight"), (other, "thanks five nine two nine")])


@pytest.fixture
def overs_of(tmp_path):
    def overs_of(blocks):
        write_audio(tmp_path / "tape.wav", blocks, RATE_HZ)
        return survey(Recording(tmp_path / "tape.wav"), lambda _: None)

    return overs_of


def dialogue(voices, start_s, own_db=15):
    own = Sound(start_s, monitored(voices[0], own_db), 0, True)
    return [own, Sound(own.end_s + 0.5, received(voices[1], 12, 30, np.random.default_rng(0)), 0, False)]


def receiver(sounds, duration_s):
    return mix(sounds, duration_s, 1, "muted", False, np.random.default_rng(1))


@pytest.mark.parametrize("own_db", [-5, 12, 25])
def test_the_own_voice_is_told_by_the_muted_receiver_however_loud_it_is(voices, overs_of, own_db):
    sounds = dialogue(voices, 10, own_db)
    overs = overs_of(receiver(sounds, 30))
    assert [over.sound.muted for over in overs] == [True, False]
    assert [over.start_s for over in overs] == pytest.approx([sound.start_s for sound in sounds], abs=0.3)
    assert [over.end_s for over in overs] == pytest.approx([sound.end_s for sound in sounds], abs=0.4)


def test_speech_across_the_pieces_of_a_long_file_is_listed_once(voices, overs_of):
    sounds = [sound for start_s in (5, 118, 241) for sound in dialogue(voices, start_s)]
    overs = overs_of(receiver(sounds, 250))
    assert [over.start_s for over in overs] == pytest.approx([sound.start_s for sound in sounds], abs=0.3)


def test_speech_on_both_channels_is_listed_once(voices, overs_of):
    assert len(overs_of(np.concatenate([block, block / 2]) for block in receiver(dialogue(voices, 10), 30))) == 2


def test_hiss_and_static_are_not_speech(overs_of):
    assert overs_of(receiver([], 100)) == []


@pytest.mark.parametrize("length_s", [0.2, 30])
def test_silence_is_not_speech(overs_of, length_s):
    assert overs_of([np.zeros((2, round(length_s * RATE_HZ)), np.float32)]) == []


@pytest.mark.parametrize("own", [True, False])
def test_cw_is_not_speech(overs_of, own):
    time_s = np.arange(4 * RATE_HZ) / RATE_HZ
    keyed = np.sin(2 * np.pi * 600 * time_s) * np.clip(4 * np.sin(2 * np.pi * 7 * time_s), 0, 1)
    assert overs_of(receiver([Sound(10, monitored(keyed, 15), 0, own)], 30)) == []

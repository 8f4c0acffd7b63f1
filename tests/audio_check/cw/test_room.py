import numpy as np
import pytest

from audio_check.cw.decode import decode_file
from audio_check.cw.room.dereverberation import inverse_filter
from audio_check.files.encoding import write_audio
from tests.audio_check.tapes import RATE_HZ, VOICES, record, samples_of

CALLS = ("RL3A", "DL1XY", "OK1AB", "UA9XXB", "K5ZD", "JA1QRP", "SP2LNW", "9A5Y")
SCRIPT = ";".join(f"a: {call}; me: {call} 5NN 29; a: 5NN 30; me: TU UA3AZZ" for call in CALLS)


@pytest.fixture(scope="module")
def by_wire(tmp_path_factory):
    return samples_of(record(tmp_path_factory.mktemp("room") / "a.wav", SCRIPT, tail_s=2))


def test_sound_that_came_by_wire_is_left_alone(by_wire):
    assert inverse_filter(by_wire[0]) is None


@pytest.mark.parametrize("cycles", [26, 22.5], ids=["the wall adds to the note", "the wall cancels it"])
def test_the_sidetone_is_read_through_an_echo_nearly_as_loud(by_wire, tmp_path, cycles):
    delay = round(cycles / VOICES["me"].pitch_hz * RATE_HZ)
    echoes = sum(gain * np.roll(by_wire, n * delay, axis=1) for n, gain in enumerate((1, 0.85, 0.3)))
    write_audio(tmp_path / "room.wav", [echoes / 2], RATE_HZ)
    sent = " ".join(each.text for each in decode_file(tmp_path / "room.wav") if each.own)
    assert sum(f"{call} 5NN 29" in sent for call in CALLS) >= len(CALLS) - 1

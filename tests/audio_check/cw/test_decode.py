import numpy as np
import pytest
from msgspec.structs import replace

from audio_check.cw.decode import decode_file, decode_stretch
from audio_check.cw.morse.patterns import Word
from audio_check.cw.morse.tokens import Vocabulary
from audio_check.files.encoding import write_audio
from benchmarks.cw_real import error_rates, read_labelled
from log_check.audio_records import AudioTerms
from log_check.reader import read_log
from tests.audio_check.tapes import RATE_HZ, VOICES, check, record, samples_of

TEXT = "CQ TEST UA3AZZ/9 5NN 1234567890 JUMPY FOX VIEWS BIG HDKLR?"


@pytest.mark.parametrize(
    "fist",
    [
        {"wpm": 15},
        {"wpm": 50},
        {"pitch_hz": 330},
        {"pitch_hz": 1400},
        {"pitch_hz": 2900},
        {"snr_db": 5},
        {"wpm": 22, "hand": 0.1},
        {"report_speed": 1.5},
        {"fading_db": 15, "fading_s": 4},
        {"weight_dits": -0.3},
    ],
    ids=str,
)
def test_a_signal_is_read_with_its_pitch_speed_and_time(tmp_path, fist):
    voice = replace(VOICES["a"], **fist)
    path = record(tmp_path / "a.wav", f"at 3; a: {TEXT}", voices={"a": voice}, tail_s=3, passband_hz=3200)
    decoded = list(decode_file(path))
    assert " ".join(each.text for each in decoded) == TEXT
    assert decoded[0].start_s == pytest.approx(3, abs=0.03)
    assert decoded[0].pitch_hz == pytest.approx(voice.pitch_hz, abs=2)
    assert decoded[0].wpm == pytest.approx(voice.wpm, rel=0.15)


def test_signals_on_top_of_each_other_are_read_apart_and_the_sidetone_is_known(tmp_path):
    path = record(tmp_path / "a.wav", "at 3; a: RL3A; at 3.1; b: OK1AB; at 3.2; c: DL1XY; me: RL3A 5NN 29", tail_s=3)
    expected = [("RL3A", False), ("OK1AB", False), ("DL1XY", False), ("RL3A 5NN 29", True)]
    assert [(each.text, each.own) for each in decode_file(path)] == expected


@pytest.mark.parametrize("start_s", [221, 223, 233.5, 237, 239])
def test_a_message_is_read_once_wherever_the_stream_is_cut(tmp_path, start_s):
    path = record(tmp_path / "a.wav", f"at {start_s}; a: CQ TEST RL3A", tail_s=20)
    assert [each.text for each in decode_file(path)] == ["CQ TEST RL3A"]


@pytest.mark.parametrize("sweep_hz", [60, 150, 500, -250])
def test_a_signal_is_followed_while_the_operator_tunes(tmp_path, sweep_hz):
    path = record(tmp_path / "a.wav", f"at 3; a~{sweep_hz}: CQ RL3A TEST", tail_s=3, passband_hz=1400)
    (heard,) = decode_file(path)
    assert (heard.text, heard.pitch_hz) == ("CQ RL3A TEST", pytest.approx(540, abs=10))


def test_a_stretch_is_read_with_the_times_of_its_file(tmp_path):
    path = record(tmp_path / "a.mp3", "at 30; a: CQ RL3A; at 59; b: CQ OK1AB; at 80; c: CQ DL1XY", tail_s=3)
    (heard,) = decode_stretch(path, 60, 70)
    assert (heard.text, heard.start_s) == ("CQ OK1AB", pytest.approx(59, abs=0.2))


def test_crosstalk_is_not_a_second_signal(tmp_path):
    samples = samples_of(record(tmp_path / "a.wav", "a: RL3A; me: RL3A 5NN 29", tail_s=3, layout="split"))
    write_audio(tmp_path / "b.wav", [np.array([[1, 0.03], [0.03, 1]]) @ samples], RATE_HZ)
    assert [(each.channel, each.text) for each in decode_file(tmp_path / "b.wav")] == [(0, "RL3A"), (1, "RL3A 5NN 29")]


def test_noise_and_a_carrier_are_not_morse(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.05, (1, 200 * RATE_HZ))
    write_audio(tmp_path / "a.wav", [noise + 0.2 * np.sin(np.arange(noise.size) * 0.5)], RATE_HZ)
    assert list(decode_file(tmp_path / "a.wav")) == []


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("TUUA3AZZ", "SIGN:TU OWN_CALL:UA3AZZ"),
        ("RL3A5NNTT1", "CALL:RL3A REPORT:5NN NUMBER:TT1"),
        ("DL5NN", "CALL:DL5NN"),
        ("DL5NN5NN28", "CALL:DL5NN REPORT:5NN NUMBER:28"),
        ("T12LP32", "NUMBER:T12LP32"),
        ("UA3AZZA", "CALL:UA3AZZA"),
        ("3AZ?", "FRAGMENT:3AZ?"),
        ("NR?", "FILLER:NR?"),
    ],
)
def test_words_are_parted_and_sorted(word, parts):
    tokens = Vocabulary({"UA3AZZ"}).tokens([Word(word, 0, 1)])
    assert " ".join(f"{token.kind.name}:{token.text}" for token in tokens) == parts


@pytest.mark.usefixtures("shared_data")
def test_off_air_signals_are_read():
    rows = list(read_labelled())
    assert max(error_rates([(label["text"], text) for label, text, _, _ in rows])) <= 0.1
    assert [own for _, _, own, _ in rows] == [label["who"] == "own" for label, _, _, _ in rows]


@pytest.mark.parametrize(("name", "pitch_hz", "call"), [("dm7x-1662hz", 1662, "DM7X"), ("dm5zi-2519hz", 2519, "DM5ZI")])
def test_high_off_air_tones_are_read(shared_data, name, pitch_hz, call):
    decoded = decode_file(shared_data / "real-air" / f"cw-{name}.flac")
    assert call in "".join(each.text for each in decoded if abs(each.pitch_hz - pitch_hz) < 10).replace(" ", "")


def test_off_air_speech_is_not_morse(shared_data):
    decoded = [each for path in (shared_data / "real-air").glob("ssb-*") for each in decode_file(path)]
    assert not any(each.own for each in decoded)
    assert sum(len(each.text) for each in decoded) < 5  # in over two minutes


def test_an_off_air_qso_is_placed_at_its_exchange_and_an_invented_one_is_not_found(shared_data):
    folder = shared_data / "real-cw"
    real, invented = check(read_log(folder / "YU1AAV.log").qsos, folder / "d4c_10.mp3", terms=AudioTerms()).qsos
    assert real.verdict != "missing" and invented.verdict != "found"
    assert 30 < real.start_s < 46.5 < real.end_s < 53 and real.confidence > invented.confidence + 0.5

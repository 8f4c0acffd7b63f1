"""Files with more sound tracks or channels than the radio needs."""

import av
import numpy as np
import pytest

from audio_check.recording import Recording
from tests.audio_check.tapes import RATE_HZ, check, log, record, samples_of, verdicts

QSOS = log("0 RL3A 001/KO85 007/JO70; 0 DL1XY 002/KO85 011/JO62")


@pytest.fixture(scope="module")
def radio(tmp_path_factory):
    script = "at 20; a: RL3A; me: RL3A TT1 KO85; a: TT7 JO70; me: TU UA3AZZ"
    return samples_of(record(tmp_path_factory.mktemp("sources") / "a.wav", script))[0]


def write(path, *tracks):
    with av.open(path, "w") as file:
        layouts = [{1: "mono", 2: "stereo", 4: "quad"}[len(each)] for each in tracks]
        streams = [file.add_stream("pcm_s16le", RATE_HZ, layout=layout) for layout in layouts]
        for first in range(0, len(tracks[0][0]), RATE_HZ):
            for stream, layout, track in zip(streams, layouts, tracks, strict=True):
                frame = av.AudioFrame.from_ndarray(
                    np.array(track, "f")[:, first : first + RATE_HZ].copy(), "fltp", layout
                )
                frame.rate, frame.pts = RATE_HZ, first
                file.mux(stream.encode(frame))
    return path


def test_the_radio_is_found_on_a_later_track_or_on_later_channels(radio, tmp_path):
    unused = np.random.default_rng(0).normal(0, 1e-4, len(radio))
    files = {
        "track 2, channels 1 ": write(tmp_path / "a.mkv", [0 * radio, 0 * radio], [radio]),
        "track 1, channels 3, 4 ": write(tmp_path / "b.wav", [unused, 0 * radio, radio, radio]),
    }
    for where, path in files.items():
        report = check(QSOS, path)
        assert verdicts(report) == ["found", "missing"]
        assert where in report.problems[0].message["en"]


def test_the_same_mix_on_every_track_is_heard_once(radio, tmp_path):
    assert Recording(write(tmp_path / "a.mkv", [radio], [radio / 2])).source.is_usual


def test_nothing_is_missing_while_a_track_with_other_sound_is_unheard(radio, tmp_path):
    report = check(QSOS, write(tmp_path / "a.mkv", [radio], [radio[::-1]]))
    assert verdicts(report) == ["found", "unclear"] and "another sound track" in report.qsos[1].reason["en"]

import numpy as np
import pytest

from audio_check.cw.qso.features import CW
from audio_check.decision.assignment import Assignment
from audio_check.fitting.examples import observe_cw
from audio_check.simulation.stations import draw_station


def test_a_station_is_drawn_from_its_seed_alone(tmp_path):
    def drawn(seed):
        station = draw_station(seed, tmp_path, count=3, absent_share=0)
        return station.qsos, station.conditions, station.path.read_bytes()

    assert drawn("a") == drawn("a") != drawn("b")


def test_fitting_learns_to_tell_real_lines_from_absent_ones(tmp_path):
    training = pytest.importorskip("audio_check.fitting.decision_model", reason="fitting needs torch")
    stations = [draw_station(f"test-{number}", tmp_path, count=12, absent_share=0.25) for number in range(2)]
    examples = [each for station in stations for each in observe_cw(station)]
    model = training.fit(CW, examples, "a test")
    chances = np.concatenate([Assignment(each.candidates, [model]).of_claims for each in examples[::2]])
    is_there = np.concatenate([each.is_there for each in examples[::2]])
    assert chances[is_there].mean() > 0.85 and chances[~is_there].mean() < 0.3

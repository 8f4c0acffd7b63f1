from types import SimpleNamespace

import pytest

from audio_check.simulation.conditions import Conditions
from audio_check.simulation.logs import invent_qsos
from audio_check.simulation.tapes import simulate_cw
from tests.audio_check.tapes import CUP, OWN_CALL, START, samples_of


@pytest.fixture(scope="session")
def station(tmp_path_factory):
    """Ten minutes of an honest two-radio station, whose first logged minute begins 40 s into the file."""
    qsos = invent_qsos(OWN_CALL, 20, CUP.exchange, first_minute=START, a_minute=2)
    path = tmp_path_factory.mktemp("станция 1") / "ua3azz.wav"
    truth = simulate_cw(qsos, path, exchange=CUP.exchange, conditions=Conditions(snr_db=(12, 26)))
    return SimpleNamespace(qsos=qsos, path=path, truth=truth, samples=samples_of(path))

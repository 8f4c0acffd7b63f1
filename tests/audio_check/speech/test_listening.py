"""The whole check, with real Whisper weights, on synthetic voices."""

import numpy as np
import pytest
from msgspec.structs import replace

from audio_check.check import check_station
from audio_check.encoding import write_audio
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.simulation.cw import simulate_cw
from audio_check.simulation.phone import Conditions, simulate_phone
from audio_check.simulation.phone_voices import RATE_HZ
from log_check.audio_records import AudioTerms
from tests.audio_check.speech.logs import OWN_CALL, log

pytestmark = pytest.mark.usefixtures("synthesiser")

QSOS = log("""
0 RL3AB 59 001 59 017
0 UA9PW 59 002 59 131
0 DL7XYC/P 59 003 59 048
1 RV1QKM 59 004 59 009
1 EW8OTG 59 005 59 052
1 RZ6HNF 59 006 59 024
""")
RUNNING = Conditions(search_share=0, snr_db=(15, 25), absences=("heard-not-worked",))


@pytest.fixture
def check(checkpoint):
    def check(qsos, path, **options):
        options = ListenOptions(whisper_model=str(checkpoint), **options)
        return check_station(OWN_CALL, qsos, [path], AudioTerms(), options)

    return check


def verdicts(report):
    return " ".join(qso.verdict for qso in report.qsos)


def samples(path):
    return np.concatenate(list(Recording(path).blocks(RATE_HZ)), axis=1)


@pytest.mark.parametrize("language", ["en", "ru"])
def test_real_qsos_are_found_in_their_places_and_a_station_only_heard_is_missing(check, tmp_path, language):
    path = tmp_path / "запись 1.mp3"
    truth = simulate_phone(QSOS, path, absent={4}, language=language, conditions=replace(RUNNING, own_over_hiss_db=3))
    report = check(QSOS, path)
    assert verdicts(report) == "found found found missing found found"
    assert report.outcome == "rejected"
    for verdict, real in zip(report.qsos, truth, strict=True):
        assert verdict.verdict != "found" or real.start_s - 1 < verdict.start_s < real.end_s


def test_a_miscopied_call_goes_to_a_judge_with_what_was_said(check, tmp_path, monkeypatch):
    """In full precision, as on a processor without AVX-512."""
    monkeypatch.setattr("torch.backends.cpu.get_cpu_capability", lambda: "AVX2")
    simulate_phone(QSOS[:2], tmp_path / "tape.wav", conditions=RUNNING)
    report = check([QSOS[0], replace(QSOS[1], call="UA9PK")], tmp_path / "tape.wav", language="en")
    assert verdicts(report) == "found unclear"
    assert report.qsos[1].heard_call.endswith("PW")


def test_other_peoples_qsos_with_the_logged_stations_confirm_nothing(check, tmp_path):
    simulate_phone(QSOS[:3], tmp_path / "tape.wav", absent={1, 2, 3}, conditions=replace(RUNNING, search_share=1))
    assert "found" not in verdicts(check(QSOS[:3], tmp_path / "tape.wav", language="en"))


def test_bursts_of_noise_confirm_nothing_and_accuse_nobody(check, tmp_path):
    bursts = np.repeat(np.tile([1, 1, 1, 6, 6, 0.05, 5, 1], 8), RATE_HZ)
    write_audio(tmp_path / "tape.wav", [np.random.default_rng(0).normal(0, 0.02 * bursts)[None]], RATE_HZ)
    assert set(verdicts(check(QSOS, tmp_path / "tape.wav", language="en")).split()) == {"unclear"}


def test_cw_and_phone_share_a_clock_and_whisper_hears_only_what_a_claim_needs(check, tmp_path, monkeypatch):
    from audio_check.speech.ear import Ear

    cw = [replace(qso, mode="CW", sent=("599", qso.sent[1]), received=("599", qso.received[1])) for qso in QSOS]
    phone = [replace(qso, line=qso.line + 10, minute=qso.minute + 3) for qso in QSOS[:2]]
    unlogged = [replace(QSOS[4], minute=phone[0].minute + 4)]
    simulate_cw(cw, tmp_path / "cw.wav", exchange=("report", "serial"))
    simulate_phone(phone + unlogged, tmp_path / "phone.wav", conditions=RUNNING)
    # The CW begins 40 s before its first minute, and the phone 45 s before its own, three minutes later.
    first = samples(tmp_path / "cw.wav")[:, : 175 * RATE_HZ]
    second = samples(tmp_path / "phone.wav") * [[0], [1]]
    write_audio(tmp_path / "mixed.wav", [first, second], RATE_HZ)
    asked, ask = [], Ear.ask
    monkeypatch.setattr(Ear, "ask", lambda ear, questions: asked.extend(questions) or ask(ear, questions))

    report = check(cw + phone, tmp_path / "mixed.wav", language="en")

    assert [(qso.verdict, qso.channel) for qso in report.qsos[-2:]] == [("found", 1)] * 2
    assert report.count("found") >= 7
    assert all(175 < question.over.start_s < 350 for question in asked)

"""The whole check, with real Whisper weights, on synthetic voices."""

import shutil

import numpy as np
import pytest
from msgspec.structs import replace

from audio_check.check import check_station
from audio_check.files.encoding import write_audio
from audio_check.options import ListenOptions
from audio_check.recording import RATE_HZ, Recording
from audio_check.simulation.conditions import Phone
from audio_check.simulation.tapes import USUAL_PHONE, simulate_phone
from log_check.audio_records import AudioTerms
from tests.audio_check.speech.logs import OWN_CALL, log

pytestmark = pytest.mark.usefixtures("synthesiser", "model_folder")

QSOS = log("""
0 RL3AB 59 001 59 017
0 UA9PW 59 002 59 131
0 DL7XYC/P 59 003 59 048
1 RV1QKM 59 004 59 009
1 EW8OTG 59 005 59 052
1 RZ6HNF 59 006 59 024
""")
IN_RUSSIAN = pytest.mark.skipif(not shutil.which("espeak-ng"), reason="Russian is spoken by espeak-ng")
CLEAR = Phone(snr_db=(15, 25))
RUNNING = replace(USUAL_PHONE, search_share=0, absences=("heard-not-worked",), phone=CLEAR)


@pytest.fixture
def check(checkpoint):
    def check(qsos, path, progress=None, **options):
        options = ListenOptions(whisper_model=str(checkpoint), **options)
        return check_station(OWN_CALL, qsos, [path], AudioTerms(), options, progress=progress)

    return check


@pytest.fixture(scope="module")
def tape(synthesiser, tmp_path_factory):
    simulate_phone(QSOS, path := tmp_path_factory.mktemp("phone") / "tape.wav", conditions=RUNNING)
    return path


def verdicts(report):
    return " ".join(qso.verdict for qso in report.qsos)


@pytest.mark.parametrize("language", ["en", pytest.param("ru", marks=IN_RUSSIAN)])
def test_a_crews_qsos_are_found_in_their_places_and_a_station_only_heard_is_missing(check, tmp_path, language):
    path, phone = tmp_path / "запись 1.mp3", replace(CLEAR, languages=(language,), own_db=5, crew=2, has_keyer=True)
    truth = simulate_phone(QSOS, path, absent={4}, conditions=replace(RUNNING, phone=phone))
    report = check(QSOS, path)
    assert verdicts(report) == "found found found missing found found"
    assert report.outcome == "rejected" and not report.findings
    for verdict, real in zip(report.qsos, truth, strict=True):
        assert verdict.verdict != "found" or real.start_s - 1 < verdict.start_s < real.end_s


def test_a_miscopied_call_goes_to_a_judge_with_what_was_said(check, tape, monkeypatch):
    """As on a processor without AVX-512."""
    monkeypatch.setattr("torch.backends.cpu.get_cpu_capability", lambda: "AVX2")
    report = check([QSOS[0], replace(QSOS[1], call="UA9PK"), *QSOS[2:]], tape)
    assert verdicts(report) == "found unclear found found found found"
    assert report.qsos[1].heard_call == "UA9PW"


def test_a_checkpoint_with_no_speller_is_heard_through_whispers_decoder(check, tape, monkeypatch):
    monkeypatch.setattr("torch.allclose", lambda *_, **__: False)
    report = check(QSOS, tape)
    assert report.count("found") >= 4 and not report.count("missing")


def test_the_decoder_is_asked_only_about_the_qso_that_is_in_doubt(check, tape, monkeypatch):
    from audio_check.speech.recognition.recogniser import Recogniser

    monkeypatch.setattr("audio_check.speech.recognition.reading._FOLLOWED", 0.1)  # as on a longer tape
    asked, decode = [], Recogniser.decode
    monkeypatch.setattr(Recogniser, "decode", lambda *given: asked.extend(given[2]) or decode(*given))
    doubted = check(QSOS, tape).qsos[2]
    as_logged, asked[:] = len(asked), []
    check([*QSOS[:2], replace(QSOS[2], call="UA0ZK", sent=("59", "777"), received=("59", "500")), *QSOS[3:]], tape)
    assert sum(doubted.start_s - 1 < each.start_s < doubted.end_s for each in asked) >= 2
    assert as_logged < len(asked) <= as_logged + 6


def test_other_peoples_qsos_with_the_logged_stations_confirm_nothing(check, tmp_path):
    simulate_phone(QSOS[:3], tmp_path / "tape.wav", absent={1, 2, 3}, conditions=replace(RUNNING, search_share=1))
    assert "found" not in verdicts(check(QSOS[:3], tmp_path / "tape.wav"))


def test_bursts_of_noise_confirm_nothing_and_accuse_nobody(check, tmp_path):
    bursts = np.repeat(np.tile([1, 1, 1, 6, 6, 0.05, 5, 1], 8), RATE_HZ)
    write_audio(tmp_path / "tape.wav", [np.random.default_rng(0).normal(0, 0.02 * bursts)[None]], RATE_HZ)
    assert set(verdicts(check(QSOS, tmp_path / "tape.wav")).split()) == {"unclear"}


@pytest.mark.parametrize("layout", ["mono", "two-radios"])
def test_cw_and_phone_share_a_tape_and_whisper_hears_no_cw(check, tmp_path, monkeypatch, layout):
    from audio_check.speech.recognition import recogniser

    qsos = [replace(qso, mode="CW", band=40, sent=("599", qso.sent[1])) if qso.line % 2 else qso for qso in QSOS]
    truth = simulate_phone(qsos, tmp_path / "mixed.wav", conditions=replace(RUNNING, layout=layout))
    heard, find = [], recogniser.find_utterances
    monkeypatch.setattr(recogniser, "find_utterances", lambda chunk: heard.append(find(chunk)) or heard[-1])

    report = check(qsos, tmp_path / "mixed.wav")

    assert report.count("found") == 6 and not report.findings
    middles_s = [(utterance.start_s + utterance.end_s) / 2 for utterances in heard for utterance in utterances]
    assert not [at_s for at_s in middles_s for each in truth[::2] if each.start_s < at_s < each.end_s - 1]


def test_a_qso_that_is_pasted_in_again_confirms_one_line_and_is_reported(check, tape, tmp_path):
    sound = np.concatenate(list(Recording(tape).blocks(RATE_HZ)), axis=1)
    first = check(QSOS[:2], tape).qsos[0]
    copied = sound[:, round((first.start_s - 1) * RATE_HZ) : round((first.end_s + 1) * RATE_HZ)]
    sound[:, 170 * RATE_HZ : 170 * RATE_HZ + copied.shape[1]] = copied
    write_audio(tmp_path / "edited.wav", [sound], RATE_HZ)
    report = check([*QSOS, replace(QSOS[0], line=7, minute=QSOS[0].minute + 2)], tmp_path / "edited.wav")
    assert report.count("found") == 6
    assert [finding.kind for finding in report.findings] == ["repeated-audio"]


def test_a_killed_run_goes_on_where_it_stopped(check, tape, model_folder, monkeypatch):
    from audio_check.speech.recognition import recogniser

    def kill(_):
        raise KeyboardInterrupt

    begun_s, find, resume_cache = [], recogniser.find_utterances, model_folder.parent / "qsojudge" / "speech"
    monkeypatch.setattr(recogniser, "find_utterances", lambda chunk: begun_s.append(chunk.start_s) or find(chunk))
    with pytest.raises(KeyboardInterrupt):
        check(QSOS, tape, kill)
    (entry,) = resume_cache.iterdir()
    kept = entry.read_bytes()
    resumed = check(QSOS, tape)
    assert begun_s == [0, 120] and not list(resume_cache.iterdir())
    entry.write_bytes(kept[:999] + bytes(50) + kept[1049:])
    assert check(QSOS, tape) == resumed and begun_s[2:] == [0, 120]

"""Whole recordings, in every shape in which they arrive."""

import csv
import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

from audio_check.files.encoding import write_audio
from audio_check.options import ListenOptions
from audio_check.recording import Recording
from audio_check.simulation.conditions import Conditions
from audio_check.simulation.logs import invent_qsos
from audio_check.simulation.tapes import simulate_cw
from benchmarks.verdicts import judge_shared, planted_overlaps
from log_check.audio_records import AudioTerms
from log_check.reader import read_log
from log_check.rules import load_rules
from tests.audio_check.tapes import CUP, OWN_CALL, RATE_HZ, START, check, kinds, log, samples_of, splice, verdicts

ALL_FOUND = ["found"] * 20


def test_an_honest_recording_is_accepted_with_the_place_of_each_qso(station):
    shares = []
    report = check(station.qsos, station.path, progress=shares.append)
    assert (report.outcome, verdicts(report), report.findings, report.problems) == ("accepted", ALL_FOUND, (), ())
    for qso, truth in zip(report.qsos, station.truth, strict=True):
        assert truth.start_s - 1 <= qso.start_s < qso.end_s <= truth.end_s + 6
        assert (qso.file, qso.channel) == ("ua3azz.wav", truth.radio)
    assert report.files[0].start_minute == pytest.approx(START - 40 / 60, abs=0.25)
    assert shares == sorted(shares) and shares[-1] == 1
    assert check(station.qsos, station.path) == report


@pytest.mark.parametrize(("absent", "outcome"), [({7}, "accepted"), ({7, 13}, "rejected")])
def test_five_percent_missing_is_accepted_and_one_qso_more_is_not(station, tmp_path, absent, outcome):
    simulate_cw(station.qsos, tmp_path / "a.wav", exchange=CUP.exchange, absent=absent)
    report = check(station.qsos, tmp_path / "a.wav")
    assert ({qso.line for qso in report.qsos if qso.verdict == "missing"}, report.outcome) == (absent, outcome)


@pytest.mark.parametrize(
    ("name", "rate_hz"), [("a.mp3", 8000), ("a.wma", 16_000), ("a.m4a", 11_025), ("a.wav", 48_000)]
)
def test_formats_and_sample_rates(station, tmp_path, name, rate_hz):
    write_audio(tmp_path / name, [samples_of(station.path, rate_hz)[:, : 170 * rate_hz]], rate_hz)
    assert verdicts(check(station.qsos[:4], tmp_path / name)) == ["found"] * 4


@pytest.mark.parametrize(
    "mix",
    [[[0, 1], [1, 0]], [[0.5, 0.5], [0.5, 0.5]], [[0.5, 0.5]], [[0, 0], [0.5, 0.5]],
     [[1, 0.03], [0.03, 1]], [[0.03, 0], [0, 1]]],
    ids=["swapped", "identical", "mono", "one dead", "crosstalk", "one quiet"],
)  # fmt: skip
def test_channel_layouts(station, tmp_path, mix):
    write_audio(tmp_path / "a.wav", [np.array(mix) @ station.samples], RATE_HZ)
    report = check(station.qsos, tmp_path / "a.wav")
    assert (verdicts(report), kinds(report)) == (ALL_FOUND, [])


def test_fragments_are_timed_one_by_one_whatever_their_names(station, tmp_path):
    cut_s = station.truth[10].start_s - 0.3
    for folder in ("1", "2"):
        (tmp_path / folder).mkdir()
    late = splice(tmp_path / "1" / "rec.wav", station.samples, (cut_s, 999))
    early = splice(tmp_path / "2" / "rec.wav", station.samples, (0, cut_s))
    report = check(station.qsos, late, early)
    assert verdicts(report) == ALL_FOUND
    assert [qso.file for qso in report.qsos] == ["2/rec.wav"] * 10 + ["1/rec.wav"] * 10


def test_qsos_that_no_recording_covers_are_missing(station, tmp_path):
    half = splice(tmp_path / "a.wav", station.samples, (0, station.truth[10].start_s - 0.3))
    report = check(station.qsos, half)
    assert (verdicts(report)[:10], verdicts(report)[11:]) == (["found"] * 10, ["missing"] * 9)


@pytest.mark.parametrize("fault", ["unreadable", "untimed", "cut short"])
def test_qsos_that_may_be_in_a_bad_file_are_unclear(station, tmp_path, fault):
    cut_s, bad = station.truth[10].start_s - 0.3, tmp_path / "b.wav"
    paths = [splice(tmp_path / "a.wav", station.samples, (0, cut_s)), bad]
    if fault == "unreadable":
        bad.write_text("not a recording", encoding="utf-8")
    elif fault == "untimed":
        write_audio(bad, [np.random.default_rng(0).normal(0, 0.05, (1, 60 * RATE_HZ))], RATE_HZ)
    else:
        bad.write_bytes(station.path.read_bytes()[: round(cut_s * RATE_HZ) * 4])
        paths = [bad]
    report = check(station.qsos, *paths)
    assert (verdicts(report), report.outcome) == (["found"] * 10 + ["unclear"] * 10, "review")
    assert [each.file for each in (*report.problems, *report.findings)] == ["b.wav"]


def test_a_hole_in_a_file_accuses_nobody(station, tmp_path):
    path = splice(tmp_path / "a.mp3", station.samples, (0, 999))
    content = path.read_bytes()
    third = len(content) // 3
    path.write_bytes(content[:third] + np.random.default_rng(0).bytes(third // 2) + content[third + third // 2 :])
    report = check(station.qsos, path)
    assert (report.count("missing"), "damaged" in kinds(report)) == (0, True)
    assert 14 <= report.count("found") < 20


@pytest.mark.parametrize(("rms", "verdict", "cause"), [(0, "missing", "silent"), (0.1, "unclear", "no logged QSO")])
def test_silence_and_noise_confirm_nothing(station, tmp_path, rms, verdict, cause):
    write_audio(tmp_path / "a.wav", [np.random.default_rng(0).normal(0, rms, (2, 300 * RATE_HZ))], RATE_HZ)
    report = check(station.qsos, tmp_path / "a.wav")
    assert set(verdicts(report)) == {verdict}
    assert cause in report.problems[0].describe()


@pytest.mark.parametrize("length", [1, 200, 4000])
def test_a_scrap_of_sound_is_no_trouble(station, tmp_path, length):
    write_audio(tmp_path / "a.wav", [station.samples[:, :length]], RATE_HZ)
    assert check(station.qsos, tmp_path / "a.wav").count("found") == 0


def test_the_stated_start_tells_where_to_listen_in_an_untimed_file(station):
    (qso,) = check(log("3 K1ZZ 900/KO85 1/FN31"), station.path, options=ListenOptions(start_hint_minute=START)).qsos
    assert (qso.verdict, qso.file, qso.start_s) == ("unclear", "ua3azz.wav", 180)


def test_a_short_untimed_file_is_offered_whole(station, tmp_path):
    (qso,) = check(log("3 K1ZZ 900/KO85 1/FN31"), splice(tmp_path / "a.wav", station.samples, (0, 60))).qsos
    assert (qso.verdict, qso.file, qso.start_s, qso.end_s) == ("unclear", "a.wav", 0, 60)


def test_a_mode_that_cannot_be_heard_is_unclear(station):
    qsos = [replace(qso, mode="RY") if qso.line == 5 else qso for qso in station.qsos]
    assert verdicts(check(qsos, station.path)) == ["found"] * 4 + ["unclear"] + ["found"] * 15


def test_odd_log_lines_are_no_trouble(station):
    odd = [
        replace(station.qsos[5], line=99, call=call, sent=sent, received=())
        for call, sent in (("Я", ()), ("A" * 999, ("", "#")))
    ]
    report = check([*station.qsos, *odd], station.path, terms=AudioTerms())
    assert verdicts(report)[:20] == ALL_FOUND
    assert "found" not in verdicts(report)[20:]


def test_clips_are_cut_for_doubtful_qsos_and_a_sample_of_the_rest(station, tmp_path):
    qsos = [replace(qso, call="K1ZZ", sent=("900", "KO85")) if qso.line == 8 else qso for qso in station.qsos]
    report = check(qsos, station.path, clips_dir=tmp_path / "clips")
    assert sum(bool(qso.clip) for qso in report.qsos if qso.verdict == "found") == 10
    qso = report.qsos[7]
    assert qso.verdict != "found" and qso.clip.start_s < qso.start_s < qso.end_s < qso.clip.end_s
    assert len(qso.clip.sounds) == len(qso.clip.spectrograms) == 2
    for sound in qso.clip.sounds:
        assert Recording(tmp_path / "clips" / sound).duration_s == pytest.approx(
            qso.clip.end_s - qso.clip.start_s, abs=0.3
        )
    with Image.open(tmp_path / "clips" / qso.clip.spectrograms[station.truth[7].radio]) as image:
        loudest_row = np.array(image).mean(1).argmax()
        assert 450 < qso.clip.top_hz * (1 - loudest_row / image.height) < 800


def test_the_check_starts_without_librosa():
    code = "import sys, audio_check.check, audio_check.cw.listener; sys.exit('librosa' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("case", "preset", "outcomes"),
    [
        ("cw-two-radios", "cup-cw-2017", {"rejected"}),
        ("cw-fixed-exchange", "rrtc-2016-open", {"accepted"}),
        ("cw-pile-up", None, {"rejected", "review"}),
    ],
)
def test_recordings_from_other_simulators(shared_data, case, preset, outcomes):
    folder, rules = shared_data / "recordings" / case, preset and load_rules(preset)
    qsos = read_log(next(folder.glob("*.log")), rules).qsos
    report = check(qsos, *folder.glob("*.mp3"), terms=rules.audio_terms() if rules else AudioTerms())
    with (folder / "truth.tsv").open(encoding="utf-8") as file:
        present = {int(row["line"]) for row in csv.DictReader(file, delimiter="\t") if row["truth"] == "present"}
    found, missing = ({qso.line for qso in report.qsos if qso.verdict == name} for name in ("found", "missing"))
    assert found <= present and len(found) >= 0.98 * len(present) and not missing & present
    assert report.outcome in outcomes
    assert set(kinds(report)) <= {"period-not-covered"}


def test_only_true_overlaps_are_reported_on_a_crowded_two_radio_tape(shared_data):
    folder = shared_data / "recordings" / "cw-two-signals"
    (result,) = judge_shared(folder, honest=False, programs=["qsojudge"]).values()
    assert result.overlaps_s == pytest.approx(planted_overlaps(folder), abs=2)
    assert not any(line.verdict == ("found" if line.absence else "missing") for line in result.lines)


def test_the_self_test_catches_planted_lines_on_a_clear_tape(station):
    test = check(station.qsos, station.path).self_test
    assert (test.planted, test.found, test.passed) == (16, 0, True) and test.missing >= 14


def test_a_tape_that_hides_its_correspondents_tests_worse_and_gets_a_listening_plan(station, tmp_path):
    """The station answers CQs, and two in five of its correspondents are not on the recording."""
    qsos = invent_qsos(OWN_CALL, 20, CUP.exchange, first_minute=START, a_minute=2)
    conditions = Conditions(layout="mono", search_share=1, inaudible_share=0.4, neighbours_a_minute=0)
    simulate_cw(qsos, tmp_path / "a.wav", exchange=CUP.exchange, conditions=conditions)
    clear, deaf = (check(qsos, path, options=ListenOptions(seed="7")) for path in (station.path, tmp_path / "a.wav"))
    assert deaf.self_test.missing < clear.self_test.missing
    assert (deaf.outcome, deaf.sample.seed, clear.to_hear) == ("review", "7", ())
    assert 10 < len(deaf.to_hear) <= 20 and all(each.length_s < 20 for each in deaf.to_hear)

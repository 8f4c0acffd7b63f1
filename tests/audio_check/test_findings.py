"""The audio rules other than the 5% one."""

import numpy as np
import pytest
from msgspec.structs import replace

from audio_check.files.encoding import write_audio
from tests.audio_check.tapes import CUP, RATE_HZ, START, VOICES, ZONES, check, kinds, log, record, splice, verdicts

TOUR = ((START, START + 9),)
RUN = "a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: TU UA3AZZ"
RUN_LOG = log("0 RL3A 599/29 599/30")


def test_a_recording_within_the_rules_has_no_finding(station):
    terms = replace(
        CUP,
        tours=TOUR,
        stereo="always",
        formats=("wav",),
        max_mb_per_tour=25,
        min_fragment_min=60,
        silence_before_min=15,
    )
    assert check(station.qsos, station.path, terms=terms).findings == ()


@pytest.mark.parametrize(
    ("terms", "kind", "words"),
    [
        ({"tours": ((START, START + 59),)}, "period-not-covered", "15:11 to 2017-01-14 16:00"),
        ({"formats": ("mp3", "wma")}, "format", "WAV"),
        ({"tours": TOUR, "max_mb_per_tour": 20}, "file-size", "21 MB"),
        ({"tours": ((START + 2, START + 9),), "silence_before_min": 15}, "early-transmission", "15 minutes"),
    ],
)
def test_each_rule_gives_its_finding(station, terms, kind, words):
    (finding,) = check(station.qsos, station.path, terms=replace(CUP, **terms)).findings
    assert finding.kind == kind and words in finding.message["en"]


@pytest.mark.parametrize(
    ("stereo", "transmitters", "expected"),
    [("always", 1, ["mono"]), ("with-two-radios", 2, ["mono"]), ("with-two-radios", 1, []), ("never", 2, [])],
)
def test_two_identical_channels_are_mono(station, tmp_path, stereo, transmitters, expected):
    write_audio(tmp_path / "a.wav", [np.full((2, 2), 0.5) @ station.samples[:, : 160 * RATE_HZ]], RATE_HZ)
    qsos = [replace(qso, transmitter=qso.line % transmitters) for qso in station.qsos[:4]]
    assert kinds(check(qsos, tmp_path / "a.wav", terms=replace(CUP, stereo=stereo))) == expected


def test_only_a_tours_last_fragment_may_be_short(station, tmp_path):
    first, last = (
        splice(tmp_path / "1.wav", station.samples, (0, 300)),
        splice(tmp_path / "2.wav", station.samples, (300, 999)),
    )
    report = check(station.qsos, first, last, terms=replace(CUP, tours=TOUR, min_fragment_min=60))
    assert [(finding.kind, finding.file) for finding in report.findings] == [("short-fragment", "1.wav")]


def test_a_cut_shows_as_a_jump_of_the_clock(station, tmp_path):
    cut_s, resume_s = station.truth[7].start_s - 0.3, station.truth[13].start_s - 0.3
    report = check(station.qsos, splice(tmp_path / "a.wav", station.samples, (0, cut_s), (resume_s, 999)))
    (finding,) = report.findings
    assert finding.kind == "clock-jump" and finding.start_s < cut_s < finding.end_s
    assert [verdict == "found" for verdict in verdicts(report)] == [True] * 7 + [False] * 6 + [True] * 7


def test_a_pause_between_tours_is_no_jump(station):
    qsos = [replace(qso, minute=qso.minute + 600 * (qso.minute >= START + 5)) for qso in station.qsos]
    report = check(qsos, station.path, terms=replace(CUP, tours=((START, START + 4), (START + 605, START + 609))))
    assert (set(verdicts(report)), report.findings) == ({"found"}, ())


def test_a_pasted_qso_is_noticed_even_after_encoding(station, tmp_path):
    pasted = station.truth[3]
    path = splice(tmp_path / "a.mp3", station.samples, (0, 300.0123), (pasted.start_s, pasted.end_s + 0.2), (320, 400))
    (finding,) = check(station.qsos[:10], path).findings
    assert finding.kind == "repeated-audio" and 299 < finding.start_s < finding.end_s < 330


@pytest.mark.parametrize("hum_db", [-100, 12])
def test_a_neighbours_repeated_cq_is_not_editing(tmp_path, hum_db):
    cq = "b: CQ TEST OK1AB; b: 5NN 28 OK1AB"
    path = record(tmp_path / "a.mp3", f"{RUN}; at 20; {cq}; at 40; {cq}; at 60; {cq}", tail_s=5, hum_db=hum_db)
    assert kinds(check(RUN_LOG, path, terms=ZONES)) == []


@pytest.mark.parametrize(("second_at_s", "expected"), [(41, ["two-signals"]), (47, [])])
def test_sending_on_both_radios_at_once(tmp_path, second_at_s, expected):
    script = f"{RUN}; me@1: TEST UA3AZZ; at 40; me: CQ TEST UA3AZZ; at {second_at_s}; me@1: CQ UA3AZZ UA3AZZ"
    report = check(RUN_LOG, record(tmp_path / "a.wav", script, layout="two-radios"), terms=ZONES)
    assert kinds(report) == expected


def test_one_radio_may_send_in_a_pause_of_the_other(tmp_path):
    script = f"{RUN}; me@1: TEST UA3AZZ; at 40; me: TU; at 40.6; me@1: TU; at 41.2; me: CQ UA3AZZ"
    assert kinds(check(RUN_LOG, record(tmp_path / "a.wav", script, layout="two-radios"), terms=ZONES)) == []


def test_a_caller_on_the_other_radios_sidetone_pitch_is_no_second_signal(tmp_path):
    voices = VOICES | {"twin": replace(VOICES["me"], own=False)}
    script = f"{RUN}; me@1: TEST UA3AZZ; at 40; me: CQ TEST UA3AZZ; at 41; twin@1: DL1XY DL1XY"
    path = record(tmp_path / "a.wav", script, voices=voices, layout="two-radios")
    assert kinds(check(RUN_LOG, path, terms=ZONES)) == []


def test_a_sidetone_wired_to_both_channels_is_one_signal(tmp_path):
    report = check(RUN_LOG, record(tmp_path / "a.wav", f"me: CQ UA3AZZ; {RUN}", layout="centred"), terms=ZONES)
    assert (verdicts(report), kinds(report)) == (["found"], [])


@pytest.mark.parametrize(
    ("script", "omitted"),
    [
        (RUN, None),
        ("a: CQ RL3A; me: UA3AZZ; a: UA3AZZ 5NN 30; me: TU ENN 2N; a: TU", None),
        ("a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: TU", "its own call"),
        ("a: RL3A; me: RL3A 29; a: 5NN 30; me: TU UA3AZZ", "its exchange"),
        ("a: RL3A; me: L3A 5NN 29; a: 5NN 30; me: TU UA3AZZ", "the correspondent's call"),
    ],
)
def test_calls_and_exchange_must_be_sent_in_full(tmp_path, script, omitted):
    report = check(RUN_LOG, record(tmp_path / "a.wav", script), terms=replace(ZONES, full_exchange_required=True))
    assert verdicts(report) == ["found"]
    assert [finding.message["en"].split(": ")[1] for finding in report.findings] == ([f"{omitted}."] if omitted else [])


def test_another_stations_recording_is_reported_as_that(station):
    qsos = [replace(qso, own_call="RL3A", call=f"K{qso.line}ZZ") for qso in station.qsos]
    report = check(qsos, station.path)
    assert (set(verdicts(report)), kinds(report)) == ({"unclear"}, ["wrong-station"])
    assert report.findings[0].message["en"] == "This is a recording of UA3AZZ, not of RL3A."

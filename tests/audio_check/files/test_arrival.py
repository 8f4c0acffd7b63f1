"""The ways in which an honest recording reaches the judges in pieces, and a dishonest one twice."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from audio_check.files.encoding import write_audio
from tests.audio_check.tapes import RATE_HZ, ZONES, check, kinds, log, record, splice, verdicts


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    cuts_s=st.lists(st.integers(20, 300), min_size=1, max_size=3, unique=True),
    suffix=st.sampled_from([".wav", ".wma", ".mp3"]),
    is_joined=st.booleans(),
    lost=st.integers(0, 6),
)
def test_cutting_joining_and_encoding_never_lose_a_qso_that_is_on_a_file(
    station, tmp_path_factory, cuts_s, suffix, is_joined, lost
):
    folder, spans_s = tmp_path_factory.mktemp("parts"), list(pairwise([0, *sorted(cuts_s), 330]))
    kept_s = [span_s for place, span_s in enumerate(spans_s) if place != lost]
    paths = [
        splice(folder / f"{name}{suffix}", station.samples, span_s)
        for name, span_s in zip("dbca", kept_s, strict=False)
    ]
    if is_joined:
        paths[0].write_bytes(b"".join(path.read_bytes() for path in paths))
    report = check(station.qsos[:10], *paths[: 1 if is_joined else None])
    for qso, truth in zip(report.qsos, station.truth, strict=False):
        sent_s = truth.exchanges_s[0]
        if any(start_s < sent_s[0] and sent_s[1] < end_s for start_s, end_s in kept_s):
            assert qso.verdict != "missing"


@pytest.mark.parametrize(("name", "verdict"), [("ua3azz-2.wav", "missing"), ("ua3azz-3.wav", "unclear")])
def test_a_gap_in_the_numbers_of_the_files_shows_that_a_part_is_lost(station, tmp_path, name, verdict):
    first = splice(tmp_path / "ua3azz-1.wav", station.samples, (0, 150))
    last = splice(tmp_path / name, station.samples, (450, 999))
    assert set(verdicts(check(station.qsos, first, last))[7:11]) == {verdict}


def test_clips_of_two_qsos_with_one_station_are_told_apart_by_their_numbers(tmp_path):
    qsos = log("0 RL3A 001/KO85 001/KO95; 15 RL3A 003/KO85 003/KO95")
    script = "at {0}; a: RL3A; me: RL3A 00{0} KO85; a: 00{0} KO95; me: TU UA3AZZ"
    clips = [record(tmp_path / f"{name}.wav", script.format(number)) for name, number in (("a", 3), ("b", 1))]
    assert [(each.verdict, each.file) for each in check(qsos, *clips).qsos] == [("found", "b.wav"), ("found", "a.wav")]


def test_a_voice_activated_recorder_accuses_nobody(station, tmp_path):
    kept = [each for each in station.truth if each.line not in (6, 7, 14)]
    path = splice(tmp_path / "a.wav", station.samples, *((each.start_s - 0.3, each.end_s) for each in kept))
    report = check(station.qsos, path)
    assert report.count("missing") == 0 and report.count("found") >= 14
    assert "found" not in [verdicts(report)[line - 1] for line in (6, 7, 14)]


def test_a_file_encoded_anew_confirms_no_qso_a_second_time(station, tmp_path):
    qsos, end_s = station.qsos[:7], round(station.truth[7].start_s)
    twins = [replace(qso, line=100 + qso.line, band=10) for qso in qsos[::3]]
    write_audio(again := tmp_path / "b.mp3", [station.samples[:, 2 * RATE_HZ : end_s * RATE_HZ] / 2], RATE_HZ)
    report = check([*qsos, *twins], splice(tmp_path / "a.wav", station.samples, (0, end_s)), again)
    assert (verdicts(report), set(kinds(report))) == (["found"] * 7 + ["missing"] * 3, {"repeated-audio"})


def test_files_that_overlap_at_their_seam_are_no_finding(station, tmp_path):
    parts = (
        splice(tmp_path / "a.wav", station.samples, (0, 200)),
        splice(tmp_path / "b.wav", station.samples, (160, 330)),
    )
    report = check(station.qsos[:9], *parts)
    assert (set(verdicts(report)), kinds(report)) == ({"found"}, [])


def test_a_log_keyed_onto_a_dead_band_is_not_accepted(tmp_path):
    calls = ["RL3A", "DL1XY", "OK1AB", "UA9XX"]
    script = ";".join(
        f"at {10 + 30 * n}; me: {call} 5NN 29; at {20 + 30 * n}; me: TU UA3AZZ" for n, call in enumerate(calls)
    )
    qsos = log(";".join(f"{n // 2} {call} 599/29 599/30" for n, call in enumerate(calls)))
    report = check(qsos, record(tmp_path / "a.wav", script, tail_s=5), terms=ZONES)
    assert (report.outcome, kinds(report)) == ("review", ["nothing-received"])


@pytest.mark.parametrize(("sent", "expected"), [("OP UA9CXX", ["personal-call"]), ("UA9CXX 5NN 29", [])])
def test_an_operators_own_call_must_stay_off_the_air(tmp_path, sent, expected):
    path = record(
        tmp_path / "a.wav", f"a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: TU UA3AZZ; at 25; me: {sent}", tail_s=5
    )
    assert kinds(check(log("0 RL3A 599/29 599/30"), path, terms=replace(ZONES, personal_calls=("UA9CXX",)))) == expected


@pytest.mark.parametrize(
    "script",
    [
        "a: UA3AZZ; me: UA3AZZ 5NN 30; a: 5NN 29; me: TU RL3A",
        "a: CQ UA3AZZ; me: RL3A; a: RL3A 5NN 29; me: 5NN 30; a: TU",
    ],
)
@pytest.mark.parametrize("claims", ["0 RL3A 599/29 599/30; 30 DL1XY 599/29 599/28", ""])
def test_the_partners_clip_of_one_qso_is_known_for_theirs(tmp_path, script, claims):
    report = check(log(claims), record(tmp_path / "a.wav", script, tail_s=5), terms=ZONES)
    assert (report.files[0].signed_by, report.count("missing")) == ("RL3A", 0)


def test_noise_is_signed_by_nobody(tmp_path):
    write_audio(tmp_path / "a.wav", [np.random.default_rng(0).normal(0, 0.05, (1, 20 * RATE_HZ))], RATE_HZ)
    assert check([], tmp_path / "a.wav").files[0].signed_by == ""

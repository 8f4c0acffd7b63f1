from pathlib import Path

import pytest
from msgspec.structs import replace

from log_check.audio_records import AudioQso, AudioReport
from qsojudge.audio.file_names import match_recordings
from qsojudge.audio.plan import with_unread_parts
from qsojudge.files import files_under

AUDIO = Path("cup/audio")
NAMES = {
    "UA3AZZ": ["UA3AZZ"],
    "UA3AZ": ["UA3AZ"],
    "RK3AW": ["RK3AW"],
    "RK3AW-P": ["RK3AW/P"],
    "R9XC-3": ["R9XC/3"],
    "UA3-DL1AB": ["UA3/DL1AB"],
    "RM3T": ["RM3T"],
    "RM3T-SOHB": ["RM3T"],
    "TEAM": ["Москва-1".upper(), "R31A", "R37M"],
}


@pytest.mark.parametrize(
    ("name", "stations"),
    [
        ("ua3azz.mp3", ["UA3AZZ"]),
        ("UA3AZZ-12.WAV", ["UA3AZZ"]),
        ("ua3azz_тур 2.m4a", ["UA3AZZ"]),
        ("2017-01-14 15.00 ua3azz.wma", ["UA3AZZ"]),
        ("ua3az-1.mp3", ["UA3AZ"]),
        ("ua3azz/rec0001.mp3", ["UA3AZZ"]),
        ("ua3azz/with rk3aw.mp3", ["UA3AZZ"]),
        ("night/ua3azz.mp3", ["UA3AZZ"]),
        ("rк3аw.mp3", ["RK3AW"]),  # Cyrillic к and а
        ("rk3aw-2.mp3", ["RK3AW"]),
        ("rk3aw-p.mp3", ["RK3AW-P"]),
        ("RK3AW_P-2.mp3", ["RK3AW-P"]),
        ("r9xc-3-1.mp3", ["R9XC-3"]),
        ("r9xc.mp3", ["R9XC-3"]),
        ("ua3_dl1ab.mp3", ["UA3-DL1AB"]),
        ("rm3t-1.mp3", ["RM3T", "RM3T-SOHB"]),
        ("ua3azzтур2.mp3", ["UA3AZZ"]),
        ("UA3AZZ2.mp3", ["UA3AZZ"]),
        ("r37m.wav", ["TEAM"]),
        ("москва-1/1.wav", ["TEAM"]),
    ],
)
def test_a_recording_goes_to_the_station_that_it_is_named_after(name, stations):
    assert match_recordings([AUDIO / name], AUDIO, NAMES) == ({station: [AUDIO / name] for station in stations}, [])


@pytest.mark.parametrize(
    ("name", "cause"),
    [("ua3azzz.mp3", "matches no log"), ("rec/0001.mp3", "matches no log")],
)
def test_a_file_that_is_left_out_is_named(name, cause):
    matched, [problem] = match_recordings([AUDIO / name], AUDIO, NAMES)
    assert not matched
    assert problem.file == f"audio/{name}"
    assert cause in problem.describe()


def test_a_letter_sent_with_the_recording_is_not_a_recording():
    assert match_recordings([AUDIO / "ua3azz/readme.txt", AUDIO / "ua3azz.log"], AUDIO, NAMES) == ({}, [])


def test_fragments_come_in_natural_order_without_the_systems_litter(tmp_path):
    wanted = ["ua3azz.mp3", "ua3azz-1.mp3", "UA3AZZ-2.mp3", "ua3azz-10.mp3"]
    for name in (*wanted, "._ua3azz.mp3", "Thumbs.db", "desktop.ini"):
        (tmp_path / name).touch()
    (tmp_path / "loop").symlink_to(tmp_path)
    assert [path.name for path in files_under(tmp_path)] == wanted


def test_a_time_that_no_file_covers_is_unclear_while_an_archive_is_unopened():
    uncovered = AudioQso(log="a.log", line=3, call="R3A", verdict="missing", reason={"en": "No recording covers it."})
    report = AudioReport(call="UA3AZZ", outcome="rejected", qsos=(uncovered,))
    absent = replace(report, qsos=(replace(uncovered, file="ua3azz-1.mp3"),))
    assert (with_unread_parts(report).outcome, with_unread_parts(absent).outcome) == ("review", "rejected")

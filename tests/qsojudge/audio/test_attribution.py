"""Whose recording a file is, when its name is wrong. Everyone here is fictional."""

import pytest

from audio_check.options import ListenOptions
from log_check.judging import Station
from qsojudge.audio.attribution import hear_by_owner
from qsojudge.audio.plan import plan_audio
from qsojudge.audio.tasks import listen
from qsojudge.terminal import Terminal
from tests.audio_check.tapes import ZONES, log, record, verdicts

WITH_RL3A = "a: RL3A; me: RL3A 5NN 29; a: 5NN 30; me: TU UA3AZZ"
WITH_DL1XY = "b: DL1XY; me: DL1XY 5NN 29; b: 5NN 28; me: TU UA3AZZ"
LOGS = {
    "UA3AZZ": "0 RL3A 599/29 599/30; 20 DL1XY 599/29 599/28",
    "RL3A": "0 UA3AZZ 599/30 599/29; 40 K1ZZ 599/30 599/5",
}
STATIONS = [
    Station(
        id=call,
        call=call,
        names=(call,),
        qsos=tuple(log(text, call)),
        terms=ZONES,
        recording_start_minute=None,
        audio_rulings={},
    )
    for call, text in LOGS.items()
]


def heard(folder, scripts):
    (folder / "audio").mkdir()
    for name, script in scripts.items():
        (folder / "audio" / name).parent.mkdir(parents=True, exist_ok=True)
        record(folder / "audio" / name, script, tail_s=5)
    plan = plan_audio(STATIONS, folder / "audio", ListenOptions(), Terminal(), folder)

    def hear(tasks):
        return {key: listen(task, lambda _: None).report for key, task in tasks.items()}

    return hear_by_owner(plan, STATIONS, hear, folder / "clips")


@pytest.mark.parametrize("name", ["rl3a.wav", "REC0001.wav", "RL3A_CUP_CW_20170114_150010Z_7MHz.wav"])
def test_a_misnamed_file_goes_to_its_owner_and_accuses_nobody(tmp_path, name):
    reports = heard(tmp_path, {name: WITH_RL3A, "ua3azz.wav": WITH_DL1XY}).reports
    assert {call: verdicts(report) for call, report in reports.items()} == {"UA3AZZ": ["found", "found"]}
    assert [finding.kind for finding in reports["UA3AZZ"].findings] == ["wrong-station"]


@pytest.mark.parametrize(
    ("stray", "verdict"), [("c: 5NN 15", "unclear"), ("me: TEST OK1AB; at 9; me: CQ OK1AB", "missing")]
)
def test_a_recording_of_unknown_owner_may_hold_anyones_uncovered_time(tmp_path, stray, verdict):
    result = heard(tmp_path, {"ua3azz.wav": WITH_RL3A, "part two.wav": stray})
    assert verdicts(result.reports["UA3AZZ"]) == ["found", verdict]
    assert [(each.file, "matches no log" in each.describe()) for each in result.problems] == [
        ("audio/part two.wav", True)
    ]


def test_of_two_files_with_one_name_only_that_which_signs_another_call_is_moved(tmp_path):
    theirs = "me: TEST RL3A; a: K1ZZ; me: K1ZZ 5NN 30; a: 5NN 5; me: TU RL3A"
    result = heard(tmp_path, {"ua3azz/0/1.wav": WITH_DL1XY, "ua3azz/1.wav": theirs})
    paths = {call: [file.path for file in report.files] for call, report in result.reports.items()}
    assert paths == {"UA3AZZ": ["audio/ua3azz/0/1.wav"], "RL3A": ["audio/ua3azz/1.wav"]}

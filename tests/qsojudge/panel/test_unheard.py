import pytest

from audio_check.outcome import overrule
from log_check.audio_records import AudioQso, AudioReport
from qsojudge.panel.unheard import find_unheard, warnings
from tests.log_check.contests import calls, cup, ruling

LEADER, SECOND, PARTNERS = "UA3AAA", "UA3BBB", calls("UA4H", 62)
FIRST_QSO = f'qso = {{ call = "{PARTNERS[0]}", time = "2017-01-14 15:00" }}'


def unheard(lead, missing, decisions=""):
    """The leader has 62 QSOs, of which the first few are missing, and `lead` more than the second."""
    contest = cup()
    for partner in PARTNERS:
        contest.station(partner, None, "CATEGORY-OPERATOR: CHECKLOG")
    contest.work(LEADER, "1500", *PARTNERS).work(SECOND, "1510", *PARTNERS[lead:])
    contest.work(PARTNERS[0], "1520", *calls("UA3D", 3))  # enough entries for the rules to give awards
    audio = {}

    def listen(stations):
        [station] = [station for station in stations if station.id == LEADER]
        qsos = tuple(
            AudioQso(log=q.file, line=q.line, call=q.call, verdict="missing" if at < missing else "found", reason={})
            for at, q in enumerate(station.qsos)
        )
        audio[LEADER] = overrule(AudioReport(call=LEADER, outcome="review", qsos=qsos), station.audio_rulings)
        return audio

    judged = contest.judge(audio=listen, decisions=decisions)
    return find_unheard(judged.checked, audio, judged.results), judged


@pytest.mark.parametrize(
    ("lead", "missing", "stakes"),
    [(6, 3, None), (2, 3, ("place", "award")), (6, 4, ("recording",)), (2, 4, ("place", "award", "recording"))],
)
def test_only_missing_qsos_that_cost_more_than_points_go_before_a_judge(lead, missing, stakes):
    found, _ = unheard(lead, missing)
    assert [(each.entry, each.stakes, len(each.qsos)) for each in found] == [(LEADER, stakes, missing)] * bool(stakes)


@pytest.mark.parametrize(
    ("decisions", "lines"),
    [
        (ruling("audio", LEADER, f'{FIRST_QSO}\nverdict = "missing"'), [4, 5]),
        (ruling("strike", LEADER, FIRST_QSO), [4, 5]),
        (ruling("accept-recording", LEADER), [3, 4, 5]),
        (ruling("leave-unheard", LEADER), []),
        (ruling("leave-unheard", LEADER, f'qsos = ["2017-01-14 15:00 80 CW {PARTNERS[0]}"]'), [4, 5]),
    ],
)
def test_a_recorded_decision_covers_only_its_own_qsos(decisions, lines):
    found, _ = unheard(2, 3, decisions)
    assert [line for each in found for _, line in each.qsos] == lines


def test_the_report_and_the_warning_say_what_no_judge_has_heard():
    found, judged = unheard(2, 3, ruling("audio", LEADER, f'{FIRST_QSO}\nverdict = "missing"'))
    assert [(row.verdict, row.by_ear) for row in judged.rows(LEADER)[:2]] == [
        ("audio-missing", True),
        ("audio-missing", False),
    ]
    [warning] = warnings(found)
    assert warning.describe().startswith(f"{LEADER}.log: {LEADER}") and warning.describe().endswith("Lines: 4, 5.")

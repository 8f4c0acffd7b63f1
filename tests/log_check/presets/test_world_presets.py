"""The presets of the international contests and of the Russian championships. Inline entrants are fictional."""

import pytest

from benchmarks.score_claimed import BIG_LOGS, claimed_scores
from log_check.judging import check_contest, judge
from tests.log_check.contests import Contest, calls, extended, preset

LIMITS = {"cq-ww-cw": 0.01, "cq-wpx-cw": 0.005, "cq-wpx-ssb": 0.005}


@pytest.mark.parametrize("rules", BIG_LOGS)
def test_a_real_log_claims_what_its_logger_did(shared_data, rules):
    stated, entry = claimed_scores(rules, shared_data)
    assert entry.claimed.score == pytest.approx(stated, rel=LIMITS[rules])
    assert (entry.category, entry.notes) == ("M2", ())


def test_five_real_iaru_logs_confirm_each_other(shared_data):
    logs = {path.name: path for path in (shared_data / "big-logs/iaru-hf-2025").iterdir()}
    results, reports = judge(check_contest(preset("iaru-hf"), logs), {})
    paired = [(report.call, row.call, row.verdict) for report in reports for row in report.qsos if row.partner]
    assert len(paired) > 100
    assert [each for each in paired if each[2] not in ("ok", "dupe")] == [("GB2WR", "GB6WR", "busted-call")]
    assert [p.line for p in results.problems if p.line and "/QRP" not in p.describe()] == [524]  # it received RADIO1


@pytest.mark.parametrize(
    ("rules", "own", "worked", "khz", "points"),
    [
        ("cq-ww-cw", "DL1ZZZ 14", "DL1ZZY 14, G4ZZZ 14, W1ZZZ 5, G4ZZY/MM 14", 7020, [0, 1, 3, 1]),
        ("cq-ww-cw", "W1ZZZ 5", "W6ZZZ 3, VE3ZZZ 4, DL1ZZZ 14", 7020, [0, 2, 3]),
        ("cq-ww-ssb", "I2ZZZ 15", "IT9ZZZ 15", 7150, [1]),
        ("cq-wpx-cw", "DL1ZZZ {n}", "DL1ZZY 1, G4ZZZ 1, W1ZZZ 1", 7020, [1, 2, 6]),
        ("cq-wpx-ssb", "W1ZZZ {n}", "W6ZZZ 1, VE3ZZZ 1, DL1ZZZ 1", 14200, [1, 2, 3]),
        ("iaru-hf", "DL1ZZZ 28", "I2ZZZ 28, W1ZZ ARRL, G4ZZY R1, G4ZZZ 27, W1ZZZ 8", 7020, [1, 1, 1, 3, 5]),
        (
            "rdxc",
            "DL1ZZZ {n}",
            "UA9CZZ SV, UA2FZZ KA, DL1ZZY 1, G4ZZZ 1, W1ZZZ 1, G4ZZY/MM 1",
            7020,
            [10, 10, 2, 3, 5, 5],
        ),
        ("rdxc", "UA3AZZ MA", "UA6AZZ KR, UA2FZZ KA, UA9CZZ SV, G4ZZZ 1, JA1ZZZ 1", 7020, [2, 2, 5, 3, 5]),
    ],
)
def test_points(rules, own, worked, khz, points):
    call, sent = own.split()
    mode = preset(rules).modes[0]
    contest = Contest(rules, khz=khz, mode=mode, exchange=f"599 {sent}")
    for at, (other, received) in enumerate(map(str.split, worked.split(", "))):
        contest.log(call, f"130{at}", other, f"599 {received}")
    judged = contest.judge()
    assert (judged.points(call), [problem for problem in judged.results.problems if problem.line]) == (points, [])


@pytest.mark.parametrize(
    ("rules", "headers", "categories"),
    [
        ("cq-ww-cw", "", "SOAB-HP"),
        ("cq-ww-cw", "OPERATOR: SINGLE-OP, POWER: QRP, ASSISTED: NON-ASSISTED, BAND: ALL", "SOAB-QRP"),
        ("cq-ww-cw", "OPERATOR: SINGLE-OP, POWER: LOW, ASSISTED: ASSISTED, BAND: 40M", "SASB-40-LP"),
        ("cq-ww-cw", "OPERATOR: SINGLE-OP, POWER: QRP, OVERLAY: CLASSIC", "SOAB-QRP CLASSIC-LP"),
        ("cq-ww-cw", "OPERATOR: SINGLE-OP, ASSISTED: ASSISTED, OVERLAY: CLASSIC", "SAAB-HP"),
        ("cq-ww-cw", "OPERATOR: SINGLE-OP, BAND: 40M, OVERLAY: YOUTH", "SOSB-40-HP YOUTH-HP"),
        ("cq-ww-cw", "OPERATOR: MULTI-OP, TRANSMITTER: ONE, POWER: LOW", "MS-LP"),
        ("cq-ww-cw", "OPERATOR: MULTI-OP, TRANSMITTER: UNLIMITED", "MM"),
        ("cq-ww-cw", "OPERATOR: MULTI-OP, TRANSMITTER: UNLIMITED, STATION: DISTRIBUTED", "MD"),
        ("cq-wpx-cw", "OPERATOR: SINGLE-OP, ASSISTED: ASSISTED, OVERLAY: TB-WIRES", "SOAB-HP TB-WIRES-HP"),
        ("iaru-hf", "OPERATOR: SINGLE-OP, ASSISTED: ASSISTED, MODE: CW, POWER: LOW", "SOU-CW-LP"),
        ("iaru-hf", "OPERATOR: MULTI-OP, TRANSMITTER: ONE", "MS"),
        ("rdxc", "OPERATOR: SINGLE-OP, MODE: MIXED, POWER: QRP", "SOAB-MIX-QRP"),
        ("rdxc", "OPERATOR: SINGLE-OP, MODE: CW, POWER: QRP", "SOAB-CW-LP"),
        ("rdxc", "OPERATOR: SINGLE-OP, MODE: MIXED, BAND: 40M", "SOSB-40"),
        ("rdxc", "OPERATOR: MULTI-OP, TRANSMITTER: TWO", "MO2T"),
        ("cup-ssb-2022", "OPERATOR: SINGLE-OP, POWER: LOW", "SOAB LP SOAB"),
        ("cup-ssb-2022", "OPERATOR: SINGLE-OP, OVERLAY: SO2TLP, POWER: LOW", "SO2TLP"),
        ("championship-cw-2017", "OPERATOR: SINGLE-OP, BAND: 20M-15M-10M", "SOHB"),
        ("championship-cw-2017", "OPERATOR: MULTI-ONE", "MOST"),
    ],
)
def test_categories(rules, headers, categories):
    lines = [f"CATEGORY-{header}" for header in headers.split(", ") if header]
    entry = Contest(rules, khz=7020).station("UA3AZZ", None, *lines).judge().entry("UA3AZZ")
    assert " ".join(entry.categories) == categories


def test_the_panel_is_told_of_an_overlay_that_is_refused():
    contest = Contest("cq-ww-cw", khz=7020).station("DL1ZZZ", None, "CATEGORY-OVERLAY: CLASSIC")
    assert contest.judge().notes("DL1ZZZ") == ""
    contest.station("DL1ZZZ", None, "CATEGORY-ASSISTED: ASSISTED")
    assert "asks for CLASSIC-HP, but does not meet its conditions" in contest.judge().notes("DL1ZZZ")


def test_classic_scores_its_first_day_and_the_main_category_all():
    contest = Contest("cq-ww-cw", khz=7020, exchange="599 14").station("DL1ZZZ", None, "CATEGORY-OVERLAY: CLASSIC")
    for at, call in enumerate(calls("G4Z", 50)):
        contest.log("DL1ZZZ", f"2024-11-{23 + at // 48} {at // 2 % 24:02}{at % 2 * 30:02}", call, "599 14")
    judged = contest.judge()
    (classic,) = next(table.rows for table in judged.results.tables if table.id == "category-classic-hp")
    assert (judged.entry("DL1ZZZ").score, classic.tally.score) == (50 * 2, 48 * 2)


def test_the_first_five_single_operators_of_a_continent_owe_audio():
    contest, stations = Contest("cq-ww-cw", khz=7020, exchange="599 14"), calls("DL1Z", 6)
    contest.station(stations[-1], None, "CATEGORY-OVERLAY: YOUTH")
    for at, call in enumerate([*stations, "JA1ZZZ"]):
        for other in calls("W1Z", 8 - at):
            contest.log(call, "1300", other, "599 5")
    assert [entry.call for entry in contest.judge().results.entries if not entry.audio] == stations[-1:]


def test_the_championship_scores_by_zones_and_says_what_is_unconfirmed(tmp_path):
    def judged(rules):
        contest = Contest(rules, khz=7020).station("UA3AZZ", "2{n:03}").station("UA0CZZ", "7{n:03}")
        return contest.work("UA3AZZ", "1700", "UA0CZZ").judge()

    assert judged("championship-cw-2017").entry("UA3AZZ").score == 23 + 50 + 50
    assert "unconfirmed = false in the rules file: the table of points" in judged("championship-cw-2017").problems()
    assert judged(extended(tmp_path, "championship-cw-2017", "unconfirmed = false")).problems() == ""

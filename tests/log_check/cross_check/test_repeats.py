"""Stations that are worked again, and stations that sent no log."""

from tests.log_check.contests import Contest, calls


def world():
    return Contest("cq-ww-cw", khz=7020, exchange="599 14").station("K1ZZA", "599 5")


def test_two_unconfirmed_tries_pay_once():
    contest = world().log("DL1ZZA", "1200", "K1ZZA", "599 5").log("DL1ZZA", "1400", "K1ZZA", "599 5")
    judged = contest.judge()
    assert (judged.verdicts("DL1ZZA"), judged.points("DL1ZZA")) == (["not-in-log", "dupe"], [-6, 0])


def test_the_unconfirmed_first_try_names_the_one_that_counts():
    first, second = (
        world().log("DL1ZZA", "1200", "K1ZZA", "599 5").work("DL1ZZA", "1400", "K1ZZA").judge().rows("DL1ZZA")
    )
    assert (first.verdict, first.earlier_line, first.penalty, second.verdict) == ("dupe", second.line, 0, "ok")


def test_an_x_qso_does_not_take_the_partner_of_a_claim():
    contest = world().log("DL1ZZA", "1200", "K1ZZA", "599 5", tag="X-QSO").work("DL1ZZA", "1203", "K1ZZA")
    assert contest.judge().verdicts("DL1ZZA") == ["excluded", "ok"]


def odd_ones(zones, absent="VE3ZZZ"):
    contest = world()
    for call, zone in zip(calls("DL1Z", len(zones)), zones, strict=True):
        contest.log(call, "1200", absent, f"599 {zone}")
    return [row.received for report in contest.judge().reports.values() for row in report.qsos if not row.counted]


def test_the_odd_copy_needs_three_logs_and_a_clear_majority_against_it():
    assert odd_ones([4, "04", 4, 34]) == ["599 34"]
    assert odd_ones([4, 4, 34]) == odd_ones([4, 4, 4, 5, 5]) == []


def test_a_ship_may_change_its_zone():
    assert odd_ones([4, 4, 4, 5], "VE3ZZZ/MM") == []

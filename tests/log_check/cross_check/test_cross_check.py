import pytest

from benchmarks.score_agreement import compare
from tests.log_check.contests import Contest, calls, cup, extended, preset, ruling


def pair(time="1500", call="UA3AAA", received="001 KO85", **where):
    """UA3AAA logs the QSO rightly; the arguments are RK3BB's version of it."""
    return cup().log("UA3AAA", "1500", "RK3BB", "001 KO85").log("RK3BB", time, call, received, **where).judge()


@pytest.mark.parametrize(
    ("theirs", "verdicts"),
    [
        ({}, ("ok", "ok")),
        ({"time": "1502"}, ("ok", "ok")),
        ({"time": "1503"}, ("time-mismatch", "time-mismatch")),
        ({"time": "1459"}, ("ok", "outside-period")),
        ({"received": "1 KO85"}, ("ok", "ok")),
        ({"received": "002 KO85"}, ("partner-error", "wrong-exchange")),
        ({"received": "001 KO86"}, ("partner-error", "wrong-exchange")),
        ({"received": "001"}, ("ok", "wrong-exchange")),
        ({"khz": 7020}, ("band-mismatch", "band-mismatch")),
        ({"mode": "PH"}, ("mode-mismatch", "outside-segment")),
        ({"call": "UA3AAB"}, ("partner-error", "busted-call")),
        ({"call": "UA3AAA/P"}, ("partner-error", "busted-call")),
        ({"call": "DL1XYZ", "received": "077 JO62"}, ("not-in-log", "unique")),
        ({"tag": "X-QSO"}, ("ok", "excluded")),
        ({"sent": ""}, ("ok", "ok")),
    ],
)
def test_verdicts_on_both_sides(theirs, verdicts):
    judged = pair(**theirs)
    assert (*judged.verdicts("UA3AAA"), *judged.verdicts("RK3BB")) == verdicts
    assert judged.points("UA3AAA") == [31 if verdicts[0] == "ok" else 0]


def test_a_verdict_carries_the_other_logs_line():
    [row] = pair(call="UA3AAB").rows("RK3BB")
    assert (row.expected, row.partner.entry, row.partner.line, row.partner.call) == ("UA3AAA", "UA3AAA", 3, "RK3BB")
    assert pair(received="002 KO85").rows("RK3BB")[0].expected == "001 KO85"


def test_no_log_differs_from_unique():
    judged = cup().station("R9ZZ", sends_log=False).work("R9ZZ", "1500", "UA3AAA", "RK3BB").judge()
    assert [(row.verdict, row.seen_in_logs, row.points) for row in judged.rows("UA3AAA")] == [("no-log", 2, 0)]


def test_one_line_confirms_only_the_qso_whose_exchange_it_shares():
    contest = cup().log("UA3AAA", "1500", "RK3BB", "001 KO85").work("UA3AAA", "1501", "RK3BB")
    assert contest.judge().verdicts("UA3AAA") == ["not-in-log", "ok"]


def test_a_repeat_is_a_dupe_only_after_a_qso_that_counted(tmp_path):
    for rules, verdicts in [
        (preset("cup-cw-2017"), ["not-in-log", "ok", "dupe"]),
        (extended(tmp_path, "cup-cw-2017", 'repeats.after = "logged"'), ["not-in-log", "dupe", "dupe"]),
    ]:
        contest = Contest(rules, khz=3520).log("UA3AAA", "1500", "RK3BB", "009 KO85")
        assert (
            contest.work("UA3AAA", "1530", "RK3BB").work("UA3AAA", "1600", "RK3BB").judge().verdicts("UA3AAA")
            == verdicts
        )


def test_clocks_two_minutes_apart_still_pair_every_repeat():
    contest = Contest("rrtc-2008-onsite", khz=7020, exchange="599 ABC")
    contest.log("R3A", "0858", "R3B", "599 ABC").log("R3A", "0900", "R3B", "599 ABC")
    contest.log("R3B", "0900", "R3A", "599 ABC").log("R3B", "0902", "R3A", "599 ABC")
    assert contest.judge().verdicts("R3A") == ["ok", "ok"]


def test_a_log_in_local_time_is_reported_and_one_ruling_corrects_it():
    contest = cup()
    for at, partner in enumerate(calls("RK3D", 3)):
        contest.log(partner, f"150{at}", "UA3AAA", f"{at + 1} KO85").log("UA3AAA", f"180{at}", partner, "001 KO85")
    before = contest.judge()
    after = contest.judge(decisions=ruling("shift-clock", "UA3AAA", "minutes = -180"))
    assert "+180 min" in before.notes("UA3AAA") and "minutes = -180" in before.notes("UA3AAA")
    assert before.notes("RK3DAA") == after.notes("UA3AAA") == ""
    assert (before.verdicts("UA3AAA"), after.verdicts("UA3AAA")) == (["time-mismatch"] * 3, ["ok"] * 3)
    assert before.claims() == after.claims()  # so no recording is listened to again


def test_of_two_files_for_one_entry_both_are_named():
    contest = cup().work("UA3AAA", "1500", "RK3BB")
    contest.files["short.log"] = contest.texts()["UA3AAA.log"]
    contest.work("UA3AAA", "1501", "RK3CC")
    judged = contest.judge()
    assert judged.entry("UA3AAA").files == ("UA3AAA.log",)
    assert "both short.log and UA3AAA.log; UA3AAA.log is used" in judged.results.problems[0].describe()
    later = "call,file,received\nUA3AAA,short.log,2017-01-16 10:00\nUA3AAA,UA3AAA.log,2017-01-16 09:00"
    assert contest.judge(entrants=later).entry("UA3AAA").files == ("short.log",)
    assert contest.judge(decisions=ruling("use-log", "UA3AAA", 'log = "short.log"')).entry("UA3AAA").files == (
        "short.log",
    )


def test_bad_files_are_named_and_the_rest_is_judged():
    contest = cup().work("UA3AAA", "1500", "RK3BB").work("RK3BB", "1501", "RK3CC")
    contest.files = {"empty.log": "", "binary.log": bytes(range(256)), "RK3BB.log": contest.texts()["RK3BB.log"][:-50]}
    judged = contest.judge()
    assert {problem.file for problem in judged.results.problems} == {"empty.log", "binary.log", "RK3BB.log"}
    assert (judged.verdicts("RK3BB"), judged.entry("RK3BB").claimed_qsos) == (["ok", "unreadable"], 2)


def nrau(rules="nrau-baltic-2022-cw", **where):
    return Contest(rules, **{"khz": 3520, "exchange": "599 {n:03} TL"} | where)


@pytest.mark.parametrize(("copied", "score"), [("599 1 UU", 2), ("599 2 UU", 1), ("579 1 UU", 1), ("599 1 SA", 0)])
def test_nrau_the_copier_alone_pays_and_keeps_a_rightly_copied_region(copied, score):
    judged = (
        nrau().log("ES1AA", "0900", "OH2BB", copied).log("OH2BB", "0905", "ES1AA", "599 1 TL", sent="599 1 UU").judge()
    )
    assert (judged.entry("ES1AA").score, judged.entry("OH2BB").score) == (score, 2)


@pytest.mark.parametrize(("logs", "region", "points"), [(10, "UU", 1), (9, "UU", 0), (10, "TL", 0)])
def test_nrau_no_log_needs_ten_logs_and_a_region_of_its_country(logs, region, points):
    contest = nrau().station("OH2BB", f"599 {{n}} {region}", sends_log=False).work("OH2BB", "0900", *calls("ES1", logs))
    assert contest.judge().points("ES1AA") == [points]


@pytest.mark.parametrize(
    ("khz", "points"), [(3500, 2), (3599, 0), (3600, 2), (3650, 2), (3651, 0), (7200, 2), (7201, 0)]
)
def test_nrau_phone_segments(khz, points):
    contest = nrau("nrau-baltic-2022-ssb", khz=khz, mode="SSB", exchange="59 {n} TL")
    assert contest.work("ES1AA", "0829", "ES2BB").judge().points("ES1AA") == [points]


def test_nrau_agrees_with_the_official_results(shared_data):
    total, checked, _, _ = compare(shared_data / "nrau-baltic-2022-cw")
    assert (total.qsos, total.scores) == (18_509, 166)
    assert checked.qsos >= 18_465 and checked.scores >= 133

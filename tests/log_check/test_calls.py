import pytest

from log_check.calls import call_prefix, split_call
from log_check.places import Places
from tests.log_check.contests import Contest, extended

PLACES = Places(0)


@pytest.mark.parametrize(
    ("spellings", "home", "prefix", "country"),
    [
        ("VP2V/AA7Z AA7Z/VP2V VP2V/AA7Z/P", "AA7Z", "VP2", "British Virgin Islands"),
        ("VP2E/K1Z K1Z/VP2E", "K1Z", "VP2", "Anguilla"),
        ("PY0F/N5ZZ N5ZZ/PY0F", "N5ZZ", "PY0", "Fernando de Noronha"),
        ("VP6D/K1ZZ K1ZZ/VP6D", "K1ZZ", "VP6", "Ducie Island"),
        ("CE0Y/K1Z K1Z/CE0Y", "K1Z", "CE0", "Easter Island"),
        ("R1FJ/UA1Z UA1Z/R1FJ", "UA1Z", "R1", "Franz Josef Land"),
        ("PJ4Z/K1ZZ K1ZZ/PJ4Z", "K1ZZ", "PJ4", "Bonaire"),
        ("9M6/N1UR N1UR/9M6 9M6/N1UR/P", "N1UR", "9M6", "Spratly Islands"),  # as the country file lists it
        ("PD/DL1ZZZ DL1ZZZ/PD", "DL1ZZZ", "PD0", "Netherlands"),
        ("F/DL1ZZZ DL1ZZZ/F", "DL1ZZZ", "F0", "France"),
        ("MM/DL1ZZZ", "DL1ZZZ", "MM0", "Scotland"),
        ("DL1ZZZ/MM DL1ZZZ/MM/P DL1ZZZ/MM2", "DL1ZZZ", "DL1", ""),
        ("W8ZZZ/R W8ZZZ/B W8ZZZ/N W8ZZZ/AG W8ZZZ/250", "W8ZZZ", "W8", "United States of America"),
        ("W8ZZZ/4 W8ZZZ/4/R", "W8ZZZ", "W4", "United States of America"),
        ("LU1AZZ/F LU1AZZ/X LU1AZZ/XA LU1AZZ/GA", "LU1AZZ", "LU1", "Argentina"),
        ("LU1AZZ/CX", "LU1AZZ", "CX0", "Uruguay"),
        ("G3ZZZ/LGT G3ZZZ/YOTA G3ZZZ/LH G3ZZZ/LT G3ZZZ/ND YOTA/G3ZZZ P/G3ZZZ", "G3ZZZ", "G3", "England"),
        ("CX1AZZ/F", "CX1AZZ", "CX1", "Uruguay"),
    ],
)
def test_the_parts_of_a_call(spellings, home, prefix, country):
    for call in spellings.split():
        assert (split_call(call)[0], call_prefix(call), PLACES.locate(call).country) == (home, prefix, country), call


@pytest.mark.parametrize(
    ("telling", "verdicts"),
    [("all", "ok busted-call busted-call"), ("place", "ok ok busted-call"), ("home", "ok ok ok")],
)
def test_what_tells_two_stations_apart(tmp_path, telling, verdicts):
    contest = Contest(
        extended(tmp_path, "cq-ww-cw", f'cross_check.compare_calls = "{telling}"'), khz=0, exchange="599 33"
    )
    for khz, logged in ((7020, "DL1ZZZ/CT3"), (14020, "CT3/DL1ZZZ/P"), (21020, "DL1ZZZ")):
        contest.log("OK1ZZ", "1200", logged, "599 33", khz=khz).log("CT3/DL1ZZZ", "1200", "OK1ZZ", "599 33", khz=khz)
    assert [row.verdict for row in sorted(contest.judge().rows("OK1ZZ"), key=lambda row: row.line)] == verdicts.split()


def test_another_spelling_is_a_dupe_and_may_be_missing_from_the_log():
    contest = Contest("cq-ww-cw", khz=7020, exchange="599 33").work("OK1ZZ", "1200", "CT3/DL1ZZZ")
    contest.log("OK1ZZ", "1300", "DL1ZZZ/CT3", "599 33").log("OK1ZZ", "1400", "DL1ZZZ/CT3", "599 33", khz=14020)
    assert contest.judge().verdicts("OK1ZZ") == ["ok", "dupe", "not-in-log"]


def test_the_itu_regions():
    regions = {
        1: "DL1ZZ UA0CZZ JT1ZZ UN7ZZ A61ZZ ZS6ZZ",
        2: "K1ZZ KH6ZZ PY1ZZ",
        3: "EP2ZZ BY0ZZ BY2AZ VQ9ZZ VK2ZZ",
        0: "K1ZZ/MM",
    }
    for region, calls in regions.items():
        assert {call: PLACES.locate(call).itu_region for call in calls.split()} == dict.fromkeys(calls.split(), region)


@pytest.mark.parametrize(("call", "logged"), [("OH0/K1ZZ", "OHO/K1ZZ"), ("EA8/DL0Z", "EA8/DLOZ")])
def test_o_for_0_in_either_part_of_a_call(call, logged):
    contest = Contest("cq-ww-cw", khz=7020, exchange="599 15").log("OK1ZZ", "1200", logged, "599 15")
    judged = contest.log(call, "1200", "OK1ZZ", "599 15").judge()
    assert (judged.verdicts("OK1ZZ"), judged.rows("OK1ZZ")[0].new) == (["ok"], ("15", PLACES.locate(call).country))
    assert "does not look like" not in judged.problems()

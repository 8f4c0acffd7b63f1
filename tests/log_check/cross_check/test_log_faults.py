"""A fault of a whole log is told by the other logs, costs them nothing, and comes with the ruling that mends it."""

import re

import pytest

from log_check.problems import JudgingError
from tests.log_check.contests import Contest, adopted, cup, extended, round_robin, ruling

STATIONS = {
    "UF3AAA": "{n:03} KO85",
    "UF9CCC": "{n:03} MO06",
    "UF0DDD": "{n:03} NO66",
    "UF1AEE": "{n:03} KP50",
    "UF6FFF": "{n:03} KN97",
}
ALL, MIDDLE = slice(None), slice(4, 8)


def contest_of_five():
    return round_robin("cup-cw-2017", STATIONS, bands=(1820, 3520, 7020))


def with_fault(change, lines):
    contest = contest_of_five()
    contest.lines["UF3AAA"][lines] = map(change, contest.lines["UF3AAA"][lines])
    return contest


def reversed_columns(line):
    words = line.split()
    return " ".join(words[at] for at in (*range(6), 9, 10, 8, 6, 7))


def serials(change):
    return lambda line: re.sub(r"(?<=UF3AAA )\d+", lambda serial: f"{change(int(serial[0])):03}", line)


@pytest.mark.parametrize(
    ("change", "lines", "proposed"),
    [
        (lambda line: line.replace("-14 15", "-14 18"), ALL, {"action": "shift-clock", "minutes": -180}),
        (lambda line: line.replace("-14", "-13"), MIDDLE, {"action": "shift-clock", "minutes": 1440}),
        (lambda line: line.replace("-14 15", "-14 16"), MIDDLE, {"action": "shift-clock", "minutes": -60}),
        (lambda line: line.replace("KO85", "KO95"), ALL, {"action": "correct", "field": "square", "value": "KO85"}),
        (lambda line: line.replace("KO85", "K"), ALL, {"action": "correct", "field": "square", "value": "KO85"}),
        (lambda line: line.replace("3520", "1820"), MIDDLE, {"action": "correct", "field": "band", "value": "80"}),
        (lambda line: line.replace("CW", "PH"), ALL, {"action": "correct", "field": "mode", "value": "CW"}),
        (serials(lambda n: n + 1), MIDDLE, {"action": "correct", "field": "serial", "value": "-1"}),
        (serials(lambda n: 7 * n + 20), ALL, {"action": "correct", "field": "serial", "value": ""}),
        (reversed_columns, ALL, {"action": "swap-exchanges"}),
    ],
)
def test_the_partners_lose_nothing_and_the_proposed_ruling_mends_the_log(change, lines, proposed):
    clean, contest = contest_of_five().judge(), with_fault(change, lines)
    before = contest.judge()
    after = contest.judge(decisions=adopted(before))
    span = {} if lines is ALL else {"lines": [7, 10]}
    assert [note.ruling for e in before.results.entries for note in e.notes] == [{"call": "UF3AAA"} | proposed | span]
    assert f'action = "{proposed["action"]}"' in before.problems()
    assert before.scores() | {"UF3AAA": clean.entry("UF3AAA").score} == clean.scores() == after.scores()
    assert any(row.excused for row in before.rows("UF9CCC"))
    assert adopted(after) == ""


def test_the_audio_check_gets_the_true_times_before_the_ruling_and_after_it():
    contest = with_fault(lambda line: line.replace("-14", "-13"), MIDDLE)
    before = contest.judge()
    after = contest.judge(decisions=adopted(before))
    assert before.claims() == after.claims() == contest_of_five().judge().claims()


def test_a_partner_that_miscopied_is_not_excused_with_the_rest():
    contest = with_fault(lambda line: line.replace("KO85", "KO95"), ALL)
    contest.lines["UF9CCC"][0] = contest.lines["UF9CCC"][0].replace("KO85", "KO75")
    assert contest.judge().verdicts("UF9CCC")[0] == "wrong-exchange"


def test_one_partners_bad_clock_is_not_this_logs_fault():
    judged = with_fault(lambda line: line.replace("-14 15", "-14 18"), ALL).judge()
    assert [entry.id for entry in judged.results.entries if entry.notes] == ["UF3AAA"]


@pytest.mark.parametrize(
    ("rules", "exchange", "bands"),
    [("cup-cw-2017", "{n} KO85", (3520, 7020)), ("rrtc-2016-open", "599 29", (7020, 14020))],
)
@pytest.mark.parametrize("signed", ["UF3XYZ", "UF9CCC"])
def test_a_wrong_own_call_even_if_it_is_another_entrants(rules, exchange, bands, signed):
    contest = round_robin(rules, dict.fromkeys(STATIONS, exchange), bands=bands)
    clean = contest.judge().scores()
    contest.files["UF3AAA.log"] = contest.texts()["UF3AAA.log"].replace("UF3AAA", signed)
    before = contest.judge()
    assert f"The log signs {signed}, but its name and its partners say UF3AAA" in before.problems()
    assert all(before.scores()[call] == clean[call] for call in clean if call != "UF3AAA")
    assert contest.judge(decisions=adopted(before)).scores() == clean


def test_a_declared_band_that_holds_no_qso():
    contest = contest_of_five().station("UF3AAA", None, "CATEGORY-BAND: 15M")
    before = contest.judge()
    assert (before.entry("UF3AAA").category, before.entry("UF3AAA").score) == ("SOHB", 0)
    assert contest.judge(decisions=adopted(before)).scores() == contest_of_five().judge().scores()


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('field = "square"\nvalue = "K"', '"K" is no square'),
        ('field = "zone"\nvalue = 29', "no field zone"),
        ('field = "band"\nvalue = 80\nlines = [90, 99]', "no QSO on lines 90–99"),
        ('field = "call"\nvalue = "UF3B"\nlines = [3, 4]', "takes no key lines"),
    ],
)
def test_a_correction_that_cannot_be_made_stops_the_run(more, cause):
    with pytest.raises(JudgingError, match=cause):
        contest_of_five().judge(decisions=ruling("correct", "UF3AAA", more))


def test_a_ruling_on_a_log_that_could_not_be_read_says_so():
    contest = cup().work("UA3AAA", "1500", "RK3BB")
    contest.files = {"UA3AAA.log": "", "other.log": ""}
    with pytest.raises(JudgingError) as stop:
        contest.judge(decisions=ruling("penalty", "UA3AAA", "percent = 5"))
    assert str(stop.value).splitlines()[1:] == ["UA3AAA.log: the file is empty"]


def test_a_second_file_confirms_partners_and_claims_nothing():
    contest = cup().work("UA3AAA", "1500", "RK3BB", "RK3CC", "RK3DD")
    header = "CALLSIGN: UA3AAA\nCATEGORY-OPERATOR: CHECKLOG\n"
    contest.files["z.log"] = header + "\n".join(contest.lines["UA3AAA"])
    del contest.lines["UA3AAA"][1:]
    judged = contest.judge()
    assert [judged.verdicts(call) for call in ("UA3AAA", "RK3BB", "RK3CC", "RK3DD")] == [["ok"]] * 4


def test_a_busted_call_with_both_exchanges_beats_the_right_call_with_neither(tmp_path):
    contest = Contest(extended(tmp_path, "cup-cw-2017", 'cross_check.call_error_costs = "copier"'), khz=3520)
    contest.log("LZ9ZDD", "1500", "LZ9ZDA", "235 KO85", sent="191 KO85")
    contest.log("LZ9ZDL", "1500", "LZ9ZDD", "191 KO85", sent="235 KO85")
    contest.log("LZ9ZDA", "1500", "LZ9ZDD", "192 KO85", sent="254 KO85")
    judged = contest.judge()
    assert [judged.verdicts(f"LZ9ZD{end}") for end in "DLA"] == [["busted-call"], ["ok"], ["not-in-log"]]


def test_a_zero_for_an_o_in_a_call_is_settled_by_that_stations_log():
    judged = cup().log("UA3AAA", "1500", "RK3B0B", "1 KO85").log("RK3BOB", "1500", "UA3AAA", "1 KO85").judge()
    assert (judged.verdicts("UA3AAA"), judged.verdicts("RK3BOB")) == (["ok"], ["ok"])
    assert "UA3AAA.log:3: a call has O for 0" in judged.problems()


@pytest.mark.parametrize(
    ("header", "category", "told"),
    [
        ("CATEGORY-POWER: 10 Вт", "SOAB LP", ""),
        ("CATEGORY-POWER: 40", "SOAB LP", ""),
        ("CATEGORY: SINGLE-OP ALL 0,5 кВт", "SOAB", ""),
        ("CATEGORY-POWER: LWO", "SOAB LP", ""),
        ("CATEGORY-OPERATOR: MULTY-OP", "MOST", ""),
        ("CATEGORY-POWER: MODEST", "SOAB", "is not understood"),
        ("CATEGORY: Y-SOAB", "Y-SOAB", "check the years of birth"),
        ("CATEGORY-OVERLAY: POLAR", "SOAB", "claims POLAR"),
    ],
)
def test_what_decides_a_category_is_read_or_shown(header, category, told):
    judged = cup().station("UA3AAA", "{n} KP66", header).work("UA3AAA", "1500", "RK3BB").judge()
    assert judged.entry("UA3AAA").category == category
    assert told in judged.notes("UA3AAA") and bool(told) == bool(judged.notes("UA3AAA"))

"""ARRL DX, WAE, the EU HF Championship and IARU Region 1. Everyone here is fictional."""

import pytest

from tests.log_check.contests import Contest, calls, extended


def test_arrl_dx_is_between_the_usa_or_canada_and_the_rest():
    contest = Contest("arrl-dx-cw", khz=7020).station("K1ZZA", "599 MA").station("DL1ZZA", "599 KW")
    for at, worked in enumerate(["VE3ZZA ON", "KH6ZZ 100", "G4ZZA/MM 5", "F5ZZA ATT"]):
        contest.log("K1ZZA", f"120{at}", worked.split()[0], f"599 {worked.split()[1]}")
    for at, worked in enumerate(["G4ZZA 100", "VE8ZZA NWT", "VE8ZZB NT", "K1ZZB XX"]):
        contest.log("DL1ZZA", f"120{at}", worked.split()[0], f"599 {worked.split()[1]}")
    judged = contest.log("K1ZZA", "1300", "DL1ZZA", "599 1000").log("DL1ZZA", "1300", "K1ZZA", "599 MA").judge()
    assert [(row.points, *row.new) for row in judged.rows("K1ZZA")] == [
        (0,),
        (3, "Hawaii"),
        (3,),
        (3, "France"),
        (3, "Fed. Rep. of Germany"),
    ]
    assert [(row.points, *row.new) for row in judged.rows("DL1ZZA")] == [(0,), (3, "NT"), (3,), (0,), (3, "MA")]
    assert judged.verdicts("K1ZZA")[0] == judged.verdicts("DL1ZZA")[0] == "outside-rules"
    assert (judged.table("w-ve-so-hp"), judged.table("dx-so-hp")) == ([(1, "K1ZZA")], [(1, "DL1ZZA")])


def wae():
    return Contest("wae-cw", khz=14020, exchange="599 {n}")


def test_wae_weighs_multipliers_by_band_and_counts_call_areas():
    contest = wae()
    for at, (call, khz) in enumerate([("K1ZZA", 3520), ("W1ZZB", 3520), ("K1ZZC/3", 7020), ("7K4ZZA", 14020)]):
        contest.log("DL1ZZA", f"120{at}", call, "599 1", khz=khz)
    judged = contest.log("DL1ZZA", "1300", "LU1AZZ", "599 1").log("DL1ZZA", "1301", "G4ZZA", "599 1").judge()
    assert [(*row.new, row.weight) for row in judged.rows("DL1ZZA") if row.new] == [
        ("United States of America 1", 4),
        ("United States of America 3", 3),
        ("Japan 4", 2),
        ("Argentina", 2),
    ]
    assert judged.entry("DL1ZZA").score == judged.rows("DL1ZZA")[-1].running_score == 5 * (4 + 3 + 2 + 2)


def with_qtcs(sent, copied):
    """K1ZZA works twelve Europeans, and then reports some of them to DL1ZZA."""
    contest = wae()
    for at, call in enumerate(calls("G4Z", 12)):
        contest.log("K1ZZA", f"12{at:02}", call, f"599 {at + 1}")
    contest.work("K1ZZA", "1230", "DL1ZZA").log("K1ZZA", "1400", "F5ZZA", "599 1")
    for call, texts in (("K1ZZA", sent), ("DL1ZZA", copied)):
        contest.lines[call] += [f"QTC: 14020 CW 2024-08-10 1231 DL1ZZA 1/10 K1ZZA {text}" for text in texts]
    return contest.judge()


@pytest.mark.parametrize(
    ("sent", "copied", "senders", "receivers"),
    [
        (["1200 G4ZAA 001"], ["1200 G4ZAA 1"], "ok", "ok"),
        (["1200 G4ZAA 1"], ["1200 G4ZAB 1"], "ok", "miscopied"),
        (["1200 G4ZAA 1"], [], "not-in-log", ""),
        ([], ["1200 G4ZAA 1"], "", "not-in-log"),
        (["1200 G4ZAA 9"], ["1200 G4ZAA 9"], "no-such-qso", "ok"),
        (["1400 F5ZZA 1"], ["1400 F5ZZA 1"], "no-such-qso", "ok"),
        (["1230 DL1ZZA 1"], ["1230 DL1ZZA 1"], "returned", "returned"),
        (["1200 G4ZAA 1"] * 2, ["1200 G4ZAA 1"] * 2, "ok dupe", "ok dupe"),
    ],
)
def test_a_qtc_on_both_sides(sent, copied, senders, receivers):
    judged = with_qtcs(sent, copied)
    for call, verdicts in (("K1ZZA", senders.split()), ("DL1ZZA", receivers.split())):
        assert [qtc.verdict for qtc in judged.reports[call].qtcs] == verdicts
        assert judged.entry(call).checked.qtc_points == verdicts.count("ok")


def test_two_stations_exchange_ten_qtcs_at_most():
    texts = [f"12{at:02} {call} {at + 1}" for at, call in enumerate(calls("G4Z", 12))]
    judged = with_qtcs(texts, texts)
    assert [qtc.verdict for qtc in judged.reports["DL1ZZA"].qtcs] == ["ok"] * 10 + ["over-limit"] * 2
    assert judged.entry("DL1ZZA").score == judged.rows("DL1ZZA")[-1].running_score == (1 + 10) * 2


def test_an_unreadable_qtc_is_named_and_the_others_count():
    judged = with_qtcs(["1200 G4ZAA 1", "1201"], ["1200 G4ZAA 1"])
    assert "K1ZZA.log:18: the QTC cannot be read" in judged.problems()
    assert judged.entry("K1ZZA").checked.qtc_points == 1


def test_a_change_of_mode_is_a_change_in_the_european_championship():
    contest = Contest("eu-hf", khz=14020, exchange="599 82")
    for at, call in enumerate(calls("G4Z", 13)):
        contest.log("S51ZZ", f"12{at:02}", call, "599 00", mode=("CW", "PH")[at % 2])
    assert contest.judge().verdicts("S51ZZ")[-3:] == ["unique", "band-change-limit", "unique"]


def vhf(rules="iaru-r1-vhf", khz=144300):
    contest = Contest(rules, khz=khz, mode="PH", exchange="59 {n:03} JN76AA")
    return contest.station("S52ZZ", "59 {n:03} JN76XX")


def test_on_vhf_neither_the_mode_nor_a_suffix_matters():
    contest = vhf().log("S51ZZ", "1400", "S52ZZ/P", "59 001 JN76XX")
    judged = contest.log("S52ZZ", "1400", "S51ZZ", "59 001 JN76AA", mode="CW").judge()
    assert (judged.scores(), judged.rows("S51ZZ")[0].distance_km) == ({"S51ZZ": 182, "S52ZZ": 182}, 181)


@pytest.mark.parametrize("header", ["CATEGORY: 6H", "CATEGORY-TIME: 6-HOURS"])
def test_six_hours_may_have_one_pause(header):
    contest = vhf().station("S51ZZ", None, "CATEGORY-OPERATOR: SINGLE-OP", header)
    for hour, call in zip((14, 15, 16, 19, 20, 23), calls("OK1Z", 6), strict=True):
        contest.log("S51ZZ", f"{hour}00", call, "59 001 JN76AA")
    judged = contest.judge()
    assert (judged.entry("S51ZZ").category, judged.points("S51ZZ")) == ("6H", [1, 1, 1, 1, 1, 0])


def test_each_uhf_band_has_a_log_and_a_table_of_its_own(tmp_path):
    contest = Contest(extended(tmp_path, "iaru-r1-uhf", "weights.points = { 1296 = 2 }"), khz=432)
    for band in ("432", "1.2G"):
        line = f"QSO: {band} PH 2023-10-07 1400 S51ZZ 59 001 JN76AA S52ZZ 59 001 JN76XX"
        contest.files[f"{band}.log"] = f"START-OF-LOG: 3.0\nCALLSIGN: S51ZZ\nCATEGORY-BAND: {band}\n{line}\nEND-OF-LOG:"
    results = contest.judge().results
    assert {entry.category: entry.score for entry in results.entries} == {"SO-432": 182, "SO-1296": 2 * 182}
    assert results.tables[0].title["ru"] == "SO-432: Один оператор, 432 МГц"


@pytest.mark.parametrize(("each", "names"), [("age", ["12", "15"]), ("serial", ["7"]), ("continent", ["EU", "AS"])])
def test_any_field_may_be_a_multiplier(tmp_path, each, names):
    contest = Contest(
        extended(tmp_path, "druzhba-2012", f'multipliers = [{{ each = "{each}" }}]'), khz=14200, mode="PH"
    )
    for call, exchange in (("UA3AZZ", "13 {n:03}"), ("UA3DZZ", "12 007"), ("UA9CZZ", "15 007")):
        contest.station(call, exchange)
    rows = contest.work("UA3AZZ", "0700", "UA3DZZ", "UA9CZZ").judge().rows("UA3AZZ")
    assert [name for row in rows for name in row.new] == names


@pytest.mark.parametrize(
    ("rules", "headers", "note"),
    [
        ("cq-ww-cw", "CATEGORY-BAND: 20M, 15M", "declares 20 m, 15 m, but stands in SOAB-HP"),
        ("cq-ww-cw", "CATEGORY-BAND: 30M", "declares 30 m, but stands in SOAB-HP"),
        ("cq-ww-cw", "CATEGORY: SINGLE-OP ALL LOW; CATEGORY-POWER: HIGH", "disagree"),
        ("iaru-hf", "CATEGORY: MULTI-TWO HIGH", "declares several transmitters, but stands in MS"),
    ],
)
def test_a_header_that_has_no_effect_is_shown(rules, headers, note):
    assert note in Contest(rules, khz=7020).station("DL1ZZA", None, *headers.split("; ")).judge().notes("DL1ZZA")


def test_a_header_after_the_end_is_named():
    contest = Contest("cq-ww-cw", khz=7020)
    contest.files["a.log"] = "START-OF-LOG: 3.0\nCALLSIGN: DL1ZZA\nEND-OF-LOG:\nCATEGORY-POWER: LOW\n"
    assert "a.log:4: CATEGORY-POWER stands after END-OF-LOG" in contest.judge().problems()


def test_a_log_may_number_its_running_signal_last():
    contest = Contest("cq-ww-cw", khz=7020, exchange="599 14").station("DL0ZZ", None, "CATEGORY: MULTI-ONE")
    for at, call in enumerate(calls("K1Z", 8)):
        contest.log("DL0ZZ", f"120{at}", call, "599 5 1")
    assert "band-change-limit" not in contest.log("DL0ZZ", "1204", "JA1ZZ", "599 25 0", khz=14020).judge().verdicts(
        "DL0ZZ"
    )

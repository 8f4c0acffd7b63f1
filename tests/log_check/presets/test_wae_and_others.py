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


@pytest.mark.parametrize(("sent", "copied"), [("1K5", "1500"), ("1.5KW", "1500"), ("KILO", "KW"), ("QRP", "QRP")])
def test_a_power_in_any_of_its_spellings(sent, copied):
    contest = Contest("arrl-dx-cw", khz=7020).station("K1ZZA", "599 MA").station("DL1ZZA", f"599 {sent}")
    contest.log("DL1ZZA", "1300", "K1ZZA", "599 MA").log("DL1ZZA", "1400", "K1ZZA", "599 MA", khz=14020)
    contest.log("K1ZZA", "1300", "DL1ZZA", f"599 {copied}").log("K1ZZA", "1400", "DL1ZZA", "599 100", khz=14020)
    assert contest.judge().verdicts("K1ZZA") == ["ok", "wrong-exchange"]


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


def test_wae_counts_the_call_areas_of_china():
    contest = wae().log("DL1ZZA", "1200", "BA4ZZ", "599 1").log("DL1ZZA", "1201", "BA3ZZ", "599 1")
    assert [row.new for row in contest.judge().rows("DL1ZZA")] == [("China 4",), ("China 3",)]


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
        (["1200/G4ZAA/TT1"], ["1200-G4ZAA-1"], "ok", "ok"),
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


def test_an_x_qtc_confirms_and_claims_nothing_and_a_qtc_after_the_end_counts():
    contest = wae().work("K1ZZA", "1200", "G4ZZA", "DL1ZZA")
    qtc = "QTC: 14020 CW 2024-08-10 1231 DL1ZZA 1/1 K1ZZA 1200 G4ZZA 1"
    contest.lines["K1ZZA"].append(f"X-{qtc}")
    contest.files["DL1ZZA.log"] = f"{contest.texts()['DL1ZZA.log']}\n{qtc}\n"
    judged = contest.judge()
    assert [judged.entry(call).checked.qtc_points for call in ("K1ZZA", "DL1ZZA")] == [0, 1]
    assert judged.verdicts("K1ZZA") == ["ok", "ok"]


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


def test_a_year_may_be_written_in_full():
    contest = Contest("eu-hf", khz=14020, exchange="599 82").log("S51ZZ", "1200", "G4ZZA", "599 2005")
    assert [row.new for row in contest.judge().rows("S51ZZ")] == [("05",)]


def vhf(rules="iaru-r1-vhf", khz=144300):
    contest = Contest(rules, khz=khz, mode="PH", exchange="59 {n:03} JN76AA")
    return contest.station("S52ZZ", "59 {n:03} JN76XX")


def test_on_vhf_neither_the_mode_nor_a_suffix_matters():
    contest = vhf().log("S51ZZ", "1400", "S52ZZ/P", "59 001 JN76XX")
    judged = contest.log("S52ZZ", "1400", "S51ZZ", "59 001 JN76AA", mode="CW").judge()
    assert (judged.scores(), judged.rows("S51ZZ")[0].distance_km) == ({"S51ZZ": 182, "S52ZZ": 182}, 181)


def test_on_vhf_a_weak_report_is_compared_too():
    contest = vhf().log("S51ZZ", "1400", "S52ZZ", "59 001 JN76XX", sent="52 001 JN76AA")
    judged = contest.log("S52ZZ", "1400", "S51ZZ", "52 001 JN76AA", sent="51 001 JN76XX").judge()
    assert (judged.verdicts("S51ZZ"), judged.verdicts("S52ZZ")) == (["wrong-exchange"], ["ok"])


@pytest.mark.parametrize("header", ["CATEGORY: 6H", "CATEGORY: SO-6H", "CATEGORY-TIME: 6-HOURS"])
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
        ("cq-ww-cw", "CATEGORY: SINGLE-OP ALL LOW; CATEGORY-POWER: 1500", "disagree"),
        ("cq-ww-cw", "CATEGORY: SINGLE-OP ALL LOW; CATEGORY-BAND: 20M", "disagree"),
        ("cq-ww-cw", "CATEGORY: SINGLE-OP ALL LOW CLUSTER", "”, CLUSTER is not understood"),
        ("cq-ww-cw", "CATEGORY: SOSB", "single band without naming it"),
        ("iaru-hf", "CATEGORY: MULTI-TWO HIGH", "declares several transmitters, but stands in MS"),
    ],
)
def test_a_header_that_has_no_effect_is_shown(rules, headers, note):
    assert note in Contest(rules, khz=7020).station("DL1ZZA", None, *headers.split("; ")).judge().notes("DL1ZZA")


@pytest.mark.parametrize(
    ("rules", "khz", "header", "categories", "told"),
    [
        ("cq-ww-cw", 7020, "CATEGORY: M/S LP", "MS-LP", ""),
        ("cq-ww-cw", 7020, "CATEGORY: M/M", "MM", ""),
        ("cq-ww-cw", 7020, "CATEGORY: M/2", "M2", "which transmitter"),
        ("cq-ww-cw", 7020, "CATEGORY: SA AB LP", "SAAB-LP", ""),
        ("cq-ww-cw", 7020, "CATEGORY-ASSISTED: YES", "SAAB-HP", ""),
        ("cq-ww-cw", 7020, "CATEGORY: Single operator, all bands, low power", "SOAB-LP", ""),
        ("rdxc", 21020, "CATEGORY-BAND: 10,15", "SOSB-10 SOSB-15", ""),
        ("rdxc", 21020, "CATEGORY: SOSB-10 SOSB-15", "SOSB-10 SOSB-15", ""),
        ("eu-hf", 7020, "CATEGORY: SINGLE-OP ONE-BAND", "ONE-BAND-40", "names no band"),
        ("iaru-r1-uhf", "1.2G", "CATEGORY: MULTI", "MO-1296", "names no band"),
    ],
)
def test_a_category_in_the_entrants_own_words(rules, khz, header, categories, told):
    judged = Contest(rules, khz=khz).station("DL1ZZA", "599 14", header).log("DL1ZZA", "1500", "G4ZZ", "599 14").judge()
    assert judged.entry("DL1ZZA").categories == tuple(categories.split())
    assert told in judged.notes("DL1ZZA") and bool(told) == bool(judged.notes("DL1ZZA"))
    assert "does not score in this log's category" not in judged.problems()


def test_a_header_that_lacks_its_category_prefix_is_named():
    assert (
        "the header POWER is unknown"
        in Contest("cq-ww-cw", khz=7020).station("DL1ZZA", None, "POWER: LOW").judge().problems()
    )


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


@pytest.mark.parametrize(("numbers", "lost"), [(["", 1, 1, 1, 2], 0), ([0, 1, 1, 0, 0], 3), ([0, 0, 0, 0, 0], 0)])
def test_the_numbers_of_the_signals_in_a_short_log(numbers, lost):
    contest = Contest("cq-ww-cw", khz=7020, exchange="599 14").station("DL0ZZ", None, "CATEGORY: MULTI-ONE")
    for at, (call, number) in enumerate(zip(calls("K1Z", 5), numbers, strict=True)):
        contest.log("DL0ZZ", f"120{at}", call, f"599 5 {number}", khz=14020 if at == 4 else 7020)
    assert contest.judge().verdicts("DL0ZZ").count("band-change-limit") == lost


@pytest.mark.parametrize(
    ("header", "is_told"), [("CATEGORY: SINGLE-OP", True), ("LOCATION: UT", True), ("CATEGORY: MULTI-OP", False)]
)
def test_the_panel_is_told_of_a_doubtful_society(header, is_told):
    judged = Contest("iaru-hf", khz=7020).station("K7ZZ", "599 UT", header).log("K7ZZ", "1500", "K6ZZ", "599 6").judge()
    assert (judged.entry("K7ZZ").category, "only because it sends UT" in judged.notes("K7ZZ")) == ("HQ", is_told)

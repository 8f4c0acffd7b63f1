import pytest

from log_check.places.squares import distance_km
from tests.log_check.contests import calls, cup, ladder

DAY_TWO = "2017-01-15 0600"
YOUNG = "OPERATORS: Ли, Ян, ?, 1999, 1, ?, 3"
ADULT = "OPERATORS: Ким, Ян, ?, 1998, 1, ?, 3"


# Along one meridian a degree is 111.195 km, so these distances can be worked out by hand.
@pytest.mark.parametrize(
    ("square", "km", "points"),
    [
        ("KO80", 0, 31),
        ("KN82", 890, 31),
        ("KN81", 1001, 35),
        ("KM83", 1890, 35),
        ("KM82", 2002, 38),
        ("KL84", 2891, 38),
        ("KL83", 3002, 42),
        ("KK85", 3892, 42),
        ("KK84", 4003, 47),
        ("KJ86", 4893, 47),
        ("KJ85", 5004, 52),
        ("KI87", 5893, 52),
        ("KI86", 6005, 57),
        ("KH88", 6894, 57),
        ("KH87", 7005, 62),
    ],
)
def test_distance_points(square, km, points):
    [row] = (
        cup()
        .station("UA3AAA", "{n} KO80")
        .station("RK3BB", f"{{n}} {square}")
        .work("UA3AAA", "1500", "RK3BB")
        .judge()
        .rows("UA3AAA")
    )
    assert (row.distance_km, row.points) == (km, points)


def test_a_report_accounts_for_a_field_that_no_later_qso_made_good():
    contest = cup().station("RK3BB").station("UA9CC").log("UA3AAA", "1500", "RK3BB", "1 KO85")
    judged = contest.log("UA3AAA", "1501", "UA9CC", "1 MO06").work("UA3AAA", "1502", "RK3CC").judge()
    assert [(row.lost, row.lost_bonus, row.bonus) for row in judged.rows("UA3AAA")] == [
        ((), 0, 0),
        (("MO",), 100, 0),
        ((), 0, 100),
    ]


def test_exactly_1000_km_is_in_the_first_step():
    squares = [f"{field}{n:02}" for field in ("KO", "LO", "KN", "LN") for n in range(100)]
    one, other = next((a, b) for a in squares for b in squares if round(distance_km(a, b, 6371)) == 1000)
    judged = (
        cup()
        .station("UA3AAA", f"{{n}} {one}")
        .station("RK3BB", f"{{n}} {other}")
        .work("UA3AAA", "1500", "RK3BB")
        .judge()
    )
    assert judged.points("UA3AAA") == [31]


def test_tours_repeats_and_fields():
    contest = cup().station("UA9CC", "{n} MO06")
    for time in ("1459", "1500", "1859", "1900", "2017-01-15 0559", "2017-01-15 0959", "2017-01-15 1000"):
        contest.work("UA3AAA", time, "RK3BB")
    judged = contest.work("UA3AAA", "1600", "RK3BB", "UA9CC", khz=7020).judge()
    outside = "outside-period"
    assert judged.verdicts("UA3AAA") == [outside, "ok", "ok", "ok", "dupe", outside, outside, "ok", outside]
    # KO on 80 m, KO and MO on 40 m; the day tour brings no field again.
    assert judged.entry("UA3AAA").score == 31 * 3 + 35 + 300


@pytest.mark.parametrize(
    ("square", "listed", "score"),
    [("KP86", "", 155 + 100), ("KP87", "", 171 + 100), ("KP86", "да", 171 + 100), ("KP87", "no", 155 + 100)],
)
def test_the_arctic_factor_rounds_half_up_and_leaves_fields_alone(square, listed, score):
    contest = cup()
    for call in ("UA1ZZ", *calls("UA1Z", 5)):
        contest.station(call, f"{{n}} {square}")
    judged = contest.work("UA1ZZ", "1500", *calls("UA1Z", 5)).judge(entrants=f"call,arctic\nUA1ZZ,{listed}")
    assert judged.entry("UA1ZZ").score == score


@pytest.mark.parametrize(
    ("call", "headers", "categories"),
    [
        ("UA3AAA", [], ["SOAB"]),
        ("UA3AAA", ["CATEGORY-OPERATOR: SINGLE-OP", "CATEGORY-POWER: LOW"], ["SOAB LP", "SOAB"]),
        ("UA3AAA", ["CATEGORY: soab lp"], ["SOAB LP"]),
        ("UA3AAA", ["CATEGORY: SOAB", "CATEGORY-POWER: LOW"], ["SOAB", "SOAB LP"]),
        ("UA3AAA", [YOUNG], ["SOAB", "Y-SOAB"]),
        ("UA3AAA", [ADULT], ["SOAB"]),
        ("UA3AAA", ["CATEGORY: Y-SOAB", ADULT], ["SOAB"]),
        ("UA3AAA", ["CATEGORY-OVERLAY: JR"], ["Y-SOAB", "SOAB"]),
        ("UA3AAA", ["CATEGORY-OVERLAY: YL"], ["W-SOAB"]),
        ("UA3AAA", ["CATEGORY: W-MOST"], ["W-MOST"]),
        ("UA3AAA", ["CATEGORY-OVERLAY: VETERAN"], ["SOAB", "VETERAN"]),
        ("UA3AAA", ["CATEGORY-OVERLAY: SPECIAL"], ["SOAB", "SPECIAL GROUP"]),
        ("UA3AAA", ["CATEGORY: SINGLE-OP 80M HIGH"], ["SOLB"]),
        ("UA3AAA", ["CATEGORY: SINGLE-OP 80M LOW"], ["SOLB"]),
        ("UA3AAA", ["CATEGORY: несколько операторов"], ["MOST"]),
        ("UA3AAA", [YOUNG, ADULT], ["MOST"]),
        ("UA3AAA", ["CATEGORY-OPERATOR: MULTI-OP", YOUNG, f"{ADULT}, Тренер"], ["MOST", "Y-MOST"]),
        ("EW1AA", ["CATEGORY: SOAB"], ["N-SOAB"]),
        ("YL2AA", ["CATEGORY-OPERATOR: MULTI-OP"], ["N-MOST"]),
        ("DL1AA", [], []),
    ],
)
def test_categories(call, headers, categories):
    entry = cup().station(call, None, *headers).work(call, "1500", "RK3BB").judge().entry(call)
    assert (list(entry.categories), entry.status) == (categories, "classified" if categories else "checklog")
    assert entry.category == next(iter(categories), "")


def test_one_call_enters_low_bands_and_high_bands_with_two_logs():
    contest = cup().station("UA3AAA", None, "CATEGORY: SOLB").work("UA3AAA", "1500", "RK3BB")
    contest.work("UA3AAA", "1501", "RK3BB", khz=14020).work("UA3AAA", DAY_TWO, "RK3BB")
    contest.files["night.log"] = contest.texts()["UA3AAA.log"]
    contest.lines["UA3AAA"], contest.headers["UA3AAA"] = [], ["CATEGORY: SOHB"]
    judged = contest.work("UA3AAA", DAY_TWO, "RK3BB", khz=21020).judge()
    assert judged.verdicts("UA3AAA") == ["ok", "outside-category", "outside-category"]
    assert (judged.entry("UA3AAA_SOHB").score, judged.verdicts("RK3BB")) == (131, ["ok"] * 4)
    assert judged.teams("subjects") == [(1, "MA", judged.entry("RK3BB").score + 131)]


@pytest.mark.parametrize(
    ("received", "status", "partner"),
    [
        ("18.01.2017 09:59", "classified", "ok"),
        ("18.01.2017 10:00", "checklog", "ok"),
        ("22.01.2017 09:59", "checklog", "ok"),
        ("22.01.2017 10:00", None, "unique"),
    ],
)
def test_deadlines(received, status, partner):
    judged = cup().work("UA3AAA", "1500", "RK3BB").judge(entrants=f"call;received\nUA3AAA;{received}")
    assert {entry.id: entry.status for entry in judged.results.entries}.get("UA3AAA") == status
    assert judged.verdicts("RK3BB") == [partner]


def test_equal_scores_go_by_the_confirmed_share_and_then_share_the_place():
    contest = cup().station("UA4HH", None, "CATEGORY: CHECKLOG").work("UA4HH", "1500", "R3AA", "R3BB", "R3CC")
    judged = contest.log("R3AA", "1510", "R9ZZ", "1 MO06").judge()
    assert judged.table("category-soab") == [(1, "R3BB"), (1, "R3CC"), (3, "R3AA")]


def test_a_team_is_three_single_and_two_multi_operator_scores():
    singles, multis = calls("UA3D", 4), calls("RK3D", 3)
    contest = cup()
    for call in multis:
        contest.station(call, None, "CATEGORY-OPERATOR: MULTI-OP")
    contest.station("UA9CC", None, "LOCATION: MO")
    judged = ladder(contest, [*singles, *multis, "UA9CC", "UA1AA"], "1500").judge()
    assert judged.teams("subjects") == [(1, "MO", 31 * (9 + 8 + 7 + 5 + 4) + 500), (2, "SP", 131)]


@pytest.mark.parametrize(("count", "diplomas", "cups"), [(3, 0, 0), (4, 3, 0), (7, 3, 0), (8, 3, 1)])
def test_diplomas_need_four_and_cups_eight(count, diplomas, cups):
    judged = ladder(cup(), calls("UA3D", count), "1500").judge()
    assert (len(judged.awards("diploma-category-soab")), len(judged.awards("large-cup"))) == (diplomas, cups)
    assert len(judged.awards("participation")) == count


def test_a_score_of_zero_wins_no_prize_and_owes_no_recording():
    results = ladder(cup(), calls("UA3D", 8), "2018-01-14 1500").judge().results
    assert ({award.kind for award in results.awards}, {entry.audio for entry in results.entries}) == (
        {"participation"},
        {None},
    )


def test_the_small_cup_goes_to_district_winners_without_a_large_one():
    judged = ladder(cup(), calls("UA3D", 8) + calls("UA9C", 8) + calls("UA1A", 7), "1500").judge()
    assert (judged.awards("large-cup"), judged.awards("small-cup")) == (
        ["single-men-UA3DAA"],
        ["district-single-urals-UA9CAA"],
    )


def test_women_stand_apart_by_the_entrant_list():
    judged = ladder(cup(), ["R3AA", "R3BB", "EW1AA"], "1500").judge(entrants="позывной;пол\nR3BB;ж")
    assert (judged.table("single-men"), judged.table("single-women")) == ([(1, "R3AA")], [(1, "R3BB")])
    assert [table.official for table in judged.results.tables if table.id == "category-n-soab"] == [False]


def test_veterans_get_souvenirs():
    contest = cup()
    for call in calls("UA3D", 8):
        contest.station(call, None, "CATEGORY-OVERLAY: VETERAN")
    assert ladder(contest, calls("UA3D", 8), "1500").judge().awards("souvenir-category-veteran") == calls("UA3D", 3)


def test_ranks_come_from_the_judges_norms_and_a_master_owes_a_recording():
    contest, stations = cup(), calls("UA3D", 6)
    ladder(contest, stations, "1500")  # 286, 255, 224, 193, 162, 131
    norms = "разряд;группы;очки;процент\nМС;SOAB, MOST;193;\nКМС;;;56,6\n1;MOST;1;"
    judged = contest.judge(tables={"norms.csv": norms})
    assert [judged.entry(call).rank_achieved for call in stations] == ["МС"] * 4 + ["КМС", ""]
    assert [call for call in stations if judged.entry(call).audio] == stations[:4]
    assert [call for call in stations if contest.judge().entry(call).audio] == stations[:3]
    assert {entry.rank_achieved for entry in contest.judge().results.entries} == {""}

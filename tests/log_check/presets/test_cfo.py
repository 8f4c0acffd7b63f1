import pytest

from tests.log_check.contests import Contest, calls, ladder


def cfo():
    return Contest("cfo-2019", khz=3520, exchange="{n:03} KO80")


def person(year=1970, rank="1"):
    return f"OPERATORS: Ли, Ян, ?, {year}, {rank}, ?, 1"


@pytest.mark.parametrize(
    ("square", "mode", "score"),
    [
        ("KO80", "CW", 3),
        ("KO80", "PH", 2),
        ("KO81", "CW", 3 + 1 + 2),
        ("KN82", "PH", 2 + 1 + 2),
        ("KN81", "PH", 2 + 2 + 2),
    ],
)
def test_points_by_mode_distance_and_square(square, mode, score):
    judged = cfo().station("RK3BB", f"{{n}} {square}").work("UA3AAA", "1600", "RK3BB", mode=mode).judge()
    assert judged.entry("UA3AAA").score == score


def test_repeats_by_band_mode_and_tour_and_a_square_once_a_band():
    contest = (
        cfo().station("RK3BB", "{n} KO81").work("UA3AAA", "1600", "RK3BB").work("UA3AAA", "1610", "RK3BB", mode="PH")
    )
    judged = (
        contest.work("UA3AAA", "1759", "RK3BB")
        .work("UA3AAA", "1800", "RK3BB")
        .work("UA3AAA", "1959", "RK3BB", khz=1830)
        .judge()
    )
    assert (judged.points("UA3AAA"), judged.entry("UA3AAA").score) == ([4, 3, 0, 4, 4], 15 + 2 * 2)


@pytest.mark.parametrize(("khz", "points"), [(7040, 3), (7041, 0), (7059, 0), (7060, 3), (14020, 0)])
def test_the_forbidden_segment(khz, points):
    assert cfo().work("UA3AAA", "1600", "RK3BB", khz=khz).judge().points("UA3AAA") == [points]


def test_a_single_band_entry_scores_its_own_and_confirms_the_rest():
    contest = cfo().station("UA3AAA", None, "CATEGORY-BAND: 80M", "CATEGORY-MODE: CW").work("UA3AAA", "1600", "RK3BB")
    judged = contest.work("UA3AAA", "1605", "RK3BB", mode="PH").work("UA3AAA", "1610", "RK3BB", khz=7020).judge()
    assert (judged.entry("UA3AAA").category, judged.points("UA3AAA"), judged.points("RK3BB")) == (
        "SOSB-CW-80",
        [3, 0, 0],
        [3, 2, 3],
    )


@pytest.mark.parametrize(
    ("headers", "category"),
    [
        ([], "SOMB-MIX"),
        (["CATEGORY: SOMB-MIX-LP-YL"], "SOMB-MIX-LP-YL"),
        (["CATEGORY-POWER: LOW", "CATEGORY-OVERLAY: YL"], "SOMB-MIX-LP-YL"),
        (["CATEGORY: SINGLE-OP ALL LOW SSB"], "SOMB-SSB-LP"),
        (["CATEGORY: SINGLE-OP 160M LOW MIXED"], "SOSB-MIX-160"),
        (["CATEGORY: MULTI-ONE ALL LOW"], "MOMB-MIX-LP"),
        ([person(2000)], "SOMB-MIX"),
        (["CATEGORY: SOMB-MIX-JR", person(2000)], "SOMB-MIX-JR"),
        ([person(1999)], "SOMB-MIX"),
    ],
)
def test_categories(headers, category):
    assert cfo().station("UA3AAA", None, *headers).judge().entry("UA3AAA").category == category


@pytest.mark.parametrize(("changes", "note"), [(60, ""), (61, "61 band changes; the limit is 60.")])
def test_too_many_band_changes_are_shown_and_cost_nothing(changes, note):
    contest = cfo()
    for at, call in enumerate(calls("RK3D", changes + 1)):
        contest.work("UA3AAA", "1600", call, khz=(3520, 7020)[at % 2])
    judged = contest.judge()
    assert (judged.notes("UA3AAA"), judged.entry("UA3AAA").counted_qsos) == (note, changes + 1)


@pytest.mark.parametrize(
    ("frequencies", "noted"), [((3520, 3540) * 3, True), ((3520, 3525, 3520, 3533, 3520, 3541), False)]
)
def test_two_alternating_frequencies_are_shown(frequencies, noted):
    contest = cfo()
    for at, (call, khz) in enumerate(zip(calls("RK3D", 6), frequencies, strict=True)):
        contest.work("UA3AAA", f"160{at}", call, khz=khz)
    assert ("alternate" in contest.judge().notes("UA3AAA")) == noted


def test_a_station_away_from_its_district_must_sign_so():
    judged = cfo().station("UA9CC", None, "LOCATION: MA").station("UA9DD/3", None, "LOCATION: MA").judge()
    assert ("/digit" in judged.notes("UA9CC"), judged.notes("UA9DD-3")) == (True, "")


def test_the_championship_stands_beside_the_open_event():
    contest = (
        cfo()
        .station("UA9CC", None, person())
        .station("R3DA", None, person(rank="б/р"))
        .station("R3DB", None, person(rank="3"))
    )
    contest.station("R3DC", None, person(), "CATEGORY: SOSB-CW-80").station("R3YA", None, person(rank="МС"))
    judged = ladder(contest, ["UA9CC", "R3DA", "R3DB", "R3DC", "R3YA"], "1600").judge()
    assert judged.table("open-somb-mix") == [(1, "UA9CC"), (2, "R3DA"), (3, "R3DB"), (4, "R3YA")]
    assert judged.table("championship-somb-mix") == [(1, "R3DB"), (2, "R3YA")]
    assert judged.teams("subjects") == [(1, "MO", 3 * (4 + 3 + 2)), (2, "BR", 3)]
    assert (judged.awards("diploma-open-somb-mix"), judged.awards("champion")) == (["UA9CC", "R3DA", "R3DB"], [])
    assert judged.awards("team-diploma") == ["subjects-MO", "subjects-BR"]


def test_four_entrants_make_a_champion():
    contest = cfo()
    for call in calls("UA3D", 4):
        contest.station(call, None, person())
    judged = ladder(contest, calls("UA3D", 4), "1600").judge()
    assert (judged.awards("champion"), len(judged.awards("medal"))) == (["championship-somb-mix-UA3DAA"], 3)


@pytest.mark.parametrize(
    ("received", "statuses"),
    [
        ("2019-05-02 19:59", ["classified"]),
        ("2019-05-02 20:00", ["checklog"]),
        ("2019-05-12 19:59", ["checklog"]),
        ("2019-05-12 20:00", []),
    ],
)
def test_deadlines(received, statuses):
    judged = cfo().station("UA3AAA").judge(entrants=f"call,received\nUA3AAA,{received}")
    assert [entry.status for entry in judged.results.entries] == statuses

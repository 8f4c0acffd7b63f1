import pytest

from tests.log_check.contests import Contest, calls, ladder, ruling

MULTI = "CATEGORY-OPERATOR: MULTI-OP"
COACH = "OPERATORS: Ким, Олег, Олегович, 1966, 1, UA8DA, МС, Тренер"


def druzhba():
    return Contest("druzhba-2012", khz=7090, mode="PH", exchange="12 {n:03}")


def born(*years):
    return [
        f"OPERATORS: Ли, {name}, ?, {year}, 1, ?, 3" for name, year in zip(("Ян", "Ия", "Лев"), years, strict=False)
    ]


def test_a_russian_station_gives_its_subject_and_its_country_once():
    contest = (
        druzhba()
        .station("RK3AA", None, "LOCATION: TL")
        .work("UA3AAA", "0700", "RK3AA", "R3DA", "R3DB", "UA9CC", "EW1AA")
    )
    entry = contest.work("UA3AAA", "0710", "R3DA", khz=14150).judge().entry("UA3AAA")
    # TL, MO, SV; European Russia, Asiatic Russia, Belarus.
    assert (entry.checked.multipliers, entry.score) == (6, 36)


@pytest.mark.parametrize(
    ("time", "khz", "verdict"),
    [("0759", 7090, "dupe"), ("0800", 7090, "too-soon"), ("0801", 7090, "ok"), ("0759", 14150, "ok")],
)
def test_repeats_need_a_new_tour_and_three_minutes(time, khz, verdict):
    judged = druzhba().work("UA3AAA", "0758", "RK3BB").work("UA3AAA", time, "RK3BB", khz=khz).judge()
    assert judged.verdicts("UA3AAA") == ["ok", verdict]


@pytest.mark.parametrize(("headers", "counted"), [([MULTI], 31), ([], 33)])
def test_a_crew_scores_nothing_from_its_31st_band_change(headers, counted):
    contest, partners = druzhba().station("RK3AAA", None, *headers), calls("UA3D", 33)
    for at, call in enumerate(partners):
        contest.work("RK3AAA", "0700", call, khz=(7090, 14150)[min(at, 31) % 2])
    judged = contest.judge()
    assert judged.points("RK3AAA") == [1] * counted + [0] * (33 - counted)
    assert judged.verdicts(partners[-1]) == ["ok"]


@pytest.mark.parametrize(
    ("headers", "category"),
    [
        (["CATEGORY-OPERATOR: SINGL-OP", "CATEGORY-OVERLAY: JR", *born(1993), COACH], "SO"),
        (born(1992), ""),
        ([MULTI, *born(1999, 2001), COACH], "MO-13"),
        ([MULTI, *born(1998, 2001)], "MO-15"),
        ([MULTI, *born(1997, 2001)], "MO-15"),
        ([MULTI, *born(1996, 2001)], "MO-19"),
        ([MULTI, *born(1992, 2001)], ""),
        ([MULTI, "CATEGORY-OVERLAY: JR-19", *born(1999, 2001)], "MO-19"),
        ([MULTI, "CATEGORY-OVERLAY: JR-13", *born(1997, 1997, 1998)], "MO-15"),
        ([MULTI], "MO-13"),  # by the age that it sends
    ],
)
def test_categories_go_by_the_oldest_operator(headers, category):
    assert (
        druzhba().station("RK3AAA", None, *headers).work("RK3AAA", "0700", "R3DA").judge().entry("RK3AAA").category
        == category
    )


@pytest.mark.parametrize(
    ("struck", "without_log", "status"), [(3, 0, "classified"), (4, 0, "disqualified"), (3, 5, "classified")]
)
def test_removal_for_over_30_percent_struck(struck, without_log, status):
    contest = druzhba().work("UA3AAA", "0700", *calls("UA3D", 10 - struck - without_log))
    for call in calls("RK9C", struck):
        contest.station(call).log("UA3AAA", "0710", call, "15 050")
    for call in calls("RZ6L", without_log):
        contest.log("UA3AAA", "0720", call, "15 050")
    assert contest.judge().entry("UA3AAA").status == status
    assert contest.judge(decisions=ruling("classify", "UA3AAA")).entry("UA3AAA").status == "classified"


@pytest.mark.parametrize(
    ("serials", "status"),
    [
        ([*range(1, 10), *range(11, 22)], "classified"),
        ([*range(1, 10), *range(12, 23)], "disqualified"),
        ([1, *range(1, 20)], "classified"),
        ([1, 1, *range(1, 19)], "disqualified"),
        ([*range(1, 5), 500, *range(6, 21)], "classified"),
    ],
)
def test_removal_for_over_5_percent_of_serials(serials, status):
    contest = druzhba()
    for minute, (serial, call) in enumerate(zip(serials, calls("UA3D", 20), strict=True)):
        contest.station("UA3AAA", f"12 {serial}").work("UA3AAA", f"07{minute:02}", call)
    assert contest.judge().entry("UA3AAA").status == status


def listen(contest, *lines):
    heard = "\n".join(f"QSO: 7090 PH 2012-11-03 {line}" for line in lines)
    contest.files["swl.log"] = (
        f"START-OF-LOG: 3.0\nCALLSIGN: UA3A-12\nCATEGORY-OVERLAY: SWL\n{born(1997)[0]}\n{heard}\nEND-OF-LOG:"
    )
    return contest.judge()


@pytest.mark.parametrize(
    ("line", "points"),
    [
        ("0702 R3DA 12 001 R3DB 12 001", 3),
        ("0700 R3DB 12001 R3DA 12001", 3),
        ("0700 R3DA 12 001 R3DB 12 002", 1),
        ("0700 R3DA 12 001 R3DB", 1),
        ("0700 R3DA - - R3DB 12 001", 1),
        ("0700 R3DA 13 001 R3DB 12 002", 0),
        ("0700 R3DA 12 001 R3DX 12 001", 0),
        ("0703 R3DA 12 001 R3DB 12 001", 0),
    ],
)
def test_a_listeners_points(line, points):
    judged = listen(druzhba().work("R3DA", "0700", "R3DB"), line)
    assert (judged.entry("UA3A-12").category, judged.points("UA3A-12"), judged.verdicts("R3DA")) == (
        "SWL",
        [points],
        ["ok"],
    )


def test_a_listener_scores_a_call_once_and_leans_on_it_five_times_a_tour():
    partners = calls("UA3D", 7)
    contest = druzhba().work("R3DA", "0700", *partners).work("R3DA", "0800", partners[0])
    lines = [f"0700 R3DA 12 {at + 1} {call} 12 1" for at, call in enumerate(partners)]
    judged = listen(contest, *lines, lines[0], f"0800 R3DA 12 8 {partners[0]} 12 2")
    assert sorted(zip(judged.verdicts("UA3A-12"), judged.points("UA3A-12"), strict=True)) == (
        [("dupe", 0), ("ok", 3), ("ok", 3)] + [("one-sided", 1)] * 5 + [("one-sided-limit", 0)]
    )
    assert judged.entry("UA3A-12").score == 11 * 2


def test_teams_add_places_and_an_absent_group_counts_one_past_the_last():
    contest = (
        druzhba().station("RK3DD", None, MULTI, *born(1999, 2000)).station("RK9CC", None, MULTI, *born(1997, 2000))
    )
    judged = ladder(contest, ["UA9CA", "UA9CB", "UA3DA", "RK3DD", "RK9CC"], "0700").judge()
    # SO, MO-19 (nobody), MO-15, MO-13.
    assert judged.teams("subjects") == [(1, "SV", 1 + 1 + 1 + 2), (2, "MO", 3 + 1 + 2 + 1)]


@pytest.mark.parametrize(("crews", "winners"), [(5, []), (6, ["", "-operator-1", "-operator-2", "-coach-3"])])
def test_six_crews_bring_diplomas_for_operators_and_coach(crews, winners):
    contest = druzhba()
    for call in calls("RK3D", crews):
        contest.station(call, None, MULTI, *born(1999, 2000), COACH)
    awards = ladder(contest, calls("RK3D", crews), "0700").judge().awards("crew-diploma-category-mo-13")
    assert [award.removeprefix("RK3DAA") for award in awards if award.startswith("RK3DAA")] == winners
    assert len(awards) == 3 * len(winners)


def test_special_diplomas():
    contest = druzhba().station("UA3DA", None, *born(1999))
    awards = ladder(contest, ["EW1AA", "UA3DA", "UA0CA", "UA9OA", "UA9CA"], "0700").judge().awards("special-diploma")
    assert awards[:4] == ["third-licence-UA3DA", "east-single-UA0CA", "east-single-UA9OA", "foreign-EW1AA"]


@pytest.mark.parametrize(("received", "status"), [("13.11.2012 23:59", "classified"), ("14.11.2012", "checklog")])
def test_deadline(received, status):
    assert (
        druzhba().station("UA3AAA").judge(entrants=f"call;received\nUA3AAA;{received}").entry("UA3AAA").status == status
    )

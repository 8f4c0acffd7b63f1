import pytest

from tests.log_check.contests import Contest, calls, ladder, ruling

DRAW = """team;tour;call;code;subject;operators
Урал;1;R1A;AAA;SV;"Ли Ян 1980 МС; Ким Лев 1981 МС; Цой Олег 1950 Тренер"
Урал;2;R2B;BBB;;
Урал;3;R3C;CCC;;
Урал;4;R4D;DDD;;
Нева;1;R5E;EEE;SP;
"""


def rrtc(name="rrtc-2016-open"):
    contest = Contest(name, khz=14020, exchange="599 29")
    return contest.station("DL1AA", "599 28").station("UA9CC", "599 30").station("R5E", "599 EEE")


def championship(name="rrtc-2008-onsite"):
    contest = rrtc(name)
    for call, time in (("R1A", "0700"), ("R2B", "0900"), ("R3C", "1100"), ("R4D", "1459")):
        contest.station(call, f"599 {call[-1] * 3}").work(call, time, "UA3DA")
    return contest.work("R1A", "0710", "R5E", "UA4PA", "DL1AA").work("R1A", "0720", "UA3DA", mode="PH")


@pytest.mark.parametrize("name", ["rrtc-2008-open", "rrtc-2016-open"])
def test_open_points_and_multipliers(name):
    contest = (
        rrtc(name).work("UA3AAA", "0700", "R3DA", "DL1AA", "UA9CC", "R5E").work("UA3AAA", "0710", "DL1AA", mode="PH")
    )
    judged = contest.work("UA3AAA", "0720", "DL1AA", khz=7020).work("UA3AAA", "1459", "DL1AA").judge()
    assert sorted(judged.points("UA3AAA")) == [0, 1, 1, 3, 3, 3, 5]
    # 29, 28, 30 and EEE on 20 m; 28 on 40 m.
    assert judged.entry("UA3AAA").score == 16 * 5


@pytest.mark.parametrize(
    ("others", "points"),
    [
        (["UA3DA", "UA1AA"], 3),
        (["UA3DA", "UA3DB"], 0),
        (["UA3DA"], 0),
        (["UA3DA", "DL1AA"], 0),
        (["UA3AB", "UA1AA"], 3),
    ],
)
def test_no_log_counts_when_two_other_subjects_worked_it(others, points):
    judged = rrtc().station("OK1ZZ", "599 28", sends_log=False).work("OK1ZZ", "0700", "UA3AAA", *others).judge()
    assert judged.points("UA3AAA") == [points]


@pytest.mark.parametrize(
    ("header", "in_2008", "in_2016"),
    [
        ("CATEGORY: A", ("A", 2), ("A", 1)),
        ("CATEGORY: Е", ("E", 1), ("E", 2)),
        ("CATEGORY: D - SSB, 100 W", ("D", 1), ("D", 1)),
        ("CATEGORY: SINGLE-OP ALL LOW CW", ("F", 1), ("B", 1)),
        ("CATEGORY: MULTI-ONE", ("G", 2), ("G", 2)),
    ],
)
def test_the_letters_changed_their_meaning(header, in_2008, in_2016):
    for name, expected in (("rrtc-2008-open", in_2008), ("rrtc-2016-open", in_2016)):
        contest = (
            rrtc(name)
            .station("UA3AAA", None, header)
            .work("UA3AAA", "0700", "R3DA")
            .work("UA3AAA", "0710", "R3DA", mode="PH")
        )
        entry = contest.judge().entry("UA3AAA")
        assert (entry.category, entry.counted_qsos) == expected


@pytest.mark.parametrize("name", ["rrtc-2008-onsite", "rrtc-2008-open"])
def test_one_folder_judges_the_teams_and_everybody_else(name):
    judged = championship(name).judge(entrants=DRAW)
    team = judged.entry("R1A")
    assert (team.name, team.calls, team.subject) == ("Урал", ("R1A", "R2B", "R3C", "R4D"), "SV")
    # Tour 1: European Russia, Tatarstan, Germany, zones 29 and 28. Each later tour: European Russia and zone 29.
    assert (team.counted_qsos, team.checked.multipliers, team.score) == (8, 5 + 3 * 2, 88)
    # Another team gives its country and no zone.
    assert judged.entry("R5E").score == 1
    assert (judged.table("onsite"), judged.entry("UA3DA").score) == ([(1, "R1A"), (2, "R5E")], 5 * 4)
    assert judged.teams("branches")[0] == (1, "SV", 88)
    assert (judged.awards("onsite-cup"), judged.awards("onsite-coach")) == (
        ["onsite-subjects-SV"],
        ["onsite-R1A-coach-3"],
    )
    assert judged.awards("onsite-medal") == ["onsite-R1A-operator-1", "onsite-R1A-operator-2", "onsite-R5E"]
    assert team.audio.status == "owed"


def test_a_call_used_outside_its_tour_or_with_another_code_is_shown():
    judged = championship().work("R2B", "1200", "UA4PA").judge(entrants=DRAW.replace("CCC", "XYZ"))
    assert "R2B was drawn for tour 2" in judged.notes("R1A") and "R3C drew the code XYZ" in judged.notes("R1A")


def test_penalties_add_up_and_may_name_the_team_or_any_of_its_calls():
    decisions = ruling("penalty", "Урал", "percent = 5") + ruling("penalty", "R3C", "percent = 10")
    entry = championship().judge(entrants=DRAW, decisions=decisions).entry("R1A")
    assert (entry.penalty_percent, entry.score) == (15, 75)  # 74.8


def test_2016_branches_take_all_and_subjects_the_best():
    judged = ladder(rrtc().work("R5E", "0700", "DL1AA"), calls("UA3D", 4), "0700").judge()
    assert (judged.teams("branches")[0], judged.teams("subjects")[0]) == ((1, "MO", 10), (1, "MO", 9))
    assert (judged.entry("R5E").status, judged.awards("medal")[0]) == ("checklog", "category-e-UA3DAA")


@pytest.mark.parametrize(("entrants", "prizes"), [(24, []), (25, ["branches-MO"])])
def test_2008_branch_prizes_need_25_entrants(entrants, prizes):
    assert (
        rrtc("rrtc-2008-open").work("DL1AA", "0700", *calls("UA3D", entrants)).judge().awards("branch-prize") == prizes
    )


@pytest.mark.parametrize(
    ("name", "qsos", "coded", "time", "award"),
    [
        ("rrtc-2016-open", 251, 30, "19:00", ["keepsake"]),
        ("rrtc-2016-open", 250, 30, "19:00", []),
        ("rrtc-2016-open", 251, 29, "19:00", []),
        ("rrtc-2016-open", 251, 30, "19:01", []),
        ("rrtc-2008-open", 251, 0, "19:00", ["keepsake"]),
        ("rrtc-2008-open", 250, 0, "19:00", []),
    ],
)
def test_keepsakes(name, qsos, coded, time, award):
    contest = rrtc(name)
    for at, call in enumerate(calls("OK1", qsos)):
        contest.station(call, "599 XYZ" if at < coded else "599 28", sends_log=False).work(
            call, "0700", "UA3AAA", "UA3DA", "UA1AA"
        )
    judged = contest.judge(entrants=f"call,received\nUA3AAA,{contest.day} {time}")
    assert [award.kind for award in judged.results.awards if award.kind == "keepsake"] == award


@pytest.mark.parametrize(("received", "status"), [("2016-07-19 23:59", "classified"), ("2016-07-20 00:00", "checklog")])
def test_2016_deadline(received, status):
    assert rrtc().judge(entrants=f"call,received\nDL1AA,{received}").entry("DL1AA").status == status

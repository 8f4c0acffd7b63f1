import pytest

from log_check.audio_records import AudioQso, AudioReport
from log_check.decisions import read_decisions
from log_check.problems import JudgingError
from tests.log_check.contests import calls, cup, ladder, ruling

QSO = 'qso = { call = "RK3BB", time = "2017-01-14 15:00" }'


def two_qsos():
    return cup().work("UA3AAA", "1500", "RK3BB").work("UA3AAA", "1510", "RK3CC")


def recording(call, outcome, *verdicts):
    def listen(stations):
        [station] = [station for station in stations if station.id == call]
        given = zip(station.qsos, verdicts, strict=False)
        qsos = tuple(AudioQso(log=q.file, line=q.line, call=q.call, verdict=v, reason={"en": ""}) for q, v in given)
        return {call: AudioReport(call=call, outcome=outcome, qsos=qsos)}

    return listen


def test_a_strike_finds_its_qso_after_the_lines_have_moved():
    for headers in ([], ["SOAPBOX: corrected", "CLUB: -"]):
        judged = (
            two_qsos().station("UA3AAA", None, *headers).judge(decisions=ruling("strike", "ua3aaa", QSO, "Two signals"))
        )
        assert [(row.verdict, row.ruling) for row in judged.rows("UA3AAA")] == [("struck", "Two signals"), ("ok", "")]
        assert (judged.entry("UA3AAA").score, judged.verdicts("RK3BB")) == (131, ["ok"])


def test_a_restored_qso_counts_and_the_later_ruling_holds():
    contest = cup().log("UA3AAA", "1500", "RK3BB", "001 KO85").station("RK3BB")
    strike, restore = ruling("strike", "UA3AAA", QSO), ruling("restore", "UA3AAA", QSO)
    assert [
        contest.judge(decisions=text).entry("UA3AAA").score for text in ("", strike + restore, restore + strike)
    ] == [0, 131, 0]


def test_twin_qsos_need_nth_and_the_report_gives_it():
    contest = cup().work("UA3AAA", "1500", "RK3BB", "RK3BB")
    with pytest.raises(JudgingError, match="fits lines 3, 4"):
        contest.judge(decisions=ruling("strike", "UA3AAA", QSO))
    judged = contest.judge(
        decisions=ruling("strike", "UA3AAA", QSO.replace(" }", ", nth = 1 }")), audio=recording("UA3AAA", "accepted")
    )
    assert [(row.verdict, row.ref.nth) for row in judged.rows("UA3AAA")] == [("struck", 1), ("ok", 2)]


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        (ruling("penalty", "UA3AAA", "percent = 25"), "score", 122),  # 121.5
        (ruling("category", "UA3AAA", 'category = "soab lp"'), "category", "SOAB LP"),
        (ruling("checklog", "UA3AAA"), "status", "checklog"),
        (ruling("disqualify", "UA3AAA"), "status", "disqualified"),
    ],
)
def test_rulings_on_an_entry(text, field, value):
    judged = two_qsos().judge(decisions=text)
    entry = judged.entry("UA3AAA")
    assert (getattr(entry, field), entry.rulings[0].reason, judged.verdicts("RK3BB")) == (
        value,
        "The panel so decided",
        ["ok"],
    )
    assert ((1, "UA3AAA") in judged.table("single-men")) == (field == "category")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ruling("checklog", "UA3AAB"), 'decisions.toml:1: there is no entry UA3AAB; did you mean "UA3AAA"'),
        (ruling("strike", "UA3AAA", QSO.replace("15:00", "15:01")), "Its QSOs with that call: 2017-01-14 15:00"),
        (ruling("category", "UA3AAA", 'category = "MOSTT"'), 'did you mean "MOST"'),
        (ruling("use-log", "UA3AAA", 'log = "other.log"'), "has no log other.log"),
        (ruling("strike", "UA3AAA"), "needs the key qso"),
        (ruling("checklog", "UA3AAA", "percent = 5"), "takes no key percent"),
        (ruling("checklog", "UA3AAA") + ruling("strik", "UA3AAA"), r'decisions.toml:7: ruling\[2\].action: .*"strike"'),
        (ruling("checklog", "UA3AAA", reason=" "), "reason"),
        ("format = 2", "format"),
    ],
)
def test_a_faulty_ruling_is_an_error(text, message):
    with pytest.raises(JudgingError, match=message):
        two_qsos().judge(decisions=text)


def test_mistakes_of_all_files_are_reported_together(tmp_path):
    for name in ("a.toml", "b.toml"):
        (tmp_path / name).write_text("format = 1\n[[ruling]\n", encoding="utf-8")
    with pytest.raises(JudgingError) as raised:
        read_decisions(sorted(tmp_path.iterdir()))
    assert [(problem.file, problem.line) for problem in raised.value.problems] == [("a.toml", 2), ("b.toml", 2)]


def test_a_missing_qso_is_left_out_and_an_unclear_one_is_not():
    judged = two_qsos().judge(audio=recording("UA3AAA", "rejected", "missing", "unclear"))
    assert (judged.verdicts("UA3AAA"), judged.verdicts("RK3BB")) == (["audio-missing", "ok"], ["ok"])


def test_the_panels_ear_overrules_the_program():
    decisions = ruling("audio", "UA3AAA", f'{QSO}\nverdict = "found"')
    judged = two_qsos().judge(audio=recording("UA3AAA", "rejected", "missing", "found"), decisions=decisions)
    assert judged.verdicts("UA3AAA") == ["ok", "ok"]


@pytest.mark.parametrize(
    ("outcome", "action", "held"),
    [
        (None, None, True),
        ("rejected", None, True),
        ("accepted", None, False),
        ("rejected", "accept", False),
        ("accepted", "refuse", True),
        (None, "accept", False),
    ],
)
def test_awards_wait_for_the_recording(outcome, action, held):
    judged = ladder(cup(), calls("UA3D", 4), "1500").judge(
        audio=outcome and recording("UA3DAA", outcome),
        decisions=ruling(f"{action}-recording", "UA3DAA") if action else "",
    )
    assert {(award.kind, award.held) for award in judged.results.awards if award.entry == "UA3DAA"} == {
        ("diploma", held),
        ("participation", False),
    }


def test_results_cannot_be_final_while_a_review_is_open():
    audio = recording("UA3AAA", "review", "unclear")
    with pytest.raises(JudgingError, match="await a ruling: UA3AAA"):
        two_qsos().judge(audio=audio, final=True)
    assert two_qsos().judge(audio=audio, final=True, decisions=ruling("accept-recording", "UA3AAA")).results.final


def test_no_award_keeps_the_place_until_classify_lifts_it():
    contest, withheld = ladder(cup(), calls("UA3D", 4), "1500"), ruling("no-award", "UA3DAA")
    for decisions, actions in ((withheld, ["no-award"]), (withheld + ruling("classify", "UA3DAA"), ["classify"])):
        judged = contest.judge(decisions=decisions)
        assert judged.table("single-men")[0] == (1, "UA3DAA")
        assert any(award.entry == "UA3DAA" for award in judged.results.awards) == (actions == ["classify"])
        assert [each.action for each in judged.entry("UA3DAA").rulings] == actions

"""The panel's record at the workbench: corrections, other judges' files, protests and the listening plan."""

import io
import json
import re

import msgspec
import pytest
from msgspec.structs import replace

from audio_check.audit.grading import graded
from log_check.audio_records import Counterpart, Finding, Sample, SelfTest
from log_check.decisions import read_decisions
from log_check.results import Report
from tests.log_check.contests import cup, ruling
from tests.qsojudge.contest import edit, entries, qsojudge
from tests.qsojudge.workbench.judge import FAULTLESS, LACKS_SOME, MISCOPIES

FIRST, SECOND = (f'qso = {{ call = "{call}", time = "2017-01-14 15:10" }}' for call in ("UF9CCC", "UF0DDD"))


@pytest.fixture
def judge(tmp_path, judge_of):
    contest = (
        cup().work("UF3AAA", "1510", "UF9CCC", "UF0DDD", "UF4EEE").log("UF3AAA", "1520", "UF9CCC", "002 KO85", khz=7020)
    )
    contest.station("UF3AAA", None, "CLAIMED-SCORE: 12345", "SOAPBOX: Thanks <b>all</b>")
    (tmp_path / "cup/logs").mkdir(parents=True)
    for name, text in contest.texts().items():
        (tmp_path / "cup/logs" / name).write_text(text.replace("003 KO85 UF4EEE", "003   ko85 UF4EEF"))
    (tmp_path / "cup/contest.toml").write_text('rules = "cup-cw-2017"\n')
    return judge_of(tmp_path / "cup")


def saved(judge):
    return read_decisions([judge.folder / "decisions.toml"])


def test_the_log_is_in_view(judge):
    assert "UF3AAA 003   ko85 UF4EEF" in judge.markup("stations/UF3AAA/qso/7")
    assert re.search("nearest lines in the log of UF9CCC .* 15:10 80 CW UF3AAA", judge.read("stations/UF3AAA/qso/8"))
    assert "12345 SOAPBOX Thanks <b>all</b>" in judge.read("stations/UF3AAA")
    assert re.search("SOAB .* 4 UF3AAA", judge.read("stations"))


@pytest.mark.parametrize(("field", "value"), [("worked-call", "uf4eee"), ("time", "1511"), ("received-serial", "7")])
def test_one_field_is_corrected_and_keeps_its_qso_and_its_other_rulings(judge, field, value):
    judge.post("judges/name", {"name": "O. Sudeikina"})
    judge.rule("UF3AAA", "restore", 7)
    form = judge.form("stations/UF3AAA/qso/7")
    shown = judge.form("stations/UF3AAA")["shown"]
    judge.post("stations/UF3AAA/corrections", form | {"shown": shown, "field": field, "value": value, "reason": "x"})
    edit(judge.folder / "logs/UF3AAA.log", "SOAPBOX", "SOAPBOX: again\nSOAPBOX")
    [row] = [row for row in judge.rows("UF3AAA") if row.line == 8]
    changed = {
        "worked-call": row.call == "UF4EEE",
        "time": "15:11" in row.time,
        "received-serial": row.received[0] == "7",
    }
    assert (row.verdict, [name for name in changed if changed[name]]) == ("restored", [field])
    assert [(each.judge, bool(each.date)) for each in saved(judge)] == [("O. Sudeikina", True)] * 2
    assert "Corrected in the log" in judge.read("stations/UF3AAA/qso/8")


def test_a_shift_of_the_whole_log_lapses_when_the_entrant_mends_the_clock(judge):
    log = judge.folder / "logs/UF3AAA.log"
    right, score = log.read_text(), judge.entry("UF9CCC").score
    log.write_text(right.replace("-14 15", "-14 18"))
    judge.rule("UF3AAA", "shift-clock", minutes=-180)
    log.write_text(right + "\n")
    assert (judge.entry("UF9CCC").score, judge.entry("UF3AAA").rulings) == (score, ())
    assert "Ruling in doubt" in judge.read("") and "No longer in force" in judge.read("rulings")


def test_a_penalty_is_not_given_twice(judge):
    judge.rule("UF3AAA", "penalty", percent=5, reason="Two signals at once.")
    judge.rule("UF3AAA", "penalty", percent=5, reason="Два сигнала в эфире одновременно", status=409)
    judge.rule("UF3AAA", "penalty", percent=5, reason="Something else")
    assert judge.entry("UF3AAA").penalty_percent == 10


def test_the_file_says_who_withdrew_a_ruling(judge):
    undo = judge.rule("UF3AAA", "checklog")["undo"]
    judge.post("judges/name", {"name": "A. Antennov"})
    judge.post(undo)
    assert re.search("# Withdrawn .* UTC, A. Antennov\n", (judge.folder / "decisions.toml").read_text(encoding="utf-8"))


def hand_back(judge, text, status=200):
    return judge.post("judges/files", {"files": (io.BytesIO(text.encode()), "../from B.toml")}, status)


def test_a_file_that_is_handed_back_is_compared_and_the_chief_judge_chooses(judge):
    ours = (
        ruling("strike", "UF3AAA", FIRST)
        + ruling("strike", "UF3AAA", SECOND)
        + ruling("penalty", "UF0DDD", "percent = 5")
    )
    (judge.folder / "decisions.toml").write_text(ours)
    theirs = [
        ruling("restore", "UF3AAA", f'{FIRST}\njudge = "B"\ndate = "2017-02-01 10:00"'),
        ruling("strike", "uf3aaa", SECOND, "In other words"),
        ruling("penalty", "UF0DDD", "percent = 10"),
        ruling("checklog", "UF4EEE"),
        ruling("disqualify", "UF9CCC"),
        ruling("strike", "UF3AAA", FIRST.replace("15:10", "15:59")),
        ruling("category", "UF9CCC", 'category = "NONE"'),
    ]
    address = hand_back(judge, "".join(theirs))["go"]
    counts = re.findall(r"(with what stands|it adds|cannot be applied|stands already) (\d)", judge.read(address))
    assert [int(count) for _, count in counts] == [2, 2, 2, 1]
    assert len(saved(judge)) == 3

    chosen = {"shown": judge.form(address)["shown"], "offer-0": "take", "offer-3": "take", "author": "C"}
    assert "each disagreement" in judge.refusal(address, chosen)
    judge.post(address, chosen | {"offer-2": "take"})
    assert [(each.action, each.judge) for each in saved(judge)[2:]] == [
        ("restore", "B"),
        ("penalty", "C"),
        ("checklog", "C"),
    ]
    assert [row.verdict for row in judge.rows("UF3AAA")[:2]] == ["restored", "struck"]
    assert (judge.entry("UF0DDD").penalty_percent, judge.entry("UF9CCC").status) == (10, "classified")
    assert judge.entry("UF3AAA").rulings[-1].date == "2017-02-01 10:00"
    assert (judge.folder / "received/decisions-from B.toml").read_text() == "".join(theirs)
    judge.post(address, chosen | {"offer-2": "take"}, status=409)


@pytest.mark.parametrize("text", ["", "[[ruling]\n", "\0\1", 'rules = "cup"'])
def test_a_file_with_no_rulings_is_refused(judge, text):
    assert "from B" in hand_back(judge, text, status=422)["causes"][0]
    assert not list(judge.folder.glob("set-aside/*"))


def test_what_was_left_out_is_not_ticked_when_the_judge_sends_it_again(judge):
    first = ruling("penalty", "UF0DDD", "percent = 10")
    address = hand_back(judge, first)["go"]
    judge.post(address, {"shown": judge.form(address)["shown"]})
    address = hand_back(judge, first + ruling("checklog", "UF4EEE"))["go"]
    assert "Left out or withdrawn before" in judge.read(address)
    judge.post(address, judge.form(address))
    assert [each.action for each in saved(judge)] == ["checklog"]


def test_a_broken_file_from_a_judge_is_not_taken_for_the_panels_own(judge):
    (judge.folder / "decisions.toml").write_text(ruling("penalty", "UF3AAA", "percent = 5"))
    judge.drop("decisions.toml", ruling("penalty", "UF9CCC").encode())
    page = judge.read(address := "judges/files/decisions.toml")
    assert "needs the key percent" in page and "Withdraw" not in page
    judge.post(address, judge.form(address))
    assert (len(saved(judge)), list(judge.folder.glob("set-aside/*"))) == (1, [])


PROTEST = '[[protest]]\nnumber = 1\ncall = "UF3AAB"\nreceived = "2017-02-02 00:00"\ntext = "First"\n'


@pytest.mark.parametrize("text", [PROTEST.rstrip(), PROTEST.replace(" = ", "\xa0= ")])
def test_a_register_written_by_hand_takes_a_new_protest(judge, text):
    (judge.folder / "protests.toml").write_text(text, encoding="utf-8")
    judge.post("protests", {"call": "UF9CCC", "text": "Second"})
    page = judge.read("protests")
    assert re.search("UF9CCC Not answered 2.* Second .* UF3AAB Not answered No entry has this call .* First", page)


def test_a_broken_register_does_not_replace_the_one_in_use(judge):
    (judge.folder / "protests.toml").write_text(PROTEST)
    judge.drop("protests.toml", b"[[protest]]")
    assert "is required" in judge.refusal("files/use", {"name": "set-aside/protests.toml"})
    assert (judge.folder / "protests.toml").read_text() == PROTEST


@pytest.mark.parametrize(
    ("name", "sound", "page"),
    [("protests.toml", PROTEST, "protests"), ("decisions.toml", ruling("checklog", "UF4EEE"), "rulings")],
)
def test_the_text_of_the_panels_record_is_checked_as_it_is_edited(judge, name, sound, page):
    broken, address = sound.replace("call =", "cal ="), f"source/{name}"
    (judge.folder / name).write_text(broken)
    assert 'id="line-3" class="faulty"' in judge.markup(address)
    assert judge.post(address, judge.form(address) | {"text": sound})["go"].endswith(page)
    assert 'did you mean "call"' in judge.refusal(address, judge.form(address) | {"text": broken})
    assert (judge.folder / name).read_text() == sound


def test_lines_alone_keep_their_qso_when_a_corrected_log_is_dropped_before_any_run(judge):
    on_line = ruling("correct", "UF3AAA", 'lines = [7, 7]\nfield = "worked-call"\nvalue = "UF4EEE"')
    (judge.folder / "decisions.toml").write_text(on_line)
    score = judge.entry("UF3AAA").score
    judge.drop("new.log", (judge.folder / "logs/UF3AAA.log").read_bytes().replace(b"SOAPBOX", b"SOAPBOX: 1\nSOAPBOX"))
    assert [(row.line, row.verdict) for row in judge.rows("UF3AAA") if row.ruling] == [(8, "ok")]
    qsojudge("score", judge.folder, "--out", judge.folder / "output")
    assert entries(judge.folder / "output")["UF3AAA"]["score"] == score
    assert (judge.folder / "decisions.toml").read_text() == on_line


def test_a_protest_has_its_deadline_its_rulings_and_its_answer(judge):
    judge.post("protests/deadline", {"until": "01.02.2017 23:59"})
    protest = {"call": "uf3aaa", "received": "2017-02-02 00:00", "text": "It was <i>made</i>"}
    judge.post("protests", protest)
    judge.post("protests", protest, status=409)
    assert "Protest 1 waits" in judge.read("")
    judge.rule("UF3AAA", "restore", 8, protest=2, status=409)
    judge.rule("UF3AAA", "restore", 8, protest=1)
    answer = {"version": judge.form("protests")["version"], "outcome": "upheld", "answer": "We heard it"}
    judge.post("protests/1", answer)
    judge.post("protests/1", answer | {"outcome": "dismissed"}, status=409)
    assert re.search("Upheld Came after .* <i>made</i> UF3AAA QSO restored.* We heard it", judge.read("protests"))
    assert "Protest 1 waits" not in judge.read("")


def test_a_kind_of_matter_is_dismissed_at_once(judge):
    for log in (judge.folder / "logs").iterdir():
        edit(log, "END-OF-LOG:", "")
    form = re.search(r'(?s)id="warnings-in-bulk".*?</form>', judge.markup(""))[0]
    keys = [key.replace("&#39;", "'") for key in re.findall(r'name="key" value="(.*?)"', form)]
    judge.post("looked-at", {"key": keys, "seen": 1})
    assert len(keys) == 4 and "Left as it is 4" in judge.read("")


def test_final_results_that_change_are_not_handed_out_without_a_revision(judge, monkeypatch):
    def run(*_):
        qsojudge("run", judge.folder, "--out", judge.folder / "output")

    monkeypatch.setattr(judge.opened.job, "start", run)
    edit(judge.folder / "contest.toml", "rules =", 'final = true\nlanguages = ["en"]\nrules =')
    run()
    judge.rule("UF3AAA", "penalty", percent=5)
    run()
    assert "Issue a new revision first" in judge.request("GET", "site.zip").text
    assert "confirm it" in judge.refusal("final", {"reason": "A protest"}, status=409)
    assert "Give the reason" in judge.mark_final(status=422)["causes"][0]
    judge.post("reopen")
    assert "Give the reason" in judge.refusal("provisional")
    for _ in range(2):
        assert "revision 2" in judge.mark_final(reason="A protest")["says"]
    assert "final-2-site.zip" in judge.request("GET", "site.zip").headers["Content-Disposition"]


def with_audio(folder, **changes):
    path = folder / f"output/reports/{FAULTLESS}.json"
    report = msgspec.json.decode(path.read_bytes(), type=Report)
    changes = {name: change(report.audio) for name, change in changes.items()}
    path.write_bytes(msgspec.json.encode(replace(report, audio=replace(report.audio, **changes))))


def fail_self_test(folder):
    failed = graded(SelfTest(planted=20, found=12, missing=8), (), (), 5.0)
    with_audio(folder, self_test=lambda _: failed, sample=lambda _: Sample(seed="42"))


def test_the_plan_grows_after_a_missing_qso_and_ends_when_the_answer_is_clear(judged, judge_of):
    fail_self_test(judged)
    judge = judge_of(judged)
    assert re.search(f"{FAULTLESS} Self-test failed.* A random sample settles", judge.read(""))
    totals = []
    while (step := judge.request("GET", f"stations/{FAULTLESS}/plan")).status_code == 302:
        markup = judge.request("GET", step.location).text
        totals.append(int(re.search(r"Heard: \d+ of (\d+)", markup)[1]))
        verdict = "missing" if len(totals) == 2 else "found"
        fields = judge.fields(markup) | {"action": f"audio verdict={verdict}"}
        judge.post(f"stations/{FAULTLESS}/rulings", fields)
    assert totals[0] == totals[1] < totals[2] == totals[-1] == len(totals) < len(judge.rows(FAULTLESS))
    assert "within the limit" in step.text and "Seed: 42" in step.text
    assert judge.entry(FAULTLESS).audio.status == "accepted"


def test_results_are_not_final_past_unheard_qsos_without_a_recorded_decision(judged, judge_of):
    def half_missing(audio):
        return tuple(replace(qso, verdict="missing") if at % 2 else qso for at, qso in enumerate(audio.qsos))

    with_audio(judged, qsos=half_missing, self_test=lambda _: None, sample=lambda _: None)
    judge = judge_of(judged)
    for call in (LACKS_SOME, FAULTLESS):
        judge.rule(call, "refuse-recording")
    assert f"no judge has heard: {FAULTLESS}." in judge.refusal("final")
    assert 'name="confirmed"' not in judge.markup("final") and "They decide a place" in judge.read("")
    judge.rule(FAULTLESS, "leave-unheard")
    assert len(saved(judge)[-1].qsos) == sum(row.verdict == "audio-missing" for row in judge.rows(FAULTLESS)) > 0
    assert 'name="confirmed"' in judge.markup("final")


def test_a_call_sent_wrongly_is_a_matter_of_its_own(judged, judge_of):
    def finding(audio):
        place = {"file": audio.qsos[3].file, "start_s": audio.qsos[3].start_s}
        return (Finding(kind="wrong-call-sent", message={"en": "It sent UF9XXQ."}, **place),)

    def miscalled(audio):
        return (*audio.qsos[:3], replace(audio.qsos[3], sent_call="UF9XXQ"), *audio.qsos[4:])

    with_audio(judged, findings=finding, qsos=miscalled)
    judge = judge_of(judged)
    assert f"Call sent wrongly {FAULTLESS} It sent UF9XXQ." in judge.read("")
    assert "Findings on its recording" not in judge.read(f"stations/{FAULTLESS}")
    address = f"stations/{FAULTLESS}/tape?finding=finding-1"
    assert f"It logged {judge.rows(FAULTLESS)[3].call}, and sent UF9XXQ" in judge.read(address)
    judge.post("looked-at", judge.form(address) | {"seen": 1})
    assert "Left as it is 1 Call sent wrongly" in judge.read("")


def test_a_sign_of_editing_plays_beside_the_partners_recording_and_waits_for_a_ruling(judged, judge_of):
    def finding(audio):
        beside = Counterpart(entry=MISCOPIES, file=f"{MISCOPIES.lower()}.mp3", start_s=300)
        place = {"file": audio.files[0].file, "start_s": 100, "end_s": 110, "beside": beside}
        return (Finding(kind="partners-disagree", message={"en": "The two differ."}, **place),)

    with_audio(judged, findings=finding)
    judge = judge_of(judged)
    assert f"Possible editing {FAULTLESS} The two differ." in judge.read("")
    tapes = re.findall(r"data-tape='(.*?)'", judge.markup(f"stations/{FAULTLESS}/tape?finding=finding-1&desk=1"))
    cues = [json.loads(tape)["cue"] for tape in tapes]
    assert [(cue["start_s"], cue["end_s"]) for cue in cues] == [(100, 110), (300, 310)]
    judge.rule(FAULTLESS, "accept-recording")
    assert "Possible editing" not in judge.read("")

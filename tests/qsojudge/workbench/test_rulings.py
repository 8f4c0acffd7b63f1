import http.client
import random
import re
import threading
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import msgspec
import pytest

from log_check.decisions import Action, Column, Ruling, read_decisions
from log_check.entrants import Entrant
from qsojudge.folder import ContestFolder
from qsojudge.workbench.rulings.forms import CHOICES, FIELDS, WORDS, ruling_forms
from qsojudge.workbench.views.entrants import COLUMN_WORDS
from tests.qsojudge.contest import CARELESS, HONEST, edit, entries, qsojudge
from tests.qsojudge.workbench.judge import LACKS_SOME, LOCAL_TIME

SAMPLES = {
    "verdict": "missing",
    "percent": "7,5",
    "category": "MOST",
    "minutes": "−180",
    "log": f"{HONEST.lower()}.log",
    "field": "square",
    "value": "KO85",
    "lines": "12–14",
}
BY_HAND = f"""# The panel's own notes
format = 1

[[ruling]]  # after the first protest
action = "penalty"
call = "{CARELESS}"
percent = 5
reason = '''
Two lines, and the second
# looks like a comment'''

# Проверить ещё раз
[[ruling]]
action = "checklog"
call = "{CARELESS}"
reason = "Опоздал"
"""


@pytest.fixture
def judge(logs_only, judge_of):
    return judge_of(logs_only)


def saved(folder):
    return read_decisions(ContestFolder.open(folder).decision_files())


def withdraw(judge, index, status=200):
    return judge.post(f"rulings/withdraw?name={list(judge.opened.panel.rulings())[index]}", status=status)


def test_every_kind_key_and_column_has_its_words():
    assert set(WORDS) == set(get_args(Action))
    assert set(FIELDS) == Ruling.written_keys() - {
        "action",
        "call",
        "reason",
        "qso",
        "qsos",
        "judge",
        "date",
        "protest",
    }
    assert set(get_args(Column)) <= set(CHOICES)
    assert set(COLUMN_WORDS) == set(Entrant.__struct_fields__) - {"line"}


@pytest.mark.parametrize("action", [each for each in get_args(Action) if each != "leave-unheard"])  # needs audio
def test_every_kind_has_a_form_and_can_be_withdrawn(judge, tmp_path, action):
    kind, before = ruling_forms()[action], judge.entry(HONEST)
    line = judge.rows(HONEST)[0].line if kind.on_qso else None
    fields = {key: SAMPLES[key] for key in kind.needed | kind.optional}
    if action != "audio":  # which is offered only beside a recording
        markup = judge.markup(f"stations/{HONEST}/qso/{line}" if line else f"stations/{HONEST}")
        assert all(f'name="{key}"' in markup for key in fields)
        assert f'value="{action}"' in markup

    answer = judge.rule(HONEST, action, line, **fields)
    assert [ruling.action for ruling in saved(judge.folder)] == [action]
    qsojudge("score", judge.folder, "--out", tmp_path / "out")
    assert entries(tmp_path / "out")[HONEST] == msgspec.json.decode(msgspec.json.encode(judge.entry(HONEST)))

    judge.post(answer["undo"])
    assert saved(judge.folder) == ()
    assert judge.entry(HONEST) == before


def test_a_ruling_shows_whose_score_and_place_it_changed(judge):
    winner, second = judge.opened.scorer.live().results.entries[:2]
    answer = judge.rule(winner.id, "penalty", percent=100)
    told = judge.read(answer["effect"])
    assert f"{winner.id} Score {winner.score:,} → 0" in told
    assert "place 2 → 1" in told.partition(second.id)[2]
    [name] = judge.opened.panel.rulings()
    assert judge.read(f"effect/{name}") == told
    assert f"Score 0 → {winner.score:,}" in judge.read(judge.post(answer["undo"])["effect"])
    assert "No score or place changes" in judge.read(judge.rule(winner.id, "classify")["effect"])


def test_a_column_can_be_corrected_to_nothing(judge):
    judge.rule(HONEST, "correct", field="serial", value="")
    assert [(ruling.value, ruling.lines) for ruling in saved(judge.folder)] == [("", None)]


def test_a_qso_can_be_struck_for_both_stations(judge):
    row = judge.rows(HONEST)[0]
    answer = judge.rule(HONEST, "strike", row.line, both="on")
    assert [each.line for each in judge.rows(row.call) if each.verdict == "struck"] == [row.partner.line]
    assert judge.rows(HONEST)[0].verdict == "struck"
    judge.post(answer["undo"])
    assert saved(judge.folder) == ()


@pytest.mark.parametrize(
    ("action", "fields", "cause"),
    [
        ("penalty", {"percent": "many"}, "cannot be read"),
        ("penalty", {"percent": "101"}, "100"),
        ("penalty", {}, "Fill in"),
        ("disqualify", {"reason": " "}, "Give the reason"),
        ("category", {"category": "SOAP"}, "SOAB"),
    ],
)
def test_a_ruling_that_would_stop_a_run_is_not_saved(judge, action, fields, cause):
    assert cause in " ".join(judge.rule(HONEST, action, status=422, **fields)["causes"])
    assert not list(judge.folder.glob("decisions*"))


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("cp1251", "\r\n"), ("utf-16", "\r\n")])
def test_a_file_written_by_hand_keeps_its_comments(judge, encoding, line_end):
    path = judge.folder / "decisions.toml"
    path.write_bytes(BY_HAND.replace("\n", line_end).encode(encoding))
    reason = 'Quotes " and \\ and [[ruling]]'
    judge.rule(HONEST, "disqualify", reason=reason)
    assert path.read_bytes().decode().startswith(BY_HAND.replace("\n", line_end))
    withdraw(judge, 0)
    assert [ruling.reason for ruling in saved(judge.folder)] == ["Опоздал", reason]
    assert all(line in path.read_text(encoding="utf-8") for line in BY_HAND.splitlines())


def test_rulings_written_as_one_array(judge):
    (judge.folder / "decisions.toml").write_text(
        f'ruling = [{{ action = "checklog", call = "{HONEST}", reason = "x" }}]'
    )
    judge.rule(HONEST, "strike", judge.rows(HONEST)[0].line)
    withdraw(judge, 0)
    assert [ruling.action for ruling in saved(judge.folder)] == ["strike"]


def test_a_new_ruling_outranks_the_desks_exports_and_a_withdrawn_one_leaves_no_copy(judge):
    for name in ("decisions.toml", "decisions-20170117-103000.toml"):
        (judge.folder / name).write_text(BY_HAND, encoding="utf-8")
    judge.rule(CARELESS, "classify")
    assert judge.entry(CARELESS).status == "classified"
    withdraw(judge, 0)
    assert judge.entry(CARELESS).penalty_percent == 0


def test_of_two_equal_penalties_one_is_withdrawn(judge):
    penalty = f'[[ruling]]\naction = "penalty"\ncall = "{HONEST}"\npercent = 5\nreason = "Because"\n'
    (judge.folder / "decisions.toml").write_text(penalty * 2)
    assert judge.entry(HONEST).penalty_percent == 10
    withdraw(judge, 0)
    assert judge.entry(HONEST).penalty_percent == 5


def test_a_ruling_that_a_corrected_log_has_orphaned_can_be_withdrawn_where_it_is_reported(judge):
    row = judge.rows(HONEST)[0]
    form = judge.form(f"stations/{HONEST}/qso/{row.line}") | {"action": "strike", "reason": "x"}
    judge.rule(HONEST, "strike", row.line)
    edit(judge.folder / f"logs/{HONEST.lower()}.log", row.call, "UF0XXX")
    assert "logged no QSO" in judge.read("stations")
    assert "Withdraw this ruling" in judge.read("")
    withdraw(judge, 0)
    assert "What needs a person" in judge.read("")
    assert "no longer has this QSO" in judge.refusal(f"stations/{HONEST}/rulings", form, 409)


def test_a_form_sent_before_the_scripts_have_loaded_leads_back_to_its_page(judge):
    form = judge.form(f"stations/{HONEST}") | {"action": "checklog", "reason": "x"}
    headers = {"Accept": "text/html", "Referer": "/the-page"}
    first, second = (judge.request("POST", f"stations/{HONEST}/rulings", data=form, headers=headers) for _ in range(2))
    assert (first.status_code, first.location) == (303, "/the-page")
    assert (second.status_code, second.mimetype) == (409, "text/html")


def test_two_tabs_do_not_overwrite_each_other(judge, judge_of):
    other = judge_of(judge.folder)
    lines = [row.line for row in judge.rows(HONEST)]
    with ThreadPoolExecutor(4) as tabs:
        list(tabs.map(lambda line: (judge, other)[line % 2].rule(HONEST, "strike", line), lines))
    assert {row.verdict for row in judge.rows(HONEST)} == {"struck"}

    stale = other.form(f"stations/{HONEST}/qso/{lines[0]}") | {"action": "strike", "reason": "Mine"}
    judge.rule(HONEST, "restore", lines[0])
    assert "Nothing was saved" in other.refusal(f"stations/{HONEST}/rulings", stale, 409)
    assert other.rows(HONEST)[0].verdict == "restored"


def test_a_kill_at_any_moment_loses_no_ruling_that_was_shown_as_saved(judge, start_workbench):
    forms = [
        (entry.id, judge.form(f"stations/{entry.id}/qso/{row.line}"))
        for entry in judge.opened.scorer.live().results.entries
        for row in judge.rows(entry.id)
    ]
    pending, shown_as_saved, rng = iter(enumerate(forms)), set(), random.Random(14)
    for _ in range(4):
        running = start_workbench(judge.folder)
        killer = threading.Timer(rng.uniform(0, 0.05), running.process.kill)
        try:
            for number, (entry, form) in pending:
                connection = http.client.HTTPConnection("127.0.0.1", running.port, timeout=60)
                body = urllib.parse.urlencode(form | {"action": "strike", "reason": number})
                headers = {"Content-Type": "application/x-www-form-urlencoded"}
                path = urllib.parse.urlsplit(running.contest).path
                connection.request("POST", f"{path}stations/{entry}/rulings", body, headers)
                assert connection.getresponse().status == 200
                shown_as_saved.add(str(number))
                if not killer.ident:
                    killer.start()
        except (OSError, http.client.HTTPException):
            killer.join()
        assert shown_as_saved <= {ruling.reason for ruling in saved(judge.folder)}
    assert 4 <= len(shown_as_saved) < len(forms)


def test_a_proposal_is_adopted_once(judged, judge_of):
    judge = judge_of(judged)
    form = judge.form(f"stations/{LOCAL_TIME}")
    assert judge.entry(LOCAL_TIME).score == 0
    judge.post("rulings/adopt", form)
    assert judge.entry(LOCAL_TIME).score > 0
    assert "no longer proposes" in judge.refusal("rulings/adopt", form, 409)
    assert [(ruling.action, ruling.minutes) for ruling in saved(judged)] == [("shift-clock", -180)]


def test_withdrawing_a_ruling_by_ear_brings_back_the_programs_verdict_after_a_run(judged, judge_of):
    judge = judge_of(judged)
    before = judge.entry(LACKS_SOME)
    line = next(row.line for row in judge.rows(LACKS_SOME) if row.audio == "missing")
    answer = judge.rule(LACKS_SOME, "audio verdict=found", line, reason="")
    assert judge.entry(LACKS_SOME).audio.missing == before.audio.missing - 1
    edit(judged / "contest.toml", "base_url", 'languages = ["en"]\nbase_url')  # half the pages
    qsojudge("run", judged, "--out", judged / "output")
    judge.post(answer["undo"])
    assert judge.entry(LACKS_SOME) == before


def test_a_log_refused_for_lateness_can_be_admitted(judge):
    (judge.folder / "entrants.csv").write_text(f"call;received\n{HONEST};2017-03-01 10:00\n")
    assert "came too late" in judge.read("")
    judge.post("rulings/admit", {"call": HONEST.lower(), "reason": "The mail was down"})
    assert judge.entry(HONEST).status == "classified"


def test_a_ruling_on_one_of_a_calls_two_logs_is_shown_on_that_entry_alone(logs_only, judge_of):
    text = (logs_only / f"logs/{HONEST.lower()}.log").read_text(encoding="utf-8")
    (logs_only / f"logs/{HONEST.lower()}.log").unlink()
    for category, other_tour in (("SOLB", " 150[4-7] "), ("SOHB", " 150[0-3] ")):
        lines = [line for line in text.splitlines() if not re.search(f"^CATEGORY|{other_tour}", line)]
        (logs_only / f"logs/{category}.log").write_text(
            "\n".join([lines[0], f"CATEGORY: {category}", *lines[1:]]), "utf-8"
        )
    judge = judge_of(logs_only)
    first, second = (entry.id for entry in judge.opened.scorer.live().results.entries if entry.call == HONEST)
    open_form = judge.form(f"stations/{second}")
    judge.rule(first, "penalty", percent=5, reason="For the first log")
    row = judge.rows(second)[0]
    with (logs_only / "decisions.toml").open("a") as file:
        file.write(f'\n[[ruling]]\naction = "strike"\ncall = "{HONEST}"\nreason = "By hand"\n')
        file.write(f'qso = {{ call = "{row.call}", time = "{row.time}" }}\n')

    shown = [
        [each in judge.read(f"stations/{entry}") for each in ("For the first log", "By hand")]
        for entry in (first, second)
    ]

    assert shown == [[True, False], [False, True]]
    judge.post(f"stations/{second}/rulings", {"shown": open_form["shown"], "action": "checklog", "reason": "Because"})

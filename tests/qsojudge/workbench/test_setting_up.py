import re

import pytest

from log_check.rules import load_rules, preset_names
from qsojudge.folder import ContestFolder
from qsojudge.rules_text.deadlines import deadline_of
from qsojudge.rules_text.sections import describe
from tests.qsojudge.contest import contents, edit, qsojudge
from tests.qsojudge.workbench.judge import KEY


@pytest.fixture
def judge(logs_only, judge_of):
    return judge_of(logs_only)


def rules(folder):
    return load_rules(ContestFolder.open(folder).settings.rules, folder)


@pytest.mark.parametrize("preset", preset_names())
def test_every_key_of_a_preset_has_words(preset):
    sections = [section for event in load_rules(preset).events for section in describe(event)]
    told = [text for section in sections[bool(load_rules(preset).unconfirmed) :] for text in section.sentences]
    assert [text["en"] for text in told if re.search(r"\w = |\w_\w", text["en"])] == []


def test_the_rules_are_told_in_either_language():
    english, russian = (qsojudge("rules", "--rules", "cup-cw-2017", "--language", code).output for code in ("en", "ru"))
    assert "Night tour: from 2017-01-14 15:00 to 18:59 UTC." in english and "up to 1000 km — 31" in english
    assert "Время в двух отчётах может расходиться на 2 мин." in russian and "Беларусь" in russian


def test_the_years_changes_are_written_and_nothing_else(judge):
    path = judge.folder / "rules.toml"
    path.write_text('# ours\nextends = "cup-cw-2017"\n\n[cross_check]\ntolerance_min = 2  # clause 9\n')
    before = path.read_text()
    judge.post("rules", judge.form("rules"))
    assert path.read_text() == before
    typed = {"end-1": "2017-01-15T10:29", "logs": "2017-01-20T12:00", "checklogs": "", "cross_check.tolerance_min": "3"}
    judge.post("rules", judge.form("rules") | typed | {"audio.missing_limit_percent": "2,5"})
    now = rules(judge.folder)
    assert (now.tours[1].end.minute, now.cross_check.tolerance_min, now.audio.missing_limit_percent) == (29, 3, 2.5)
    assert (deadline_of(now, "logs"), now.deadlines.checklogs) == ("2017-01-20 12:00", None)
    assert "# ours" in path.read_text() and "# clause 9" in path.read_text()
    assert "may differ by 3 min" in judge.read("rules")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"end-0": "2017-01-14T14:00"}, "ends before it starts"),
        ({"logs": "2017-01-01T00:00"}, "before the contest ends"),
        ({"start-0": ""}, "with its time"),
        ({"cross_check.tolerance_min": "nan"}, "give a number"),
        ({"audio.missing_limit_percent": "101"}, "≤ 100"),
    ],
)
def test_a_bad_value_changes_nothing(judge, typed, cause):
    before = (judge.folder / "rules.toml").read_bytes()
    assert cause in judge.refusal("rules", judge.form("rules") | typed)
    assert (judge.folder / "rules.toml").read_bytes() == before


@pytest.mark.parametrize(("name", "line"), [("rules.toml", 2), ("contest.toml", 1)])
def test_a_broken_file_is_explained_and_mended_in_the_browser(judge, name, line):
    sound = (judge.folder / name).read_text()
    edit(judge.folder / name, '= "', "= «")
    assert f"{name}:{line} the quotes must be straight" in judge.read("")
    assert f"source/{name}#line-{line}" in judge.markup("rules")
    judge.post(f"source/{name}", judge.form(f"source/{name}") | {"text": sound.replace("\n", "\r\n")})
    assert "unknown key" in judge.refusal(
        f"source/{name}", judge.form(f"source/{name}") | {"text": f"bonds = 1\n{sound}"}
    )
    assert (judge.folder / name).read_text() == sound
    assert judge.request("GET", "source/entrants.csv").status_code == 404


LAST_YEAR = """rules = "rules.toml"  # beside this file
title = { en = "Cup 2017", ru = "Кубок 2017 года" }
base_url = "https://example.org/cup-2017/"
final = true
judges = [{ name = "А. Антеннов", signature = "signs/a.png" }]
"""


def test_last_years_contest_is_copied_without_what_was_received_or_ruled(logs_only, tmp_path):
    lasting = {"signs/a.png": "x", "content/ru/about.md": "# О нас", "norms.csv": "rank\n"}
    passing = {"entrants.csv": "call\nUA3AZZ\n", "decisions.toml": "# UA3AZZ", "protests.toml": "# UA3AZZ"}
    for name, text in (lasting | passing | {"contest.toml": LAST_YEAR}).items():
        (logs_only / name).parent.mkdir(parents=True, exist_ok=True)
        (logs_only / name).write_text(text, encoding="utf-8")
    with (logs_only / "rules.toml").open("a") as file:
        file.write("[deadlines]\nlogs = 2017-01-18T09:59:00\n")
    before, new = contents(logs_only), tmp_path / "new"
    assert "--first-day" in qsojudge("init", new, "--from", logs_only, status=2).output
    qsojudge("init", new, "--from", logs_only, "--first-day", "13.01.2018")
    settings = ContestFolder.open(new).settings
    assert (settings.title["ru"], settings.base_url, settings.final) == (
        "Кубок 2018 года",
        "https://example.org/cup-2018/",
        False,
    )
    assert (str(rules(new).tours[0].start), deadline_of(rules(new), "logs")) == (
        "2018-01-13 15:00:00",
        "2018-01-17 09:59",
    )
    assert set(contents(new)) == {*lasting, "contest.toml", "rules.toml", "entrants.csv", "decisions.toml"}
    assert b"\nUA3AZZ" not in contents(new)["entrants.csv"] and contents(logs_only) == before
    assert "already" in qsojudge("init", new, "--from", logs_only, "--first-day", "2019-01-12", status=2).output


def test_the_front_page_copies_a_contest(judge):
    (judge.folder / "contest.toml").write_text('rules = "cfo-2019"\nbase_url = "https://example.org/"\n')
    judge.contest_list.only, judge.contest_list.root = None, judge.folder.parent
    assert "Choose the contest" in judge.refusal(f"/{KEY}/en/copy", {"last": "..", "first_day": "2027-04-24"})
    answer = judge.post(f"/{KEY}/en/copy", {"last": judge.folder.name, "first_day": "2027-04-24"})
    assert "2027-04-24" in judge.read(answer["go"])
    assert ContestFolder.open(judge.folder.parent / "Кубок-2027").settings.base_url is None

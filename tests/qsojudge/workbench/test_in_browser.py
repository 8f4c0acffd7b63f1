import re
import shutil
import zipfile

import pytest
from playwright.sync_api import expect

from log_check.decisions import read_decisions
from tests.log_check.contests import ruling
from tests.qsojudge.contest import HONEST, contents, edit, entries, qsojudge, read_json
from tests.qsojudge.workbench.judge import FAULTLESS, LACKS_SOME, LOCAL_TIME
from tests.qsojudge.workbench.test_panel import fail_self_test
from tests.site_gen.reading import is_wider_than_the_screen, pdf_text, serious_axe_findings

RUN_MS = 300_000
PLAYING = """([call, pastS]) => {
  const audio = document.querySelector(`tape-player[aria-label$="${call}"] audio`);
  return audio && !audio.paused && audio.currentTime > pastS && audio.currentTime;
}"""


@pytest.fixture(autouse=True)
def patience():
    expect.set_options(timeout=30_000)
    yield
    expect.set_options(timeout=None)


def click(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def go_to(page, section):
    page.get_by_role("navigation", name="Sections").get_by_role("link", name=section, exact=True).click()


def drop(page, path):
    """As from a file manager."""
    expect(page.get_by_text("Drop logs")).to_be_visible()
    page.wait_for_load_state()
    browser = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": step, "x": 600, "y": 300, "data": data})


def playing_at_s(page, call, past_s):
    """The player starts a second before its QSO, so it is past that start only if it has really played."""
    return page.wait_for_function(PLAYING, arg=[call, past_s]).json_value()


def download(page, name, folder):
    with page.expect_download() as started:
        click(page, name, "link")
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_a_whole_contest_with_no_command_but_open(demo, tmp_path, start_workbench, open_page):
    received = shutil.copytree(demo, tmp_path / "mail", ignore=shutil.ignore_patterns("output"))
    running = start_workbench(env={"QSOJUDGE_CONTESTS": str(tmp_path / "contests")}, cwd=tmp_path)
    page = open_page(running.address)
    page.get_by_label("Rules").select_option("cup-cw-2017")
    page.get_by_label("Date of the first tour").fill("2017-01-14")
    assert serious_axe_findings(page) == []
    click(page, "Create the contest")
    page.get_by_label("Name in English").first.fill("A. Antennov (fictional)")
    click(page, "Save and add the files")

    drop(page, received)
    expect(page.get_by_text("Logs added: 40")).to_be_visible()
    expect(page.get_by_text("Recordings added: 3")).to_be_visible()
    click(page, "Use as the contest’s rules.toml")
    expect(page.get_by_text("Demo Cup (fictional)")).to_be_visible()
    click(page, "Go on to judging", "link")
    # The demo's own draw, so that the command at the end can use its cache.
    seed = (demo / "output/.qsojudge/cache/seed.txt").read_text()
    edit(tmp_path / "contests/cup-cw-2017/contest.toml", "format = 1", f'format = 1\nlistening_seed = "{seed}"')
    click(page, "Judge the contest")
    expect(page.get_by_text("Listening to the recordings")).to_be_visible()
    assert serious_axe_findings(page) == []

    address = page.url
    page.close()
    page = open_page(address)
    expect(page.get_by_text("Everything is judged")).to_be_visible(timeout=RUN_MS)
    click(page, f"Adopt : {LOCAL_TIME}")
    expect(page.locator("#toast")).to_contain_text(re.compile(rf"{LOCAL_TIME}\s*Score 0 → 1,\d\d\d"))

    go_to(page, "Find a QSO")
    page.get_by_label("Call", exact=True).fill(FAULTLESS.lower())
    page.get_by_label("The other call").fill(LACKS_SOME.lower())
    click(page, "Find")
    click(page, f"Play {LACKS_SOME}", "link")
    folder = tmp_path / "contests/cup-cw-2017"
    for call, other in ((FAULTLESS, LACKS_SOME), (LACKS_SOME, FAULTLESS)):
        if call == LACKS_SOME:
            click(page, f"Play {call}")
        heard = next(
            q for q in read_json(folder / f"output/reports/{call}.json")["audio"]["qsos"] if q["call"] == other
        )
        assert heard["verdict"] == "found"
        assert playing_at_s(page, call, heard["start_s"]) < heard["end_s"] + 2
        expect(page.get_by_role("article", name=call).locator(".transcript", has_text=other).first).to_be_visible()
    assert page.evaluate("[...document.querySelectorAll('audio')].map((audio) => audio.paused)")[0]

    score = page.locator("[data-score]").inner_text()
    page.get_by_role("combobox", name="Reason").fill("Two signals at once")
    click(page, "Strike the QSO")
    expect(page.locator("#toast")).to_contain_text(f"Score {score} →")
    expect(page.locator("[data-score]")).not_to_have_text(score)
    struck_score = int(page.locator("[data-score]").inner_text().replace(",", ""))
    assert serious_axe_findings(page) == []

    go_to(page, "Publish")
    click(page, "Mark as final", "link")
    click(page, f"Listen : {LACKS_SOME}", "link")
    click(page, "Refuse the recording")
    expect(page.get_by_text("Refused by the panel")).to_be_visible()
    page.go_back()
    page.get_by_label("The panel has seen").check()
    assert serious_axe_findings(page) == []
    click(page, "Issue final results")
    expect(page.frame_locator("iframe").get_by_text("Final results").first).to_be_visible(timeout=RUN_MS)
    assert serious_axe_findings(page) == []
    assert "twosignalsatonce" in pdf_text(download(page, "Protocol to sign, EN, PDF", tmp_path))
    with zipfile.ZipFile(download(page, "Download the site", tmp_path)) as archive:
        site = {name: archive.read(name) for name in archive.namelist()}

    # The cache is that of the demo's own run, so nothing here was worked out by the workbench.
    out = tmp_path / "by command"
    shutil.copytree(demo / "output/.qsojudge/cache", out / ".qsojudge/cache")
    qsojudge("run", folder, "--out", out)
    assert entries(out)[FAULTLESS]["score"] == struck_score
    assert contents(out / "site") == site
    assert contents(out / "reports") == contents(folder / "output/reports")
    assert read_json(out / "results.json") == read_json(folder / "output/results.json") | {"changes": []}


def test_the_desk_saves_each_ruling_at_once_and_plays_the_next(judged, start_workbench, open_page):
    running = start_workbench(judged)
    page = open_page(f"{running.contest}stations/{LACKS_SOME}/desk")
    first, second, third = page.locator("#queue a .call").all_inner_texts()[:3]
    qsos = read_json(judged / f"output/reports/{LACKS_SOME}.json")["audio"]["qsos"]
    starts_s = [qso["start_s"] for qso in qsos if qso["verdict"] == "missing"]
    for key, following, start_s in (("c", second, starts_s[1]), ("s", third, starts_s[2])):
        page.keyboard.press(key)
        expect(page.locator("#queue [aria-current]")).to_contain_text(following)
        assert playing_at_s(page, LACKS_SOME, start_s) < start_s + 30
    expect(page.locator("#desk-heading")).to_contain_text("Missing: 6")
    page.keyboard.press("u")
    expect(page.locator("#toast")).to_contain_text("withdrawn")
    expect(page.locator("#queue [aria-current]")).to_contain_text(second)
    assert [(r.qso.call, r.verdict) for r in read_decisions([judged / "decisions.toml"])] == [(first, "found")]

    page.keyboard.press("3")
    expect(page.get_by_role("button", name="Both channels").first).to_have_attribute("aria-pressed", "true")
    page.get_by_label("Place in the recording").first.fill("1800")
    page.wait_for_function("() => document.querySelector('audio').currentTime > 1800.2")
    expect(page.locator(".axis").first).to_contain_text("0:30:")
    assert serious_axe_findings(page) == []


def test_one_key_plays_the_plan_through(judged, start_workbench, open_page):
    fail_self_test(judged)
    page = open_page(start_workbench(judged).contest)
    click(page, f"Listen : {FAULTLESS}", "link")
    qsos = read_json(judged / f"output/reports/{FAULTLESS}.json")["audio"]["qsos"]
    for done in range(3):
        expect(page.locator("#plan-left")).to_contain_text(re.compile(rf"About \d+ min left · Heard: {done} of"))
        heard = next(qso for qso in qsos if f"/qso/{qso['line']}?" in page.url)
        start_s = min(heard["excerpts"] or [[heard["start_s"]]])[0]
        assert playing_at_s(page, FAULTLESS, start_s) < heard["end_s"] + 2
        page.keyboard.press("c")
    expect(page.locator("#plan-left")).to_contain_text("Heard: 3 of")
    assert serious_axe_findings(page) == []


def test_two_tabs_do_not_give_one_penalty_twice(logs_only, start_workbench, browser):
    page = browser.new_page()  # `open_page` would take the refusal for a fault
    page.goto(f"{start_workbench(logs_only).contest}stations/{HONEST}")
    page.get_by_label("A new ruling").select_option("penalty")
    page.get_by_label("Per cent").fill("5")
    page.get_by_role("combobox", name="Reason").fill("Too wide a signal")
    (logs_only / "decisions.toml").write_text(ruling("penalty", HONEST, "percent = 5", "A wide signal"))
    expect(page.get_by_text("A wide signal")).to_be_visible()
    page.get_by_role("button", name="Save the ruling").dblclick(delay=150)
    expect(page.locator("#toast")).to_contain_text("Nothing was saved")
    assert len(read_decisions([logs_only / "decisions.toml"])) == 1
    page.close()


def test_a_page_follows_edits_made_outside_but_keeps_what_is_being_typed(logs_only, start_workbench, open_page):
    page = open_page(f"{start_workbench(logs_only).contest}entrants")
    (logs_only / "entrants.csv").write_text("call;name\nUF9XXX;Notepad\n")
    expect(page.get_by_label("Name", exact=True).first).to_have_value("Notepad")
    paste = """(cell, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    page.get_by_label("Call", exact=True).first.evaluate(
        paste, f'{HONEST}\t"Имя ""Ник""\nФамилия"\r\nUF9YYY\tДругой\r\n'
    )
    edit(logs_only / "contest.toml", "rules =", 'title = "Renamed"\nrules =')
    expect(page.get_by_text("Renamed")).to_be_visible()
    click(page, "Save")
    expect(page.get_by_text("The entrant list is saved")).to_be_visible()
    saved = (logs_only / "entrants.csv").read_text(encoding="utf-8-sig")
    assert saved == f'call;name\n{HONEST};"Имя ""Ник"" Фамилия"\nUF9YYY;Другой\n'


STATION = f"stations/{LACKS_SOME}"
PAGES = ("", "settings", "files", "entrants", "stations", STATION, f"{STATION}/tape", f"{STATION}/desk", "rulings")


@pytest.mark.parametrize(
    ("language", "scheme", "paths"),
    [("ru", "light", (*PAGES, f"protest?call={LOCAL_TIME}")), ("en", "dark", ("", f"{STATION}/desk"))],
)
def test_pages_are_accessible_and_fit_a_small_laptop(judged, start_workbench, open_page, language, scheme, paths):
    (judged / "decisions.toml").write_text(f'[[ruling]]\naction = "classify"\ncall = "{LACKS_SOME}"\nreason = "x"\n')
    contest = f"{start_workbench(judged).address}{language}/contest/"
    page = open_page(contest, viewport={"width": 1024, "height": 640}, color_scheme=scheme)
    for path in paths:
        page.goto(contest + path)
        assert (path, serious_axe_findings(page), is_wider_than_the_screen(page)) == (path, [], False)

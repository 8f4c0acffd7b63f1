import json
import re
import subprocess
import sys
import tomllib

import pytest
from playwright.sync_api import expect

from audio_check.simulation.tapes import simulate_cw
from log_check.decisions import read_decisions
from log_check.reader import read_log
from log_check.rules import load_rules
from tests.site_gen.reading import is_wider_than_the_screen, serious_axe_findings

PRESET = "cup-cw-2017"
PARTNERS = ("RL3A", "RK4PW", "UA9CDC", "RW1AC", "RN6BY", "UA0SDX", "RX3VF", "RU4SO")


@pytest.fixture
def desk(judges, open_page):
    return open_page(judges / "en/desk/UA3AZZ.html")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def expect_playing(page, sound, past_s=0.1):
    page.wait_for_function(
        "([sound, past]) => (audio => audio.src.endsWith(sound) && audio.currentTime > past)"
        "(document.querySelector('body > audio'))",
        arg=[sound, past_s],
    )


def export(page, folder):
    with page.expect_download() as download:
        press(page, "e")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_keys_play_either_channel_at_any_speed(desk):
    press(desk, "Space")
    expect_playing(desk, "r.wav")
    press(desk, "1", "t")
    expect_playing(desk, "l.wav")
    expect(desk.get_by_role("button", name="Slower")).to_have_attribute("aria-pressed", "true")
    press(desk, "Space")
    expect(desk.get_by_role("button", name="Play")).to_have_attribute("aria-pressed", "false")


def test_a_ruling_moves_on_counts_and_survives_a_reload(desk):
    press(desk, "c", "s", "s")
    for _ in range(2):
        expect(desk.locator(".queue em")).to_have_text(["Confirmed", "Struck", "Struck", "", "", ""])
        expect(desk.locator(".desk-share p")).to_contain_text("Missing: 2 (8%) · Unclear: 0")
        expect(desk.get_by_role("heading", name="Two signals at once")).to_be_visible()
        desk.reload()


def test_undo_takes_back_the_last_ruling_and_returns_to_it(desk):
    press(desk, "c", "c", "u")
    expect(desk.locator(".queue em")).to_have_text(["Confirmed", "", "", "", "", ""])
    expect(desk.locator(".case:visible")).to_contain_text("15:10")
    expect(desk.locator("#missing-share")).to_have_text("4%")


def test_keys_work_in_the_russian_layout_and_a_held_key_rules_once(desk):
    for repeat in (False, True, True):
        desk.dispatch_event("body", "keydown", {"key": "с", "code": "KeyC", "repeat": repeat})
    expect(desk.locator(".queue em")).to_have_text(["Confirmed", "", "", "", "", ""])


def test_the_export_is_a_decisions_file(desk, tmp_path):
    reason = 'Слышно "RL3A" \\ cuts [[ruling]]'
    press(desk, "r")
    desk.keyboard.type(reason)
    press(desk, "Enter", "c", "s", "ArrowDown", "c")  # the last of these marks the finding as looked at
    desk.get_by_label("Your name").fill('О. "Б." Судейкина')
    desk.get_by_label("Accept the recording").check()
    path = export(desk, tmp_path)
    assert re.fullmatch(r"decisions-\d{8}-\d{6}-UA3AZZ\.toml", path.name)
    confirmed, struck, accepted = tomllib.loads(path.read_text(encoding="utf-8"))["ruling"]
    qso = {"call": "RL3A", "time": "2017-01-14 15:00", "band": 80, "mode": "CW"}
    assert re.fullmatch(r"20\d\d-\d\d-\d\d \d\d:\d\d", confirmed.pop("date"))
    assert confirmed.pop("judge") == 'О. "Б." Судейкина'
    assert confirmed == {"action": "audio", "call": "UA3AZZ", "qso": qso, "verdict": "found", "reason": reason}
    assert (struck["verdict"], accepted["action"]) == ("missing", "accept-recording")
    assert len(read_decisions([path])) == 3
    expect(desk.locator("#unexported")).to_have_text("0")


def test_an_export_holds_the_new_rulings_or_else_all_of_them(desk, tmp_path):
    counts = []
    for keys in ("cc", "s", ""):
        press(desk, *keys)
        counts.append(len(read_decisions([export(desk, tmp_path)])))
    assert counts == [2, 1, 3]


def test_without_javascript_the_clips_can_still_be_heard(judges, open_page):
    page = open_page(judges / "en/desk/UA3AZZ.html", java_script_enabled=False)
    expect(page.locator("audio:visible")).to_have_count(10)


@pytest.mark.parametrize("name", ["index.html", "desk/UA3AZZ.html"])
def test_a_page_fits_a_phone_and_is_accessible(judges, open_page, name):
    page = open_page(judges / "ru" / name, viewport={"width": 360, "height": 740})
    assert not is_wider_than_the_screen(page)
    assert serious_axe_findings(page) == []


def write_contest(folder):
    """UA3AZZ works each partner, and the fourth of these QSOs is not on its recording."""
    for name in ("logs", "audio"):
        (folder / name).mkdir(parents=True)
    (folder / "contest.toml").write_text(f'rules = "{PRESET}"\nlanguages = ["en"]\n')
    lines = {call: [] for call in ("UA3AZZ", *PARTNERS)}
    for serial, call in enumerate(PARTNERS, 1):
        start = f"QSO: 3520 CW 2017-01-14 15{serial // 2:02}"
        lines["UA3AZZ"].append(f"{start} UA3AZZ {serial:03} KO85 {call} {7 * serial:03} LO43")
        lines[call].append(f"{start} {call} {7 * serial:03} LO43 UA3AZZ {serial:03} KO85")
    for call, qsos in lines.items():
        header = ["START-OF-LOG: 3.0", f"CALLSIGN: {call}", "CATEGORY: SOAB"]
        (folder / f"logs/{call}.log").write_text("\n".join([*header, *qsos, "END-OF-LOG:"]))
    rules = load_rules(PRESET)
    qsos = read_log(folder / "logs/UA3AZZ.log", rules).qsos
    simulate_cw(qsos, folder / "audio/ua3azz.mp3", exchange=rules.audio_terms().exchange, absent=[qsos[3].line])


def judge(contest, out):
    subprocess.run([sys.executable, "-m", "qsojudge", "run", contest, "--out", out, "--jobs", "1"], check=True)
    entries = json.loads((out / "results.json").read_bytes())["entries"]
    return next(entry for entry in entries if entry["call"] == "UA3AZZ")


def test_a_judge_listens_rules_and_the_next_run_changes_the_score(open_page, tmp_path):
    contest, out = tmp_path / "кубок", tmp_path / "итоги"
    write_contest(contest)
    before = judge(contest, out)
    assert before["counted_qsos"] == len(PARTNERS) - 1

    page = open_page(out / "judges/index.html")
    page.get_by_role("link", name="Listen").click()
    expect(page.locator("#desk.live").get_by_role("heading", name=PARTNERS[3])).to_be_visible()
    press(page, "Space")
    expect_playing(page, ".mp3")
    press(page, "c")
    first_file = export(page, contest)
    confirmed = judge(contest, out)
    assert confirmed["counted_qsos"] == len(PARTNERS)
    assert confirmed["score"] > before["score"]

    page.reload()
    expect(page.get_by_role("button", name="Export rulings")).to_be_disabled()
    page.get_by_role("link", name=PARTNERS[0]).click()
    press(page, "s")
    assert export(page, contest) != first_file
    assert judge(contest, out)["counted_qsos"] == len(PARTNERS) - 1
    page.goto((out / "site/en/stations/UA3AZZ.html").as_uri())
    expect(page.locator("#rulings")).to_contain_text("A judge heard this QSO on the recording.")
    expect(page.locator("#losses")).to_contain_text(PARTNERS[0])

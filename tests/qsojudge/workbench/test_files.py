import gzip
import io
import json
import zipfile
from email.message import EmailMessage

import numpy as np
import pytest
from PIL import Image

from audio_check.files.encoding import write_audio
from log_check.entrants import read_entrants
from log_check.rules import load_rules, preset_names
from qsojudge.folder import ContestFolder
from qsojudge.workbench.store.safe_names import safe_name
from qsojudge.workbench.store.uploads import PIECE_BYTES
from tests.qsojudge.contest import CARELESS, HONEST, contents, edit
from tests.qsojudge.workbench.judge import KEY

RULING = f'[[ruling]]\naction = "disqualify"\ncall = "{CARELESS}"\nreason = "x"\n'.encode()


@pytest.fixture
def judge(logs_only, judge_of):
    return judge_of(logs_only)


@pytest.fixture
def log(logs_only):
    return (logs_only / f"logs/{HONEST.lower()}.log").read_bytes().replace(HONEST.encode(), b"UA9NEW")


@pytest.fixture
def sound(tmp_path):
    write_audio(tmp_path / "sound.mp3", [np.random.default_rng(0).normal(0, 0.1, (1, 16000)).astype("f4")], 8000)
    return (tmp_path / "sound.mp3").read_bytes()


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize("preset", preset_names())
def test_a_contest_is_made_from_any_preset_on_any_date(tmp_path, judge_of, preset):
    judge = judge_of(tmp_path / "новый кубок")
    assert f'value="{preset}"' in judge.markup(f"/{KEY}/")
    assert "Give the date" in judge.refusal(f"/{KEY}/en/", {"preset": preset, "first_day": "27-03-06"})
    judge.post(f"/{KEY}/en/", {"preset": preset, "first_day": "2027-03-06"})
    assert str(load_rules("rules.toml", judge.folder).tours[0].start.date()) == "2027-03-06"
    assert "There are no logs yet" in judge.read("")


def test_every_page_opens_before_there_is_a_log(tmp_path, judge_of):
    judge = judge_of(tmp_path)
    judge.post(f"/{KEY}/en/", {"preset": "rrtc-2008-onsite", "first_day": "2027-07-17"})
    assert "Entrants and the draw" in judge.read("entrants")
    assert all(judge.markup(page) for page in ("settings", "files", "entrants", "stations", "rulings", "publish"))


def test_files_are_sorted_by_what_they_hold(judge, log, sound):
    assert judge.drop("письмо.txt", log) == [("logs/письмо.txt", "log")]
    assert judge.drop("cup/audio/ua3azz/tour1.dat", sound) == [("audio/ua3azz/tour1.dat", "recording")]
    assert judge.drop("photo.jpg", b"\xff\xd8\xff" + bytes(99)) == [("set-aside/other/photo.jpg", "set-aside")]
    assert judge.drop("cup/.git/config", b"x") == []
    large = sound * (PIECE_BYTES // len(sound) + 2)
    assert judge.drop("ua1azz.mp3", large) == [("audio/ua1azz.mp3", "recording")]
    assert (judge.folder / "audio/ua1azz.mp3").read_bytes() == large
    assert judge.entry("UA9NEW").files == ("письмо.txt",)


def test_no_file_is_overwritten_or_deleted(judge, log):
    before = contents(judge.folder / "logs")
    assert judge.drop("UA3AZZ.LOG", before["ua3azz.log"]) == [("logs/ua3azz.log", "copy")]
    assert judge.drop("UA3AZZ.LOG", log) == [("logs/UA3AZZ (2).LOG", "log")]
    judge.post("files/set-aside", {"name": "logs/ua3azz.log"})
    assert HONEST not in judge.read("stations")
    judge.post("files/use", {"name": "set-aside/logs/ua3azz.log"})
    assert contents(judge.folder / "logs") == before | {"UA3AZZ (2).LOG": log}


@pytest.mark.parametrize(
    ("name", "safe"),
    [("a:b?.log", "a_b_.log"), ("NUL.log", "_NUL.log"), (".hidden. ", "hidden"), ("..", "_"), ("a\u202eb\n", "ab")],
)
def test_names_are_made_safe_for_windows(name, safe):
    assert safe_name(name) == safe


def test_archives_and_letters_are_unpacked_and_kept(judge, log, sound):
    archive = zipped({"../../x.cbr": log, "audio/1.mp3": sound, "decisions.toml": RULING, "__MACOSX/._x": b"x"})
    assert judge.drop("ua9new.zip", archive) == [
        ("logs/x.cbr", "log"),
        ("audio/ua9new/1.mp3", "recording"),
        ("set-aside/other/decisions.toml", "set-aside"),
    ]
    assert (judge.folder / "received/ua9new.zip").read_bytes() == archive
    assert "has no use" in judge.refusal("files/use", {"name": "set-aside/other/decisions.toml"})
    letter = EmailMessage()
    letter.set_content("Отчёт во вложении")
    letter.add_attachment(gzip.compress(log + b"\n"), "application", "gzip", filename="new.log.gz")
    assert judge.drop("letter.eml", letter.as_bytes()) == [("logs/new (2).log", "log")]  # its second log
    assert sorted(path.name for path in judge.folder.parent.iterdir() if path.is_dir()) == [judge.folder.name]


def test_an_archive_that_cannot_be_wholly_read_stays_before_the_panel(judge, sound):
    damaged = zipped({"1.mp3": sound, "2.mp3": b"second" * 9}).replace(b"second", b"spoilt")
    assert judge.drop("ua3azz.zip", damaged) == [("audio/ua3azz.zip", "unread")]
    assert judge.drop("logs.rar", b"Rar!\x1a\x07\x00" + bytes(50)) == [("logs/logs.rar", "unread")]
    assert "RAR archive" in judge.read("")


def test_a_recording_with_no_call_is_given_to_a_station(judge, sound):
    judge.drop("REC001.mp3", sound)
    assert "matches no log" in judge.read("")
    judge.post("files/owner", {"name": "audio/REC001.mp3", "entry": HONEST})
    assert (judge.folder / f"audio/{HONEST}/REC001.mp3").read_bytes() == sound
    assert "matches no log" not in judge.read("")


def test_the_panels_files_wait_to_be_confirmed(judge):
    rules = (judge.folder / "rules.toml").read_bytes()
    judge.drop("decisions-20170117.toml", RULING)
    judge.drop("rules.toml", b'extends = "cfo-2019"\nbonds = 1\n')
    judge.drop("rules.toml", b'extends = "cup-cw-2017"\n')
    assert judge.entry(CARELESS).status == "classified"
    judge.post("files/use", {"name": "set-aside/decisions-20170117.toml"})
    assert judge.entry(CARELESS).status == "disqualified"
    assert "bands" in judge.refusal("files/use", {"name": "set-aside/rules.toml"})
    judge.post("files/use", {"name": "set-aside/rules (2).toml"})
    assert (judge.folder / "rules.toml").read_bytes() == b'extends = "cup-cw-2017"\n'
    assert rules in contents(judge.folder / "set-aside").values()


SETTINGS = """# Наши настройки
rules = "rules.toml"  # beside this file
organiser = "Клуб"
title = { en = "Cup", de = "Pokal" }

[[judges]]
name = "А. Антеннов"  # signs first
signature = "signature.png"
"""


def test_settings_keep_their_comments_and_what_the_form_does_not_show(judge):
    path = judge.folder / "contest.toml"
    path.write_text(SETTINGS, encoding="utf-8")
    judge.post("settings", judge.form("settings"))
    assert path.read_text(encoding="utf-8") == SETTINGS

    Image.new("RGB", (4, 4)).save(logo := io.BytesIO(), "PNG")
    typed = {"title-ru": "Кубок", "role-0-ru": "Главный судья", "name-1-ru": "В. Морзянкина", "name-1-en": ""}
    typed |= {"hide_names": "on", "first_day": "2027-01-16", "logo": (io.BytesIO(logo.getvalue()), "../эмблема.gif")}
    judge.post("settings", judge.form("settings") | typed)
    settings = ContestFolder.open(judge.folder).settings
    assert settings.title == {"en": "Cup", "ru": "Кубок", "de": "Pokal"}
    assert [(each.name["en"], each.signature) for each in settings.judges] == [
        ("А. Антеннов", "signature.png"),
        ("В. Морзянкина", None),
    ]
    assert (settings.hide_names, settings.logo) == (True, "logo.png")
    assert load_rules("rules.toml", judge.folder).year == 2027
    assert all(comment in path.read_text(encoding="utf-8") for comment in ("# Наши", "# beside", "# signs first"))


def test_a_contest_that_names_a_preset_gets_a_rules_file_for_another_date(judge):
    (judge.folder / "contest.toml").write_text('rules = "cfo-2019"\n')
    before = (judge.folder / "rules.toml").read_bytes()
    judge.post("settings", judge.form("settings") | {"preset": "cfo-2019", "first_day": "2027-04-24"})
    assert load_rules(ContestFolder.open(judge.folder).settings.rules, judge.folder).year == 2027
    assert (judge.folder / "rules.toml").read_bytes() == before


@pytest.mark.parametrize(
    ("typed", "cause"), [({"base_url": "example"}, "full address"), ({"logo": (io.BytesIO(b"MZ"), "a.png")}, "PNG")]
)
def test_bad_settings_change_nothing(judge, typed, cause):
    before = contents(judge.folder)
    assert cause in judge.refusal("settings", judge.form("settings") | {"first_day": "2027-01-16"} | typed)
    assert {name: data for name, data in contents(judge.folder).items() if ".workbench" not in name} == before


def test_an_edit_made_outside_is_noticed_and_not_overwritten(judge):
    form, version = judge.form("settings"), judge.request("GET", "status").json["version"]
    edit(judge.folder / "contest.toml", "rules =", 'organiser = "Notepad"\nrules =')
    assert judge.request("GET", "status").json["version"] != version
    assert "has changed" in judge.refusal("settings", form, 409)
    assert judge.form("settings")["organiser-en"] == "Notepad"


def save_entrants(judge, rows, version=None, status=200):
    width = judge.markup("entrants").partition("<template>")[2].count("data-column")
    cells = json.dumps([row + [""] * (width - len(row)) for row in rows])
    return judge.post("entrants", {"version": version or judge.form("entrants")["version"], "rows": cells}, status)


def test_the_entrant_list_keeps_its_title_its_headings_and_unknown_columns(judge):
    path = judge.folder / "Entrants.csv"
    path.write_bytes(f"Список участников\r\nПозывной,Пол,Телефон\r\n{HONEST},м,1-23\r\n".encode("cp1251"))
    version = judge.form("entrants")["version"]
    assert 'value="1-23"' in judge.markup("entrants")
    save_entrants(judge, [[HONEST, "ж", "1-23"], [], [CARELESS, "", "a, b", "ua1azz.log"]])
    assert path.read_bytes().decode("utf-8-sig").split("\r\n") == [
        "Список участников",
        "Позывной,Пол,Телефон,file",
        f"{HONEST},ж,1-23,",
        f'{CARELESS},,"a, b",ua1azz.log',
        "",
    ]
    assert read_entrants(path).rows[0].sex == "female"
    assert "has changed" in save_entrants(judge, [], version, 409)["causes"][0]


def test_a_bad_cell_is_named_by_its_row(judge):
    (judge.folder / "entrants.csv").write_text("Title\ncall;category;received\n")
    for bad, cause in (([CARELESS, "", "soon"], "Row 2: Log received"), ([CARELESS, "SOAP"], "Row 2: Category")):
        answer = save_entrants(judge, [[HONEST], bad], status=422)
        assert (answer["rows"], answer["causes"][0][: len(cause)]) == ([2], cause)
    assert read_entrants(judge.folder / "entrants.csv").rows == ()

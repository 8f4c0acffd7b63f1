"""The list of logs received, the letters, and a letter's own date. Everyone here is fictional."""

import email
import email.policy
from email.message import EmailMessage

import pytest

from tests.qsojudge.contest import contents, entries, qsojudge, read_json

# The Cup ends at 2017-01-15 09:59 UTC.
RULES = """extends = "cup-cw-2017"
[deadlines]
logs = 2017-01-18T09:59:00
checklogs = 2017-01-25T09:59:00
recordings = 2017-01-20T09:59:00
[audio]
owed_places = 1
"""
IN_TIME, LATE, TOO_LATE = (f"{day} Jan 2017 12:00:00 +0300" for day in (16, 19, 30))
CALLS = ("UF3AAA", "UF9CCC", "UF0DDD", "DL1ZZZ")


def log(call, *more, partners=None):
    square = dict(zip(CALLS, ("KO85", "LO10", "PN78", "JO40"), strict=True))
    qsos = (
        f"QSO: 3520 CW 2017-01-14 15{CALLS.index(call) + at:02} {call} 001 {square[call]} {other} 001 {square[other]}"
        for at, other in enumerate(CALLS)
        if other != call and other in (partners or CALLS)
    )
    return "\n".join(
        ["START-OF-LOG: 3.0", f"CALLSIGN: {call}", "CATEGORY: SOAB", *more, *qsos, "END-OF-LOG:\n"]
    ).encode()


def letter(data, date=IN_TIME, name="log.cbr", **headers):
    message = EmailMessage()
    for key, value in {
        "From": "Иван <ivan@example.org>",
        "Date": date,
        "Message-ID": "<1@example.org>",
        **headers,
    }.items():
        if value:
            message[key] = value
    message.set_content("Отчёт во вложении. Мой телефон 555-01-23.")
    message.add_attachment(data, "application", "octet-stream", filename=name)
    return message.as_bytes()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "cup/logs").mkdir(parents=True)
    (tmp_path / "cup/contest.toml").write_text('rules = "rules.toml"\n')
    (tmp_path / "cup/rules.toml").write_text(RULES)
    for call in CALLS[1:]:
        (tmp_path / f"cup/logs/{call}.log").write_bytes(log(call))
    return tmp_path / "cup"


def intake(folder, *options):
    said = qsojudge("intake", folder, "--out", folder.parent / "out", *options).output
    return said, folder.parent / "out"


def draft(out, name):
    return email.message_from_bytes((out / f"letters/{name}.eml").read_bytes(), policy=email.policy.default)


def judged(folder, data):
    (folder / "logs/letter.eml").write_bytes(data)
    qsojudge("score", folder, "--out", out := folder.parent / "out")
    problems = [
        each["message"]["en"] for each in read_json(out / "results.json")["problems"] if "letter" in each["file"]
    ]
    return entries(out).get("UF3AAA", {"status": "refused"})["status"], " ".join(problems)


@pytest.mark.parametrize(
    ("date", "headers", "status", "remark"),
    [
        ("18 Jan 2017 12:59:59 +0300", {}, "classified", None),
        ("18 Jan 2017 13:00:00 +0300", {}, "checklog", "2017-01-18 10:00 UTC, after the deadline"),
        (TOO_LATE, {}, "refused", "after the deadline"),
        (LATE, {"Subject": "Fwd: отчёт"}, "classified", "was forwarded"),
        (TOO_LATE, {"Received": f"by mx.example.org; {IN_TIME}"}, "classified", None),
        (IN_TIME, {"Received": f"by mx.example.org; {LATE}"}, "classified", "arrived late"),
        ("1 Jan 2002 00:00:00 +0000", {"Received": f"by mx.example.org; {LATE}"}, "checklog", "after the deadline"),
        (None, {}, "classified", "no possible date"),
    ],
)
def test_a_letters_own_date_decides_and_doubt_goes_to_the_panel(folder, date, headers, status, remark):
    found, told = judged(folder, letter(log("UF3AAA"), date, **headers))
    assert found == status
    assert remark in told if remark else "The letter" not in told


def test_a_log_under_its_letters_headers_has_that_date_but_not_without_a_zone(folder):
    plain = b"From: ivan@example.org\nDate: 18 Jan 2017 12:00:00%s\n\n" + log("UF3AAA").replace(b"%", b"")
    assert judged(folder, plain % b" GMT")[0] == "checklog"
    assert judged(folder, plain % b" MSK")[0] == "classified"
    status, told = judged(folder, plain % b"")
    assert (status, "no time zone" in told) == ("classified", True)


def test_a_letter_passed_on_as_an_attachment_keeps_its_date_and_the_list_overrides_any(folder):
    outer = EmailMessage()
    outer["From"], outer["Date"] = "judge@example.org", TOO_LATE
    outer.add_attachment(email.message_from_bytes(letter(log("UF3AAA"), LATE), policy=email.policy.default))
    assert judged(folder, outer.as_bytes())[0] == "checklog"
    (folder / "entrants.csv").write_text("call,received\nUF3AAA,2017-01-16 10:00\n")
    status, told = judged(folder, outer.as_bytes())
    assert (status, "The letter" in told) == ("classified", False)


def test_the_public_list_has_no_private_detail_no_score_and_no_empty_file(folder):
    private = ("NAME: Вымышленный Иван", "EMAIL: secret@example.org", "ADDRESS: Тихая улица", "CLUB: Школа 7")
    (folder / "logs/Иванов.eml").write_bytes(letter(log("UF3AAA", *private), LATE))
    (folder / "logs/UF6EEE.log").touch()
    (folder / "decisions.toml").write_text('[[ruling]]\naction = "disqualify"\ncall = "UF9CCC"\nreason = "Secret"\n')
    before = contents(folder)
    said, out = intake(folder)
    assert "Logs received: 4" in said and "UF6EEE.log: the file is empty" in said
    public = contents(out / "logs-received")
    pages = "".join(data.decode() for name, data in public.items() if name.endswith(".html"))
    assert {name for name in public if name.endswith(".html")} == {"index.html", "ru/index.html", "en/index.html"}
    assert all(call in pages for call in CALLS) and "После срока" in pages and "2017-01-18 09:59" in pages
    for word in ("Иван", "example.org", "Тихая", "Школа", "555-01", "UF6EEE", "Secret", "isqualif", "Score"):
        assert word not in pages
    assert contents(folder) == before and not (out / "results.json").exists()


def test_each_entrant_is_told_in_his_language_what_came_and_what_is_wrong(folder):
    (folder / "logs/a.eml").write_bytes(letter(log("UF3AAA", "QSO: 3520 CW 2017-01-14 25x0 UF3AAA"), name="отчёт.cbr"))
    (folder / "logs/DL1ZZZ.log").write_bytes(log("DL1ZZZ", "EMAIL: dl1zzz@example.com"))
    (folder / "entrants.csv").write_text("call,email,language\nUF0DDD,far@example.org,en\n")
    _, out = intake(folder)
    ours, theirs = draft(out, "UF3AAA"), draft(out, "DL1ZZZ")
    assert (ours["To"], ours["In-Reply-To"], ours["X-Unsent"]) == ("ivan@example.org", "<1@example.org>", "1")
    for words in ("Мы получили отчёт UF3AAA: отчёт.cbr", "2017-01-16 09:00", "Связей в отчёте: 4", "- строка 4: "):
        assert words in ours.get_content()
    assert (theirs["To"], "We have received the log of DL1ZZZ" in theirs.get_content()) == ("dl1zzz@example.com", True)
    assert (draft(out, "UF0DDD")["To"], draft(out, "UF0DDD").get_content()[:6]) == ("far@example.org", "Hello!")
    assert (out / "letters/UF3AAA.txt").read_text("utf-8-sig").startswith("ivan@example.org\n")


def test_a_letter_tells_nothing_of_the_other_logs(folder):
    (folder / "logs/UF3AAA.log").write_bytes(log("UF3AAA"))
    before = draft(intake(folder, "--ask", "uf3aaa")[1], "UF3AAA").get_content()
    for call in CALLS[1:]:
        (folder / f"logs/{call}.log").write_bytes(log(call).replace(b"-14 15", b"-14 16").replace(b"KO85", b"KO86"))
    assert draft(intake(folder, "--ask", "uf3aaa")[1], "UF3AAA").get_content() == before


def test_contenders_are_asked_for_a_recording_until_it_is_theirs(folder):
    def asked(*options):
        out = intake(folder, *options)[1]
        return {call for call in CALLS[1:] if "2017-01-20 09:59" in draft(out, call).get_content()}

    assert asked() == {"UF0DDD"}
    assert asked("--ask", "UF9CCC") == {"UF0DDD", "UF9CCC"}
    (folder / "audio").mkdir()
    (folder / "audio/uf0ddd.mp3").touch()
    (folder / "audio/uf9ccc.mp3").write_bytes(b"ID3\x03")
    assert asked() == {"UF0DDD"}
    assert 'did you mean "UF0DDD"' in qsojudge("assign", folder, "uf9ccc.mp3", "UF0DD", status=2).output
    assert "no such file" in qsojudge("assign", folder, folder / "rules.toml", "UF0DDD", status=2).output
    qsojudge("assign", folder, "uf9ccc.mp3", "uf0ddd")
    assert (folder / "audio/UF0DDD/uf9ccc.mp3").is_file() and asked() == set()


def test_the_senders_of_an_unreadable_and_of_a_refused_log_are_answered(folder):
    (folder / "logs/a.eml").write_bytes(letter(b"Rar!\x1a\x07\x00...", name="log.rar", From="ivan@example.ru"))
    (folder / "logs/b.eml").write_bytes(letter(log("UF3AAA"), TOO_LATE))
    _, out = intake(folder)
    assert draft(out, "unreadable-file-1")["To"] == "ivan@example.ru"
    assert "это архив RAR" in draft(out, "unreadable-file-1").get_content()
    assert "слишком поздно" in draft(out, "UF3AAA").get_content()


@pytest.mark.parametrize(
    "address",
    ["a@example.org\x0bBcc: b@example.org", "=?utf-8?q?a=0ABcc:?=@example.org", "a@example.org, b@example.org"],
)
def test_an_entrants_text_adds_no_header_and_no_recipient(folder, address):
    raw = b"From: nobody\nSubject: =?utf-8?q?x=0D=0ABcc:_c@example.org?=\nMessage-ID: <1>\n Bcc: <d@example.org>\n\n"
    (folder / "logs/a.eml").write_bytes(raw + log("UF3AAA", f"EMAIL: {address}", "CATEGORY-POWER: \u202e<b>\x1b[2J"))
    _, out = intake(folder)
    message = draft(out, "UF3AAA")
    assert set(message) <= {
        "To",
        "Subject",
        "In-Reply-To",
        "X-Unsent",
        "MIME-Version",
        "Content-Type",
        "Content-Transfer-Encoding",
    }
    assert message["To"] in (None, "a@example.org", "b@example.org") and message["In-Reply-To"] == "<1>"
    assert message.get_content_type() == "text/plain" and not {"\u202e", "\x1b"} & set(message.get_content())


def test_a_late_log_that_keeps_its_place_is_told_so(folder):
    (folder / "rules.toml").write_text(RULES.replace("[audio]", 'late = "no-award"\n[audio]'))
    (folder / "logs/a.eml").write_bytes(letter(log("UF3AAA"), LATE))
    _, out = intake(folder)
    body = draft(out, "UF3AAA").get_content()
    assert "Группа: SOAB" in body and "награды не получит" in body and "для контроля" not in body
    assert 'SOAB <span class="badge warn">После срока' in (out / "logs-received/index.html").read_text(encoding="utf-8")


def test_a_drawn_team_gets_one_letter_about_all_its_logs(tmp_path):
    (folder := tmp_path / "field/logs").mkdir(parents=True)
    (folder.parent / "contest.toml").write_text('rules = "rrtc-2008-onsite"\n')
    (folder.parent / "entrants.csv").write_text("team,tour,call,code,subject\nUral,1,R3A,XYZ,SV\nUral,2,R3B,QRB\n")
    for call, time, code in (("R3A", "0710", "XYZ"), ("R3B", "0910", "QRB")):
        qso = f"QSO: 14020 CW 2008-07-19 {time} {call} 599 {code} UF9CCC 599 30"
        (folder / f"{call}.log").write_text(f"START-OF-LOG: 3.0\nCALLSIGN: {call}\n{qso}\nEND-OF-LOG:\n")
    body = draft(intake(folder.parent)[1], "R3A").get_content()
    assert "R3A.log, R3B.log" in body and "Замечаний к оформлению нет" in body


def test_a_committees_frame_that_shows_results_does_not_stop_the_list(folder):
    (folder / "templates").mkdir()
    (folder / "templates/base.html").write_text("{{ results.final }}{% block main %}{% endblock %}")
    assert "UF9CCC" in (intake(folder)[1] / "logs-received/index.html").read_text(encoding="utf-8")

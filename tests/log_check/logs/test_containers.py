import base64
import gzip
import io
import struct
import zipfile
import zlib
from email.message import EmailMessage

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from log_check import containers, reader
from log_check.letters import read_letter
from log_check.reader import read_log, read_logs
from log_check.records import format_minute
from tests.log_check.contests import cup, judge_texts, preset

CONTEST = cup().station("UA3AAA", None, "NAME: Вымышленный Иван").work("UA3AAA", "1500", "RK3BB", "RK3CC")
LOG = CONTEST.texts()["UA3AAA.log"].encode("cp1251")


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def letter(text="My log is attached.", files=None, **options):
    message = EmailMessage()
    message["From"] = "ua3aaa@example.org"
    message.set_content(text, **options)
    for name, data in (files or {}).items():
        message.add_attachment(data, "application", "octet-stream", filename=name)
    return message.as_bytes()


def read(tmp_path, data):
    (tmp_path / "in").write_bytes(data)
    return read_logs(tmp_path / "in", preset("cup-cw-2017"))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (gzip.compress(LOG), "in"),
        (zipped({"отчёт/ua3aaa.cbr": LOG, "__MACOSX/._ua3aaa.cbr": b"\0"}), "in/отчёт/ua3aaa.cbr"),
        (zipped({"../../ua3aaa.cbr": LOG}), "in/ua3aaa.cbr"),
        (letter(files={"ua3aaa.cbr": LOG}), "in/ua3aaa.cbr"),
        (letter(files={"a.zip": zipped({"a.gz": gzip.compress(LOG)})}), "in/a.zip/a.gz"),
        (letter(LOG.decode("cp1251").replace("\n", " " * 40 + "\n"), cte="quoted-printable"), "in"),
        (letter(LOG.decode("cp1251"), charset="koi8-r", cte="base64"), "in"),
        (letter(LOG.decode("cp1251").replace("\n", "<br>").replace(" ", "&nbsp;"), subtype="html"), "in"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_log_is_read_out_of_its_container(tmp_path, data, name):
    [log] = read(tmp_path, data)
    assert (log.file, log.call, log.header("NAME"), len(log.qsos), log.problems) == (
        name,
        "UA3AAA",
        "Вымышленный Иван",
        2,
        (),
    )


def test_one_archive_may_hold_the_whole_contest_and_the_list_may_name_it():
    files = {"all.zip": zipped(CONTEST.texts() | {"photo.jpg": b"\xff\xd8\xff"})}
    judged = judge_texts(CONTEST.rules, files, entrants="call,file,sex\nRK3BB,all.zip,F")
    assert judged.scores() == CONTEST.judge().scores()
    assert judged.entry("RK3BB").category == "W-SOAB"
    assert [(problem.file, problem.severity) for problem in judged.results.problems] == [
        ("all.zip/photo.jpg", "warning")
    ]


def test_a_caller_that_wants_one_log_is_told_of_the_others(tmp_path):
    (tmp_path / "all.zip").write_bytes(zipped(CONTEST.texts()))
    log = read_log(tmp_path / "all.zip")
    assert (log.call, [problem.file for problem in log.problems]) == (
        "UA3AAA",
        ["all.zip/RK3BB.log", "all.zip/RK3CC.log"],
    )


def with_password(archive):
    directory = archive.index(b"PK\x01\x02")
    return archive[: directory + 8] + b"\x01" + archive[directory + 9 :]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"Rar!\x1a\x07\x00...", "RAR archive"),
        (b"7z\xbc\xaf\x27\x1c...", "7z archive"),
        (gzip.compress(b"a.log".ljust(257, b"\0") + b"ustar\0" + LOG), "tar archive"),
        (letter(files={"a.rar": b"Rar!\x1a\x07\x00..."}), "RAR archive"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "office document"),
        (zipped({"a.log": LOG})[:-30], "damaged or cut off"),
        (gzip.compress(LOG)[:-30], "damaged or cut off"),
        (with_password(zipped({"a.log": LOG})), "password"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(LOG)))), "nested over 3 deep"),
        (letter("Я забыл приложить отчёт.", cte="base64"), "no log in it"),
        (b"ID3\x03\x00" + bytes(range(256)), "a recording"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named_for_what_it_is(tmp_path, data, cause):
    [log] = read(tmp_path, data)
    assert [(problem.severity, cause in problem.describe()) for problem in log.problems] == [("error", True)]


def test_the_limits_hold_whatever_the_archive_says_and_what_came_before_them_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_UNPACKED_LOGS_BYTES", 1_000_000)
    first, rest = read(tmp_path, zipped({"a.log": LOG, "b.log": bytes(2_000_000)}))
    assert (len(first.qsos), "over the limit of 1 MB" in rest.problems[0].describe()) == (2, True)
    monkeypatch.setattr(containers, "MAX_FILES_IN_CONTAINER", 1)
    assert "over 1 files" in read(tmp_path, zipped({"a.log": LOG, "b.log": LOG}))[1].problems[0].describe()


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"Ra\xeb " + "Löré-Väljamõeldud".encode(), "Raë Löré-Väljamõeldud"),
        ("Вымышленный ".encode() + "Иван".encode("cp1251"), "Вымышленный Иван"),
    ],
)
def test_a_file_in_two_encodings(tmp_path, data, name):
    assert read(tmp_path, b"CALLSIGN: UA3AAA\nNAME: " + data + b"\n")[0].header("NAME") == name


def raw_letter(disposition, content_type=b'multipart/mixed; boundary="B"', content=None):
    return (
        b"From: a@example.org\nContent-Type: %s\n\n--B\nContent-Type: application/octet-stream\n"
        b"Content-Disposition: attachment;%s\nContent-Transfer-Encoding: base64\n\n%s\n--B--\n"
    ) % (content_type, disposition, content or base64.encodebytes(LOG))


NAME = "отчёт.cbr"


@pytest.mark.parametrize(
    ("disposition", "name"),
    [
        (b" filename*", "attachment"),
        (b" filename*=a; filename*0=b", None),
        (b' filename="%s"' % NAME.encode("cp1251"), NAME),
        (b' filename="%s"' % NAME.encode("koi8-r"), NAME),
        (b'\nfilename="%s"' % NAME.encode(), NAME),
        (b' filename="=?windows-1251?B?%s?="' % base64.b64encode(NAME.encode("cp1251")), NAME),
        (b' filename="=?iso-8859-1?Q?=EE=F2=F7=B8=F2.cbr?="', NAME),
        (b' filename="=?utf-8?Q?=D0=BE=D1?=\n =?utf-8?Q?=82=D1=87=D1=91=D1=82.cbr?="', NAME),
        (b" filename*0*=windows-1251''%EE%F2%F7; filename*1*=%B8%F2.cbr", NAME),
        (b" filename*=no-such-charset''%EE%F2%F7%B8%F2.cbr", NAME),
    ],
    ids=range(10),
)
def test_an_attachment_is_read_and_named_however_its_header_is_written(tmp_path, disposition, name):
    [log] = read(tmp_path, raw_letter(disposition))
    assert len(log.qsos) == 2 and name in (None, log.file.removeprefix("in/"))


@pytest.mark.parametrize(
    "data",
    [
        raw_letter(b"", b'multipart/mixed;\nboundary="B"'),
        b"Subject: one\nand two\n" + raw_letter(b""),
        b"Received: by a\n" + b"X-Filter: %s\n" % (b"x" * 900) * 20 + raw_letter(b""),
        raw_letter(b"", content=base64.b64encode(LOG + b"\n" * (-len(LOG) % 3)) + b"Q").removesuffix(b"\n--B--\n"),
        b"Date: 99 Foo 99999 99:99 +9999\nReply-To: <@>(((\n" + raw_letter(b""),
        b"Reply-To: %s\n" % (b"a:" * 2000) + raw_letter(b""),
        raw_letter(b"").replace(b"\n", b"\r"),
    ],
    ids=["unfolded", "stray line", "long headers", "cut off", "bad date", "nested groups", "old Mac"],
)
def test_a_malformed_letter_still_gives_its_log(tmp_path, data):
    assert [len(log.qsos) for log in read(tmp_path, data)] == [2]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.integers(0, 260), st.integers(0, 12), st.lists(st.sampled_from([*b"*=?;'\"\n\0\xe0(<%", 32]), max_size=6))
def test_no_damage_to_a_letter_ends_the_run(start, length, junk):
    data = b"Date: 16 Jan 2017 12:00 +0300\n" + raw_letter(b" filename*0*=utf-8''%D0%BE; name=\"=?utf-8?B?0L4=?=\"")
    damaged = data[:start] + bytes(junk) + data[start + length :]
    read_letter(damaged)
    assert list(containers.Unpacker(10**6).members(io.BytesIO(damaged), "in"))


def test_each_letter_of_a_mailbox_is_read_with_its_own_date(tmp_path):
    box = b"".join(
        b"From - Mon Jan 16 12:00:00 2017\nDate: %d Jan 2017 12:00 +0000\n" % day + raw_letter(b"") for day in (16, 17)
    )
    assert [(log.file, format_minute(log.letter.sent)) for log in read(tmp_path, box)] == [
        ("in/1/attachment", "2017-01-16 12:00"),
        ("in/2/attachment", "2017-01-17 12:00"),
    ]


@pytest.mark.parametrize(("checked", "name"), [(b"\x8e\xe2_t.log", "Отқt.log"), (b"renamed", "От_t.log")])
def test_winrar_gives_a_name_twice(tmp_path, checked, name):
    info, unicode = zipfile.ZipInfo("XX_t.log"), "Отқt.log".encode()
    info.extra = struct.pack("<HHBI", 0x7075, 5 + len(unicode), 1, zlib.crc32(checked)) + unicode
    assert read(tmp_path, zipped({info: LOG}).replace(b"XX_t", b"\x8e\xe2_t"))[0].file == f"in/{name}"


@pytest.mark.parametrize("page", ["cp866", "cp1251"])
@pytest.mark.parametrize("name", ["Отчёт UА3ААА.log", "тур 1.log"])
def test_a_zip_names_its_files_in_either_russian_code_page(tmp_path, page, name):
    stand_in = "x" * len(name)
    assert read(tmp_path, zipped({stand_in: LOG}).replace(stand_in.encode(), name.encode(page)))[0].file == f"in/{name}"


def test_no_damaged_byte_of_a_zips_directory_ends_the_run(tmp_path):
    whole = zipped({"a": LOG})
    for at in range(whole.index(b"PK\x01\x02"), len(whole)):
        for junk in (b"\0", b"\xff"):
            logs = read(tmp_path, whole[:at] + junk + whole[at + 1 :])
            assert all(log.qsos or log.problems[0].file.startswith("in") for log in logs)

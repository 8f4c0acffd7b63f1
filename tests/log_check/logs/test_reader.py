import csv
import re

import pytest

from log_check import reader
from log_check.lint import lint_log
from log_check.logs.operators import parse_operators
from log_check.reader import parse_log, read_log
from log_check.records import Operator, format_minute
from tests.log_check.contests import preset

LOG = """START-OF-LOG: 3.0
CALLSIGN: UA3AZZ
NAME: {name}
QSO:  3520 CW 2017-01-14 1500 UA3AZZ 001 KO85 RK3AW 007 KO95
QSO:  7021 CW 2017-01-14 1502 UA3AZZ 002 KO85 UA9CDC 012 MO06
END-OF-LOG:
"""
CLEAN = LOG.format(name="Иванов Иван Иванович")


def substance(log):
    return log.call, log.header("NAME"), [(q.minute, q.band, q.mode, q.sent, q.call, q.received) for q in log.qsos]


def read_bytes(tmp_path, data, rules="cup-cw-2017"):
    (tmp_path / "ua3azz.log").write_bytes(data)
    return read_log(tmp_path / "ua3azz.log", preset(rules))


def one_qso(line, rules="cup-cw-2017"):
    log = parse_log(f"START-OF-LOG: 3.0\nCALLSIGN: UA3AZZ\nQSO: {line}\nEND-OF-LOG:", "a.log", rules and preset(rules))
    return (log.qsos[0] if log.qsos else None), log.problems


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866", "koi8_r", "mac_cyrillic"]
)
@pytest.mark.parametrize(
    "name",
    [
        "Иванов Иван Иванович",
        "ЦОЙ ЭДУАРД ЮРЬЕВИЧ",
        "хабибуллина гульнара",
        "Ким Ян",
        "Шпак Пётр",
        "Мкртчян А. Г.",
        "ЗУЕВ ГЛЕБ",
        "Радиоклуб Эфир",
    ],
)
def test_russian_names_survive_every_encoding(tmp_path, encoding, name):
    log = read_bytes(tmp_path, LOG.format(name=name).encode(encoding))
    assert (log.header("NAME"), len(log.qsos), log.problems) == (name, 2, ())


@pytest.mark.parametrize(
    "name", ["Jörg Müller", "Åke Sjöström", "FRANÇOIS", "José Núñez", "Päivi Hämäläinen", "Søren Ærø"]
)
def test_latin_1_is_not_taken_for_cyrillic(tmp_path, name):
    assert read_bytes(tmp_path, LOG.format(name=name).encode("latin-1")).header("NAME") == name


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "koi8_r", "utf-8"])
@pytest.mark.parametrize(
    ("plain", "typed"), [("UA3AZZ", "UА3АZZ"), ("KO", "КО"), ("  ", "\xa0 "), (" ", "\xa0"), ("RK3AW", "RК3AW")]
)
def test_look_alikes_and_no_break_spaces_alone_tell_the_encoding(tmp_path, encoding, plain, typed):
    text = LOG.format(name="X")
    assert substance(read_bytes(tmp_path, text.replace(plain, typed).encode(encoding))) == substance(
        read_bytes(tmp_path, text.encode())
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\r\r\n"),
        lambda text: text.replace("\n", "\n\n  "),
        lambda text: text.replace(" ", "\t"),
        lambda text: re.sub("[A-Z]", lambda letter: letter[0].lower(), text),
        lambda text: text.replace("CALLSIGN:", "САLLSIGN :").replace("QSO:", "QSО:").replace("CW", "СW"),
        lambda text: f"From: me@example.org\nName: Someone\nHello!\n\n{text}\nName: Me\n73!",
        lambda text: "> " + text.replace("\n", "\n> "),
        lambda text: text.replace("START-OF-LOG: 3.0\n", "").replace("END-OF-LOG:\n", ""),
        lambda text: text.replace("NAME:", "CLUB:\nX-RIG: 1\nNAME:"),
        lambda text: text.replace("CALLSIGN: UA3AZZ", "CALLSIGN:"),
        lambda text: text + "\x1a",
    ],
)
def test_an_untidy_log_reads_like_the_clean_one(tmp_path, change):
    assert substance(read_bytes(tmp_path, change(CLEAN).encode())) == substance(read_bytes(tmp_path, CLEAN.encode()))


@pytest.mark.parametrize(
    "start",
    [
        "3520 CW 14.01.2017 15:00",
        "3.520 CW 2017/01/14 1500",
        "3,52 cw 20170114 15:00:30",
        "3520000 CW 14/01/2017 1500Z",
        "80M CW 01/14/2017 1500",
        "80 m CW 14-Jan-17 1500",
        "3.5 CW 14.01.17 15.00",
    ],
)
def test_frequencies_dates_and_times(start):
    qso, problems = one_qso(f"{start} UA3AZZ 001 KO85 RK3AW 007 KO95")
    assert (qso.band, format_minute(qso.minute), problems) == (80, "2017-01-14 15:00", ())


def test_a_date_with_two_meanings_needs_the_rules():
    line = "7090 LSB 11/03/2012 700 UA3AZZ 12 001 RK3AW 13 007"
    assert format_minute(one_qso(line, "druzhba-2012")[0].minute) == "2012-11-03 07:00"
    assert "two ways" in one_qso(line, None)[1][0].describe()


@pytest.mark.parametrize(
    ("rules", "mode", "written", "read"),
    [
        ("cup-cw-2017", "CW", "012LP32", ("012", "LP32")),
        ("cup-cw-2017", "CW", "599 012 LP32", ("012", "LP32")),
        ("cup-cw-2017", "CW", "599012LP32", ("012", "LP32")),
        ("cup-cw-2017", "CW", "5NN 12 LP32AB", ("12", "LP32")),
        ("cup-cw-2017", "CW", "599 LP32", ("599", "LP32")),
        ("cup-cw-2017", "CW", "1012 LP 32", ("1012", "LP32")),
        ("cfo-2019", "PH", "59 001/KO73", ("001", "KO73")),
        ("cfo-2019", "PH", "590 KO73", ("590", "KO73")),
        ("druzhba-2012", "PH", "12001", ("12", "001")),
        ("druzhba-2012", "PH", "9001", ("9", "001")),
        ("druzhba-2012", "PH", "12 1", ("12", "1")),
        ("druzhba-2012", "PH", "59 12001", ("12", "001")),
        ("druzhba-2012", "PH", "59 12 001", ("12", "001")),
        ("rrtc-2016-open", "CW", "59929", ("599", "29")),
        ("rrtc-2016-open", "PH", "5929", ("59", "29")),
        ("rrtc-2016-open", "CW", "599XYZ", ("599", "XYZ")),
        ("rrtc-2016-open", "CW", "29", ("", "29")),
        ("rrtc-2016-open", "PH", "29", ("", "29")),
        ("nrau-baltic-2022-cw", "CW", "599001TL", ("599", "001", "TL")),
        ("nrau-baltic-2022-cw", "CW", "123 TL", ("", "123", "TL")),
        ("nrau-baltic-2022-ssb", "PH", "123 TL", ("", "123", "TL")),
    ],
)
@pytest.mark.parametrize("transmitter", ["", " 1"])
def test_exchanges_glued_split_and_with_or_without_a_report(rules, mode, written, read, transmitter):
    qso, problems = one_qso(f"7020 {mode} 2017-01-14 1500 UA3AZZ {written} RK3AW {written}{transmitter}", rules)
    assert (qso.sent, qso.call, qso.received, problems) == (read, "RK3AW", read, ())
    assert qso.transmitter == (1 if transmitter else None)


def test_without_rules_the_exchange_is_as_written():
    qso, _ = one_qso("3513 CW 2016-08-20 0814 UA3AZZ 599 012LP32 LZ0FY 599 015KN12 1", None)
    assert (qso.sent, qso.call, qso.received, qso.transmitter) == (("599", "012LP32"), "LZ0FY", ("599", "015KN12"), 1)


def test_every_unreadable_line_is_reported_and_counted():
    log = parse_log(
        "START-OF-LOG: 3.0\nCALLSIGN: UA3AZZ\n"
        "QSO: x CW 2017-01-14 1500 UA3AZZ 001 KO85 RK3AW 007 KO95\n"
        "QSO: 3520 XX 2017-01-14 1500 UA3AZZ 001 KO85 RK3AW 007 KO95\n"
        "QSO: 3520 CW 2017-02-30 1500 UA3AZZ 001 KO85 RK3AW 007 KO95\n"
        "QSO: 3520 CW 2017-01-14 2560 UA3AZZ 001 KO85 RK3AW 007 KO95\n"
        "QSO: 3520 CW 2017-01-14 1500 UA3AZZ 001 KO85\n"
        f"QSO: {'1' * 5000}\n"
        "QSO: 3520 CW 2017-01-14 1500 UA3AZZ 001 KO85 RK3AW 007 KO95\n"
        "QSO: 3520 CW 2017-0",
        "a.log",
        preset("cfo-2019"),  # it has two modes, and no tour at 15:00 that would settle a date
    )
    causes = ["3: X is not a frequency", "4: XX is not a mode", "5: 2017-02-30 is not a date", "6: 2560 is not a time"]
    causes += ["7: the correspondent's call", "8: the line is over", "10: the QSO line is cut", "10: there is no END"]
    assert [
        problem.describe()[6 : 6 + len(cause)] for problem, cause in zip(log.problems, causes, strict=True)
    ] == causes
    assert (log.unreadable_lines, [qso.line for qso in log.qsos]) == ((3, 4, 5, 6, 7, 8, 10), [9])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (bytes(range(256)) * 9, "binary"),
        (bytes(500), "binary"),
        (b"PK\x03\x04...", "archive"),
        (b"Dear judges, the log is attached.", "not a log"),
        (b"Q" * 20_000_001, "limit of 20 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_log_is_named_with_its_cause(tmp_path, data, cause):
    [problem] = read_bytes(tmp_path, data).problems
    assert (problem.file, problem.severity) == ("ua3azz.log", "error")
    assert cause in problem.describe()


def test_too_many_qsos_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "MAX_QSOS_PER_LOG", 1)
    assert "the limit is 1" in read_bytes(tmp_path, CLEAN.encode()).problems[0].describe()


def test_a_second_log_in_one_file_is_an_error(tmp_path):
    log = read_bytes(tmp_path, (CLEAN * 2).encode())
    assert (len(log.qsos), [(problem.line, problem.severity) for problem in log.problems]) == (2, [(7, "error")])


IVANOV = Operator("Иванов Иван Иванович", "UA8AAA", 1966, "КМС", "2")


@pytest.mark.parametrize(
    ("value", "people"),
    [
        ("Иванов, Иван, Иванович, 1966, КМС, UA8AAA, 2", [IVANOV]),
        ("Иванов Иван Иванович 1966 кмс ua8aaa 2", [IVANOV]),
        ("Иванов,Иван,Иванович,05.03.1966,KMC,UА8ААА,2,", [IVANOV]),
        (
            "Иванов, Иван, Иванович, 1966-03-05, КМС, UA8AAA, 2; Ли, Ян, ?, 2001, б/р, ?, 4",
            [IVANOV, Operator("Ли Ян", "", 2001, "б/р", "4")],
        ),
        ("Иванов Иван Иванович 1966 КМС UA8AAA 2, Ли Ян 2001", [IVANOV, Operator("Ли Ян", "", 2001)]),
        ("Ли, Ян, ?, ?, ?, UA8X-12, 3", [Operator("Ли Ян", "UA8X-12", licence="3")]),
        ("Ли, Ян, , 1997, , , 3", [Operator("Ли Ян", "", 1997, "", "3")]),
        ("Ли, Ян, , 1997, 3, , ", [Operator("Ли Ян", "", 1997, "3")]),
        ("Ли, Ян, , 1997, 3, ?, 2,", [Operator("Ли Ян", "", 1997, "3", "2")]),
        ("Ли Ян 1997 г.р. 1 разряд", [Operator("Ли Ян", "", 1997, "1")]),
        ("Ли, Ян, 1966, 1, UA8DA, МС, Тренер", [Operator("Ли Ян", "UA8DA", 1966, "МС", coach=True)]),
        ("UA3AAA, RK3AW @RZ3AWM", [Operator(call="UA3AAA"), Operator(call="RK3AW")]),
        ("", []),
    ],
)
def test_operators(value, people):
    assert parse_operators(value) == people


def test_lint_finds_what_the_log_alone_shows(tmp_path):
    repeat = "QSO: 7021 CW 2017-01-14 1501 UA3AZZ 005 KO85 UA9CDC 012 MO06\n"
    repeat += "QSO: 7021 PH 2017-01-14 1900 UA3AZZ 006 KO85 R3A 1 KO85\nEND"
    (tmp_path / "a.log").write_text(CLEAN.replace("END", repeat), encoding="utf-8")
    problems = lint_log(tmp_path / "a.log", preset("cup-cw-2017")).problems
    assert [problem.describe().split(";")[0] for problem in problems] == [
        "a.log: serials skipped or sent twice: 2",
        "a.log:5: a repeat of line 6",
        "a.log:6: the QSOs are not in order of time",
        "a.log:7: the time is outside the contest",
    ]
    assert problems[1].describe("ru").startswith("a.log:5: повтор строки 6")


def test_every_qso_line_of_the_real_logs(shared_data):
    folder = shared_data / "real-logs"
    expected = csv.DictReader((folder / "expected.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
    counts = {row["file"]: int(row["qso_lines"]) for row in expected}
    assert len(counts) == 95
    assert {file: len(lint_log(folder / file).qsos) for file in counts} == counts


@pytest.mark.parametrize("rules", [None, "druzhba-2012"])
def test_the_regulations_samples_as_they_stand(shared_data, rules):
    text = (shared_data.parent / "regulations" / "druzhba-2012.txt").read_text(encoding="utf-8")
    samples = re.findall(r"START-OF-LOG.*?END-OF-LOG:", text, re.DOTALL)
    logs = [parse_log(sample, "sample.log", rules and preset(rules)) for sample in samples]
    assert [[(qso.call, qso.sent[-2:]) for qso in log.qsos] for log in logs] == [
        [("RL3A", ("12", "001"))],
        [("RL3A", ("12", "001"))],
        [("RL3A", ("12", "001")), ("RL3A", ("15", "006"))],
    ]
    assert [[person.coach for person in log.operators] for log in logs] == [
        [False, True],
        [False] * 3 + [True],
        [False, True],
    ]
    assert not [problem for log in logs for problem in log.problems if problem.severity == "error"]

"""Everyone here is fictional."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from log_check.formats import record_as_sent
from log_check.reader import parse_log
from log_check.records import format_minute
from log_check.rules import load_rules
from tests.log_check.contests import judge_texts, preset

EDI = """[REG1TEST;1]
TName=Test
TDate=20230902;20230903
PCall=s52zz
PWWLo=jn76xx
PExch=JN76XX
PSect=SO
PBand=145 MHz
RName=Вымышленный Иван
RHBBS=s52zz@example.org
MOpe1=S52ZZ;S53ZZ
CToSc=337
[Remarks]
PCall=nobody
[QSORecords;5]
230902;1400;S51ZZ;1;59;001;57;011;;JN76AA;182;;N;;
230902;1405 ;s54zz/p; ;599;002 ;579;7 ;;jn86aa ;155;;;;
230902;1406;ERROR;;;003;;;;;0;;;;

20230903;0010;S55ZZ;4;599;004;59;020;;JN76AB;0;;;;D
230903;25x0;S56ZZ;6;59;005;59;021;;JN76AC
"""
VHF = """title = "VHF"
tours = [{ start = 2023-09-02T14:00:00, end = 2023-09-03T13:59:00 }]
bands = [2, 432, 1296]
modes = ["CW", "PH", "FM"]
exchange = ["report", "serial", "%s"]
points = [{ kind = "fixed", points = 1 }]
categories = [{ code = "SO" }]
"""


@pytest.fixture
def vhf(tmp_path):
    def vhf(kind="locator"):
        (tmp_path / "rules.toml").write_text(VHF % kind)
        return load_rules("rules.toml", tmp_path)

    return vhf


def told(log):
    return [
        (q.line, format_minute(q.minute)[8:], q.band, q.mode, " ".join((*q.sent, q.call, *q.received)))
        for q in log.qsos
    ]


def adif(**values):
    return "".join(f"<{key}:{len(value)}>{value} " for key, value in values.items() if value) + "<EOR>"


def test_edi_is_read_under_its_own_line_numbers(vhf):
    log = parse_log(EDI, "a.edi", vhf())
    assert told(log) == [
        (16, "02 14:00", 2, "PH", "59 001 JN76XX S51ZZ 57 011 JN76AA"),
        (17, "02 14:05", 2, "CW", "599 002 JN76XX S54ZZ/P 579 7 JN86AA"),
        (20, "03 00:10", 2, "PH", "599 004 JN76XX S55ZZ 59 020 JN76AB"),
    ]
    assert [(problem.line, problem.severity) for problem in log.problems] == [(21, "error")]
    headers = [log.header(key) for key in ("NAME", "CATEGORY", "CATEGORY-BAND", "CLAIMED-SCORE", "EMAIL", "SOAPBOX")]
    assert headers == ["Вымышленный Иван", "SO", "2M", "337", "s52zz@example.org", "PCall=nobody"]
    assert (log.call, [person.call for person in log.operators]) == ("S52ZZ", ["S52ZZ", "S53ZZ"])
    assert parse_log(EDI, "a.edi", vhf("square")).qsos[0].received == ("57", "011", "JN76")
    assert parse_log(EDI, "a.edi").qsos[0].received == ("57", "011", "JN76AA")


@pytest.mark.parametrize(
    ("written", "band"), [("144", 2), ("2m", 2), ("430 MHz", 432), ("435 МГц", 432), ("1,3 GHz", 1296), ("23 cm", 1296)]
)
def test_a_band_of_edi_in_any_spelling(vhf, written, band):
    assert parse_log(EDI.replace("145 MHz", written), "a.edi", vhf()).qsos[0].band == band


def test_edi_with_no_band(vhf):
    text = EDI.replace("145 MHz", "")
    assert [qso.band for qso in parse_log(text, "a", preset("iaru-r1-vhf")).qsos] == [2, 2, 2]
    assert parse_log(text, "a", vhf()).problems[0].describe().startswith("a:8: PBand is empty; write the band")


def test_edi_that_is_quoted_or_cut_off(vhf):
    quoted = "Hello\n" + "".join(f"> {line}\n" for line in EDI.splitlines())
    assert [qso.line for qso in parse_log(quoted, "a", vhf()).qsos] == [17, 18, 21]
    cut = parse_log(EDI[: EDI.index("230902;1406")], "a", vhf())
    assert [problem.describe() for problem in cut.problems] == [
        "a:15: 5 QSOs are announced and 2 follow: the file may be truncated"
    ]


def test_the_edi_files_of_several_bands_are_one_entry(vhf):
    sound = EDI[: EDI.index("230903;25x0")].replace("s;5]", "s;4]")
    files = {"144.edi": sound, "432.edi": sound.replace("145 MHz", "432 MHz")}
    files["432 (2).edi"] = files["432.edi"].replace("S55ZZ", "S57ZZ")
    files["1296.edi"] = sound.replace("145 MHz", "1,3 GHz").replace("PSect=SO", "PSect=CHECK")
    files["S51ZZ.log"] = "\n".join(
        f"QSO: {band} PH 2023-09-02 1400 S51ZZ 57 011 JN76AA S52ZZ 59 001 JN76XX" for band in (144, 432, "1.2G")
    )
    judged = judge_texts(vhf(), files)
    assert (judged.entry("S52ZZ").files, judged.scores()) == (("144.edi", "432 (2).edi"), {"S51ZZ": 3, "S52ZZ": 2})
    assert [row.file for row in judged.rows("S52ZZ") if row.points] == ["144.edi", "432 (2).edi"]
    assert "432.edi and 144.edi + 432 (2).edi" in judged.notes("S52ZZ")


def test_a_locator_that_the_rules_cut_to_its_square_is_named_on_vhf(vhf):
    line = "QSO: 144 PH 2023-09-02 1400 S51ZZ 59 001 JN76AA S52ZZ 59 001 JN76XX12\n"
    assert parse_log(line, "a", vhf()).qsos[0].received == ("59", "001", "JN76XX")
    for kind, is_named in (("square", True), ("locator", False)):
        assert any("first four" in each.describe() for each in parse_log(line, "a", vhf(kind)).problems) == is_named


CUP = {"STATION_CALLSIGN": "UF3AAA", "QSO_DATE": "20170114", "TIME_ON": "151030", "MODE": "CW", "CALL": "UF9CCC"}
SENT_AND_RECEIVED = "1 KO85 UF9CCC 12 LO10"


@pytest.mark.parametrize(
    "exchange",
    [
        {"STX": "1", "SRX": "12", "MY_GRIDSQUARE": "KO85ab", "GRIDSQUARE": "lo10xx12", "RST_SENT": "599"},
        {"STX_STRING": "1 KO85", "SRX_STRING": "12 LO10", "GRIDSQUARE": "AB12"},
        {"STX_STRING": "1KO85", "SRX_STRING": "599 12 LO10", "RST_RCVD": "599"},
        {"STX": "1", "STX_STRING": "KO85", "SRX": "12", "APP_N1MM_EXCHANGE1": "LO10"},
        {"RST_SENT": "599 1 KO85", "RST_RCVD": "599 12 LO10"},
    ],
)
def test_the_exchange_of_adif_is_found_wherever_the_logger_put_it(exchange):
    log = parse_log(adif(**CUP, FREQ="3.5205", **exchange), "a.adi", preset("cup-cw-2017"))
    assert told(log) == [(1, "14 15:10", 80, "CW", SENT_AND_RECEIVED)]
    assert (log.call, log.qsos[0].frequency_khz) == ("UF3AAA", 3520.5)


def test_a_zone_that_was_typed_comes_before_the_loggers_guess():
    qso = CUP | {
        "QSO_DATE": "20241123",
        "BAND": "20m",
        "MODE": "SSB",
        "RST_SENT": "59",
        "RST_RCVD": "59",
        "MY_CQ_ZONE": "16",
    }
    text = "\n".join((adif(**qso, CQZ="17"), adif(**qso, CQZ="17", SRX_STRING="18"), adif(**qso, CQZ="17", SRX="19")))
    assert [(q.band, q.mode, q.sent, q.received[1]) for q in parse_log(text, "a", preset("cq-ww-cw")).qsos] == [
        (20, "PH", ("59", "16"), zone) for zone in ("17", "18", "17")
    ]


@pytest.mark.parametrize(
    ("rules", "values", "exchanges"),
    [
        ("rdxc", {"CALL": "K1ZZ", "STATE": "MA", "SRX": "5", "STX": "1", "MY_STATE": "MO"}, ("MO", "5")),
        ("arrl-dx-cw", {"STATION_CALLSIGN": "K1ZZ", "MY_STATE": "MA", "TX_PWR": "100", "RX_PWR": "5"}, ("MA", "5")),
        ("arrl-dx-cw", {"CALL": "K1ZZ", "MY_STATE": "SV", "TX_PWR": "100", "STATE": "MA"}, ("100", "MA")),
    ],
)
def test_of_two_tags_that_fit_a_field_the_one_that_was_sent_is_taken(rules, values, exchanges):
    [qso] = parse_log(adif(**CUP | values, BAND="20m"), "a", preset(rules)).qsos
    assert (qso.sent[1], qso.received[1]) == exchanges


def test_a_record_of_adif_has_the_line_that_it_starts_on():
    whole = adif(**CUP, BAND="80M", STX_STRING="1 KO85", SRX_STRING="12 LO10")
    in_bytes = whole.replace("<MODE", "<NAME:8>Иван<MODE").replace("1 KO", "2 KO").lower()
    tall = whole.replace(" <", "\n<").replace("<CALL:6>UF9CCC", "<CALL:5>UF9CCC").replace("1 KO", "3 KO")
    bad = whole.replace("151030", "259999")
    text = f"Exported\n<ADIF_VER:5>3.1.0\n<EOH>\n{in_bytes}\n\n{tall}\n{bad}\n{whole}{whole[:-6]}"
    log = parse_log(text, "a", preset("cup-cw-2017"))
    assert [(q.line, q.call, q.received) for q in log.qsos] == [
        (line, "UF9CCC", ("12", "LO10")) for line in (4, 6, 16, 17)
    ]
    assert [(problem.line, problem.message["en"][:19]) for problem in log.problems] == [
        (0, "an ADIF file states"),
        (15, "259999 is not a tim"),
        (16, "several records sha"),
        (17, "the last record has"),
    ]
    assert (record_as_sent(text, 6), record_as_sent(EDI, 16)) == (tall, None)


def test_adif_with_no_own_call_is_known_by_its_name_and_a_lost_end_of_record_loses_no_qso():
    qso = adif(**CUP | {"STATION_CALLSIGN": ""}, BAND="80M", STX_STRING="1 KO85", SRX_STRING="12 LO10")
    log = parse_log(f"{qso[:-5]}\n{qso.replace('UF9CCC', 'UF0DDD')}", "uf3aaa.adi", preset("cup-cw-2017"))
    assert (log.call, [(q.line, q.own_call, q.call) for q in log.qsos]) == (
        "UF3AAA",
        [(1, "UF3AAA", "UF9CCC"), (2, "UF3AAA", "UF0DDD")],
    )


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from([EDI, 2 * adif(**CUP, FREQ="3.52", SRX="1")]), st.data())
def test_no_damage_makes_the_reader_fail(text, data):
    start = data.draw(st.integers(0, len(text)))
    end = start + data.draw(st.integers(0, 30))
    log = parse_log(
        text[:start] + data.draw(st.text("<>:;[]=9²\nя", max_size=6)) + text[end:], "a", preset("cup-cw-2017")
    )
    assert log.qsos or log.problems
    assert len({qso.line for qso in log.qsos}) == len(log.qsos)
